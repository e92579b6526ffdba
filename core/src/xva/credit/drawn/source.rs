//! What one party's rating paths are drawn from.

use super::super::rates::{Credit, Rates, Split};
use crate::error::Result;
use crate::simd::Real;
use crate::simd::row::{PerLane, Row};
use crate::simulation::{Simulator, Walker};

/// A party's paths use its random numbers in a fixed order. Without stress they are the simulator's own: a wait and a
/// state for each jump, with default among the states. Under stress, default has the first draw to itself.
#[derive(Clone, Copy)]
pub(in crate::xva) struct Source<'a> {
    pub simulator: &'a Simulator<'a>,
    pub credit: Credit<'a>,
    /// A row for each step, if the party has a slope.
    pub factors: &'a [Row],
}

impl<'a> Source<'a> {
    /// The factor on the stressed rates in the step that starts on a date.
    #[inline(always)]
    pub(super) fn factor(&self, step: usize) -> PerLane<'a> {
        self.factors.get(step).map_or_else(|| PerLane::Same(self.credit.factor(step)), PerLane::Each)
    }

    /// The rate at which the party jumps from a rating.
    #[inline(always)]
    pub(super) fn jump_rate(&self, rates: &Rates<'_>, rating: usize) -> Split {
        if self.credit.is_stressed() {
            rates.migration(rating)
        } else {
            Split { steady: self.credit.chain.exit_rate(rates.period, rating), stressed: 0.0 }
        }
    }

    /// The state that a `uniform` picks for a jump.
    #[inline(always)]
    pub(super) fn destination(&self, rates: &Rates<'_>, from: usize, factor: f64, uniform: f64) -> usize {
        let (chain, mut share) = (&self.credit.chain, uniform);
        let shares = chain.destinations(rates.period, from);
        if self.credit.is_stressed() {
            // The chain's table holds the rates before stress, with the upgrades first and default last.
            let migration = rates.migration(from);
            let drawn = uniform * migration.at(factor);
            let unstressed = drawn.lesser(migration.steady)
                + (drawn - migration.steady).greater(0.0) / factor.greater(f64::MIN_POSITIVE);
            share = (unstressed / chain.exit_rate(rates.period, from)).lesser(shares[shares.len() - 2].next_down());
        }
        shares.iter().map(|&reached| usize::from(reached <= share)).sum()
    }

    /// Whether the party can have defaulted on a path. Only for one without stress is that known ahead.
    pub fn may_default(&self, path: u64) -> Result<bool> {
        let mut walker = Walker::new(self.simulator, self.credit.rating, path);
        while !self.credit.is_stressed() && walker.jump()? {}
        Ok(self.credit.is_stressed() || walker.state == self.credit.ratings())
    }
}
