//! Adds up a [`Plan`]'s terms on one date.

use super::day::{Accrual, Day, uncovered};
use super::figures::Figures;
use super::plan::{Amount, Plan};
use crate::collateral::{Side, rule};
use crate::simd::row::{BATCH, PerLane, Row};
use crate::simd::{Lanes, Vector, batch_kernel};
use crate::xva::account::Leg;
use crate::xva::grid::Interest;
use crate::xva::totals::{Figure, Tally};

pub(in crate::xva) const AMOUNTS: usize = Amount::interest(Interest::Collateral).0 as usize + 1;

/// The probability of each term's event on the date.
#[derive(Clone, Copy)]
pub(in crate::xva) enum Weights<'a> {
    Shared(&'a [f64]),
    ByLane(&'a [Row]),
}

batch_kernel! {
    pub(in crate::xva) fn add_plan(
        lanes, plan: &Plan<'_>, weights: Weights<'_>, day: &Day<'_>,
        amounts: &mut [Row; AMOUNTS], figures: &mut Figures<'_>, tally: Option<Tally<'_>>
    ) {
        let (legs, mut last_leg, mut tally) = (plan.legs(), u16::MAX, tally);
        let is_funded = uses(plan, Amount::interest(Interest::Borrowing));
        let accruals = (is_funded && day.date > 0).then(|| Interest::ALL.map(|interest| day.accrual(interest)));
        if is_funded && day.date == 0 {
            amounts.fill(Row::ZERO);
        }
        for (at, term) in plan.terms().iter().enumerate() {
            if term.leg != last_leg {
                last_leg = term.leg;
                let leg = &legs[usize::from(term.leg)];
                // Each arm is compiled for its poster.
                match leg.poster() {
                    Side::Bank => write_amounts(lanes, plan, (leg, Side::Bank), day, &accruals, amounts),
                    Side::Counterparty => write_amounts(lanes, plan, (leg, Side::Counterparty), day, &accruals, amounts),
                }
            }
            let amount = &amounts[usize::from(term.amount.0)];
            let weight = match weights {
                Weights::Shared(weights) => PerLane::Same(weights[at]),
                Weights::ByLane(weights) => PerLane::Each(&weights[at]),
            };
            if term.figure != Figure::QUANTILE {
                let figure = &mut figures[term.figure];
                for part in 0..BATCH / N {
                    figure.add(lanes, part, weight.get(lanes, part) * amount.get(lanes, part));
                }
            } else if let Some(tally) = &mut tally {
                let mut probabilities = Row::ZERO;
                for part in 0..BATCH / N {
                    probabilities.set(part, weight.get(lanes, part) * day.batch.in_use.get(lanes, part));
                }
                tally.add(lanes, amount, &probabilities);
            }
        }
    }
}

#[inline(always)]
const fn uses(plan: &Plan<'_>, amount: Amount) -> bool {
    plan.amounts.has(amount.0 as usize)
}

/// `amount` in the lanes where `poster` is the party that owes, and zero where the other party's leg applies.
#[inline(always)]
fn where_owing<L: Lanes<N>, const N: usize>(lanes: L, poster: Side, owed: L::Vector, amount: L::Vector) -> L::Vector {
    let zero = lanes.splat(0.0);
    match poster {
        Side::Bank => zero.if_less(owed, zero, amount),
        Side::Counterparty => zero.if_less(owed, amount, zero),
    }
}

#[inline(always)]
fn write_amounts<L: Lanes<N>, const N: usize>(
    lanes: L,
    plan: &Plan<'_>,
    (leg, poster): (&Leg, Side),
    day: &Day<'_>,
    accruals: &Option<[Accrual<'_>; 3]>,
    amounts: &mut [Row; AMOUNTS],
) {
    macro_rules! write {
        ($amount:expr, $part:expr, $value:expr) => {
            amounts[usize::from($amount.0)].set($part, $value)
        };
    }
    let (facing, held) = (&day.facing_call(), &day.held_call());
    let (zero, is_reused) = (lanes.splat(0.0), day.agreement.has_rehypothecation());
    for part in 0..BATCH / N {
        let owed = leg.owed(lanes, facing, part);
        let balance = match facing.opening_balance {
            Some(balance) => lanes.splat(balance),
            None => leg.required(lanes, poster, owed),
        };
        macro_rules! expose {
            ($loser:expr, $exposure:expr) => {
                let exposure = $exposure;
                let discounted = day.discount.get(lanes, part) * exposure;
                write!(Amount::loss($loser), part, day.loss(lanes, $loser, discounted));
                write!(Amount::exposure($loser), part, discounted);
                if $loser == Side::Bank {
                    write!(Amount::REAL_EXPOSURE, part, exposure);
                }
            };
        }
        let holders = day.exposure(lanes, part, poster.other(), balance);
        if is_reused {
            expose!(poster.other(), where_owing(lanes, poster, owed, holders));
            expose!(poster, where_owing(lanes, poster, owed, day.exposure(lanes, part, poster, balance)));
        } else {
            // The holder's exposure does not depend on what it has posted itself, so this leg serves every lane.
            expose!(poster.other(), holders);
        }
        if let Some(accruals) = accruals {
            for interest in Interest::ALL {
                let amount = day.interest(lanes, part, interest, &accruals[interest as usize], balance);
                write!(Amount::interest(interest), part, where_owing(lanes, poster, owed, amount));
            }
        }
    }
    if poster == Side::Bank && uses(plan, Amount::POSTED) || uses(plan, Amount::PAYMENT) {
        for part in 0..BATCH / N {
            let owed = leg.owed(lanes, held, part);
            let required = leg.required(lanes, poster, owed);
            let balance = match held.opening_balance {
                Some(balance) => lanes.splat(balance),
                None => required,
            };
            write!(Amount::POSTED, part, rule::posted(Side::Bank, balance, zero));
            write!(Amount::CALLED, part, rule::posted(Side::Bank, required, zero));
            let payment = uncovered(lanes, Side::Counterparty, day.value.get(lanes, part), required);
            write!(Amount::PAYMENT, part, where_owing(lanes, poster, owed, payment));
        }
    }
}
