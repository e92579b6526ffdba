//! Adds whole rows to [`ExactSum`]s, with the result of adding their lanes one by one.
//!
//! Each term is split into a high and a low piece, which are multiples of two units chosen by the largest term.
//! The pieces are so short that their sums over the lanes are exact. A term with bits below the lower unit is rare,
//! and sends its rows the slow way.

use super::exact_sum::{ExactSum, LEAST_EXPONENT};
use crate::simd::row::{BATCH, Row, across_lanes};
use crate::simd::{Lanes, Real, Vector, batch_kernel};

/// The bits in a piece. With five more for the lanes and one to spare, a sum of pieces has 51.
const PIECE: i32 = 45;

/// Below this, the higher unit lies short of an [`ExactSum`]'s last bin.
const LARGEST_EXPONENT: i32 = LEAST_EXPONENT + 3 * 64 + PIECE - 2;

pub(super) const fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

/// The most rows that are added in one call.
pub(in crate::xva) const GROUP: usize = 8;

/// For each of some rows, a factor and the place of the sum that it goes into.
#[derive(Clone, Copy, Default)]
pub(in crate::xva) struct Entries {
    pub factors: [f64; GROUP],
    pub sums: [usize; GROUP],
}

batch_kernel! {
    registers: [1, 1],
    /// Adds up to [`GROUP`] rows in turn, with each lane multiplied by its `scale` of zero or one.
    /// An error is the lane of a term that is too large, and then that row and the later ones are not added.
    pub(in crate::xva) fn add_rows(lanes, rows: &[Row], entries: &Entries, scale: &Row, sums: &mut [ExactSum]) -> Result<(), usize> {
        if cfg!(feature = "compact") {
            return add_by_lane(rows, &entries.factors, &entries.sums, scale, sums);
        }
        for (at, rows) in rows.chunks(N).enumerate().take(GROUP / N) {
            let (factors, places) = (&entries.factors.as_chunks().0[at], &entries.sums.as_chunks().0[at]);
            // A full group is compiled apart, with its sums in registers.
            match rows {
                _ if rows.len() == N => add_group(lanes, &rows[..N], factors, places, scale, sums)?,
                _ => add_group(lanes, rows, factors, places, scale, sums)?,
            }
        }
        Ok(())
    }
}

/// Takes as many rows as a register has lanes, so that one transposition serves all their sums across the lanes.
#[inline(always)]
fn add_group<L: Lanes<N>, const N: usize>(
    lanes: L,
    rows: &[Row],
    factors: &[f64; N],
    places: &[usize; N],
    scale: &Row,
    sums: &mut [ExactSum],
) -> Result<(), usize> {
    let (zero, count) = (lanes.splat(0.0), rows.len().min(N));
    let [mut largest, mut highs, mut lows] = [[zero; N]; 3];
    for at in 0..count {
        for part in 0..BATCH / N {
            largest[at] = largest[at].unsigned_max(rows[at].get(lanes, part).abs());
        }
    }
    let largest = (across_lanes!(lanes, largest, Vector::unsigned_max) * lanes.load(factors)).abs();
    let is_small = largest.less_bits(lanes.splat(power_of_two(LARGEST_EXPONENT))) == (1 << N) - 1;
    // Adding a rounder, which is 1.5 · 2⁵² units, rounds a number to a multiple of the unit, and leaves that multiple
    // in the lowest bits. Every term is under twice the octave, or a millionth more.
    let octave =
        largest.and(lanes.splat(f64::INFINITY)).greater(lanes.splat(power_of_two(LEAST_EXPONENT + 2 * PIECE - 1)));
    let high_rounders = octave * lanes.splat(1.5 * power_of_two(53 - PIECE));
    let low_rounders = high_rounders * lanes.splat(power_of_two(-PIECE));
    let (rounders, mut left_over) = ([high_rounders.to_array(), low_rounders.to_array()], zero);
    for at in 0..count {
        let (high_rounder, low_rounder) = (lanes.splat(rounders[0][at]), lanes.splat(rounders[1][at]));
        let mut row_left_over = zero;
        for part in 0..BATCH / N {
            let term = rows[at].get(lanes, part) * (scale.get(lanes, part) * lanes.splat(factors[at]));
            let high = (term + high_rounder) - high_rounder;
            let low = term - high;
            row_left_over = row_left_over.unsigned_max(((low.add_fused(low_rounder) - low_rounder) - low).abs());
            (highs[at], lows[at]) =
                if part == 0 { (high, low) } else { (highs[at].add_fused(high), lows[at].add_fused(low)) };
        }
        left_over = left_over.unsigned_max(row_left_over);
    }
    if is_small && zero.less_bits(left_over) == 0 {
        let highs = (lanes.exact_sums(highs) + high_rounders).to_array();
        let lows = (lanes.exact_sums(lows) + low_rounders).to_array();
        for at in 0..count {
            for (rounded, rounder) in [(highs[at], rounders[0][at].to_bits()), (lows[at], rounders[1][at].to_bits())] {
                sums[places[at]]
                    .add_units(rounded.to_bits().wrapping_sub(rounder) as i64, (rounder >> 52) as i32 - 1075);
            }
        }
        return Ok(());
    }
    add_by_lane(rows, factors, places, scale, sums)
}

#[inline(never)]
fn add_by_lane(
    rows: &[Row],
    factors: &[f64],
    places: &[usize],
    scale: &Row,
    sums: &mut [ExactSum],
) -> Result<(), usize> {
    rows.iter().zip(factors).zip(places).try_for_each(|((row, factor), &place)| {
        sums[place].add_all(&core::array::from_fn::<_, BATCH, _>(|lane| row.0[lane] * (scale.0[lane] * factor)))
    })
}

#[cfg(test)]
mod tests {
    use bytemuck::Zeroable;

    use super::*;
    use crate::simd::Widest;

    /// Adds the row as the last of a full group, and of a part of one.
    fn add(sum: &mut ExactSum, row: &Row, factor: f64) -> Result<(), usize> {
        let [(full, result), part] = [GROUP, 3].map(|count| {
            let (mut entries, mut rows, mut sums) =
                (Entries { factors: [0.3; GROUP], sums: [0; GROUP] }, [Row::ONE; GROUP], [*sum; 2]);
            (entries.factors[count - 1], entries.sums[count - 1], rows[count - 1]) = (factor, 1, *row);
            let result = add_rows(Widest::best(), &rows[..count], &entries, &Row::ONE, &mut sums);
            (sums[1], result)
        });
        assert_eq!((full.canonical(), result), (part.0.canonical(), part.1));
        *sum = full;
        result
    }

    #[test]
    fn a_row_gives_the_sum_of_its_lanes_at_every_scale_and_spread() {
        for (top, spread) in (-190..125).flat_map(|top| [0, 1, 3, 30].map(|spread| (top, spread))) {
            let term = |lane: i32| libm::scalbn(libm::sin(f64::from(top + 3 * lane)), top - lane * spread);
            let row = Row(core::array::from_fn(|lane| if spread == 0 { term(0) } else { term(lane as i32) }));
            let [mut by_row, mut by_lane] = [ExactSum::zeroed(); 2];
            add(&mut by_row, &row, 1.0).unwrap();
            by_lane.add_all(&row.0).unwrap();
            assert_eq!(by_row.canonical(), by_lane.canonical(), "{top}, {spread}");
            add(&mut by_lane, &row, -1.0).unwrap();
            assert_eq!(by_lane.canonical(), [0; 8]);
        }
    }

    #[test]
    fn a_refused_term_is_named_and_leaves_no_trace() {
        for bad in [libm::scalbn(1.0, 124), f64::NEG_INFINITY, f64::NAN] {
            let (mut sum, mut row) = (ExactSum::zeroed(), Row::ONE);
            row.0[5] = bad;
            assert_eq!(add(&mut sum, &row, 1.0), Err(5));
            assert_eq!(sum.canonical(), [0; 8]);
        }
    }
}
