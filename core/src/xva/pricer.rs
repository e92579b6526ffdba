//! A job compiled into tables.

use heapless::Vec;

use super::case::{Case, Shape};
use super::sample::Layout;
use super::weights::{self, Market};
use super::{Estimator, Job, Party};
use crate::arena::{ALIGNMENT_SLACK, Arena};
use crate::chain::Chain;
use crate::check;
use crate::collateral::{Agreement, BANK, COUNTERPARTY};
use crate::error::Result;
use crate::limits::{MAX_CSAS, MAX_SHIFTS};
use crate::saved::Fingerprint;
use crate::simd::slices::padded;
use crate::simulation::{Simulator, Stream};

/// The rows with a value per date that every agreement shares.
pub(super) struct Grid<'a> {
    pub dates: &'a [f64],
    pub discounts: &'a [f64],
    /// When each date's margin call reads the value and the ratings.
    pub call_times: &'a [f64],
    /// What turns the caller's values and lagged values into undiscounted ones; `None` if they are already.
    pub inflation: Option<[&'a [f64]; 2]>,
    /// One over the probability that neither party has defaulted; filled only for profiles.
    pub survival_scales: &'a [f64],
}

const GRID_ROWS: usize = 6;

/// A [`Job`] ready to price. It keeps its own copy of the job, and threads can share it.
pub struct Pricer<'m> {
    pub(super) grid: Grid<'m>,
    pub(super) parties: [Party<'m>; 2],
    pub(super) simulators: [Simulator<'m>; 2],
    pub(super) estimator: Estimator,
    pub(super) lagged: bool,
    pub(super) layout: Layout,
    pub(super) fingerprint: u64,
    cases: Vec<(Shape, &'m [f64]), MAX_CSAS>,
    shifted_parties: Vec<u8, MAX_SHIFTS>,
    /// The shifted chains, in slots of one size.
    shifted_chains: &'m [f64],
}

fn chain_len(chain: &Chain<'_>) -> usize {
    Chain::storage_len(chain.states(), chain.period_ends().len())
}

fn chain_slot(job: &Job<'_>) -> usize {
    chain_len(&job.bank.chain).max(chain_len(&job.counterparty.chain))
}

fn view_like<'m>(chain: &Chain<'_>, storage: &'m [f64]) -> Chain<'m> {
    Chain::view(chain.states(), chain.period_ends().len(), storage)
}

fn compile(job: &Job<'_>, csa: usize) -> Result<(Agreement, Shape)> {
    let ratings = job.parties().map(|party| party.chain.states() - 1);
    let agreement = Agreement::new(&job.csas[csa], ratings).map_err(|error| error.index(csa))?;
    Ok((agreement, Shape::new(&agreement, padded(job.dates.len()), job.shifts.len(), job.profiles)))
}

impl<'m> Pricer<'m> {
    /// Checks the job and returns the number of `f64` that [`Pricer::new`] needs.
    pub fn memory_len(job: &Job<'_>) -> Result<usize> {
        job.check()?;
        let shared = ALIGNMENT_SLACK + GRID_ROWS * padded(job.dates.len()) + (2 + job.shifts.len()) * chain_slot(job);
        (0..job.csas.len()).try_fold(shared, |total, csa| Ok(total.saturating_add(compile(job, csa)?.1.len())))
    }

    /// Compiles the job into the caller's memory.
    pub fn new(job: &Job<'_>, memory: &'m mut [f64]) -> Result<Self> {
        let mut arena = Arena::aligned(check::output("memory", memory, Self::memory_len(job)?)?);
        let grid = Grid::new(job, &mut arena);
        let mut fingerprint = fingerprint_shared(job, &grid);
        let market = Market { job, discounts: grid.discounts, survival_scales: grid.survival_scales };
        let mut cases = Vec::new();
        for csa in 0..job.csas.len() {
            let (agreement, shape) = compile(job, csa)?;
            let memory = arena.take(shape.len());
            weights::write_tables(&market, &agreement, &mut shape.allocate(&agreement, &mut Arena::new(memory)));
            agreement.fingerprint(&mut fingerprint);
            cases.extend([(shape, &*memory)]);
        }

        let slot = chain_slot(job);
        let parties = job.parties().map(|party| {
            let storage = arena.take(slot);
            party.chain.copy_to(storage);
            Party::new(view_like(&party.chain, storage), party.rating, party.loss_given_default)
        });
        let shifted_chains = arena.take(job.shifts.len() * slot);
        job.shifts
            .iter()
            .zip(shifted_chains.chunks_exact_mut(slot))
            .for_each(|(shift, storage)| shift.parts().1.copy_to(storage));
        let simulator = |party: usize, stream| {
            Ok(Simulator::new(parties[party].chain, job.dates[job.dates.len() - 1], job.seed)?.with_stream(stream))
        };
        let profiled = usize::from(job.profiles);
        Ok(Self {
            simulators: [simulator(BANK, Stream::Bank)?, simulator(COUNTERPARTY, Stream::Counterparty)?],
            grid,
            parties,
            estimator: job.estimator,
            lagged: job.margin_period_of_risk.is_some(),
            layout: Layout {
                shifts: job.shifts.len(),
                profile_dates: profiled * job.dates.len(),
                profile_ratings: profiled * (job.counterparty.chain.states() - 1),
            },
            fingerprint: fingerprint.finish(),
            cases,
            shifted_parties: job.shifts.iter().map(|shift| shift.parts().0 as u8).collect(),
            shifted_chains,
        })
    }

    /// The job's dates.
    pub const fn dates(&self) -> &'m [f64] {
        self.grid.dates
    }

    /// A digest of the job, the same on every machine. Totals merge only where it is equal.
    pub const fn fingerprint(&self) -> u64 {
        self.fingerprint
    }

    pub(super) fn csa_count(&self) -> usize {
        self.cases.len()
    }

    pub(super) fn case(&self, csa: usize) -> Case<'m> {
        let (shape, memory) = &self.cases[csa];
        shape.view(memory, self.dates().len())
    }

    /// Both parties' chains under a shift.
    pub(super) fn shifted_chains(&self, shift: usize) -> [Chain<'m>; 2] {
        let mut chains = self.parties.map(|party| party.chain);
        let (party, slot) = (usize::from(self.shifted_parties[shift]), self.shifted_chains.len() / self.layout.shifts);
        chains[party] = view_like(&chains[party], &self.shifted_chains[shift * slot..]);
        chains
    }

    /// The date whose balance a close-out on `date` meets.
    #[inline]
    pub(super) fn facing(&self, date: usize) -> usize {
        date.saturating_sub(usize::from(!self.lagged))
    }
}

impl<'m> Grid<'m> {
    fn new(job: &Job<'_>, arena: &mut Arena<'m>) -> Self {
        let count = job.dates.len();
        let mut row = |value: &dyn Fn(usize) -> f64| {
            let row = &mut arena.take(padded(count))[..count];
            row.iter_mut().enumerate().for_each(|(date, slot)| *slot = value(date));
            row
        };
        let (dates, call_times) = (row(&|date| job.dates[date]), row(&|date| job.call_time(date)));
        let discounts = row(&|date| job.discount.factor(dates[date]));
        let inflates = job.values_are_discounted && !job.discount.tenors.is_empty();
        let inflation = inflates.then(|| {
            [&*row(&|date| 1.0 / discounts[date]), &*row(&|date| 1.0 / job.discount.factor(call_times[date]))]
        });
        let survival_scales = row(&|_| 0.0);
        if job.profiles {
            weights::write_survival_scales(job, survival_scales);
        }
        Self { dates, discounts, call_times, inflation, survival_scales }
    }
}

/// Covers everything but the agreements that changes what a path adds.
fn fingerprint_shared(job: &Job<'_>, grid: &Grid<'_>) -> Fingerprint {
    let mut fingerprint = Fingerprint::new();
    let flags = [job.profiles, job.margin_period_of_risk.is_some(), job.estimator == Estimator::Simulated];
    for word in [job.seed, job.csas.len() as u64, job.shifts.len() as u64].into_iter().chain(flags.map(u64::from)) {
        fingerprint.word(word);
    }
    fingerprint.numbers(grid.dates);
    fingerprint.numbers(&[job.margin_period_of_risk.unwrap_or(0.0), f64::from(grid.inflation.is_some())]);
    fingerprint.numbers(job.discount.tenors);
    fingerprint.numbers(job.discount.zero_rates);
    for party in job.parties() {
        fingerprint.numbers(&[party.rating as f64, party.loss_given_default]);
    }
    let base = [BANK, COUNTERPARTY].map(|party| (party, job.parties()[party].chain));
    for (party, chain) in base.into_iter().chain(job.shifts.iter().map(|shift| shift.parts())) {
        fingerprint.word(party as u64);
        fingerprint.numbers(chain.period_ends());
        fingerprint.numbers(chain.all_rates());
    }
    fingerprint
}
