//! The vector kernels of the integrated estimator's totals.
#![allow(clippy::needless_range_loop, reason = "the loops must stay free of closures, and index several arrays")]

use crate::collateral::BANK;
use crate::collateral::rule::{Triggers, exposure_under_threshold, exposures_of_both, required};
use crate::simd::{Lanes, Quad, kernel};

/// Steps come in groups of four registers. The last group starts early, so that it is whole too.
pub(super) const GROUP: usize = 16;

/// How many values ahead the cube is fetched.
const LOOKAHEAD: usize = 2048;

#[inline(always)]
fn load<L: Lanes>(lanes: L, group: &[f64]) -> [L::Quad; 4] {
    let quads = group.as_chunks().0;
    [lanes.load(&quads[0]), lanes.load(&quads[1]), lanes.load(&quads[2]), lanes.load(&quads[3])]
}

/// The words of [`scan`]'s marks for a path of this many dates.
pub(super) const fn mark_words(dates: usize) -> usize {
    2 * (dates - 1).div_ceil(64 * GROUP)
}

kernel! {
    /// Sets a bit, for each party, on each group in which it may be owed money. There is at least one group.
    /// Returns a size that no value exceeds by a millionth, or NaN.
    pub(super) fn scan<>(lanes, values: &[f64], owed: &mut [[u64; 2]]) -> f64 {
        let (mut lowest, mut highest) = (lanes.splat(0.0), lanes.splat(0.0));
        for (run, marks) in values.chunks(64 * GROUP).zip(owed) {
            let (mut all_negative, mut any_negative) = (!0u64, 0u64);
            macro_rules! mark {
                ($group:expr) => {
                    // As integers, a negative number is above a positive one unsigned, and below it signed.
                    let [a, b, c, d] = load(lanes, $group);
                    let low = a.unsigned_max(b).unsigned_max(c.unsigned_max(d));
                    let high = a.signed_max(b).signed_max(c.signed_max(d));
                    (lowest, highest) = (lowest.unsigned_max(low), highest.signed_max(high));
                    all_negative = (all_negative << 1) + ((high.signs() + 1) >> 4);
                    any_negative = (any_negative << 1) + ((low.signs() + 15) >> 4);
                };
            }
            let (groups, rest) = run.as_chunks::<GROUP>();
            if !rest.is_empty() {
                mark!(&values[values.len() - GROUP..]);
            }
            for group in groups.iter().rev() {
                mark!(group);
            }
            *marks = [!all_negative, any_negative];
        }
        (lowest.abs() + highest).sum()
    }
}

/// A path's steps, of which there are at least [`GROUP`].
pub(super) struct Steps<'a> {
    /// The bank's value at each close-out, and at the call before it.
    pub values: &'a [f64],
    pub call_values: &'a [f64],
    /// The marks of [`scan`].
    pub owed: &'a [[u64; 2]],
    /// The steps before this one are left out.
    pub first: usize,
    /// The distance between rows of weights.
    pub stride: usize,
}

impl Steps<'_> {
    /// Where a group starts, and factors that zero the steps which it leaves out or repeats.
    #[inline(always)]
    fn place<L: Lanes>(&self, lanes: L, group: usize) -> (usize, [L::Quad; 4]) {
        static KEPT: [[f64; GROUP]; 2] = [[0.0; GROUP], [1.0; GROUP]];
        let at = (GROUP * group).min(self.values.len() - GROUP);
        let skipped = (self.first.max(GROUP * group) - at).min(GROUP);
        (at, load(lanes, &KEPT.as_flattened()[GROUP - skipped..][..GROUP]))
    }
}

kernel! {
    /// Adds a party's loss in the first `LEGS` legs of a separable agreement to `total`, leg by leg, so that the bits
    /// do not depend on how many legs a call takes. `ENDS_AT_ZERO` promises that the last has no threshold.
    pub(super) fn separable_loss<const LOSER: usize, const LEGS: usize, const ENDS_AT_ZERO: bool>(
        lanes, steps: &Steps<'_>, weights: &[f64], triggers: &[[f64; 3]], total: f64
    ) -> f64 {
        let (values, count, zero) = (steps.values, steps.values.len(), lanes.splat(0.0));
        let (call_values, sign) = (&steps.call_values[..count], if LOSER == BANK { 1.0 } else { -1.0 });
        let (mut rows, mut thresholds, mut sums) = ([values; LEGS], [zero; LEGS], [zero; LEGS]);
        for leg in 0..LEGS {
            rows[leg] = &weights[leg * steps.stride..][..count];
            thresholds[leg] = lanes.splat(sign * Triggers::from_numbers(triggers[leg]).other_threshold);
        }
        let sign = lanes.sign(sign);
        macro_rules! add {
            (|$row:ident| $group:expr, |$value:ident, $quad:ident| $capped:expr) => {
                for $quad in 0..4 {
                    let $value = load(lanes, { let $row = values; $group })[$quad];
                    let change = $value - load(lanes, { let $row = call_values; $group })[$quad];
                    for leg in 0..LEGS {
                        let uncovered = if ENDS_AT_ZERO && leg == LEGS - 1 { change } else { change + thresholds[leg] };
                        let exposure = exposure_under_threshold(LOSER, $capped, uncovered, zero);
                        sums[leg] = sums[leg].add_signed(sign, load(lanes, { let $row = rows[leg]; $group })[$quad] * exposure);
                    }
                }
            };
        }
        let plain_groups = if cfg!(feature = "compact") { 0 } else { count / GROUP };
        let mut opening = steps.first > 0;
        for (run, marks) in steps.owed.iter().enumerate() {
            // A party that is owed nothing loses nothing.
            let mut marks = marks[LOSER];
            while marks != 0 {
                let group = 64 * run + marks.trailing_zeros() as usize;
                marks &= marks - 1;
                lanes.prefetch(values, GROUP * group + LOOKAHEAD);
                lanes.prefetch(values, GROUP * group + LOOKAHEAD + GROUP / 2);
                if group < plain_groups && !opening {
                    add!(|row| &row.as_chunks::<GROUP>().0[group], |value, quad| value);
                } else {
                    let (at, kept) = steps.place(lanes, group);
                    add!(|row| &row[at..][..GROUP], |value, quad| value * kept[quad]);
                    opening = GROUP * group + GROUP < steps.first;
                }
            }
        }
        let mut total = total;
        for leg in 0..LEGS {
            total += sums[leg].sum();
        }
        total
    }
}

kernel! {
    /// Each party's loss under any other agreement, where both have the same legs. `triggers` are the bank's.
    pub(super) fn joint_losses<>(lanes, steps: &Steps<'_>, weights: [&[f64]; 2], triggers: &[[f64; 3]], least_at_risk: f64) -> [f64; 2] {
        let (zero, least_at_risk) = (lanes.splat(0.0), lanes.splat(least_at_risk));
        let mut sums = [zero; 2];
        for group in 0..steps.values.len().div_ceil(GROUP) {
            lanes.prefetch(steps.values, GROUP * group + LOOKAHEAD);
            lanes.prefetch(steps.values, GROUP * group + LOOKAHEAD + GROUP / 2);
            let (at, kept) = steps.place(lanes, group);
            let (values, called) = (load(lanes, &steps.values[at..]), load(lanes, &steps.call_values[at..]));
            for (leg, &[a, b, c]) in triggers.iter().enumerate() {
                let triggers = Triggers::from_numbers([lanes.splat(a), lanes.splat(b), lanes.splat(c)]);
                let start = leg * steps.stride + at;
                let rows = [load(lanes, &weights[0][start..]), load(lanes, &weights[1][start..])];
                for quad in 0..4 {
                    let exposures = exposures_of_both(values[quad], required(called[quad], &triggers, zero), least_at_risk, zero);
                    for loser in 0..2 {
                        sums[loser] = sums[loser] + rows[loser][quad] * (kept[quad] * exposures[loser]);
                    }
                }
            }
        }
        [sums[0].sum(), sums[1].sum()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::Cpu;

    #[test]
    fn vector_and_portable_code_give_equal_bits() {
        let numbers: [f64; 400] =
            core::array::from_fn(|at| libm::sin(at as f64 / 9.0) + 0.2 * libm::sin(1e3 * at as f64));
        let triggers = [[0.1, 0.2, 0.3], [0.0, 0.0, 0.0], [0.0, 0.0, f64::INFINITY]];
        for len in GROUP..100 {
            let [portable, best] = [Cpu::Portable, Cpu::best()].map(|cpu| {
                let (values, mut owed) = (&numbers[1..=len], [[0; 2]]);
                scan(cpu, values, &mut owed);
                let steps = Steps { values, call_values: &numbers, owed: &owed, first: len % 7, stride: 100 };
                let [cva, dva] = joint_losses(cpu, &steps, [&numbers, &numbers[50..]], &triggers, -0.1);
                let sums = [
                    separable_loss::<0, 3, false>(cpu, &steps, &numbers, &triggers, 0.0),
                    separable_loss::<1, 2, true>(cpu, &steps, &numbers, &triggers, 0.0),
                    cva,
                    dva,
                ];
                (owed, sums.map(f64::to_bits))
            });
            assert_eq!(portable, best);
        }
    }
}
