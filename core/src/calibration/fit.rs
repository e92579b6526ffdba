//! Runs a change of measure over a model's periods.

use super::nearest::{self, NearestPeriods, Start};
use super::pipeline::Pipeline;
use super::scaled::ScaledPeriod;
use crate::arena::Arena;
use crate::chain::Measure;
use crate::error::Result;
use crate::generators::{Generator, off_diagonal};
use crate::matrix::Square;

impl<const W: usize> Pipeline<'_, '_, W> {
    pub fn keep_extracted(&mut self, measure: Measure) {
        for period in 0..self.periods.ends.len() {
            self.set(measure, period, &self.model.get(Measure::Extracted, period));
        }
    }

    #[inline(never)]
    pub fn fit_scaled(&mut self, targets: &[f64], h: &mut [f64], mut arena: Arena<'_>) {
        let states = self.market.states;
        let mut start = Square::identity(states);
        for (period, (targets, h)) in targets.chunks_exact(states - 1).zip(h.chunks_exact_mut(states)).enumerate() {
            let (years, extracted) = (self.periods.lengths[period], &self.model.get(Measure::Extracted, period));
            let result = ScaledPeriod::<W> { options: self.options, extracted, start: &start, years, targets }
                .fit(arena.scope());
            self.set(Measure::Historical, period, &result.historical);
            self.set(Measure::RiskNeutral, period, &result.risk_neutral);
            h.copy_from_slice(&result.h[..states]);
            let fit = &mut self.fits[period];
            (fit.objective, fit.bounds) = (result.solution.objective, result.bounds);
            fit.set_effort(result.solution.iterations, result.solution.converged);
            if period + 1 < self.fits.len() {
                start = result.risk_neutral.evolve(&start, years);
            }
        }
    }

    /// Returns whether the periods were fitted jointly.
    #[inline(never)]
    pub fn fit_nearest(&mut self, targets: &[f64], mut arena: Arena<'_>) -> Result<bool> {
        self.keep_extracted(Measure::Historical);
        let (states, lengths) = (self.market.states, &self.periods.lengths);
        let free = (states - 1).pow(2);
        let (roots, rates) = (arena.take(lengths.len() * free), arena.take(lengths.len() * free));
        for (period, roots) in roots.chunks_exact_mut(free).enumerate() {
            let extracted = self.model.get::<W>(Measure::Extracted, period);
            roots
                .iter_mut()
                .zip(off_diagonal(states))
                .for_each(|(root, (i, j))| *root = nearest::floored_root(extracted.rates()[i][j]));
        }
        let mut joint = self.options.always_joint;
        if !joint && self.market.shift.is_some() {
            // A shifted fit must be of the same kind as its base, or the difference would not be the shift's.
            let unshifted = arena.take(targets.len());
            self.read_targets(false, unshifted, arena.scope())?;
            joint = !self.fit_nearest_by_period(unshifted, roots, rates, arena.scope());
        }
        joint = joint || !self.fit_nearest_by_period(targets, roots, rates, arena.scope());
        if joint {
            let start = &Square::identity(states);
            let result = NearestPeriods::<W> { options: self.options, states, start, lengths, targets, roots }.fit(
                Start::NoMigration,
                rates,
                arena,
            );
            for fit in self.fits.iter_mut() {
                fit.set_effort(result.iterations, result.converged);
            }
        }
        for (period, (rates, roots)) in rates.chunks_exact(free).zip(roots.chunks_exact(free)).enumerate() {
            self.set(Measure::RiskNeutral, period, &Generator::from_fn(states, |index, _, _| rates[index]));
            let gaps = rates.iter().zip(roots).map(|(&rate, root)| libm::sqrt(rate) - root);
            self.fits[period].objective = lengths[period] * gaps.map(|gap| gap * gap).sum::<f64>();
        }
        Ok(joint)
    }

    /// Stops, and returns false, at the first period that earlier ones have left with no solution.
    fn fit_nearest_by_period(
        &mut self,
        targets: &[f64],
        roots: &[f64],
        rates: &mut [f64],
        mut arena: Arena<'_>,
    ) -> bool {
        let states = self.market.states;
        let free = (states - 1).pow(2);
        let mut start = Square::identity(states);
        let inputs = targets.chunks_exact(states - 1).zip(roots.chunks_exact(free)).zip(self.periods.lengths.iter());
        for (((targets, roots), &years), (rates, fit)) in
            inputs.zip(rates.chunks_exact_mut(free).zip(self.fits.iter_mut()))
        {
            let result =
                NearestPeriods::<W> { options: self.options, states, start: &start, lengths: &[years], targets, roots }
                    .fit(Start::Historical, rates, arena.scope());
            if !result.converged || result.error > self.options.tolerance.min(1e-10) {
                return false;
            }
            fit.set_effort(result.iterations, true);
            start = Generator::from_fn(states, |index, _, _| rates[index]).evolve(&start, years);
        }
        true
    }
}
