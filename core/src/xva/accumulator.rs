//! The running totals of a job.

use super::block::Block;
use super::pricer::Pricer;
use super::routes::{self, PathXva, Workspace};
use super::totals::{Histogram, Pass, Sink, Staged, Totals, TotalsMut};
use crate::arena::Carver;
use crate::check;
use crate::error::{ErrorKind, Result};

/// Exact sums over the paths fed so far. Any split and order of the paths gives the same bits.
///
/// All of its state is in the caller's memory, `M`. [`Accumulator::view`] gives one that can only be read.
pub struct Accumulator<'a, M = &'a mut [f64]> {
    pricer: &'a Pricer<'a>,
    /// A copy of the count in memory.
    paths: u64,
    memory: M,
}

impl Pricer<'_> {
    /// The number of `f64` that an [`Accumulator`] needs. It does not depend on the number of paths.
    pub fn accumulator_len(&self) -> usize {
        let carver = &mut Carver::measuring();
        self.carve_accumulator(carver);
        carver.needed()
    }

    /// The state comes first, and then the memory that is worked in.
    fn carve_accumulator<'m>(&self, carver: &mut Carver<'m>) -> (&'m mut [f64], Workspace<'m>, Staged<'m>) {
        (carver.take(self.layout.state_len()), Workspace::new(self, carver), Staged::new(&self.layout, carver))
    }
}

impl<'a, M> Accumulator<'a, M> {
    /// The number of paths so far.
    pub const fn paths(&self) -> u64 {
        self.paths
    }

    /// The job's pricer.
    pub const fn pricer(&self) -> &'a Pricer<'a> {
        self.pricer
    }
}

impl<'a, M: AsRef<[f64]>> Accumulator<'a, M> {
    fn over(pricer: &'a Pricer<'a>, memory: M) -> Result<Self> {
        check::room("memory", memory.as_ref().len(), pricer.accumulator_len())?;
        let accumulator = Self { pricer, paths: 0, memory };
        let header = *accumulator.totals().header;
        if header.fingerprint != pricer.fingerprint() {
            return Err(ErrorKind::DifferentJob.of("memory"));
        }
        Ok(Self { paths: header.paths, ..accumulator })
    }

    pub(super) fn totals(&self) -> Totals<'_> {
        let memory = self.memory.as_ref();
        Totals::new(&self.pricer.layout, &memory[Carver::skipped(memory)..])
    }

    /// The number of bytes that [`Accumulator::save`] writes. It is the same throughout a job.
    pub fn byte_len(&self) -> usize {
        self.totals().byte_len()
    }

    /// Writes the totals in a versioned, checksummed form that every machine reads alike, and returns its length.
    pub fn save(&self, out: &mut [u8]) -> Result<usize> {
        self.totals().save(out)
    }
}

impl<'a> Accumulator<'a, &'a [f64]> {
    /// Reads the totals that [`Accumulator::new`] started in this memory. It must not have moved since.
    pub fn view(pricer: &'a Pricer<'a>, memory: &'a [f64]) -> Result<Self> {
        Self::over(pricer, memory)
    }
}

impl<'a> Accumulator<'a> {
    /// Starts at zero, in at least [`Pricer::accumulator_len`] values of the caller's memory.
    pub fn new(pricer: &'a Pricer<'a>, memory: &'a mut [f64]) -> Result<Self> {
        check::room("memory", memory.len(), pricer.accumulator_len())?;
        let mut accumulator = Self { pricer, paths: 0, memory };
        accumulator.clear();
        Ok(accumulator)
    }

    /// Takes up the totals that [`Accumulator::new`] started in this memory. It must not have moved since.
    pub fn resume(pricer: &'a Pricer<'a>, memory: &'a mut [f64]) -> Result<Self> {
        Self::over(pricer, memory)
    }

    fn clear(&mut self) {
        let state = Carver::new(self.memory).take(self.pricer.layout.state_len());
        state.fill(0.0);
        TotalsMut::new(&self.pricer.layout, state).header.fingerprint = self.pricer.fingerprint();
    }

    pub(super) fn parts(&mut self) -> (TotalsMut<'_>, Workspace<'_>, Staged<'_>) {
        let (state, workspace, staged) = self.pricer.carve_accumulator(&mut Carver::new(self.memory));
        (TotalsMut::new(&self.pricer.layout, state), workspace, staged)
    }

    /// Prices a block of paths. After an error the totals are as they were before the call.
    pub fn add(&mut self, block: &Block<'_>) -> Result<()> {
        self.add_block(block, &mut [])
    }

    /// [`Accumulator::add`], which also writes what each path gives under each agreement, at
    /// `out[path · agreements + agreement]`. After an error, `out` may have been written to.
    pub fn add_with_paths(&mut self, block: &Block<'_>, out: &mut [PathXva]) -> Result<()> {
        let out = check::output("out", out, block.paths.saturating_mul(self.pricer.layout.csas))?;
        out.fill(PathXva::default());
        self.add_block(block, out)
    }

    fn add_block(&mut self, block: &Block<'_>, by_path: &mut [PathXva]) -> Result<()> {
        let (pricer, was_empty) = (self.pricer, self.paths == 0);
        pricer.grid.check(block)?;
        let (totals, mut workspace, staged) = self.parts();
        let paths = totals.paths_with(block.paths as u64)?;
        let sink = &mut Sink::new(totals, staged, if was_empty { Pass::First } else { Pass::Add });
        let mut price = |pass, sink: &mut Sink<'_>| {
            sink.pass = pass;
            let result = routes::price(pricer, block, &mut workspace, sink, by_path);
            sink.flush();
            result
        };
        if let Err(error) = price(sink.pass, sink) {
            if was_empty {
                self.clear();
            } else {
                // The sums are exact, and the same paths stop at the same error, so this restores every bit.
                price(Pass::Undo, sink).ok();
            }
            return Err(error);
        }
        if sink.has_outliers {
            sink.totals.histograms.iter_mut().for_each(Histogram::expect_outliers);
            price(Pass::Outliers, sink)?;
        }
        sink.totals.header.paths = paths;
        self.paths = paths;
        Ok(())
    }

    /// Adds the totals of other paths of the same job.
    pub fn merge<M: AsRef<[f64]>>(&mut self, other: &Accumulator<'_, M>) -> Result<()> {
        self.parts().0.merge(&other.totals())?;
        self.paths = self.totals().header.paths;
        Ok(())
    }

    /// Adds totals that [`Accumulator::save`] wrote, on this machine or another.
    pub fn merge_saved(&mut self, bytes: &[u8]) -> Result<()> {
        self.parts().0.merge_saved(bytes)?;
        self.paths = self.totals().header.paths;
        Ok(())
    }
}
