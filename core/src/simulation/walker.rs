//! One rating path, jump by jump: Gillespie's stochastic simulation algorithm.

use super::Simulator;
use super::stream::{Draws, exponential};
use crate::error::{Bound, Error, ErrorKind, Result};
use crate::limits::MAX_JUMPS;
use crate::simd::Real;

/// How waiting times are drawn. Both are exact; a seed gives different paths under each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// One draw per jump, by inverting the integrated exit rate across periods. It is the faster.
    #[default]
    TimeDependent,
    /// A fresh draw in every period, as in Kamm's Algorithm 3.
    PeriodByPeriod,
}

pub(crate) struct Walker<'a> {
    simulator: &'a Simulator<'a>,
    draws: Draws,
    pub path: u64,
    jumps: usize,
    period: usize,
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
    #[inline(always)]
    pub fn jump(&mut self) -> Result<bool> {
        let jumped = match self.simulator.method {
            Method::TimeDependent => self.wait_across_periods(),
            Method::PeriodByPeriod => self.wait_period_by_period(),
        };
        if jumped {
            self.jumps += 1;
            if self.jumps > MAX_JUMPS {
                return Err(too_many_jumps(self.path));
            }
            let uniform = self.draws.uniform();
            self.state = count_up_to(self.simulator.chain.destinations(self.period, self.state), uniform);
        }
        Ok(jumped)
    }

    /// False only where [`Walker::jump`] would be. It draws nothing and does not branch on the path.
    #[inline(always)]
    pub fn may_jump(&self) -> bool {
        let (reached, last) = self.exit_integrals();
        (self.simulator.method != Method::TimeDependent) | (reached + self.draws.clone().uniform() < last)
    }

    /// The state's exit rate integrated up to now, and up to the horizon.
    #[inline(always)]
    fn exit_integrals(&self) -> (f64, f64) {
        (self.simulator.chain.exit_integral(self.period, self.state, self.time), self.simulator.horizon_integrals[self.state])
    }

    #[inline(always)]
    fn wait_across_periods(&mut self) -> bool {
        let (chain, state, (reached, last)) = (&self.simulator.chain, self.state, self.exit_integrals());
        let uniform = self.draws.uniform();
        // Most paths end here, with no logarithm taken.
        if reached + uniform >= last {
            return false;
        }
        let target = reached + exponential(uniform);
        if target >= last {
            return false;
        }
        let integrals = chain.exit_integrals(state);
        self.period = count_up_to(&integrals[1..], target);
        let time =
            chain.period_start(self.period) + (target - integrals[self.period]) / chain.exit_rate(self.period, state);
        // Rounding must not take the jump out of its period, or back in time.
        self.time = time.lesser(chain.period_end(self.period)).lesser(self.simulator.horizon).greater(self.time);
        true
    }

    #[inline(never)]
    fn wait_period_by_period(&mut self) -> bool {
        let (chain, horizon) = (&self.simulator.chain, self.simulator.horizon);
        let mut time = self.time;
        while time < horizon {
            let (rate, end) = (chain.exit_rate(self.period, self.state), chain.period_end(self.period));
            if rate > 0.0 {
                let next = time + exponential(self.draws.uniform()) / rate;
                if next < end.min(horizon) {
                    self.time = next;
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
fn count_up_to(increasing: &[f64], limit: f64) -> usize {
    increasing.iter().map(|&value| usize::from(value <= limit)).sum()
}

#[cold]
fn too_many_jumps(path: u64) -> Error {
    ErrorKind::TooManyJumps.of("model").path(path).bound(Bound::AtMost(MAX_JUMPS as f64))
}
