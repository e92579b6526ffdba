//! One pass over a path, which checks its values and marks where each party is owed money.

use crate::limits::MAX_AMOUNT;
use crate::simd::{Lanes, Real, Vector};

/// Steps come in groups of two or four registers. A last, partial one starts early to fill them.
pub(super) const GROUP: usize = 16;

/// Register `part` of a group.
#[inline(always)]
pub(super) fn load<L: Lanes<N>, const N: usize>(lanes: L, group: &[f64], part: usize) -> L::Vector {
    lanes.load(&group[..GROUP].as_chunks().0[part])
}

/// The words of [`scan`]'s marks for a path of this many dates.
pub(super) const fn mark_words(dates: usize) -> usize {
    2 * (dates - 1).div_ceil(64 * GROUP)
}

/// Sets a bit, for each party, on each whole group of steps in which it may be owed money.
/// `path` has a value per date, for more than [`GROUP`] dates.
///
/// Returns true only if all are within the limit, but may refuse values of half that size.
#[inline(always)]
pub(super) fn scan<L: Lanes<N>, const N: usize>(lanes: L, path: &[f64], owed: &mut [[u64; 2]]) -> bool {
    let (zero, ones) = (lanes.splat(0.0), lanes.splat(f64::from_bits(!0)));
    let (low, high) = extremes(lanes, &path[path.len() - GROUP..]);
    let (mut lowest, mut highest) = (zero.unsigned_max(low), zero.signed_max(high));
    for (run, marks) in path[1..].chunks(64 * GROUP).zip(owed) {
        // Each lane keeps a bit for each group.
        let (mut all_negative, mut any_negative) = (ones, zero);
        for group in run.as_chunks::<GROUP>().0.iter().rev() {
            let (low, high) = extremes(lanes, group);
            (lowest, highest) = (lowest.unsigned_max(low), highest.signed_max(high));
            (all_negative, any_negative) = (all_negative.push_sign(high), any_negative.push_sign(low));
        }
        *marks = all_negative.xor(ones).bits_of_any_lane(any_negative);
    }
    // The maxima are good to a millionth, and `lesser` turns a NaN into the limit.
    let limit = lanes.splat(0.99 * MAX_AMOUNT);
    ((lowest.abs() + highest).lesser(limit) - limit).signs() == (1 << N) - 1 && path[0].abs() < MAX_AMOUNT
}

/// In each lane, the most negative value if there is one, and the most positive if there is one.
#[inline(always)]
fn extremes<L: Lanes<N>, const N: usize>(lanes: L, group: &[f64]) -> (L::Vector, L::Vector) {
    let (mut low, mut high) = (load(lanes, group, 0), load(lanes, group, 0));
    for part in 1..GROUP / N {
        // As integers, a negative number is above a positive one unsigned, and below it signed.
        let next = load(lanes, group, part);
        (low, high) = (low.unsigned_max(next), high.signed_max(next));
    }
    (low, high)
}
