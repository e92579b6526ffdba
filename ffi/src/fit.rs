//! How well a calibration fits.

use rxva_core::calibration::{Calibration, MatrixFit, Outcome, PeriodFit};

use crate::array::rxva_array;
use crate::boundary::failure::{Failure, number_of};
use crate::boundary::handle::get;
use crate::boundary::versioned::{out_struct, versioned};
use crate::error::{call, rxva_error};
use crate::model::rxva_model;
use crate::repair::{REPAIRS, rxva_repair};
use crate::status::{RXVA_ERROR_OUT_OF_RANGE, rxva_status};

/// How a fit ended: `RXVA_OUTCOME_*`. Any of them leaves a valid model.
pub type rxva_outcome = i32;
/// Every default probability is repriced within the tolerance.
pub const RXVA_OUTCOME_CONVERGED: rxva_outcome = 0;
/// The solver ran out of iterations.
pub const RXVA_OUTCOME_ITERATION_LIMIT: rxva_outcome = 1;
/// The solver converged, but a default probability is not repriced within the tolerance.
pub const RXVA_OUTCOME_MISSED_MARKET: rxva_outcome = 2;
/// No step lowered the objective, though the fit is not at an optimum.
pub const RXVA_OUTCOME_STALLED: rxva_outcome = 3;
const OUTCOMES: &[Outcome] = &[Outcome::Converged, Outcome::IterationLimit, Outcome::MissedMarket, Outcome::Stalled];

/// A calibration as a whole.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rxva_fit {
    /// Set by `rxva_result_defaults`.
    pub size: usize,
    /// The worst outcome of any period or matrix.
    pub outcome: rxva_outcome,
    /// Not zero if all periods were fitted at once.
    pub joint: i32,
    /// The period whose default probability is furthest from the market's.
    pub worst_period: usize,
    /// The rating of that default probability.
    pub worst_rating: usize,
    /// It in the model less it in the market.
    pub worst_error: f64,
}

/// The fit of one period. Errors are those at its end. The arrays lie in the model's memory.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rxva_period_fit {
    /// Set by `rxva_result_defaults`.
    pub size: usize,
    /// The period's end.
    pub end: f64,
    /// How the fit ended.
    pub outcome: rxva_outcome,
    /// The solver's iterations; after a joint fit, those of the whole fit.
    pub iterations: u32,
    /// The objective. For `RXVA_CHANGE_NEAREST` it is the period's share of the distance from P.
    pub objective: f64,
    /// h for each state; ones where the change of measure has no h.
    pub h: rxva_array,
    /// The market's default probability for each rating but default.
    pub market_default_probabilities: rxva_array,
    /// The mean absolute error of the P matrix.
    pub historical_error: f64,
    /// The mean absolute error in default probability under Q.
    pub risk_neutral_error: f64,
    /// The rating whose default probability is furthest from the market's.
    pub worst_rating: usize,
    /// It in the model less it in the market.
    pub worst_error: f64,
    /// Bit i is set if rating i's h is at `min_h`.
    pub h_at_min: u32,
    /// Bit i is set if rating i's h is at `max_h`.
    pub h_at_max: u32,
    /// How many historical rates are at `min_rate`.
    pub rates_at_min: u32,
    /// How many historical rates are at `max_rate`.
    pub rates_at_max: u32,
    /// Under P, the largest rate by which a rating is riskier than the next worse one; zero if none is.
    pub historical_disorder: f64,
    /// That rating.
    pub historical_disorder_rating: usize,
    /// The same under Q.
    pub risk_neutral_disorder: f64,
    /// That rating.
    pub risk_neutral_disorder_rating: usize,
}

/// How one agency matrix became a generator. The array lies in the model's memory.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rxva_matrix_fit {
    /// Set by `rxva_result_defaults`.
    pub size: usize,
    /// The matrix's tenor.
    pub tenor: f64,
    /// The mass withdrawn from each rating but default.
    pub withdrawn: rxva_array,
    /// The repair that was used: least squares, whatever was asked for, if any period had no real logarithm.
    pub repair: rxva_repair,
    /// Not zero if this period had no real logarithm.
    pub no_logarithm: i32,
    /// The total of the logarithm's negative rates.
    pub negative_rate_removed: f64,
    /// The mean absolute error of the extracted chain against the adjusted matrix.
    pub mean_error: f64,
    /// The largest absolute error.
    pub max_error: f64,
    /// The Frobenius norm of the errors.
    pub distance: f64,
    /// How its least-squares fit ended; converged for the other repairs.
    pub outcome: rxva_outcome,
}

versioned!(rxva_fit, first released up to worst_error);
versioned!(rxva_period_fit, first released up to risk_neutral_disorder_rating);
versioned!(rxva_matrix_fit, first released up to distance);

impl rxva_fit {
    pub(crate) fn of(report: &Calibration<'_>) -> Self {
        let (worst_period, worst) = report.worst_period();
        Self {
            size: 0,
            outcome: number_of(report.outcome(), OUTCOMES),
            joint: report.joint().into(),
            worst_period,
            worst_rating: worst.worst_rating,
            worst_error: worst.worst_error,
        }
    }
}

impl rxva_period_fit {
    fn of(fit: PeriodFit<'_>) -> Self {
        Self {
            size: 0,
            end: fit.end,
            outcome: number_of(fit.outcome, OUTCOMES),
            iterations: fit.iterations as u32,
            objective: fit.objective,
            h: rxva_array::of(fit.h),
            market_default_probabilities: rxva_array::of(fit.market_default_probabilities),
            historical_error: fit.historical_error,
            risk_neutral_error: fit.risk_neutral_error,
            worst_rating: fit.worst_rating,
            worst_error: fit.worst_error,
            h_at_min: fit.bounds.h_at_min,
            h_at_max: fit.bounds.h_at_max,
            rates_at_min: fit.bounds.rates_at_min,
            rates_at_max: fit.bounds.rates_at_max,
            historical_disorder: fit.historical_ordering.rate,
            historical_disorder_rating: fit.historical_ordering.rating,
            risk_neutral_disorder: fit.risk_neutral_ordering.rate,
            risk_neutral_disorder_rating: fit.risk_neutral_ordering.rating,
        }
    }
}

impl rxva_matrix_fit {
    fn of(fit: MatrixFit<'_>) -> Self {
        Self {
            size: 0,
            tenor: fit.tenor,
            withdrawn: rxva_array::of(fit.withdrawn),
            repair: number_of(fit.repair, REPAIRS),
            no_logarithm: fit.no_logarithm.into(),
            negative_rate_removed: fit.negative_rate_removed,
            mean_error: fit.mean_error,
            max_error: fit.max_error,
            distance: fit.distance,
            outcome: number_of(fit.outcome, OUTCOMES),
        }
    }
}

/// The fit of one of `rxva_model_period_ends`. Only a model that `rxva_calibrate` made has one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_model_period_fit(
    model: *const rxva_model,
    period: usize,
    fit: *mut rxva_period_fit,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe {
        call(error, || {
            let found = get("model", model)?.report()?.periods().nth(period);
            out_struct("fit", fit)?
                .write(rxva_period_fit::of(found.ok_or(Failure::new(RXVA_ERROR_OUT_OF_RANGE, "period"))?));
            Ok(())
        })
    }
}

/// The extraction of one of the market's matrices. Only a model that `rxva_calibrate` made has one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_model_matrix_fit(
    model: *const rxva_model,
    matrix: usize,
    fit: *mut rxva_matrix_fit,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe {
        call(error, || {
            let found = get("model", model)?.report()?.matrices().nth(matrix);
            out_struct("fit", fit)?
                .write(rxva_matrix_fit::of(found.ok_or(Failure::new(RXVA_ERROR_OUT_OF_RANGE, "matrix"))?));
            Ok(())
        })
    }
}
