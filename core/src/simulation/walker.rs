//! One rating path, jump by jump: Gillespie's stochastic simulation algorithm.

use super::simulator::{Method, Simulator};
use super::stream::{Draws, exponential};
use crate::error::{Bound, Error, ErrorKind, Result};
use crate::limits::MAX_JUMPS;
use crate::simd::Real;

/// A path as far as it has been drawn.
#[derive(Clone)]
pub(crate) struct Walker<'a> {
    simulator: &'a Simulator<'a>,
    pub(super) draws: Draws,
    path: u64,
    jumps: usize,
    pub(super) period: usize,
    /// The time of the last jump.
    pub time: f64,
    /// The state since then. A caller may set it back to undo the jump.
    pub state: usize,
}

impl<'a> Walker<'a> {
    #[inline]
    pub fn new(simulator: &'a Simulator<'a>, state: usize, path: u64) -> Self {
        Self { simulator, draws: simulator.key.draws(path), path, jumps: 0, period: 0, time: 0.0, state }
    }

    /// Makes the next jump. Once this is false there is none before the horizon, and it is not called again.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    #[cfg_attr(feature = "compact", inline(never))]
    pub fn jump(&mut self) -> Result<bool> {
        let jumped = match self.simulator.method {
            Method::TimeDependent => {
                let (uniform, may_jump) = self.draw_wait();
                may_jump && self.jump_after(exponential(uniform))
            }
            Method::PeriodByPeriod => self.jump_period_by_period(),
        };
        self.jumps += usize::from(jumped);
        if self.jumps > MAX_JUMPS {
            return Err(too_many_jumps(self.path));
        }
        Ok(jumped)
    }

    /// Takes a path up where another walker left it. It is for [`Walker::draw_wait`] and [`Walker::jump_after`] alone.
    #[inline(always)]
    pub(super) fn resume(simulator: &'a Simulator<'a>, draws: Draws, time: f64, state: usize, period: usize) -> Self {
        Self { simulator, draws, path: 0, jumps: 0, period, time, state }
    }

    /// The first half of a jump under [`Method::TimeDependent`]: a uniform, and whether its wait may end before the
    /// horizon. Most do not, and need no logarithm.
    #[inline(always)]
    pub(super) fn draw_wait(&mut self) -> (f64, bool) {
        let uniform = self.draws.uniform();
        (uniform, self.reached() + uniform < self.last())
    }

    /// The second half, given that uniform's exponential.
    #[inline(always)]
    pub(super) fn jump_after(&mut self, wait: f64) -> bool {
        let jumped = self.wait_until(self.reached() + wait);
        if jumped {
            self.change_state();
        }
        jumped
    }

    #[inline(always)]
    fn change_state(&mut self) {
        let uniform = self.draws.uniform();
        self.state = count(self.simulator.chain.destinations(self.period, self.state), |&share| share <= uniform);
    }

    /// The state's exit rate integrated up to now.
    #[inline(always)]
    fn reached(&self) -> f64 {
        self.simulator.chain.stays(self.state)[self.period].integral_at(self.time)
    }

    /// The same up to the horizon.
    #[inline(always)]
    fn last(&self) -> f64 {
        self.simulator.horizon_integrals[self.state]
    }

    /// Moves to the time at which the integrated exit rate reaches `target`, if that is before the horizon.
    #[inline(always)]
    fn wait_until(&mut self, target: f64) -> bool {
        if target >= self.last() {
            return false;
        }
        let stays = self.simulator.chain.stays(self.state);
        self.period = count(&stays[1..], |stay| stay.integral <= target);
        let stay = &stays[self.period];
        let time = stay.start + (target - stay.integral) / stay.exit_rate;
        // Rounding must not take the jump out of its period, or back in time.
        self.time = time.lesser(stay.end).lesser(self.simulator.horizon).greater(self.time);
        true
    }

    #[inline(always)]
    fn jump_period_by_period(&mut self) -> bool {
        let (chain, horizon) = (&self.simulator.chain, self.simulator.horizon);
        let mut time = self.time;
        while time < horizon {
            let (rate, end) = (chain.exit_rate(self.period, self.state), chain.period_end(self.period));
            if rate > 0.0 {
                let next = time + exponential(self.draws.uniform()) / rate;
                if next < end.min(horizon) {
                    self.time = next;
                    self.change_state();
                    return true;
                }
            }
            time = end;
            self.period += 1;
        }
        false
    }
}

/// Counting has no branch to mispredict, unlike a search.
#[inline(always)]
fn count<T>(values: &[T], holds: impl Fn(&T) -> bool) -> usize {
    values.iter().map(|value| usize::from(holds(value))).sum()
}

#[cold]
pub(crate) fn too_many_jumps(path: u64) -> Error {
    ErrorKind::TooManyJumps.of("model").path(path).bound(Bound::AtMost(MAX_JUMPS as f64))
}
