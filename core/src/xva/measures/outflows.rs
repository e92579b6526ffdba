//! What the bank has posted, and what a downgrade would cost it in cash, where each path has ratings of its own.

use bytemuck::{Pod, Zeroable};

use super::day::uncovered;
use super::figures::Figures;
use crate::collateral::{Agreement, PerSide, Side, rule};
use crate::simd::row::{BATCH, Row};
use crate::simd::{Widest, batch_kernel};
use crate::xva::account::{Call, CallInputs, Ledger, NOTCHES, RatedTerms};
use crate::xva::totals::Figure;

/// The bank's position today, and what it would pay if it were downgraded now. Cure periods are ignored.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Outflows {
    /// What the bank owes on the netting set, or zero.
    pub owed: f64,
    /// The collateral that it has posted.
    pub posted: f64,
    /// What more it would post after a downgrade of one, two and three notches, before minimum transfers and rounding.
    pub collateral: [f64; 3],
    /// What it would pay on top of that, where the downgrade reaches its termination rating.
    pub termination: [f64; 3],
}

/// The terms at each path's true ratings, and at the bank's after each downgrade.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(in crate::xva) struct Downgrades {
    bank: [RatedTerms; NOTCHES + 1],
    counterparty: RatedTerms,
    /// One where the downgrade reaches the termination rating, and zero elsewhere.
    terminates: [Row; NOTCHES],
}

impl Downgrades {
    pub fn start(&mut self, agreement: &Agreement, today: PerSide<usize>) {
        for side in Side::BOTH {
            (0..BATCH).for_each(|lane| self.rate(lane, agreement, side, today[side]));
        }
    }

    pub fn rate(&mut self, lane: usize, agreement: &Agreement, side: Side, rating: usize) {
        if side == Side::Counterparty {
            return self.counterparty.set_lane(lane, agreement, side, rating);
        }
        let terms = &agreement.terms[side];
        for (notches, rated) in self.bank.iter_mut().enumerate() {
            rated.set_lane(lane, agreement, side, terms.downgraded(rating, notches));
        }
        for (notches, terminates) in (1..).zip(&mut self.terminates) {
            terminates.0[lane] = f64::from(terms.downgraded(rating, notches) >= terms.live_ratings());
        }
    }

    /// Writes the collateral and the outflows of sets that are `open` with this probability, after `call`.
    pub fn write(
        &self,
        cpu: Widest,
        agreement: &Agreement,
        call: &CallInputs<'_>,
        [value, balance, open]: [&Row; 3],
        figures: &mut Figures<'_>,
    ) {
        write_outflows(cpu, self, agreement, call, [value, balance, open], figures);
    }
}

batch_kernel! {
    fn write_outflows(
        lanes, downgrades: &Downgrades, agreement: &Agreement, call: &CallInputs<'_>, rows: [&Row; 3], figures: &mut Figures<'_>
    ) {
        let ([value, balance, open], zero, terms) = (rows, lanes.splat(0.0), &agreement.terms[Side::Bank]);
        let (counterparty, can_terminate) = (&downgrades.counterparty, terms.live_ratings() < terms.ratings());
        for part in 0..BATCH / N {
            let (open, mut due_now) = (open.get(lanes, part), zero);
            figures[Figure::POSTED].set(part, open * rule::posted(Side::Bank, balance.get(lanes, part), zero));
            for notches in 0..=NOTCHES {
                let bank = &downgrades.bank[notches];
                let owed = RatedTerms::owed(lanes, agreement, [bank, counterparty], call, part);
                let dues = rule::dues(owed, PerSide([bank.threshold.get(lanes, part), counterparty.threshold.get(lanes, part)]), zero);
                if notches == 0 {
                    due_now = dues[Side::Bank];
                    continue;
                }
                figures[Figure::downgrade(notches)].set(part, open * (dues[Side::Bank] - due_now));
                if can_terminate {
                    let payment = uncovered(lanes, Side::Counterparty, value.get(lanes, part), rule::balance(dues));
                    let terminates = downgrades.terminates[notches - 1].get(lanes, part);
                    figures[Figure::termination(notches)].set(part, open * terminates * payment);
                }
            }
        }
    }
}

/// `call` is that of time zero.
pub(in crate::xva) fn outflows_today(
    agreement: &Agreement,
    today: PerSide<usize>,
    call: &Call,
    value: f64,
) -> Outflows {
    let (cpu, values, mut rows) = (Widest::best(), Row::splat(value), [Row::ZERO; Figure::DATED]);
    let call = CallInputs { value: &values, notional: call.notional, opening_balance: agreement.opening_balance() };
    let (mut ledger, mut downgrades, mut figures) = (Ledger::zeroed(), Downgrades::zeroed(), Figures(&mut rows));
    ledger.open(cpu, agreement, today, &call);
    downgrades.start(agreement, today);
    downgrades.write(cpu, agreement, &call, [&values, &ledger.balance, &Row::ONE], &mut figures);
    let by_notch = |figure: fn(usize) -> Figure| core::array::from_fn(|at| figures[figure(at + 1)].0[0]);
    Outflows {
        owed: rule::posted(Side::Bank, value, 0.0),
        posted: figures[Figure::POSTED].0[0],
        collateral: by_notch(Figure::downgrade),
        termination: by_notch(Figure::termination),
    }
}
