//! Walks many rating paths quickly.

use super::stream::exponential;
use super::walker::{Method, Walker};
use super::{Jump, Simulator};
use crate::error::Result;

impl Simulator<'_> {
    /// Whether a path jumps cannot be predicted, so a batch goes through stages that do not branch on it.
    #[inline(never)]
    pub(super) fn each_jump(
        &self,
        start: usize,
        first_path: u64,
        paths: usize,
        each: &mut dyn FnMut(Jump),
    ) -> Result<()> {
        const BATCH: usize = 128;
        let end = first_path + paths as u64;
        if self.method != Method::TimeDependent {
            return (first_path..end).try_for_each(|path| self.walk(start, path, each));
        }
        // A first draw above the probability of a jump gives none. The margin is for rounding.
        let limit = 1e-12 - libm::expm1(-self.horizon_integrals[start]);
        let (mut movers, mut targets, mut first_jumps) = ([0; BATCH], [0.0; BATCH], [None; BATCH]);
        for first in (first_path..end).step_by(BATCH) {
            let mut count = 0;
            for path in first..first + (end - first).min(BATCH as u64) {
                let uniform = self.key.draws(path).uniform();
                (movers[count % BATCH], targets[count % BATCH]) = (path, uniform);
                count += usize::from(uniform < limit);
            }
            targets[..count].iter_mut().for_each(|target| *target = exponential(*target));
            for ((jump, &path), &target) in first_jumps.iter_mut().zip(&movers[..count]).zip(&targets) {
                *jump = Walker::new(self, start, path).first_jump(target);
            }
            for (jump, &path) in first_jumps.iter().zip(&movers[..count]) {
                match *jump {
                    Some((time, to, false)) => each(Jump { path, time, from: start as u32, to: to as u32 }),
                    Some(_) => self.walk(start, path, each)?,
                    None => {}
                }
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn walk(&self, mut from: usize, path: u64, each: &mut dyn FnMut(Jump)) -> Result<()> {
        let mut walker = Walker::new(self, from, path);
        while walker.jump()? {
            each(Jump { path, time: walker.time, from: from as u32, to: walker.state as u32 });
            from = walker.state;
        }
        Ok(())
    }
}
