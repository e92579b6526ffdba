//! The damped Gauss–Newton step within bounds.
//!
//! The matrix `D + JᵀJ` is diagonal plus low rank, so by Woodbury's identity the step comes from a
//! system with one row per residual: `(I + J D⁻¹ Jᵀ) y = r − J D⁻¹ g`, then `step = −D⁻¹ (g + Jᵀ y)`,
//! where `g` is the priors' gradient. `y` is the residual that the step is expected to leave.

use super::factor::Factor;
use super::jacobian::{BUNDLE, Rows};
use super::sweeps::{Sweeps, fall};
use crate::arena::Arena;
use crate::simd::slices::{dots, padded, sum};
use crate::simd::{Cpu, Real};

/// How often the step is solved again with newly blocked variables held at their bounds.
const MAX_PASSES: usize = 4;

/// The variables, and the residuals that they give.
pub(super) struct Point<'a> {
    pub x: &'a mut [f64],
    pub residuals: &'a mut [f64],
}

pub(super) struct Step<'a> {
    /// The range of each variable's step. Padding has none, and so is held.
    least: &'a mut [f64],
    most: &'a mut [f64],
    prior_gradient: &'a mut [f64],
    prior_curvature: &'a mut [f64],
    unit_damping: &'a mut [f64],
    gradient: &'a mut [f64],
    /// `D⁻¹`, and zero for a held variable.
    compliance: &'a mut [f64],
    /// The step if `y` were zero; for a held variable, the distance to its bound.
    drift: &'a mut [f64],
    step: &'a mut [f64],
    /// Room for a bundle of rows.
    scratch: &'a mut [f64],
    factor: Factor<'a>,
    /// `y`.
    expected: &'a mut [f64],
}

impl<'a> Step<'a> {
    pub const fn workspace_len(variables: usize, residuals: usize) -> usize {
        (9 + BUNDLE) * padded(variables) + Factor::workspace_len(residuals) + padded(residuals)
    }

    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn new(variables: usize, residuals: usize, arena: &mut Arena<'a>) -> Self {
        let width = padded(variables);
        Self {
            least: arena.take(width),
            most: arena.take(width),
            prior_gradient: arena.take(width),
            prior_curvature: arena.take(width),
            unit_damping: arena.take(width),
            gradient: arena.take(width),
            compliance: arena.take(width),
            drift: arena.take(width),
            step: arena.take(width),
            scratch: arena.take(BUNDLE * width),
            factor: Factor::new(residuals, arena),
            expected: arena.take(padded(residuals)),
        }
    }

    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn linearise(
        &mut self,
        cpu: Cpu,
        problem: &(impl Sweeps + ?Sized),
        jacobian: Rows<'_>,
        Point { x, residuals }: &Point<'_>,
    ) {
        problem.write_ranges(x, self.least, self.most);
        problem.write_priors(x, self.prior_gradient, self.prior_curvature, self.unit_damping);
        self.gradient.copy_from_slice(self.prior_gradient);
        jacobian.add_rows(cpu, residuals, self.gradient);
    }

    /// Finds the step and returns the gain that it promises; NaN if rounding defeats it.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn solve(&mut self, cpu: Cpu, jacobian: Rows<'_>, residuals: &[f64], damping: f64) -> f64 {
        self.hold_variables_at_bounds(damping);
        for _ in 0..MAX_PASSES {
            self.factor.compute(cpu, jacobian, self.compliance, self.scratch);
            self.solve_free_variables(cpu, jacobian, residuals);
            if !self.hold_blocked_variables() {
                break;
            }
        }
        self.promise(cpu, jacobian, residuals)
    }

    #[cfg_attr(not(feature = "compact"), inline(always))]
    fn hold_variables_at_bounds(&mut self, damping: f64) {
        let width = self.step.len();
        let [least, most, gradient, prior_gradient, prior_curvature, unit_damping] =
            [&*self.least, self.most, self.gradient, self.prior_gradient, self.prior_curvature, self.unit_damping]
                .map(|row| &row[..width]);
        let (compliance, drift) = (&mut self.compliance[..width], &mut self.drift[..width]);
        for j in 0..width {
            let held = ((least[j] >= 0.0) & (gradient[j] >= 0.0)) | ((most[j] <= 0.0) & (gradient[j] <= 0.0));
            let free = 1.0 / (prior_curvature[j] + damping * unit_damping[j]);
            compliance[j] = if held { 0.0 } else { free };
            drift[j] = -compliance[j] * prior_gradient[j];
        }
    }

    /// The model's fall in the objective: `−stepᵀ (2 g + curvature · step) − (J step)ᵀ (2 r + J step)`.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    fn promise(&mut self, cpu: Cpu, jacobian: Rows<'_>, residuals: &[f64]) -> f64 {
        let priors = self.prior_gradient.iter().zip(&*self.prior_curvature);
        for ((slope, step), (gradient, curvature)) in self.scratch.iter_mut().zip(&*self.step).zip(priors) {
            *slope = 2.0 * gradient + curvature * step;
        }
        let mut promised = -dots(cpu, self.step, [self.scratch])[0];
        jacobian.times(cpu, self.step, |i, change| promised -= change * (2.0 * residuals[i] + change));
        promised
    }

    /// The fall in the objective, term by term, so that a large constant part does not round it away.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn gain(&mut self, problem: &(impl Sweeps + ?Sized), old: &Point<'_>, new: &Point<'_>) -> f64 {
        let terms = &mut self.scratch[..self.step.len()];
        terms[old.x.len()..].fill(0.0);
        problem.write_falls(old.x, new.x, terms);
        old.residuals.iter().zip(&*new.residuals).map(|(&old, &new)| fall(old, new)).sum::<f64>() + sum(terms)
    }

    /// Solves again for the curvature that the step met, so that it follows a narrow valley round its bend.
    /// `met` holds the residuals after the step, and is spoilt.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn correct(&mut self, cpu: Cpu, jacobian: Rows<'_>, met: &mut [f64]) {
        jacobian.times(cpu, self.step, |i, change| met[i] -= change);
        self.solve_free_variables(cpu, jacobian, met);
    }

    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn take(&self, problem: &(impl Sweeps + ?Sized), x: &[f64], out: &mut [f64]) {
        problem.write_moved(x, self.step, out);
    }

    /// Stops at its bound each variable that the step would take past it, and says whether there was one.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    fn hold_blocked_variables(&mut self) -> bool {
        let mut any = false;
        let (ranges, holds) = (self.least.iter().zip(&*self.most), self.compliance.iter_mut().zip(&mut *self.drift));
        for ((step, (&least, &most)), (compliance, drift)) in self.step.iter_mut().zip(ranges).zip(holds) {
            let blocked = (*step < least) | (*step > most);
            *step = most.lesser(least.greater(*step));
            (*compliance, *drift) = if blocked { (0.0, *step) } else { (*compliance, *drift) };
            any |= blocked;
        }
        any
    }

    /// `y = (I + J D⁻¹ Jᵀ)⁻¹ (residuals + J · drift)`, and then `step = drift − D⁻¹ Jᵀ y`.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    fn solve_free_variables(&mut self, cpu: Cpu, jacobian: Rows<'_>, residuals: &[f64]) {
        self.expected.fill(0.0);
        jacobian.times(cpu, self.drift, |i, change| {
            self.expected[i] = if jacobian.is_coupled(i) { residuals[i] + change } else { 0.0 };
        });
        self.factor.solve(jacobian, self.expected);
        self.step.fill(0.0);
        jacobian.add_rows(cpu, self.expected, self.step);
        for ((step, drift), compliance) in self.step.iter_mut().zip(&*self.drift).zip(&*self.compliance) {
            *step = drift - compliance * *step;
        }
    }
}
