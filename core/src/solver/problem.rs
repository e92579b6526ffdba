//! What the solver asks of a problem.

use super::jacobian::Jacobian;

/// One variable's own term of the objective, and its metric.
#[derive(Clone, Copy)]
pub(crate) struct Prior {
    /// The term is the square of this.
    pub residual: f64,
    /// Half the term's derivative.
    pub gradient: f64,
    /// Half the term's second derivative.
    pub curvature: f64,
    /// The curvature that one unit of damping adds. It is positive.
    pub damping: f64,
}

impl Prior {
    /// The term `(weight · offset)²`.
    pub fn quadratic(weight: f64, offset: f64, damping: f64) -> Self {
        Self { residual: weight * offset, gradient: weight * weight * offset, curvature: weight * weight, damping }
    }
}

pub(crate) trait Problem {
    fn residual_count(&self) -> usize;
    fn residuals(&mut self, x: &[f64], out: &mut [f64]);
    /// Called only at the point whose residuals were the last to be computed.
    fn jacobian(&mut self, x: &[f64], out: &mut Jacobian<'_>);
    /// The range that a variable may reach in one step from `value`.
    fn bounds(&self, variable: usize, value: f64) -> (f64, f64);
    fn prior(&self, variable: usize, value: f64) -> Prior;

    /// Moves a variable along a curve whose tangent is the step.
    fn advance(&self, _variable: usize, value: f64, step: f64) -> f64 {
        value + step
    }
}
