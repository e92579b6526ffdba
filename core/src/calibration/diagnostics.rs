//! Measures a calibrated model against its inputs.

use super::pipeline::Pipeline;
use crate::chain::Measure;
use crate::generators::ordering;
use crate::matrix::Square;
use crate::simd::Real;
use crate::simd::slices::sum;

impl<const W: usize> Pipeline<'_, '_, W> {
    /// Fills in what every change of measure reports. `targets` is empty where nothing was fitted.
    #[inline(never)]
    pub fn measure(&mut self, adjusted: &[f64], targets: &[f64]) {
        let states = self.market.states;
        let [mut historical, mut risk_neutral, mut extracted] = [Square::<W>::identity(states); 3];
        // The extracted chain stands in only where a period ends on no agency matrix.
        let needs_extracted = self.periods.ends.len() > self.market.matrix_tenors.len();
        for (period, &years) in self.periods.lengths.iter().enumerate() {
            if needs_extracted {
                extracted = self.model.get(Measure::Extracted, period).evolve(&extracted, years);
            }
            let fit = &mut self.fits[period];
            let chains = [(Measure::Historical, &mut historical), (Measure::RiskNeutral, &mut risk_neutral)];
            for (at, (measure, reached)) in chains.into_iter().enumerate() {
                let generator = self.model.get(measure, period);
                *reached = generator.evolve(reached, years);
                let (rating, rate) = ordering::worst_violation(&generator);
                (fit.disorder_ratings[at], fit.disorder_rates[at]) = (rating as u32, rate);
            }
            let agency = match self.periods.matrix(period, self.market.matrix_tenors) {
                (matrix, true) => Square::from_rows(states, &adjusted[matrix * states * states..][..states * states]),
                (_, false) => extracted,
            };
            fit.historical_error = differences(states, &historical, &agency).0;
            for (rating, target) in targets.chunks_exact(states - 1).nth(period).unwrap_or_default().iter().enumerate()
            {
                let error = risk_neutral[rating][states - 1] - target;
                fit.risk_neutral_error += error.abs() / states as f64;
                if error.abs() > fit.worst_error.abs() {
                    (fit.worst_rating, fit.worst_error) = (rating as u32, error);
                }
            }
            fit.missed_market = u32::from(fit.worst_error.abs() > self.options.tolerance);
        }
    }
}

/// The mean and the largest absolute difference, and the Frobenius norm.
pub(super) fn differences<const W: usize>(states: usize, a: &Square<W>, b: &Square<W>) -> (f64, f64, f64) {
    let (mut totals, mut largest, mut squares) = ([0.0; W], [0.0; W], [0.0; W]);
    for (a, b) in a.0.iter().zip(&b.0).take(states) {
        for j in 0..W {
            let gap = (a[j] - b[j]).abs();
            (totals[j], largest[j], squares[j]) = (totals[j] + gap, gap.greater(largest[j]), squares[j] + gap * gap);
        }
    }
    (sum(&totals) / (states * states) as f64, largest.into_iter().fold(0.0, Real::greater), libm::sqrt(sum(&squares)))
}
