//! Market data: agency transition matrices, discount curves and CDS quotes.

mod cds;
mod default_curves;
mod discount;
mod transition;

pub use cds::{Accrual, CdsTerms, SpreadShift};
pub(crate) use default_curves::DefaultCurves;
pub use discount::DiscountCurve;
pub(crate) use transition::write_adjusted;
pub use transition::{Withdrawals, adjust_withdrawals};

/// What a model is calibrated to. Tenors are in years and increase; probabilities are fractions.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Market<'a> {
    /// The number of states: the ratings from best to worst, and then default.
    pub states: usize,
    /// The tenors of the agency's matrices.
    pub matrix_tenors: &'a [f64],
    /// One row-major `states × states` matrix per tenor. What a row lacks of one has been withdrawn.
    pub matrices: &'a [f64],
    /// The tenors of the default probabilities.
    pub default_tenors: &'a [f64],
    /// Risk-neutral cumulative default probabilities: a row per rating but default, a column per tenor.
    pub default_probabilities: &'a [f64],
    /// A move in one par spread. The fit starts from that of the market without it, and keeps to its method.
    pub shift: Option<SpreadShift<'a>>,
}

impl<'a> Market<'a> {
    /// A market with no shift.
    pub const fn new(
        states: usize,
        matrix_tenors: &'a [f64],
        matrices: &'a [f64],
        default_tenors: &'a [f64],
        default_probabilities: &'a [f64],
    ) -> Self {
        Self { states, matrix_tenors, matrices, default_tenors, default_probabilities, shift: None }
    }
}
