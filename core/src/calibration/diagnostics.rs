//! Measures a calibrated model against its inputs.

use super::records::{Outcome, PeriodRecord};
use super::state::State;
use crate::chain::Measure;
use crate::generators::ordering;
use crate::matrix::Square;
use crate::simd::Real;
use crate::simd::slices::sum;

/// Fills in what every change of measure reports.
#[inline(never)]
pub(super) fn measure<const W: usize>(state: &mut State<'_, '_, W>) {
    let (states, periods, matrix_tenors) = (state.market.states, state.periods, state.market.matrix_tenors);
    let [mut historical, mut risk_neutral, mut extracted] = [Square::<W>::identity(states); 3];
    // The extracted chain stands in only where a period ends on no agency matrix.
    let needs_extracted = periods.count() > matrix_tenors.len();
    for (period, &years) in periods.lengths.iter().enumerate() {
        if needs_extracted {
            extracted = state.get(Measure::Extracted, period).evolve(&extracted, years);
        }
        let advance = |measure: Measure, reached: &mut Square<W>| {
            let generator = state.get(measure, period);
            *reached = generator.evolve(reached, years);
            let (rating, rate) = ordering::worst_violation(&generator);
            (rating as u32, rate)
        };
        let under_p = advance(Measure::Historical, &mut historical);
        let under_q = advance(Measure::RiskNeutral, &mut risk_neutral);
        let agency = match periods.matrix_at_end(period, matrix_tenors) {
            Some(matrix) => Square::from_rows(states, state.adjusted_matrix(matrix)),
            None => extracted,
        };
        let fit = &mut state.fits[period];
        (fit.historical_disorder_rating, fit.historical_disorder) = under_p;
        (fit.risk_neutral_disorder_rating, fit.risk_neutral_disorder) = under_q;
        fit.historical_error = Differences::between(states, &historical, &agency).mean;
        let targets = state.targets.chunks_exact(states - 1).nth(period).unwrap_or_default();
        compare_with_market(fit, &risk_neutral, targets);
        if fit.outcome == Outcome::Converged as u32 && fit.worst_error.abs() > state.options.tolerance {
            fit.outcome = Outcome::MissedMarket as u32;
        }
    }
}

fn compare_with_market<const W: usize>(fit: &mut PeriodRecord, risk_neutral: &Square<W>, targets: &[f64]) {
    (fit.risk_neutral_error, fit.worst_rating, fit.worst_error) = (0.0, 0, 0.0);
    for (rating, target) in targets.iter().enumerate() {
        let error = risk_neutral[rating][targets.len()] - target;
        fit.risk_neutral_error += error.abs() / (targets.len() + 1) as f64;
        if error.abs() > fit.worst_error.abs() {
            (fit.worst_rating, fit.worst_error) = (rating as u32, error);
        }
    }
}

/// The sizes of the differences between two matrices' entries.
pub(super) struct Differences {
    pub mean: f64,
    pub largest: f64,
    /// The Frobenius norm.
    pub norm: f64,
}

impl Differences {
    pub fn between<const W: usize>(states: usize, a: &Square<W>, b: &Square<W>) -> Self {
        let (mut totals, mut largest, mut squares) = ([0.0; W], [0.0; W], [0.0; W]);
        for (a, b) in a.0.iter().zip(&b.0).take(states) {
            for j in 0..W {
                let gap = (a[j] - b[j]).abs();
                (totals[j], largest[j], squares[j]) =
                    (totals[j] + gap, gap.greater(largest[j]), squares[j] + gap * gap);
            }
        }
        Self {
            mean: sum(&totals) / (states * states) as f64,
            largest: largest.into_iter().fold(0.0, Real::greater),
            norm: libm::sqrt(sum(&squares)),
        }
    }
}
