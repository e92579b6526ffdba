//! The model of `docs/model.md` written out plainly: one path at a time, one number at a time, and slowly.
//!
//! It shares no rule with the engine, so it is both the engine's test and the place to learn what the engine computes.
//! [`contract`] says what is held and lost, and [`credit`] how ratings move. [`summed`] adds the figures up over every
//! pair of ratings, and [`drawn`] along one pair of rating paths.

pub mod contract;
pub mod credit;
pub mod drawn;
pub mod summed;

use contract::Contract;

/// Pairs hold the bank's first.
pub const BANK: usize = 0;
pub const COUNTERPARTY: usize = 1;

/// What one exposure path gives. Dated figures are not yet divided by the probability of no default.
#[derive(Clone, Default)]
pub struct Figures {
    /// By date, and by the party that loses.
    pub losses: Vec<[f64; 2]>,
    pub exposures: Vec<[f64; 2]>,
    pub posted: Vec<f64>,
    /// By date, and for a downgrade of one to three states.
    pub extra_collateral: Vec<[f64; 3]>,
    pub termination_payments: Vec<[f64; 3]>,
    /// By date: the bank's exposures before discounting, each with its probability.
    pub distribution: Vec<Vec<(f64, f64)>>,
    pub cva_by_rating: Vec<f64>,
    pub fca: f64,
    pub fba: f64,
    pub colva: f64,
}

impl Figures {
    pub fn new(contract: &Contract) -> Self {
        let dates = contract.job.dates.len();
        Self {
            losses: vec![[0.0; 2]; dates],
            exposures: vec![[0.0; 2]; dates],
            posted: vec![0.0; dates],
            extra_collateral: vec![[0.0; 3]; dates],
            termination_payments: vec![[0.0; 3]; dates],
            distribution: vec![Vec::new(); dates],
            cva_by_rating: vec![0.0; contract.ratings(COUNTERPARTY)],
            ..Self::default()
        }
    }

    /// Adds all but the distribution of another's figures, times a sign.
    pub fn add(&mut self, sign: f64, other: &Self) {
        let add =
            |own: &mut [f64], other: &[f64]| own.iter_mut().zip(other).for_each(|(own, other)| *own += sign * other);
        add(self.losses.as_flattened_mut(), other.losses.as_flattened());
        add(self.exposures.as_flattened_mut(), other.exposures.as_flattened());
        add(&mut self.posted, &other.posted);
        add(self.extra_collateral.as_flattened_mut(), other.extra_collateral.as_flattened());
        add(self.termination_payments.as_flattened_mut(), other.termination_payments.as_flattened());
        add(&mut self.cva_by_rating, &other.cva_by_rating);
        self.fca += sign * other.fca;
        self.fba += sign * other.fba;
        self.colva += sign * other.colva;
    }

    pub fn total_loss(&self, loser: usize) -> f64 {
        self.losses.iter().map(|losses| losses[loser]).sum()
    }

    /// `defaulter` is the first to default, in the step up to `date`. These ratings set the balance.
    fn close_out(
        &mut self,
        c: &Contract,
        date: usize,
        defaulter: usize,
        chance: f64,
        balance: f64,
        ratings: [usize; 2],
    ) {
        let severity = [c.job.bank, c.job.counterparty][defaulter].loss_given_default;
        let loss = chance * severity * c.discounts[date] * c.exposures(date, balance)[1 - defaulter];
        self.losses[date][1 - defaulter] += loss;
        if defaulter == COUNTERPARTY {
            self.cva_by_rating[ratings[COUNTERPARTY]] += loss;
        }
    }

    /// The set is open on `date`, and a close-out would meet `balance`.
    fn expose(&mut self, c: &Contract, date: usize, chance: f64, balance: f64) {
        let exposures = c.exposures(date, balance);
        (0..2).for_each(|loser| self.exposures[date][loser] += chance * c.discounts[date] * exposures[loser]);
        self.distribution[date].push((exposures[BANK], chance));
    }

    /// The set is open at the start of the step up to `date`, with the bank at `rating`.
    fn fund(&mut self, c: &Contract, date: usize, chance: f64, rating: usize, balance: f64) {
        let ([borrowing, lending, collateral], weight) = (c.interest(date, rating), chance * c.discounts[date]);
        self.fca += weight * borrowing * (c.values[date] - balance).max(0.0);
        self.fba += weight * lending * (balance - c.values[date]).max(0.0);
        self.colva -= weight * collateral * balance;
    }

    /// The set is open on `date`, and the parties really had these ratings at its last call.
    fn downgrade(&mut self, c: &Contract, date: usize, chance: f64, ratings: [usize; 2]) {
        let call = c.last_call(date);
        let opening = c.csa.opening_balance.filter(|_| call == 0).unwrap_or(f64::INFINITY);
        let before = c.required(call, ratings).min(opening);
        for notches in 1..=3 {
            let lower = (ratings[BANK] + notches).min(c.ratings(BANK) - 1);
            let after = c.required(call, [lower, ratings[COUNTERPARTY]]);
            self.extra_collateral[date][notches - 1] += chance * (before - after).max(0.0);
            if lower >= c.termination_rating(BANK) {
                self.termination_payments[date][notches - 1] += chance * (after - c.values[date]).max(0.0);
            }
        }
    }
}
