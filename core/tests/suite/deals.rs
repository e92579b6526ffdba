//! Random jobs with every term, measure and kind of credit, on paths of both signs.

use rxva_core::collateral::{Side, Transfers};
use rxva_core::market::DiscountCurve;
use rxva_core::simulation::{Portfolio, PortfolioTerm};
use rxva_core::xva::{
    Accumulator, Block, Driver, Funding, FundingRate, Job, OwnCurve, Party, Profile, Stress, fit_levels, fit_levels_len,
};

use crate::desk::{empty, profile};
use crate::support::Random;

/// Paths for any job on some dates, a row for each.
pub struct Cubes {
    dates: usize,
    pub values: Vec<f64>,
    pub lagged: Vec<f64>,
    pub numeraires: Vec<f64>,
    pub drivers: Vec<f64>,
}

impl Cubes {
    /// Random walks from `start`, whose values have a variance of 100 a year.
    pub fn new(job: &Job, start: f64, paths: usize) -> Self {
        let len = paths * job.dates.len();
        let walk = |start, sigma, seed| {
            let (terms, lag) = ([PortfolioTerm { sigma, lifetime: 99.0 }], job.margin_period_of_risk.unwrap_or(0.0));
            let (mut values, mut lagged) = (vec![0.0; len], vec![0.0; len]);
            let portfolio = Portfolio::new(start, &terms, seed).unwrap();
            portfolio.sample_with_lag(job.dates, lag, 0, paths, &mut values, &mut lagged).unwrap();
            (values, lagged)
        };
        let (values, lagged) = walk(start, 10.0, 1);
        let numeraires = walk(0.0, 0.2, 2).0.into_iter().map(libm::exp).collect();
        let drivers = walk(0.0, 5.0, 3).0.iter().zip(&values).map(|(own, value)| own - 0.5 * value).collect();
        Self { dates: job.dates.len(), values, lagged, numeraires, drivers }
    }

    pub fn paths(&self) -> usize {
        self.values.len() / self.dates
    }

    /// Some of the paths, with the cubes that the job reads.
    pub fn block(&self, job: &Job, paths: std::ops::Range<usize>) -> Block<'_> {
        let start = paths.start * self.dates;
        let mut block = Block::path_major(&self.values[start..], paths.start as u64, paths.len(), self.dates);
        let reads_drivers =
            [job.bank, job.counterparty].iter().any(|party| party.slope != 0.0 && party.driver == Driver::Cube);
        block.lagged_values = if job.margin_period_of_risk.is_some() { &self.lagged[start..] } else { &[] };
        block.numeraires = if job.numeraire { &self.numeraires[start..] } else { &[] };
        block.drivers = if reads_drivers { &self.drivers[start..] } else { &[] };
        block
    }

    pub fn price(&self, job: &Job) -> Accumulator<'static> {
        let mut totals = empty(job);
        totals.add(&self.block(job, 0..self.paths())).unwrap();
        totals
    }

    pub fn levels(&self, job: &Job, side: Side, paths: usize) -> rxva_core::Result<&'static [f64]> {
        let levels = vec![f64::NAN; job.dates.len() - 1].leak();
        let mut workspace = vec![f64::NAN; fit_levels_len(job, side, paths)?];
        fit_levels(job, side, &self.block(job, 0..paths), &mut workspace, levels).map(|_| &*levels)
    }

    /// Fits the levels of each party with a slope, on the first thousand paths at most.
    pub fn fit(&self, job: &mut Job) {
        for side in [Side::Bank, Side::Counterparty] {
            if party(job, side).slope != 0.0 {
                party(job, side).levels = self.levels(job, side, self.paths().min(1000)).unwrap();
            }
        }
    }
}

pub fn party<'j, 'a>(job: &'j mut Job<'a>, side: Side) -> &'j mut Party<'a> {
    if side == Side::Bank { &mut job.bank } else { &mut job.counterparty }
}

pub fn pfe(totals: &Accumulator, csa: usize, level: f64) -> Vec<f64> {
    let mut out = vec![f64::NAN; totals.pricer().dates().len()];
    let peak = totals.pfe(csa, level, &mut out).unwrap();
    assert_eq!(peak, out.iter().copied().fold(0.0, f64::max));
    out
}

/// Every mean that a job with all the measures gives for its first agreement, by name.
pub fn means(totals: &Accumulator) -> Vec<(String, Vec<f64>)> {
    use Profile::*;
    let (xva, funding, mut by_rating) = (totals.xva(0).unwrap(), totals.funding(0).unwrap(), vec![0.0; 23]);
    totals.cva_by_rating(0, &mut by_rating).unwrap();
    let mut means = vec![
        ("prices".to_owned(), vec![xva.cva, xva.dva]),
        ("funding".to_owned(), vec![funding.fca, funding.fba, funding.colva]),
        ("by rating".to_owned(), by_rating),
    ];
    let exposures = [Cva, Dva, PositiveExposure, NegativeExposure, PostedCollateral];
    let downgrades = [OneNotchDowngrade, TwoNotchDowngrade, ThreeNotchDowngrade];
    let terminations = [OneNotchTermination, TwoNotchTermination, ThreeNotchTermination];
    let profiles = exposures.into_iter().chain(downgrades).chain(terminations);
    means.extend(profiles.map(|kind| (format!("{kind:?}"), profile(totals, 0, kind))));
    means
}

impl Random {
    pub fn chance(&mut self, probability: f64) -> bool {
        self.between(0.0, 1.0) < probability
    }

    /// A job with every measure and some of every term. Its balance has `memory`, or else has none. A party with a
    /// slope still needs its levels.
    pub fn deal(&mut self, memory: bool) -> Job<'static> {
        let terms = self.below(512) & if memory { 0b1_1111_1111 } else { 0b1_1111_0110 };
        let mut job = self.job(terms | usize::from(memory));
        let mut csa = job.csas[0];
        (csa.notionals, csa.notional_dates, csa.collateral_spread) = (&[30.0, 10.0], &[0.0, 0.7], 0.05);
        csa.transfers = if self.chance(0.5) { Transfers::Isda } else { Transfers::Net };
        for (terms, party) in [(&mut csa.bank, &mut job.bank), (&mut csa.counterparty, &mut job.counterparty)] {
            if self.chance(0.3) {
                terms.multipliers = self.amounts(party, 0.6).iter().map(|more| 0.8 + more).collect::<Vec<_>>().leak();
                terms.notional_shares = self.amounts(party, 0.1);
            }
            terms.cure_period = if self.chance(0.4) { self.between(0.05, 0.6) } else { 0.0 };
            if memory && terms.termination_rating.is_some() && self.chance(0.6) {
                terms.termination_cure_period = self.between(0.05, 0.5);
            }
            party.stress = if self.chance(0.3) { Stress::Default } else { Stress::Downgrades };
            party.curve = self.chance(0.3).then_some(OwnCurve::new(&[0.4, 1.2], &[0.05, 0.3]));
            party.slope = if self.chance(0.3) { self.between(-0.1, 0.1) } else { 0.0 };
            party.driver = if self.chance(0.3) { Driver::Cube } else { Driver::Exposure };
        }
        job.csas = vec![csa].leak();
        job.margin_period_of_risk = job.margin_period_of_risk.map(|_| [0.0, 0.04, 0.15, 0.6][self.below(4)]);
        let curve = FundingRate::Curve(DiscountCurve::new(&[1.0, 2.0], &[0.3, 0.4]).unwrap());
        job.funding = Some(Funding::new(FundingRate::Spreads(self.amounts(&job.bank, 0.5)), curve));
        (job.profiles, job.termination_outflows, job.quantiles, job.numeraire) = (true, true, true, self.chance(0.2));
        job
    }
}
