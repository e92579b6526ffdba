//! Measures a calibrated model against its inputs.

use super::records::Outcome;
use super::state::State;
use crate::chain::Measure;
use crate::generators::ordering;
use crate::matrix::Square;
use crate::simd::Real;
use crate::simd::slices::sum;

/// Fills in what every change of measure reports, once its fit has compared each period with the market.
#[inline(never)]
pub(super) fn measure<const W: usize>(state: &mut State<'_, '_, W>) {
    let (states, periods, matrix_tenors) = (state.market.states, state.periods, state.market.matrix_tenors);
    let [mut historical, mut extracted] = [Square::<W>::identity(states); 2];
    // The extracted chain stands in only where a period ends on no agency matrix.
    let needs_extracted = periods.count() > matrix_tenors.len();
    for (period, &years) in periods.lengths.iter().enumerate() {
        if needs_extracted {
            state.get(Measure::Extracted, period).evolve(&mut extracted, years);
        }
        state.get(Measure::Historical, period).evolve(&mut historical, years);
        let historical_error = match periods.matrix_at_end(period, matrix_tenors) {
            Some(matrix) => {
                Differences::between(states, &historical, &Square::from_rows(states, state.adjusted_matrix(matrix)))
            }
            None => Differences::between(states, &historical, &extracted),
        };
        let worst_violation = |measure| {
            let (rating, rate) = ordering::worst_violation(states, state.rates(measure, period));
            (rating as u32, rate)
        };
        let (under_p, under_q) = (worst_violation(Measure::Historical), worst_violation(Measure::RiskNeutral));
        let fit = &mut state.fits[period];
        (fit.historical_disorder_rating, fit.historical_disorder) = under_p;
        (fit.risk_neutral_disorder_rating, fit.risk_neutral_disorder) = under_q;
        fit.historical_error = historical_error.mean;
        if fit.outcome == Outcome::Converged as u32 && fit.worst_error.abs() > state.options.tolerance {
            fit.outcome = Outcome::MissedMarket as u32;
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
    #[cfg_attr(not(feature = "compact"), inline(always))]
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
