//! One agreement on one exposure path: when margin is called, what it moves, and what is at risk.

use rxva_core::collateral::{Csa, PartyTerms, Transfers};
use rxva_core::xva::{Block, FundingRate, Job};

use super::{BANK, COUNTERPARTY};

/// Times this close are the same time.
const MOMENT: f64 = 1e-9;

pub struct Contract<'a> {
    pub job: &'a Job<'a>,
    pub csa: Csa<'a>,
    /// By date, in real amounts: the value, and the value that the date's call reads.
    pub values: Vec<f64>,
    call_values: Vec<f64>,
    pub discounts: Vec<f64>,
}

fn by_rating(values: &[f64], rating: usize, otherwise: f64) -> f64 {
    *values.get(rating).or(values.first()).unwrap_or(&otherwise)
}

impl<'a> Contract<'a> {
    /// `block` holds one path, in a row.
    pub fn new(job: &'a Job<'a>, csa: Csa<'a>, block: &Block) -> Self {
        let dates = job.dates;
        let deflated_by = |time: f64| {
            if job.numeraire {
                let end = dates.iter().position(|&date| date >= time).unwrap().max(1);
                let share = (time - dates[end - 1]) / (dates[end] - dates[end - 1]);
                (1.0 - share) * block.numeraires[end - 1] + share * block.numeraires[end]
            } else if job.values_are_discounted {
                1.0 / job.discount.factor(time)
            } else {
                1.0
            }
        };
        let discount = |time| if job.numeraire { 1.0 / deflated_by(time) } else { job.discount.factor(time) };
        let values: Vec<f64> = dates.iter().zip(block.values).map(|(&time, value)| value * deflated_by(time)).collect();
        let discounts = dates.iter().copied().map(discount).collect();
        let mut contract = Self { job, csa, call_values: values.clone(), values, discounts };
        for date in (0..dates.len()).filter(|_| job.margin_period_of_risk.is_some()) {
            let time = contract.call_time(date);
            contract.call_values[date] =
                if time == 0.0 { contract.values[0] } else { block.lagged_values[date] * deflated_by(time) };
        }
        contract
    }

    pub fn ratings(&self, side: usize) -> usize {
        [self.job.bank, self.job.counterparty][side].chain.states() - 1
    }

    pub fn terms(&self, side: usize) -> PartyTerms<'a> {
        [self.csa.bank, self.csa.counterparty][side]
    }

    /// It is past the worst rating if the party has none.
    pub fn termination_rating(&self, side: usize) -> usize {
        self.terms(side).termination_rating.filter(|_| !self.csa.frozen_triggers).unwrap_or(self.ratings(side))
    }

    pub fn cure_period(&self, side: usize) -> f64 {
        if self.csa.frozen_triggers { 0.0 } else { self.terms(side).cure_period }
    }

    fn term(&self, side: usize, ratings: [usize; 2], values: &[f64], otherwise: f64) -> f64 {
        let today = [self.job.bank, self.job.counterparty][side].rating;
        by_rating(values, if self.csa.frozen_triggers { today } else { ratings[side] }, otherwise)
    }

    /// When the call of `date` reads the value and the ratings.
    pub fn call_time(&self, date: usize) -> f64 {
        let time = self.job.dates[date] - self.job.margin_period_of_risk.unwrap_or(0.0);
        if time < MOMENT { 0.0 } else { time }
    }

    /// The last date up to `date` on which margin is called.
    pub fn last_call(&self, date: usize) -> usize {
        let intervals = |date: usize| ((self.job.dates[date] + MOMENT) / self.csa.call_interval).floor();
        let is_due = |date: usize| self.csa.call_interval == 0.0 || intervals(date) > intervals(date - 1);
        (1..=date).rfind(|&date| self.call_time(date) > 0.0 && is_due(date)).unwrap_or(0)
    }

    /// The call that a close-out on `date` meets. Without a margin period, the date's own comes too late.
    pub fn call_met_on(&self, date: usize) -> usize {
        self.last_call(if self.job.margin_period_of_risk.is_some() { date } else { date.saturating_sub(1) })
    }

    /// What each party should have posted at a call.
    fn due(&self, call: usize, ratings: [usize; 2]) -> [f64; 2] {
        let (csa, value) = (&self.csa, self.call_values[call]);
        let begun = csa.notional_dates.iter().rposition(|&date| date <= self.call_time(call) + MOMENT);
        let notional = *csa.notionals.get(begun.unwrap_or(0)).unwrap_or(&0.0);
        let independent_amount = |side: usize| {
            self.term(side, ratings, self.terms(side).independent_amounts, 0.0)
                + self.term(side, ratings, self.terms(side).notional_shares, 0.0) * notional
        };
        let ower = if value > 0.0 { COUNTERPARTY } else { BANK };
        let owed = value * self.term(ower, ratings, self.terms(ower).multipliers, 1.0)
            + (independent_amount(COUNTERPARTY) - independent_amount(BANK));
        let threshold = |side: usize| self.term(side, ratings, self.terms(side).thresholds, 0.0);
        [(-owed - threshold(BANK)).max(0.0), (owed - threshold(COUNTERPARTY)).max(0.0)]
    }

    /// The balance that a call asks for, before minimum transfers and rounding.
    pub fn required(&self, call: usize, ratings: [usize; 2]) -> f64 {
        balance_of(self.due(call, ratings))
    }

    /// What each party has posted after a call, given what it had before.
    pub fn call(&self, call: usize, ratings: [usize; 2], before: [f64; 2]) -> [f64; 2] {
        if let Some(opening) = self.csa.opening_balance.filter(|_| call == 0) {
            return [(-opening).max(0.0), opening.max(0.0)];
        }
        let (due, lot) = (self.due(call, ratings), self.csa.rounding);
        let rounded_up = |amount: f64| if lot == 0.0 { amount } else { (amount / lot - 1e-12).ceil() * lot };
        let is_paid = |amount: f64, payer: usize| {
            amount.abs() >= self.term(payer, ratings, self.terms(payer).minimum_transfers, 0.0) - 1e-12
        };
        if self.csa.transfers == Transfers::Isda {
            return [BANK, COUNTERPARTY].map(|poster| {
                let delivery = due[poster] - before[poster];
                let payer = if delivery > 0.0 { poster } else { 1 - poster };
                before[poster] + if is_paid(delivery, payer) { rounded_up(delivery) } else { 0.0 }
            });
        }
        let receipt = balance_of(due) - balance_of(before);
        if is_paid(receipt, if receipt > 0.0 { COUNTERPARTY } else { BANK }) { due.map(rounded_up) } else { before }
    }

    /// What each party would lose on `date` if the other defaulted and paid nothing.
    pub fn exposures(&self, date: usize, balance: f64) -> [f64; 2] {
        let counted = |held: f64| if self.csa.rehypothecation { held } else { held.max(0.0) };
        [1.0, -1.0].map(|sign| (sign * self.values[date] - counted(sign * balance)).max(0.0))
    }

    /// What one unit earns above the discount rate over the step up to `date`: borrowed, lent, and as collateral.
    pub fn interest(&self, date: usize, bank_rating: usize) -> [f64; 3] {
        let (job, [start, end]) = (self.job, [date - 1, date].map(|date| self.job.dates[date]));
        // A numeraire stands for the discount curve only where the job has none.
        let growth = if job.numeraire && job.discount.factor(1.0) == 1.0 {
            self.discounts[date - 1] / self.discounts[date]
        } else {
            job.discount.factor(start) / job.discount.factor(end)
        };
        let at_spread = |spread: f64| growth * (spread * (end - start)).exp_m1();
        let at = |rate| match rate {
            Some(FundingRate::Spreads(spreads)) => at_spread(by_rating(spreads, bank_rating, 0.0)),
            Some(FundingRate::Curve(curve)) => curve.factor(start) / curve.factor(end) - growth,
            _ => 0.0,
        };
        let (borrowing, lending) = job.funding.map(|funding| (funding.borrowing, funding.lending)).unzip();
        [at(borrowing), at(lending), at_spread(self.csa.collateral_spread)]
    }
}

/// The bank's balance when each party has posted this much.
pub fn balance_of(posted: [f64; 2]) -> f64 {
    posted[COUNTERPARTY] - posted[BANK]
}
