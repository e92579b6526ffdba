//! The first stages of a calibration: from market data to extracted generators and targets.

use super::diagnostics::differences;
use super::pipeline::Pipeline;
use super::records::MatrixRecord;
use crate::arena::Arena;
use crate::chain::Measure;
use crate::error::Result;
use crate::generators::{Extractor, Repair};
use crate::market::{DefaultCurves, Market, TransitionMatrix};

impl<const W: usize> Pipeline<'_, '_, W> {
    #[inline(never)]
    pub fn adjust(&self, adjusted: &mut [f64], withdrawn: &mut [f64], fits: &mut [MatrixRecord]) -> Result<()> {
        let states = self.market.states;
        let matrices =
            self.market.matrices.chunks_exact(states * states).zip(adjusted.chunks_exact_mut(states * states));
        for (index, ((published, adjusted), (fit, withdrawn))) in
            matrices.zip(fits.iter_mut().zip(withdrawn.chunks_exact_mut(states - 1))).enumerate()
        {
            fit.tenor = self.market.matrix_tenors[index];
            let (matrix, missing) = TransitionMatrix::<W>::new(states, published, self.options.withdrawals)
                .map_err(|error| error.tenor(index, fit.tenor))?;
            matrix.probabilities().write_rows(states, adjusted);
            withdrawn.copy_from_slice(&missing[..states - 1]);
        }
        Ok(())
    }

    /// Writes the market's default probabilities by period and rating.
    #[inline(never)]
    pub fn read_targets(&self, shifted: bool, targets: &mut [f64], mut arena: Arena<'_>) -> Result<()> {
        let Market { default_tenors, default_probabilities, .. } = *self.market;
        let ratings = self.market.states - 1;
        let mut curves = DefaultCurves::new(ratings, default_tenors, default_probabilities)?;
        if let Some(shift) = self.market.shift.filter(|_| shifted) {
            let probabilities = arena.take(default_probabilities.len());
            probabilities.copy_from_slice(default_probabilities);
            shift.apply(default_tenors, probabilities)?;
            curves = DefaultCurves::new(ratings, default_tenors, probabilities)?;
        }
        for (at, target) in targets.iter_mut().enumerate() {
            *target = curves.probability(at % ratings, self.periods.ends[at / ratings]);
        }
        Ok(())
    }

    #[inline(never)]
    pub fn extract(&mut self, repair: Repair, adjusted: &[f64], fits: &mut [MatrixRecord], mut arena: Arena<'_>) {
        let states = self.market.states;
        let mut extractor = Extractor::<W>::new(states, repair);
        let mut start = 0.0;
        for (index, (fit, matrix)) in fits.iter_mut().zip(adjusted.chunks_exact(states * states)).enumerate() {
            let matrix = TransitionMatrix::from_adjusted(states, matrix);
            let extracted = extractor.next(&matrix, fit.tenor - start, arena.scope());
            start = fit.tenor;
            fit.no_logarithm |= u64::from(extracted.negative_rate.is_none());
            fit.negative_rate_removed = extracted.negative_rate.unwrap_or(0.0);
            (fit.mean_error, fit.max_error, fit.distance) =
                differences(states, &extractor.reached, matrix.probabilities());
            for period in 0..self.periods.ends.len() {
                if self.periods.matrix(period, self.market.matrix_tenors).0 == index {
                    self.set(Measure::Extracted, period, &extracted.generator);
                }
            }
        }
    }
}
