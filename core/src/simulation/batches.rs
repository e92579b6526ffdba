//! Walks many rating paths quickly.
//!
//! Whether a path jumps again cannot be predicted. So a batch of paths goes through rounds, a jump at a time, in
//! stages that do not branch on it. The paths are those that a [`Walker`] gives.

use super::simulator::{Jump, Method, Simulator};
use super::stream::{Draws, exponential, word_limit};
use super::walker::Walker;
use crate::error::Result;
use crate::simd::{COMPACT, Cpu};

const MAX_BATCH: usize = 128;
/// Fewer paths than this do not repay the set-up.
const MIN_BATCH: usize = 16;
/// A batch with more jumps than this is walked path by path.
const MAX_FOUND: usize = 256;

/// A path that may jump again.
#[derive(Clone)]
struct Mover {
    draws: Draws,
    /// The draw for the wait, and later its exponential.
    wait: f64,
    time: f64,
    /// The path's place in the batch.
    offset: u8,
    /// Its place among the first round's movers.
    place: u8,
    state: u8,
    period: u8,
}

/// Room for one batch of paths.
struct JumpRounds {
    movers: [Mover; MAX_BATCH],
    /// By a mover's place: its number of jumps, and later where the next one goes.
    counts: [u16; MAX_BATCH],
    /// Round by round. Until they are ordered, `path` holds the mover's offset times 256, plus its place.
    found: [Jump; MAX_FOUND],
    ordered: [Jump; MAX_FOUND],
}

impl Simulator<'_> {
    /// Passes the jumps on in order of path and time, several at once.
    #[inline(never)]
    pub(super) fn each_jump(
        &self,
        start: usize,
        first_path: u64,
        paths: usize,
        each: &mut dyn FnMut(&[Jump]),
    ) -> Result<()> {
        let size = paths.min(MAX_BATCH).min((0.8 * MAX_FOUND as f64 / self.most_jumps_expected().max(1.0)) as usize);
        let end = first_path + paths as u64;
        if COMPACT || self.method != Method::TimeDependent || size < MIN_BATCH {
            return (first_path..end).try_for_each(|path| self.walk(start, path, each));
        }
        let mover = Mover { draws: self.key.draws(0), wait: 0.0, time: 0.0, offset: 0, place: 0, state: 0, period: 0 };
        let batch = &mut JumpRounds {
            movers: core::array::from_fn(|_| mover.clone()),
            counts: [0; MAX_BATCH],
            found: [Jump::default(); MAX_FOUND],
            ordered: [Jump::default(); MAX_FOUND],
        };
        // A first draw above the probability of a jump gives none. The margin is for rounding.
        let limit = word_limit(1e-12 - libm::expm1(-self.horizon_integrals[start]));
        for first in (first_path..end).step_by(size) {
            let paths = first..end.min(first + size as u64);
            let count = Cpu::best().compiled(
                #[inline(always)]
                |_| {
                    let movers = batch.start(self, start, paths.clone(), limit);
                    let count = batch.find_jumps(self, movers)?;
                    batch.order(first, movers, count);
                    Some(count)
                },
            );
            match count {
                Some(count) => each(&batch.ordered[..count]),
                None => paths.into_iter().try_for_each(|path| self.walk(start, path, each))?,
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn walk(&self, mut from: usize, path: u64, each: &mut dyn FnMut(&[Jump])) -> Result<()> {
        let mut walker = Walker::new(self, from, path);
        while walker.jump()? {
            each(&[Jump { path, time: walker.time, from: from as u32, to: walker.state as u32 }]);
            from = walker.state;
        }
        Ok(())
    }
}

impl JumpRounds {
    /// Keeps the paths whose first word is within `limit`, and returns their number.
    #[inline(always)]
    fn start(&mut self, simulator: &Simulator<'_>, state: usize, paths: core::ops::Range<u64>, limit: u64) -> usize {
        let (key, mut offsets, mut count) = (simulator.key, [0u8; MAX_BATCH], 0);
        for (offset, path) in paths.clone().enumerate() {
            offsets[count % MAX_BATCH] = offset as u8;
            count += usize::from(key.draws(path).word() <= limit);
        }
        for (place, (mover, &offset)) in self.movers.iter_mut().zip(&offsets[..count]).enumerate() {
            let mut draws = key.draws(paths.start + u64::from(offset));
            let wait = draws.uniform();
            *mover = Mover { draws, wait, time: 0.0, offset, place: place as u8, state: state as u8, period: 0 };
        }
        self.counts.fill(0);
        count
    }

    /// Returns the number of jumps, or `None` if they might not fit.
    #[inline(always)]
    fn find_jumps(&mut self, simulator: &Simulator<'_>, mut movers: usize) -> Option<usize> {
        let mut count = 0;
        while movers > 0 {
            if count + movers > MAX_FOUND {
                return None;
            }
            for mover in &mut self.movers[..movers] {
                mover.wait = exponential(mover.wait);
            }
            for at in 0..core::mem::take(&mut movers) {
                let Mover { draws, wait, time, offset, place, state, period } = self.movers[at % MAX_BATCH].clone();
                let mut walker = Walker::resume(simulator, draws, time, state.into(), period.into());
                if !walker.jump_after(wait) {
                    continue;
                }
                let path = u64::from(offset) << 8 | u64::from(place);
                self.found[count % MAX_FOUND] =
                    Jump { path, time: walker.time, from: state.into(), to: walker.state as u32 };
                self.counts[usize::from(place) % MAX_BATCH] += 1;
                count += 1;
                let (wait, may_jump) = walker.draw_wait();
                let (time, state, period) = (walker.time, walker.state as u8, walker.period as u8);
                self.movers[movers % MAX_BATCH] =
                    Mover { draws: walker.draws, wait, time, offset, place, state, period };
                movers += usize::from(may_jump);
            }
        }
        Some(count)
    }

    /// A counting sort by path, which keeps the order of the rounds.
    #[inline(always)]
    fn order(&mut self, first_path: u64, movers: usize, jumps: usize) {
        let mut total = 0;
        for count in &mut self.counts[..movers] {
            total += core::mem::replace(count, total);
        }
        for jump in &self.found[..jumps] {
            let next = &mut self.counts[jump.path as usize % MAX_BATCH];
            self.ordered[usize::from(*next) % MAX_FOUND] = Jump { path: first_path + (jump.path >> 8), ..*jump };
            *next += 1;
        }
    }
}
