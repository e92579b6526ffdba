//! Adds up a [`Plan`]'s terms on one date.

use super::day::{Day, uncovered};
use super::figures::Figures;
use super::plan::{Amount, Plan, PlannedLeg, Target};
use crate::collateral::{PerSide, Side, rule};
use crate::simd::row::{BATCH, Row};
use crate::simd::{Lanes, Vector, batch_kernel};
use crate::xva::account::CallInputs;
use crate::xva::grid::Interest;
use crate::xva::totals::Tally;

/// The probability of each term's event on the date.
#[derive(Clone, Copy)]
pub(in crate::xva) enum Weights<'a> {
    Shared(&'a [f64]),
    ByLane(&'a [Row]),
}

batch_kernel! {
    registers: [8, 4],
    /// `severities` is the loss given each party's default.
    pub(in crate::xva) fn add_plan(
        lanes, plan: &Plan<'_>, weights: Weights<'_>, severities: PerSide<f64>, day: &Day<'_>, figures: &mut Figures<'_>, tally: &mut Option<Tally<'_>>
    ) {
        if let Some(tally) = tally {
            tally.fetch_ahead(lanes);
        }
        day.value.fetch_ahead(lanes, 2);
        day.batch.fetch_next(lanes, day.date);
        figures.written = plan.dated;
        let calls = [day.facing_call(), day.held_call()];
        for part in 0..BATCH / N {
            let mut terms = TermCursor { lanes, part, weights, targets: plan.targets(), next: 0, sums: figures.rows };
            for planned in plan.legs() {
                macro_rules! add_leg {
                    ($poster:expr) => {
                        add_leg(&mut terms, planned, $poster, (day, severities), &calls, tally)
                    };
                }
                // Each arm is compiled for its poster.
                match planned.leg.poster() {
                    poster if cfg!(feature = "compact") => add_leg!(poster),
                    Side::Bank => add_leg!(Side::Bank),
                    Side::Counterparty => add_leg!(Side::Counterparty),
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
    targets: &'a [Target],
    next: usize,
    sums: &'a mut [Row],
}

impl<L: Lanes<N>, const N: usize> TermCursor<'_, L, N> {
    /// Adds the next `count` terms, which all have this amount.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    fn add(&mut self, count: usize, amount: L::Vector) {
        let Self { lanes, part, .. } = *self;
        for at in self.next..self.next + count {
            let target = self.targets[at];
            let sum = &mut self.sums[usize::from(target.row)];
            macro_rules! add {
                ($weight:expr) => {
                    if target.is_first == 0 {
                        sum.add(lanes, part, $weight * amount)
                    } else {
                        sum.set(part, $weight * amount)
                    }
                };
            }
            match self.weights {
                Weights::Shared(weights) => add!(lanes.splat(weights[at])),
                Weights::ByLane(weights) => add!(weights[at].get(lanes, part)),
            }
        }
        self.next += count;
    }

    /// Passes over a term that is added elsewhere, and gives its weight.
    #[inline(always)]
    fn take_weight(&mut self) -> L::Vector {
        self.next += 1;
        match self.weights {
            Weights::Shared(weights) => self.lanes.splat(weights[self.next - 1]),
            Weights::ByLane(weights) => weights[self.next - 1].get(self.lanes, self.part),
        }
    }
}

/// Takes the amounts in the order of [`Amount`].
#[inline(always)]
fn add_leg<L: Lanes<N>, const N: usize>(
    terms: &mut TermCursor<'_, L, N>,
    planned: &PlannedLeg,
    poster: Side,
    (day, severities): (&Day<'_>, PerSide<f64>),
    [facing, held]: &[CallInputs<'_>; 2],
    tally: &mut Option<Tally<'_>>,
) {
    let (lanes, part, leg, zero) = (terms.lanes, terms.part, &planned.leg, terms.lanes.splat(0.0));
    // An amount counts in the lanes where this leg's poster is the party that owes.
    macro_rules! where_owing {
        ($owed:expr, $amount:expr) => {{
            let (amount, owed) = ($amount, $owed);
            if poster == Side::Bank { zero.if_less(owed, zero, amount) } else { zero.if_less(owed, amount, zero) }
        }};
    }
    // The bank's balance if only this poster ever posted.
    macro_rules! required {
        ($owed:expr) => {
            rule::seen_by(poster.other(), leg.due(lanes, poster, $owed), zero)
        };
    }
    let owed = leg.owed(lanes, part, facing);
    let balance = if let Some(opening) = facing.opening_balance { lanes.splat(opening) } else { required!(owed) };
    macro_rules! add_exposure {
        ($loser:expr) => {
            let is_reused = day.agreement.has_rehypothecation();
            if is_reused || $loser != poster {
                // Without reuse, the holder's exposure does not depend on what it has posted itself, so this leg
                // serves every lane.
                let exposure = day.exposure(lanes, part, $loser, balance);
                let exposure = if is_reused { where_owing!(owed, exposure) } else { exposure };
                if $loser == Side::Bank {
                    terms.add(planned.count(Amount::REAL_EXPOSURE), exposure);
                    if let Some(tally) = tally.as_mut().filter(|_| planned.count(Amount::QUANTILE) > 0) {
                        tally.add(lanes, exposure, terms.take_weight() * day.batch.in_use.get(lanes, part));
                    }
                }
                let discounted = day.discount.times(lanes, part, exposure);
                terms.add(planned.count(Amount::exposure($loser)), discounted);
                terms.add(planned.count(Amount::loss($loser)), lanes.splat(severities[$loser.other()]) * discounted);
            }
        };
    }
    add_exposure!(Side::Bank);
    add_exposure!(Side::Counterparty);
    if planned.count(Amount::interest(Interest::Borrowing)) > 0 {
        for interest in Interest::ALL {
            let count = planned.count(Amount::interest(interest));
            if count > 0 {
                terms.add(count, where_owing!(owed, day.interest(lanes, part, interest, balance)));
            }
        }
    }
    if planned.count(Amount::POSTED) + planned.count(Amount::CALLED) + planned.count(Amount::PAYMENT) > 0 {
        let owed = leg.owed(lanes, part, held);
        if poster == Side::Bank {
            let mut count = planned.count(Amount::POSTED) + planned.count(Amount::CALLED);
            if let Some(opening) = held.opening_balance {
                terms.add(planned.count(Amount::POSTED), lanes.splat(rule::posted(Side::Bank, opening, 0.0)));
                count = planned.count(Amount::CALLED);
            }
            terms.add(count, leg.due(lanes, poster, owed));
        }
        if planned.count(Amount::PAYMENT) > 0 {
            let payment = uncovered(lanes, Side::Counterparty, day.value.get(lanes, part), required!(owed));
            terms.add(planned.count(Amount::PAYMENT), where_owing!(owed, payment));
        }
    }
}
