//! Adds up a [`Plan`]'s terms on one date.

use super::day::{Day, uncovered};
use super::figures::Figures;
use super::plan::{Amount, Plan, PlannedLeg};
use crate::collateral::{Side, rule};
use crate::simd::row::{BATCH, Row};
use crate::simd::{Lanes, Vector, batch_kernel};
use crate::xva::account::CallInputs;
use crate::xva::grid::Interest;
use crate::xva::totals::{Figure, Tally};

/// The probability of each term's event on the date.
#[derive(Clone, Copy)]
pub(in crate::xva) enum Weights<'a> {
    Shared(&'a [f64]),
    ByLane(&'a [Row]),
}

batch_kernel! {
    pub(in crate::xva) fn add_plan(
        lanes, plan: &Plan<'_>, weights: Weights<'_>, day: &Day<'_>, figures: &mut Figures<'_>, tally: Option<Tally<'_>>
    ) {
        day.value.fetch_ahead(lanes, 2);
        let (mut tally, calls) = (tally, [day.facing_call(), day.held_call()]);
        for part in 0..BATCH / N {
            let mut terms = TermCursor { lanes, part, weights, figures: plan.figures(), next: 0, sums: figures.0 };
            for planned in plan.legs() {
                // Each arm is compiled for its poster.
                match planned.leg.poster() {
                    poster if cfg!(feature = "compact") => add_leg(&mut terms, planned, poster, day, &calls, &mut tally),
                    Side::Bank => add_leg(&mut terms, planned, Side::Bank, day, &calls, &mut tally),
                    Side::Counterparty => add_leg(&mut terms, planned, Side::Counterparty, day, &calls, &mut tally),
                }
            }
        }
    }
}

/// Goes through the terms for one part of the batch.
struct TermCursor<'a, L: Lanes<N>, const N: usize> {
    lanes: L,
    part: usize,
    weights: Weights<'a>,
    figures: &'a [Figure],
    next: usize,
    sums: &'a mut [Row],
}

impl<L: Lanes<N>, const N: usize> TermCursor<'_, L, N> {
    #[inline(always)]
    fn next_weight(&mut self) -> L::Vector {
        self.next += 1;
        match self.weights {
            Weights::Shared(weights) => self.lanes.splat(weights[self.next - 1]),
            Weights::ByLane(weights) => weights[self.next - 1].get(self.lanes, self.part),
        }
    }

    /// Adds the next `count` terms, which all have this amount.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    fn add(&mut self, count: usize, amount: L::Vector) {
        for _ in 0..count {
            let (figure, weight) = (self.figures[self.next], self.next_weight());
            self.sums[figure.0 as usize].add(self.lanes, self.part, weight * amount);
        }
    }
}

/// Takes the amounts in the order of [`Amount`].
#[inline(always)]
fn add_leg<L: Lanes<N>, const N: usize>(
    terms: &mut TermCursor<'_, L, N>,
    planned: &PlannedLeg,
    poster: Side,
    day: &Day<'_>,
    [facing, held]: &[CallInputs<'_>; 2],
    tally: &mut Option<Tally<'_>>,
) {
    let (lanes, part, leg, zero) = (terms.lanes, terms.part, &planned.leg, terms.lanes.splat(0.0));
    // An amount counts in the lanes where this leg's poster is the party that owes.
    macro_rules! where_owing {
        ($owed:expr, $amount:expr) => {
            if poster == Side::Bank { zero.if_less($owed, zero, $amount) } else { zero.if_less($owed, $amount, zero) }
        };
    }
    macro_rules! balance {
        ($call:expr, $required:expr) => {
            if let Some(opening) = $call.opening_balance { lanes.splat(opening) } else { $required }
        };
    }
    let owed = leg.owed(lanes, facing, part);
    let balance = balance!(facing, leg.required(lanes, poster, owed));
    macro_rules! add_exposure {
        ($loser:expr) => {
            let is_reused = day.agreement.has_rehypothecation();
            if is_reused || $loser != poster {
                // Without reuse, the holder's exposure does not depend on what it has posted itself, so this leg
                // serves every lane.
                let exposure = day.exposure(lanes, part, $loser, balance);
                let exposure = if is_reused { where_owing!(owed, exposure) } else { exposure };
                let discounted = day.discount.get(lanes, part) * exposure;
                terms.add(planned.count(Amount::loss($loser)), day.loss(lanes, $loser, discounted));
                terms.add(planned.count(Amount::exposure($loser)), discounted);
                if $loser == Side::Bank {
                    terms.add(planned.count(Amount::REAL_EXPOSURE), exposure);
                    if let Some(tally) = tally.as_mut().filter(|_| planned.count(Amount::QUANTILE) > 0) {
                        tally.add(lanes, exposure, terms.next_weight() * day.batch.in_use.get(lanes, part));
                    }
                }
            }
        };
    }
    add_exposure!(Side::Bank);
    add_exposure!(Side::Counterparty);
    if planned.count(Amount::interest(Interest::Borrowing)) > 0 {
        for interest in Interest::ALL {
            let amount = day.interest(lanes, part, interest, balance);
            terms.add(planned.count(Amount::interest(interest)), where_owing!(owed, amount));
        }
    }
    if planned.count(Amount::POSTED) + planned.count(Amount::CALLED) + planned.count(Amount::PAYMENT) > 0 {
        let owed = leg.owed(lanes, held, part);
        let required = leg.required(lanes, poster, owed);
        if poster == Side::Bank {
            terms.add(planned.count(Amount::POSTED), rule::posted(Side::Bank, balance!(held, required), zero));
            terms.add(planned.count(Amount::CALLED), rule::posted(Side::Bank, required, zero));
        }
        if planned.count(Amount::PAYMENT) > 0 {
            let payment = uncovered(lanes, Side::Counterparty, day.value.get(lanes, part), required);
            terms.add(planned.count(Amount::PAYMENT), where_owing!(owed, payment));
        }
    }
}
