//! A calibration's findings as plain numbers, which can be kept in the workspace and not on a small stack.

use bytemuck::{Pod, Zeroable};

use super::BindingBounds;

/// The numbers of a [`PeriodFit`](super::PeriodFit).
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct PeriodRecord {
    pub out_of_iterations: u32,
    pub missed_market: u32,
    pub iterations: u32,
    pub worst_rating: u32,
    pub objective: f64,
    pub historical_error: f64,
    pub risk_neutral_error: f64,
    pub worst_error: f64,
    pub bounds: BindingBounds,
    /// Under P and under Q.
    pub disorder_rates: [f64; 2],
    pub disorder_ratings: [u32; 2],
}

impl PeriodRecord {
    pub fn set_effort(&mut self, iterations: usize, converged: bool) {
        (self.iterations, self.out_of_iterations) = (iterations as u32, u32::from(!converged));
    }
}

/// The numbers of a [`MatrixFit`](super::MatrixFit).
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct MatrixRecord {
    pub tenor: f64,
    pub no_logarithm: u64,
    pub negative_rate_removed: f64,
    pub mean_error: f64,
    pub max_error: f64,
    pub distance: f64,
}
