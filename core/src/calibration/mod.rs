//! Calibration of a model to agency matrices and risk-neutral default probabilities.
//!
//! ```
//! use rxva_core::calibration::{self, ChangeOfMeasure, Options, Outcome};
//! use rxva_core::chain::Measure;
//! use rxva_core::market::Market;
//!
//! let one_year = [0.93, 0.05, 0.001, 0.04, 0.88, 0.03, 0.0, 0.0, 1.0];
//! let default_probabilities = [0.004, 0.035, 0.05, 0.24];
//! let market = Market::new(3, &[1.0], &one_year, &[1.0, 5.0], &default_probabilities);
//! let options = Options::new(ChangeOfMeasure::Nearest);
//!
//! let mut workspace = vec![0.0; calibration::workspace_len(&market, &options)?];
//! let fit = calibration::calibrate(&market, &options, &mut workspace)?;
//! assert_eq!(fit.outcome(), Outcome::Converged);
//! let five_years = fit.model().chain(Measure::RiskNeutral).transition::<3>(0.0, 5.0)?;
//! assert!((five_years[(1, 2)] - 0.24).abs() < 1e-10);
//! # Ok::<(), rxva_core::Error>(())
//! ```

mod diagnostics;
mod inputs;
mod nearest;
mod options;
mod penalty;
mod periods;
mod pipeline;
mod records;
mod report;
mod scaled;
mod state;

pub use options::{ChangeOfMeasure, Options};
pub use records::{BindingBounds, Outcome};
pub use report::{Calibration, MatrixFit, OrderingViolation, PeriodFit};

use crate::arena::Arena;
use crate::check;
use crate::error::Result;
use crate::market::Market;
use crate::matrix::with_width;
use periods::Periods;
use pipeline::run;

/// The number of `f64` that [`calibrate`] and [`calibrate_from`] need. It depends on the states, the tenors and the
/// options alone.
pub fn workspace_len(market: &Market<'_>, options: &Options<'_>) -> Result<usize> {
    pipeline::workspace_len(market, options, &Periods::new(market, options)?)
}

/// Calibrates a model in the caller's workspace.
///
/// A fit that misses the market is not an error: see [`Calibration::outcome`].
///
/// With a [shift](Market::shift), it fits the market without it and goes on as [`calibrate_from`] does.
pub fn calibrate<'w>(market: &Market<'_>, options: &Options<'_>, workspace: &'w mut [f64]) -> Result<Calibration<'w>> {
    calibrate_in(workspace, None, market, options)
}

/// Calibrates to default probabilities close to a base's, from the base's solution and by its method.
///
/// The two models then differ by the move in the market alone, and the fit takes a fraction of the base's time. Pass
/// the base's options, and its market with a [shift](Market::shift) or with other default probabilities. A base of
/// other tenors, matrices, repair or change of measure is an
/// [`IncompatibleShift`](crate::ErrorKind::IncompatibleShift).
///
/// The rates can be far from linear over a whole basis point. For a derivative, take the difference between shifts of
/// a tenth of one, up and down.
///
/// ```
/// use rxva_core::calibration::{self, ChangeOfMeasure, Options, Outcome};
/// use rxva_core::market::{CdsTerms, Market, SpreadShift};
///
/// let one_year = [0.93, 0.05, 0.001, 0.04, 0.88, 0.03, 0.0, 0.0, 1.0];
/// let mut market = Market::new(3, &[1.0], &one_year, &[1.0, 5.0], &[0.004, 0.035, 0.05, 0.24]);
/// let options = Options::new(ChangeOfMeasure::Nearest);
/// let mut base_workspace = vec![0.0; calibration::workspace_len(&market, &options)?];
/// let mut workspace = base_workspace.clone();
///
/// let base = calibration::calibrate(&market, &options, &mut base_workspace)?;
/// for tenor in 0..2 {
///     market.shift = Some(SpreadShift::new(1, tenor, CdsTerms::new(0.4)));
///     let shifted = calibration::calibrate_from(&base, &market, &options, &mut workspace)?;
///     assert_eq!(shifted.outcome(), Outcome::Converged);
/// }
/// # Ok::<(), rxva_core::Error>(())
/// ```
pub fn calibrate_from<'w>(
    base: &Calibration<'_>,
    market: &Market<'_>,
    options: &Options<'_>,
    workspace: &'w mut [f64],
) -> Result<Calibration<'w>> {
    calibrate_in(workspace, Some(base), market, options)
}

fn calibrate_in<'w>(
    workspace: &'w mut [f64],
    base: Option<&Calibration<'_>>,
    market: &Market<'_>,
    options: &Options<'_>,
) -> Result<Calibration<'w>> {
    let periods = Periods::new(market, options)?;
    let workspace = check::output("workspace", workspace, pipeline::workspace_len(market, options, &periods)?)?;
    with_width!(market.states, run(base, market, options, &periods, Arena::new(workspace)))
}
