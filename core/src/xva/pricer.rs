//! A job compiled into tables.

use heapless::Vec;

use super::case::{self, Case};
use super::credit::LevelFit;
use super::fingerprint;
use super::grid::Grid;
use super::job::{Estimator, Job, Route};
use super::parties::{Parties, PartiesMemory};
use super::totals::Layout;
use crate::arena::Carver;
use crate::check;
use crate::collateral::Side;
use crate::error::Result;
use crate::limits::MAX_CSAS;

/// A [`Job`] ready to price. It keeps its own copy of the job, and threads can share it.
pub struct Pricer<'m> {
    pub(super) grid: Grid<'m>,
    pub(super) parties: Parties<'m>,
    pub(super) estimator: Estimator,
    pub(super) layout: Layout,
    pub(super) cases: Vec<Case<'m>, MAX_CSAS>,
    fingerprint: u64,
}

impl<'m> Pricer<'m> {
    /// Checks the job and returns the number of `f64` that [`Pricer::new`] needs.
    pub fn memory_len(job: &Job<'_>) -> Result<usize> {
        job.check()?;
        let (carver, layout) = (&mut Carver::measuring(), Layout::new(job));
        Grid::new(job, carver);
        PartiesMemory::new(job, carver);
        (0..job.csas.len()).try_for_each(|csa| case::compile(job, csa, &layout, carver, None).map(drop))?;
        Ok(carver.needed())
    }

    /// Compiles the job into the caller's memory. It fits the levels of a party with an own curve and no slope.
    pub fn new(job: &Job<'_>, memory: &'m mut [f64]) -> Result<Self> {
        let carver = &mut Carver::new(check::output("memory", memory, Self::memory_len(job)?)?);
        let (grid, layout, mut fingerprint) = (Grid::new(job, carver), Layout::new(job), fingerprint::start(job));
        let parties = PartiesMemory::new(job, carver).fill(job, grid.dates)?;
        let mut pricer = Self { grid, parties, estimator: job.estimator, layout, cases: Vec::new(), fingerprint: 0 };
        for (index, csa) in job.csas.iter().enumerate() {
            let case = case::compile(job, index, &layout, carver, Some((&pricer.grid, &pricer.parties)))?;
            case.iter().for_each(|case| case.agreement.fingerprint(csa, &mut fingerprint));
            pricer.cases.extend(case);
        }
        pricer.fingerprint = fingerprint.finish();
        Ok(pricer)
    }

    /// The job's dates.
    pub const fn dates(&self) -> &'m [f64] {
        self.grid.dates
    }

    /// A digest of the job, the same on every machine. Totals merge only where it is equal.
    pub const fn fingerprint(&self) -> u64 {
        self.fingerprint
    }

    /// How far a party's rates were moved, if it has an own curve and no slope.
    pub fn level_fit(&self, side: Side) -> Option<LevelFit> {
        self.parties.base[side].fit
    }

    /// For our own crates and tests: the route that an agreement takes.
    #[doc(hidden)]
    pub fn route(&self, csa: usize) -> Result<Route> {
        self.case(csa).map(|case| case.route)
    }

    pub(super) fn case(&self, csa: usize) -> Result<&Case<'m>> {
        check::index("csa", csa, self.cases.len()).map(|()| &self.cases[csa])
    }
}
