//! The vector kernel of the integrated estimator's profiles.
#![allow(clippy::needless_range_loop, reason = "the loops must stay free of closures, and index several arrays")]

use super::case::{MARGINAL_ROWS, Marginal, PAIR_ROWS};
use super::sample::Profiles;
use crate::collateral::rule::exposures_of_both;
use crate::collateral::{BANK, COUNTERPARTY};
use crate::simd::{Real, Vector, kernel};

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
            let exposures = exposures_of_both(value, balance, least_at_risk, zero);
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
