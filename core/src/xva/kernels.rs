//! The vector kernels of the integrated estimator's totals. Lane `i` takes every fourth step from step `i` on.
#![allow(clippy::needless_range_loop, reason = "the loops must stay free of closures, and index several arrays")]

use crate::collateral::rule::{Triggers, exposure, exposure_under_threshold, required};
use crate::simd::{Lanes, Quad, Real, kernel};

/// Up to three last values, followed by zeros.
#[inline(always)]
fn load_rest<L: Lanes>(lanes: L, rest: &[f64]) -> L::Quad {
    lanes.load(&match *rest {
        [a] => [a, 0.0, 0.0, 0.0],
        [a, b] => [a, b, 0.0, 0.0],
        [a, b, c] => [a, b, c, 0.0],
        _ => [0.0; 4],
    })
}

#[inline(always)]
fn splat_triggers<L: Lanes>(
    lanes: L,
    [independent_amount, own_threshold, other_threshold]: [f64; 3],
) -> Triggers<L::Quad> {
    Triggers {
        independent_amount: lanes.splat(independent_amount),
        own_threshold: lanes.splat(own_threshold),
        other_threshold: lanes.splat(other_threshold),
    }
}

/// Steps come in groups of four registers.
pub(super) const GROUP: usize = 16;

/// The words of [`scan`]'s marks for a path of this many dates.
pub(super) const fn mark_words(dates: usize) -> usize {
    2 * (dates - 1).div_ceil(64 * GROUP)
}

kernel! {
    /// Sets a bit, for each party, on each group of steps in which it is ever owed money. Returns the sum of the
    /// absolute values, which is NaN if any value is.
    pub(super) fn scan<>(lanes, values: &[f64], owed: &mut [[u64; 2]]) -> f64 {
        let zero = lanes.splat(0.0);
        let mut total = zero;
        for (run, marks) in values.chunks(64 * GROUP).zip(owed) {
            let (mut bank, mut counterparty, mut bit) = (0, 0, 1u64);
            macro_rules! mark {
                ($a:expr, $b:expr, $c:expr, $d:expr) => {
                    let (a, b, c, d) = ($a, $b, $c, $d);
                    bank |= if a.greater(b).greater(c.greater(d)).any_positive() { bit } else { 0 };
                    counterparty |= if (zero - a.lesser(b).lesser(c.lesser(d))).any_positive() { bit } else { 0 };
                    total = total + ((a.abs() + b.abs()) + (c.abs() + d.abs()));
                };
            }
            let (quads, last) = run.as_chunks::<4>();
            let (groups, quads) = quads.as_chunks::<4>();
            for [a, b, c, d] in groups {
                mark!(lanes.load(a), lanes.load(b), lanes.load(c), lanes.load(d));
                bit <<= 1;
            }
            let mut rest = [zero; 3];
            for quad in 0..3 {
                if quad < quads.len() {
                    rest[quad] = lanes.load(&quads[quad]);
                }
            }
            mark!(rest[0], rest[1], rest[2], load_rest(lanes, last));
            *marks = [bank, counterparty];
        }
        total.sum()
    }
}

/// One party's legs over a path's steps.
pub(super) struct Steps<'a> {
    /// The bank's value at each close-out, and at the call before it.
    pub values: &'a [f64],
    pub call_values: &'a [f64],
    /// The marks of [`scan`].
    pub owed: &'a [[u64; 2]],
    /// The groups before this one are left out.
    pub first_group: usize,
    /// What the legs are added to.
    pub total: f64,
    pub least_at_risk: f64,
    /// A row per leg, `stride` apart, with zeros after the last step.
    pub weights: &'a [f64],
    pub stride: usize,
    pub triggers: &'a [[f64; 3]],
    /// The next path, to be fetched meanwhile.
    pub upcoming: &'a [f64],
}

kernel! {
    /// The weighted exposures of the first `LEGS` legs. `SEPARABLE` skips the terms that such an agreement lacks.
    /// `NEGATED` gives the counterparty's, whose values are the bank's negated.
    pub(super) fn weighted_exposures<const LEGS: usize, const SEPARABLE: bool, const NEGATED: bool>(lanes, steps: &Steps<'_>) -> f64 {
        let (zero, least_at_risk) = (lanes.splat(0.0), lanes.splat(steps.least_at_risk));
        let (values, last_values) = steps.values.as_chunks();
        let (call_values, last_call_values) = steps.call_values[..steps.values.len()].as_chunks();
        let mut triggers = [splat_triggers(lanes, [0.0; 3]); LEGS];
        let mut weights = [values; LEGS];
        for leg in 0..LEGS {
            triggers[leg] = splat_triggers(lanes, steps.triggers[leg]);
            weights[leg] = &steps.weights[leg * steps.stride..].as_chunks().0[..=values.len()];
        }
        let groups = values.as_chunks::<4>().0;
        let (call_groups, mut weight_groups) = (&call_values.as_chunks::<4>().0[..groups.len()], [groups; LEGS]);
        for leg in 0..LEGS {
            weight_groups[leg] = &weights[leg].as_chunks().0[..groups.len()];
        }
        let mut sums = [zero; LEGS];
        macro_rules! add {
            (|$leg:ident| $weight:expr, $value:expr, $call_value:expr) => {
                let (value, call_value) = ($value, $call_value);
                let (value, change, call_value) = if NEGATED {
                    (value.negated(), call_value - value, call_value.negated())
                } else {
                    (value, value - call_value, call_value)
                };
                for $leg in 0..LEGS {
                    let exposure = if SEPARABLE {
                        exposure_under_threshold(value, change, triggers[$leg].other_threshold, zero)
                    } else {
                        exposure(value, required(call_value, &triggers[$leg], zero).greater(least_at_risk), zero)
                    };
                    sums[$leg] = sums[$leg] + lanes.load(&$weight) * exposure;
                }
            };
        }
        for (run, marks) in steps.owed.iter().enumerate() {
            // Under a separable agreement a party that is owed nothing loses nothing.
            let mut marks = if SEPARABLE { marks[usize::from(NEGATED)] } else { !0 };
            marks &= (!0u64).unbounded_shl(steps.first_group.saturating_sub(64 * run) as u32);
            while marks != 0 {
                let group = 64 * run + marks.trailing_zeros() as usize;
                marks &= marks - 1;
                lanes.prefetch(steps.upcoming, GROUP * group);
                lanes.prefetch(steps.upcoming, GROUP * group + GROUP / 2);
                if group < groups.len() && !cfg!(feature = "compact") {
                    for quad in 0..4 {
                        add!(|leg| weight_groups[leg][group][quad], lanes.load(&groups[group][quad]), lanes.load(&call_groups[group][quad]));
                    }
                    continue;
                }
                for quad in 4 * group..values.len().min(4 * group + 4) {
                    add!(|leg| weights[leg][quad], lanes.load(&values[quad]), lanes.load(&call_values[quad]));
                }
                if group >= groups.len() {
                    add!(|leg| weights[leg][values.len()], load_rest(lanes, last_values), load_rest(lanes, last_call_values));
                    break;
                }
            }
        }
        // Leg by leg, so that the bits do not depend on how many legs a call takes.
        let mut total = steps.total;
        for leg in 0..LEGS {
            total += sums[leg].sum();
        }
        total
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
        for len in 1..100 {
            let [portable, best] = [Cpu::Portable, Cpu::best()].map(|cpu| {
                let mut owed = [[0; 2]];
                let size = scan(cpu, &numbers[1..=len], &mut owed);
                let steps = Steps {
                    values: &numbers[1..=len],
                    call_values: &numbers,
                    owed: &owed,
                    first_group: 0,
                    total: 0.0,
                    least_at_risk: -0.1,
                    weights: &numbers,
                    stride: 100,
                    triggers: &[[0.1, 0.2, 0.3], [0.0, 0.0, 0.0], [0.0, 0.0, f64::INFINITY]],
                    upcoming: &[],
                };
                let sums = [
                    weighted_exposures::<3, true, false>(cpu, &steps),
                    weighted_exposures::<2, true, true>(cpu, &steps),
                    weighted_exposures::<1, false, true>(cpu, &steps),
                ];
                (owed, size.to_bits(), sums.map(f64::to_bits))
            });
            assert_eq!(portable, best);
        }
    }
}
