//! The vector kernels of the integrated estimator. Lane `i` takes every fourth step from step `i` on.
#![allow(clippy::needless_range_loop, reason = "the loops must stay free of closures, and index several arrays")]

use super::case::{MARGINAL_ROWS, Marginal, PAIR_ROWS};
use super::sample::Profiles;
use crate::collateral::rule::{Triggers, excess, exposure, required};
use crate::collateral::{BANK, COUNTERPARTY};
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

kernel! {
    /// NaN if any value is.
    pub(super) fn absolute_sum<>(lanes, values: &[f64]) -> f64 {
        let (quads, rest) = values.as_chunks::<4>();
        let (groups, quads) = quads.as_chunks::<4>();
        let mut sums = [lanes.splat(0.0); 4];
        for group in groups {
            for k in 0..4 {
                sums[k] = sums[k] + lanes.load(&group[k]).abs();
            }
        }
        for quad in quads {
            sums[0] = sums[0] + lanes.load(quad).abs();
        }
        ((sums[0] + sums[1]) + (sums[2] + sums[3]) + load_rest(lanes, rest).abs()).sum()
    }
}

/// One party's legs over a path's steps.
pub(super) struct Steps<'a> {
    /// The bank's value at each close-out, and at the call before it.
    pub values: &'a [f64],
    pub call_values: &'a [f64],
    /// One for the bank's loss, and minus one for the counterparty's.
    pub sign: f64,
    pub least_at_risk: f64,
    /// A row per leg, `stride` apart, with zeros after the last step.
    pub weights: &'a [f64],
    pub stride: usize,
    pub triggers: &'a [[f64; 3]],
    /// Memory that will be wanted next.
    pub upcoming: &'a [f64],
}

kernel! {
    /// The weighted exposures of the first `LEGS` legs. `SEPARABLE` skips the terms that such an agreement lacks.
    pub(super) fn weighted_exposures<const LEGS: usize, const SEPARABLE: bool>(lanes, steps: &Steps<'_>) -> f64 {
        let (zero, sign, least_at_risk) = (lanes.splat(0.0), lanes.splat(steps.sign), lanes.splat(steps.least_at_risk));
        let (values, last_values) = steps.values.as_chunks();
        let (call_values, last_call_values) = steps.call_values[..steps.values.len()].as_chunks();
        let mut triggers = [splat_triggers(lanes, [0.0; 3]); LEGS];
        let mut weights = [values; LEGS];
        for leg in 0..LEGS {
            triggers[leg] = splat_triggers(lanes, steps.triggers[leg]);
            weights[leg] = &steps.weights[leg * steps.stride..].as_chunks().0[..=values.len()];
        }
        let mut sums = [zero; LEGS];
        macro_rules! add {
            ($quad:expr, $value:expr, $call_value:expr) => {
                let (value, call_value) = (sign * $value, sign * $call_value);
                for leg in 0..LEGS {
                    let at_risk = if SEPARABLE {
                        excess(call_value, triggers[leg].other_threshold, zero)
                    } else {
                        required(call_value, &triggers[leg], zero).greater(least_at_risk)
                    };
                    sums[leg] = sums[leg] + lanes.load(&weights[leg][$quad]) * exposure(value, at_risk, zero);
                }
            };
        }
        for (group, quads) in values.as_chunks::<4>().0.iter().enumerate() {
            lanes.prefetch(steps.upcoming, 8 * group);
            let [a, b, c, d] = [lanes.load(&quads[0]), lanes.load(&quads[1]), lanes.load(&quads[2]), lanes.load(&quads[3])];
            // A party that is owed nothing loses nothing, and a path keeps its sign for long stretches.
            if !SEPARABLE || (sign * a).greater(sign * b).greater((sign * c).greater(sign * d)).any_positive() {
                for quad in 4 * group..4 * group + 4 {
                    add!(quad, lanes.load(&values[quad]), lanes.load(&call_values[quad]));
                }
            }
        }
        for quad in values.len() / 4 * 4..values.len() {
            add!(quad, lanes.load(&values[quad]), lanes.load(&call_values[quad]));
        }
        add!(values.len(), load_rest(lanes, last_values), load_rest(lanes, last_call_values));
        let mut total = sums[0];
        for leg in 1..LEGS {
            total = total + sums[leg];
        }
        total.sum()
    }
}

/// One class of the bank and one rating of the counterparty, over a path's dates. Rows are padded.
pub(super) struct PairRows<'a> {
    pub values: &'a [f64],
    /// The balance that a close-out on each date meets, and the balance after each date's call.
    pub facing: &'a [f64],
    pub held: &'a [f64],
    pub least_at_risk: f64,
    pub loss_weights: &'a [f64],
    pub marginals: [&'a [f64]; 2],
}

kernel! {
    /// Adds a pair's share to the profiles, and returns its CVA.
    pub(super) fn add_profiles<>(lanes, pair: &PairRows<'_>, profiles: &mut Profiles<'_>) -> f64 {
        let quads = pair.values.len() / 4;
        let (zero, least_at_risk) = (lanes.splat(0.0), lanes.splat(pair.least_at_risk));
        let loss_weights = &pair.loss_weights.as_chunks().0[..PAIR_ROWS * quads];
        let bank = &pair.marginals[BANK].as_chunks().0[..MARGINAL_ROWS * quads];
        let counterparty = &pair.marginals[COUNTERPARTY].as_chunks().0[..MARGINAL_ROWS * quads];
        let mut cva = zero;
        for quad in 0..quads {
            macro_rules! add {
                ($row:expr, $amount:expr) => {
                    let slot = &mut $row.as_chunks_mut().0[quad];
                    *slot = (lanes.load(slot) + $amount).to_array();
                };
            }
            let at = |row: usize| row * quads + quad;
            let (value, balance) = (lanes.load(&pair.values.as_chunks().0[quad]), lanes.load(&pair.facing.as_chunks().0[quad]));
            let exposures = [
                exposure(value, balance.greater(least_at_risk), zero),
                exposure(zero - value, (zero - balance).greater(least_at_risk), zero),
            ];
            let facing = lanes.load(&bank[at(Marginal::Facing as usize)]) * lanes.load(&counterparty[at(Marginal::Facing as usize)]);
            for loser in 0..2 {
                let loss = lanes.load(&loss_weights[at(loser)]) * exposures[loser];
                add!(profiles.losses[loser], loss);
                add!(profiles.exposures[loser], facing * exposures[loser]);
                if loser == BANK {
                    cva = cva + loss;
                }
            }
            let posted = (zero - lanes.load(&pair.held.as_chunks().0[quad])).greater(zero) * lanes.load(&counterparty[at(Marginal::Held as usize)]);
            add!(profiles.posted, posted * lanes.load(&bank[at(Marginal::Held as usize)]));
            for notch in 0..3 {
                add!(profiles.downgrades[notch], posted * lanes.load(&bank[at(Marginal::Downgraded as usize + notch)]));
            }
        }
        cva.sum()
    }
}
