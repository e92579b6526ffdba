//! Jobs and exposure paths for the pricing tests. Memory is leaked, to keep lifetimes out of the way.

use rxva_core::chain::{Chain, Measure};
use rxva_core::collateral::Csa;
use rxva_core::market::DiscountCurve;
use rxva_core::simulation::{Portfolio, PortfolioTerm};
use rxva_core::xva::{Accumulator, Block, Job, Party, Pricer, Profile, Route};

use crate::support::{OwnedModel, Random, csv, example, model, reference_model};

pub const THRESHOLDS: [f64; 6] = [1e7, 1e7, 1e7, 5e6, 5e6, 0.0];

pub type Change = fn(&mut Job<'static>);

pub fn chain_of(model: OwnedModel) -> Chain<'static> {
    Box::leak(Box::new(model)).chain(Measure::RiskNeutral)
}

/// The paper's parties and its three agreements.
pub fn reference_job(dates: &[f64]) -> Job<'_> {
    let chain = chain_of(reference_model());
    let csas = vec![Csa::uncollateralised(), Csa::with_thresholds(&THRESHOLDS, &THRESHOLDS), Csa::perfect()];
    Job::new(dates, Party::new(chain, 0, 0.6), Party::new(chain, 2, 0.6), csas.leak())
}

/// The dates and the values.
pub fn reference_cube() -> (Vec<f64>, Vec<f64>) {
    let rows = csv(&example("cube.csv"));
    (rows[0].clone(), rows[1..].concat())
}

pub fn empty(job: &Job) -> Accumulator<'static> {
    let pricer =
        Box::leak(Box::new(Pricer::new(job, vec![f64::NAN; Pricer::memory_len(job).unwrap()].leak()).unwrap()));
    Accumulator::new(pricer, vec![f64::NAN; pricer.accumulator_len()].leak()).unwrap()
}

/// A job whose ratings would be summed out, with its migrations drawn instead.
#[track_caller]
pub fn drawn(mut job: Job) -> Job {
    assert!(empty(&job).pricer().route(0).unwrap() < Route::Drawn);
    job.least_route = Route::Drawn;
    assert_eq!(empty(&job).pricer().route(0), Ok(Route::Drawn));
    job
}

#[track_caller]
pub fn both_routes(job: Job) -> [Job; 2] {
    [job, drawn(job)]
}

pub fn price(job: &Job, values: &[f64], lagged_values: &[f64]) -> Accumulator<'static> {
    let mut block = Block::path_major(values, 0, values.len() / job.dates.len(), job.dates.len());
    block.lagged_values = lagged_values;
    let mut accumulator = empty(job);
    accumulator.add(&block).unwrap();
    accumulator
}

/// Prices a random walk whose steps have a variance of 100 a year.
pub fn price_random_walk(job: &Job, paths: usize) -> Accumulator<'static> {
    let portfolio = Portfolio::new(2.0, &[PortfolioTerm { sigma: 10.0, lifetime: 99.0 }], 1).unwrap();
    let (mut values, mut lagged) = (vec![0.0; paths * job.dates.len()], vec![0.0; paths * job.dates.len()]);
    let lag = job.margin_period_of_risk;
    portfolio.sample_with_lag(job.dates, lag.unwrap_or(0.0), 0, paths, &mut values, &mut lagged).unwrap();
    price(job, &values, if lag.is_some() { &lagged } else { &[] })
}

pub fn profile(accumulator: &Accumulator, csa: usize, profile: Profile) -> Vec<f64> {
    let mut out = vec![0.0; accumulator.pricer().dates().len()];
    accumulator.profile(csa, profile, &mut out).unwrap();
    out
}

pub fn saved(accumulator: &Accumulator) -> Vec<u8> {
    let mut bytes = vec![0; accumulator.byte_len()];
    accumulator.save(&mut bytes).unwrap();
    bytes
}

impl Random {
    /// A party that migrates and defaults often, so that few paths tell much.
    pub fn party(&mut self, states: usize) -> Party<'static> {
        let mut rates = [self.generator(states, 1.0), self.generator(states, 0.6)].concat();
        for (row, rates) in rates.chunks_mut(states).enumerate().filter(|(row, _)| row % states < states - 1) {
            rates[states - 1] += 0.05;
            rates[row % states] -= 0.05;
        }
        let chain = chain_of(model(states, &[self.between(0.2, 0.9), 1.0], &rates));
        Party::new(chain, self.below(states / 2), self.between(0.3, 0.9))
    }

    pub fn amounts(&mut self, party: &Party, largest: f64) -> &'static [f64] {
        (1..party.chain.states()).map(|_| largest * self.below(4) as f64 / 3.0).collect::<Vec<_>>().leak()
    }

    /// Thresholds, and each other term whose bit is set in `terms`.
    pub fn job(&mut self, terms: usize) -> Job<'static> {
        let has = |bit: usize| terms >> bit & 1 == 1;
        let states = [3 + self.below(3), 3 + self.below(8)];
        let parties = states.map(|states| self.party(states));
        let mut csa = Csa::perfect();
        for (side, party) in [&mut csa.bank, &mut csa.counterparty].into_iter().zip(&parties) {
            side.thresholds = self.amounts(party, 9.0);
            side.minimum_transfers = if has(0) { self.amounts(party, 4.0) } else { &[] };
            side.independent_amounts = if has(1) { self.amounts(party, 3.0) } else { &[] };
            side.termination_rating = has(2).then_some(party.chain.states() - 2);
        }
        csa.rounding = if has(3) { 1.5 } else { 0.0 };
        csa.opening_balance = has(4).then(|| self.between(-5.0, 5.0));
        csa.call_interval = if has(5) { 0.4 } else { 0.0 };
        csa.rehypothecation = has(6);
        let mut job =
            Job::new(&[0.0, 0.1, 0.25, 0.5, 0.6, 0.75, 1.0, 1.1, 1.5, 2.0], parties[0], parties[1], vec![csa].leak());
        job.margin_period_of_risk = has(7).then_some(0.15);
        if has(8) {
            job.discount = DiscountCurve::new(&[1.0, 2.0], &[0.1, 0.2]).unwrap();
            job.values_are_discounted = self.below(2) == 0;
        }
        job.seed = terms as u64;
        job
    }

    /// Jobs with no term but thresholds, each other term alone, all but memory, all, and some mixtures.
    pub fn jobs(&mut self) -> Vec<Job<'static>> {
        let mixtures = [0, 0b1_1111_0110, 0b1_1111_1111, 0b1010_0000, 0b1011_0000, 0b0011_0100, 0b1000_0101];
        (0..9).map(|bit| 1 << bit).chain(mixtures).map(|terms| self.job(terms)).collect()
    }
}
