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
mod fit;
mod inputs;
mod nearest;
mod options;
mod penalty;
mod periods;
mod pipeline;
mod records;
mod report;
mod scaled;
mod variables;

pub use options::{ChangeOfMeasure, Options};
pub use report::{BindingBounds, Calibration, MatrixFit, OrderingViolation, Outcome, PeriodFit};

use crate::arena::Arena;
use crate::check;
use crate::error::Result;
use crate::market::Market;
use crate::matrix::with_width;
use periods::Periods;
use pipeline::run;

/// The number of `f64` that [`calibrate`] needs. It depends on the states, the tenors and the options alone.
pub fn workspace_len(market: &Market<'_>, options: &Options<'_>) -> Result<usize> {
    pipeline::workspace_len(market, options, &Periods::new(market, options)?)
}

/// Calibrates a model in the caller's workspace.
///
/// A fit that misses the market is not an error: see [`Calibration::outcome`].
pub fn calibrate<'w>(market: &Market<'_>, options: &Options<'_>, workspace: &'w mut [f64]) -> Result<Calibration<'w>> {
    let periods = Periods::new(market, options)?;
    let workspace = check::output("workspace", workspace, pipeline::workspace_len(market, options, &periods)?)?;
    with_width!(market.states, run(market, options, &periods, Arena::new(workspace)))
}
