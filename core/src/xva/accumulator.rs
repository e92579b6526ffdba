//! The running totals of a job.

use core::ops::Range;

use super::case::Case;
use super::exact_sum::{self, ExactSum};
use super::integrated::Integrated;
use super::path::Path;
use super::ratings::Defaults;
use super::sample::{MOMENTS, Profiles, moments};
use super::sampled::Sampled;
use super::{Block, Estimator, Pricer, direct};
use crate::arena::{Arena, words};
use crate::check;
use crate::error::{Error, ErrorKind, Result};
use crate::limits::MAX_CSAS;
use crate::saved::Format;
use crate::simd::slices::padded;

/// The payload is the job's fingerprint, the number of paths, and eight words for each sum.
const FORMAT: Format = Format { magic: *b"RXVASUMS", version: 1 };

/// Rows for the path being priced: three to read it, one for its calls, and three for an estimator.
const BUFFER_ROWS: usize = 7;

/// Exact sums over the paths fed so far. Any split and order of the paths gives the same bits.
pub struct Accumulator<'a> {
    pub(super) pricer: &'a Pricer<'a>,
    pub(super) paths: u64,
    pub(super) sums: &'a mut [ExactSum],
    sample: &'a mut [f64],
    pub(super) buffers: &'a mut [f64],
}

impl Pricer<'_> {
    /// The number of `f64` that an [`Accumulator`] needs. It does not depend on the number of paths.
    pub fn accumulator_len(&self) -> usize {
        words::<ExactSum>(self.sum_count()) + self.sum_count() + BUFFER_ROWS * padded(self.dates().len())
    }

    fn sum_count(&self) -> usize {
        self.csa_count() * self.layout.len()
    }

    /// Writes what a path adds for one agreement.
    fn price(
        &self,
        case: &Case<'_>,
        path: &Path<'_>,
        [called, first, second, third]: &mut [&mut [f64]; 4],
        sample: &mut [f64],
    ) -> Result<()> {
        let (moment_sets, rest) = sample.split_at_mut(self.layout.profiles_start());
        let moment_sets = moment_sets.as_chunks_mut::<MOMENTS>().0;
        let mut profiles = (!rest.is_empty()).then(|| Profiles::new(self.layout, rest));
        let chains = self.parties.map(|party| party.chain);
        // Shifts always go by the integrated estimator, which leaves no rating noise between the two prices.
        let integrated_base = self.estimator == Estimator::Integrated;
        if case.is_exact() {
            let integrated = Integrated::new(self, case, path, called);
            for (set, slot) in moment_sets.iter_mut().enumerate().skip(usize::from(!integrated_base)) {
                *slot = moments(integrated.losses(set));
            }
            if let Some(profiles) = profiles.as_mut().filter(|_| integrated_base) {
                integrated.add_profiles(profiles, [first, second, third]);
            }
        } else if integrated_base || self.layout.shifts > 0 {
            let sampled = Sampled::new(self, case, path, Defaults::Integrated, [first, second, third])?;
            let base = sampled.losses(&chains, profiles.as_mut().filter(|_| integrated_base))?;
            moment_sets[0] = moments(base);
            for (shift, slot) in moment_sets[1..].iter_mut().enumerate() {
                let shifted = sampled.losses(&self.shifted_chains(shift), None)?;
                *slot = moments([shifted[0] - base[0], shifted[1] - base[1]]);
            }
        }
        if !integrated_base {
            moment_sets[0] = [0.0; MOMENTS];
            if profiles.is_some() || path.has_default(self)? {
                let sampled = Sampled::new(self, case, path, Defaults::Drawn, [first, second, third])?;
                moment_sets[0] = moments(sampled.losses(&chains, profiles.as_mut())?);
            }
        }
        Ok(())
    }
}

impl<'a> Accumulator<'a> {
    /// Starts at zero, in at least [`Pricer::accumulator_len`] values of the caller's memory.
    pub fn new(pricer: &'a Pricer<'a>, memory: &'a mut [f64]) -> Result<Self> {
        let mut arena = Arena::new(check::output("memory", memory, pricer.accumulator_len())?);
        let buffers = arena.take(BUFFER_ROWS * padded(pricer.dates().len()));
        Ok(Self {
            pricer,
            paths: 0,
            buffers,
            sums: arena.take_as(pricer.sum_count()),
            sample: arena.take(pricer.sum_count()),
        })
    }

    /// The number of paths so far.
    pub const fn paths(&self) -> u64 {
        self.paths
    }

    /// The job's pricer.
    pub const fn pricer(&self) -> &'a Pricer<'a> {
        self.pricer
    }

    /// Prices a block of paths. After an error the totals are as they were before the call.
    pub fn add(&mut self, block: &Block<'_>) -> Result<()> {
        block.check(self.pricer.dates().len(), self.pricer.lagged)?;
        let paths = self.paths_with(block.paths as u64)?;
        let pricer = self.pricer;
        let cases: heapless::Vec<_, MAX_CSAS> = (0..pricer.csa_count()).map(|csa| pricer.case(csa)).collect();
        let first = direct::add_leading_paths(pricer, &cases, block, [self.buffers, self.sample], self.sums);
        if let Err((added, error)) = self.add_paths(&cases, block, first..block.paths, false) {
            // The sums are exact, so taking the earlier paths away again restores every bit.
            self.add_paths(&cases, block, 0..added, true).ok();
            return Err(error);
        }
        self.paths = paths;
        Ok(())
    }

    #[inline]
    pub(super) fn buffers(mut buffers: &mut [f64]) -> [&mut [f64]; BUFFER_ROWS] {
        let len = buffers.len() / BUFFER_ROWS;
        core::array::from_fn(|_| buffers.split_off_mut(..len).unwrap_or_default())
    }

    /// Adds some of a block's paths, or takes them away. An error comes with the offset that it stopped at.
    #[inline(never)]
    fn add_paths(
        &mut self,
        cases: &[Case<'_>],
        block: &Block<'_>,
        offsets: Range<usize>,
        undo: bool,
    ) -> core::result::Result<(), (usize, Error)> {
        let pricer = self.pricer;
        let [values, lagged, marks, mut rows @ ..] = Self::buffers(self.buffers);
        for offset in offsets {
            let path = Path::read(pricer, block, offset, [values, lagged, marks]).map_err(|error| (offset, error))?;
            let mut samples = &mut *self.sample;
            for case in cases {
                let sample = samples.split_off_mut(..pricer.layout.len()).unwrap_or_default();
                pricer.price(case, &path, &mut rows, sample).map_err(|error| (offset, error))?;
            }
            if undo {
                exact_sum::undo_each(self.sums, self.sample);
            } else if !exact_sum::add_each(self.sums, self.sample) {
                return Err((offset, ErrorKind::Overflow.of("values").path(path.index)));
            }
        }
        Ok(())
    }

    fn paths_with(&self, more: u64) -> Result<u64> {
        self.paths
            .checked_add(more)
            .filter(|&paths| paths <= MAX_TOTAL_PATHS)
            .ok_or(ErrorKind::LimitExceeded.of("paths"))
    }

    /// Adds the totals of other paths of the same job.
    pub fn merge(&mut self, other: &Accumulator<'_>) -> Result<()> {
        self.merge_sums(other.pricer.fingerprint, other.paths, &mut other.sums.iter().copied())
    }

    /// Adds totals that [`Accumulator::save`] wrote, on this machine or another.
    pub fn merge_saved(&mut self, bytes: &[u8]) -> Result<()> {
        let [fingerprint, paths, words @ ..] = FORMAT.open(bytes)? else {
            return Err(ErrorKind::Damaged.of("bytes"));
        };
        let (sums, []) = words.as_chunks::<8>() else {
            return Err(ErrorKind::Damaged.of("bytes"));
        };
        let mut sums = sums.iter().map(|words| bytemuck::cast::<_, ExactSum>(words.map(u64::from_le_bytes)));
        let paths = u64::from_le_bytes(*paths);
        if !sums.clone().all(|sum| sum.is_within_reach(paths)) {
            return Err(ErrorKind::Damaged.of("bytes"));
        }
        self.merge_sums(u64::from_le_bytes(*fingerprint), paths, &mut sums)
    }

    fn merge_sums(
        &mut self,
        fingerprint: u64,
        paths: u64,
        sums: &mut dyn ExactSizeIterator<Item = ExactSum>,
    ) -> Result<()> {
        if fingerprint != self.pricer.fingerprint || sums.len() != self.sums.len() {
            return Err(ErrorKind::DifferentJob.of("totals"));
        }
        self.paths = self.paths_with(paths)?;
        self.sums.iter_mut().zip(sums).for_each(|(sum, other)| sum.merge(&other));
        Ok(())
    }

    /// The number of bytes that [`Accumulator::save`] writes. It is the same throughout a job.
    pub fn byte_len(&self) -> usize {
        Format::byte_len(2 + words::<ExactSum>(self.sums.len()))
    }

    /// Writes the totals in a versioned, checksummed form that every machine reads alike, and returns its length.
    pub fn save(&self, out: &mut [u8]) -> Result<usize> {
        let sums: &[u64] = bytemuck::cast_slice(self.sums);
        FORMAT.write(
            2 + sums.len(),
            &mut [self.pricer.fingerprint, self.paths].into_iter().chain(sums.iter().copied()),
            out,
        )
    }
}

/// Leaves every bin of an [`ExactSum`] room to spare.
const MAX_TOTAL_PATHS: u64 = 1 << 53;
