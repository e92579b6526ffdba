//! Jobs with any terms.

use std::any::Any;
use std::ptr::null;

use rxva_ffi::*;

use super::{Input, Model, defaults};

/// Keeps what a job points to.
#[derive(Default)]
pub struct Store(Vec<Box<dyn Any>>);

impl Store {
    fn keep<T: 'static>(&mut self, mut values: Vec<T>) -> *mut T {
        let first = values.as_mut_ptr();
        self.0.push(Box::new(values));
        first
    }

    pub fn array(&mut self, values: Vec<f64>) -> rxva_array {
        let count = values.len();
        rxva_array_of(self.keep(values), count)
    }
}

/// A job whose levels are still to be fitted.
pub struct Job {
    pub c: rxva_job,
    /// By `rxva_party`, like `states`.
    pub credits: [*mut rxva_credit; 2],
    pub states: [usize; 2],
    pub credit_shifts: *mut rxva_credit_shift,
    pub has_funding: bool,
    pub store: Store,
}

/// Draws the terms of a job.
struct Draw<'i, 'b> {
    input: &'i mut Input<'b>,
    store: &'i mut Store,
}

impl Draw<'_, '_> {
    fn optional(&mut self, usual: f64) -> f64 {
        if self.input.chooses() { self.input.number(usual) } else { 0.0 }
    }

    fn choice(&mut self) -> i32 {
        if self.input.errs() { 2 } else { self.input.flag() }
    }

    fn numbers(&mut self, count: usize, usual: f64) -> rxva_array {
        let count = count + 2 * usize::from(self.input.errs());
        self.store.array(self.input.numbers(count, usual))
    }

    fn rising(&mut self, count: usize, usual: f64) -> rxva_array {
        self.store.array(self.input.rising(count, usual))
    }

    fn by_rating(&mut self, states: usize, usual: f64) -> rxva_array {
        let count = self.input.pick(&[0, 1, states - 1]);
        self.numbers(count, usual)
    }

    /// Tenors, and a zero rate for each.
    fn curve(&mut self, knots: usize) -> (rxva_array, rxva_array) {
        (self.rising(knots, 1.0), self.numbers(knots, 0.03))
    }

    /// A termination rating and its cure period.
    fn termination(&mut self, states: usize) -> (i32, f64) {
        let rating = if self.input.errs() { self.input.pick(&[-2, 99]) } else { self.input.below(states) as i32 - 1 };
        let is_wanted = self.input.chooses();
        (if is_wanted { rating } else { -1 }, if is_wanted && rating >= 0 { self.optional(0.1) } else { 0.0 })
    }

    fn csa(&mut self, [bank, counterparty]: [usize; 2]) -> rxva_csa {
        let mut csa: rxva_csa = defaults(rxva_csa_defaults);
        (csa.bank_thresholds, csa.counterparty_thresholds) =
            (self.by_rating(bank, 2.0), self.by_rating(counterparty, 2.0));
        (csa.bank_cure_period, csa.counterparty_cure_period) = (self.optional(0.1), self.optional(0.1));
        (csa.call_interval, csa.opening_balance) = (self.optional(0.3), self.optional(0.3));
        (csa.has_opening_balance, csa.rehypothecation) = (self.input.flag(), self.input.flag());
        (csa.collateral_spread, csa.frozen_triggers) = (self.optional(0.001), i32::from(self.input.below(4) == 3));
        // Groups are left out whole, or nearly every agreement would draw migrations.
        if self.input.chooses() {
            (csa.bank_minimum_transfers, csa.counterparty_minimum_transfers) =
                (self.by_rating(bank, 0.5), self.by_rating(counterparty, 0.5));
            (csa.rounding, csa.transfers) = (self.optional(0.3), self.choice());
        }
        if self.input.chooses() {
            (csa.bank_termination_rating, csa.bank_termination_cure_period) = self.termination(bank);
            (csa.counterparty_termination_rating, csa.counterparty_termination_cure_period) =
                self.termination(counterparty);
        }
        if self.input.chooses() {
            (csa.bank_independent_amounts, csa.counterparty_independent_amounts) =
                (self.by_rating(bank, 1.0), self.by_rating(counterparty, 1.0));
            (csa.bank_multipliers, csa.counterparty_multipliers) =
                (self.by_rating(bank, 1.0), self.by_rating(counterparty, 1.0));
            (csa.bank_notional_shares, csa.counterparty_notional_shares) =
                (self.by_rating(bank, 0.05), self.by_rating(counterparty, 0.05));
            let later = self.input.below(3);
            csa.notionals = self.numbers(1 + later, 10.0);
            csa.notional_dates = self.store.array([vec![0.0], self.input.rising(later, 0.5)].concat());
        }
        csa
    }

    fn credit(&mut self) -> rxva_credit {
        let mut credit: rxva_credit = defaults(rxva_credit_defaults);
        let tenors = self.input.pick(&[0, 0, 1, 3]);
        (credit.default_tenors, credit.default_probabilities) = (self.rising(tenors, 1.0), self.rising(tenors, 0.02));
        credit.slope = self.input.pick(&[0.0, 0.0, 1.0, -1.0]) * self.input.number(0.1);
        (credit.stress, credit.driver) = (self.choice(), self.choice());
        credit
    }

    fn funding(&mut self, bank_states: usize) -> rxva_funding {
        let mut funding: rxva_funding = defaults(rxva_funding_defaults);
        if self.input.chooses() {
            (funding.borrowing_tenors, funding.borrowing_zero_rates) = self.curve(2);
        } else {
            funding.borrowing_spreads = self.by_rating(bank_states, 0.01);
        }
        if self.input.chooses() {
            (funding.lending_tenors, funding.lending_zero_rates) = self.curve(1);
        } else {
            funding.lending_spreads = self.by_rating(bank_states, 0.01);
        }
        funding
    }

    /// The dates, the ratings, the discounting and what is to be measured.
    fn setting(&mut self, [bank, counterparty]: [usize; 2]) -> rxva_job {
        let mut job: rxva_job = defaults(rxva_job_defaults);
        let steps = self.input.pick(&[3, 1, 5, 7, 8, 16, 17, 35, 2, 4, 9, 31, 32, 64, 130, 365]);
        // The first few steps are drawn, and the rest repeat them.
        let lengths = self.input.numbers(steps.min(5), 2.0 / steps as f64);
        let dates = lengths.iter().cycle().take(steps).scan(0.0, |date, step| {
            *date += step;
            Some(*date)
        });
        job.dates = self.store.array([0.0].into_iter().chain(dates).collect());
        job.bank_rating = if self.input.errs() { bank } else { self.input.below(bank - 1) };
        job.counterparty_rating = self.input.below(counterparty - 1);
        job.bank_loss_given_default = self.input.number(0.4);
        job.estimator = if self.input.errs() { 3 } else { self.input.below(3) as i32 };
        job.seed = self.input.below(256) as u64;
        (job.has_margin_period_of_risk, job.margin_period_of_risk) = (self.input.flag(), self.input.number(0.05));
        let knots = self.input.below(3);
        (job.discount_tenors, job.zero_rates) = self.curve(knots);
        (job.values_are_discounted, job.has_numeraire) = (self.input.flag(), i32::from(self.input.below(4) == 3));
        job.profiles = 1 - self.input.flag();
        job.termination_outflows = self.input.flag() & (job.profiles | i32::from(self.input.errs()));
        job.quantiles = i32::from(self.input.below(4) == 3 && steps < 10);
        job
    }
}

impl Job {
    /// `shifted` holds another model for each party, with its states and periods.
    pub fn draw(input: &mut Input, models: [&Model; 2], shifted: [&Model; 2]) -> Self {
        let (states, mut store) = (models.map(Model::states), Store::default());
        let mut c = Draw { input: &mut input.part(40), store: &mut store }.setting(states);
        [c.bank_model, c.counterparty_model] = models.map(|model| model.handle);

        let mut draw = Draw { input: &mut input.part(60), store: &mut store };
        let shift_count = draw.input.pick(&[1, 0, 0, 0, 2, 3, 0, 5, 1, 0, 0, 0, 2, 3, 0, 96]);
        let is_large = shift_count * c.dates.count > 1000;
        c.csa_count = draw.input.pick(&[1, 1, 2, 3, 1, 2, 1, 2, 1, 1, 2, 5, 1, 2, 1, if is_large { 2 } else { 32 }]);
        c.quantiles &= i32::from(c.csa_count < 5);
        let credits = [draw.credit(), draw.credit()];
        if draw.input.chooses() {
            let funding = draw.funding(states[0]);
            c.funding = draw.store.keep(vec![funding]);
        }
        let (mut shifts, mut credit_shifts) = (vec![], vec![]);
        for _ in 0..shift_count {
            let party = 1 - draw.input.flag();
            let (credit, model) = (credits[party as usize], shifted[party as usize].handle);
            if (credit.slope == 0.0 && !draw.input.chooses()) || draw.input.errs() {
                shifts.push(rxva_shift { model, party });
                continue;
            }
            let mut shift: rxva_credit_shift = defaults(rxva_credit_shift_defaults);
            (shift.party, shift.model) = (party, if draw.input.chooses() { model } else { null() });
            shift.default_probabilities = draw.rising(credit.default_tenors.count, 0.02);
            credit_shifts.push(shift);
        }

        let mut draw = Draw { input, store: &mut store };
        let csas: Vec<_> = (0..c.csa_count).map(|_| draw.csa(states)).collect();
        let has_funding = !c.funding.is_null() || csas.iter().any(|csa| csa.collateral_spread != 0.0);
        (c.shift_count, c.credit_shift_count) = (shifts.len(), credit_shifts.len());
        let (credits, credit_shifts) = (credits.map(|credit| store.keep(vec![credit])), store.keep(credit_shifts));
        [c.bank_credit, c.counterparty_credit] = credits.map(<*mut _>::cast_const);
        (c.csas, c.shifts, c.credit_shifts) = (store.keep(csas), store.keep(shifts), credit_shifts);
        Self { c, credits, states, credit_shifts, has_funding, store }
    }
}
