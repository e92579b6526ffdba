//! The damped Gauss–Newton step within bounds.
//!
//! The matrix `D + JᵀJ` is diagonal plus low rank, so by Woodbury's identity the step comes from a
//! system with one row per residual: `(I + J D⁻¹ Jᵀ) y = r − J D⁻¹ g`, then `step = −D⁻¹ (g + Jᵀ y)`,
//! where `g` is the priors' gradient. `y` is the residual that the step is expected to leave.

use super::Problem;
use super::jacobian::Rows;
use crate::arena::Arena;
use crate::simd::slices::{add_scaled, dots, multiply, padded, sum};
use crate::simd::{Cpu, Real};

/// How often the step is solved again with newly blocked variables held at their bounds.
const MAX_PASSES: usize = 4;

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
    scratch: &'a mut [f64],
    /// `L` of the factors `L · pivots · Lᵀ`, in padded rows, with the pivots' reciprocals on the diagonal.
    factor: &'a mut [f64],
    factor_row: &'a mut [f64],
    expected: &'a mut [f64],
}

impl<'a> Step<'a> {
    pub const fn workspace_len(variables: usize, residuals: usize) -> usize {
        10 * padded(variables) + (residuals + 2) * padded(residuals)
    }

    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn new(variables: usize, residuals: usize, arena: &mut Arena<'a>) -> Self {
        let (width, stride) = (padded(variables), padded(residuals));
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
            scratch: arena.take(width),
            factor: arena.take(residuals * stride),
            factor_row: arena.take(stride),
            expected: arena.take(stride),
        }
    }

    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn linearise(
        &mut self,
        cpu: Cpu,
        problem: &(impl Problem + ?Sized),
        x: &[f64],
        jacobian: Rows<'_>,
        residuals: &[f64],
    ) {
        for (j, (&value, (least, most))) in x.iter().zip(self.least.iter_mut().zip(&mut *self.most)).enumerate() {
            let (lower, upper) = problem.bounds(j, value);
            (*least, *most) = (lower - value, upper - value);
        }
        let priors = self.prior_gradient.iter_mut().zip(&mut *self.prior_curvature).zip(&mut *self.unit_damping);
        for (j, (&value, ((gradient, curvature), damping))) in x.iter().zip(priors).enumerate() {
            let prior = problem.prior(j, value);
            (*gradient, *curvature, *damping) = (prior.gradient, prior.curvature, prior.damping);
        }
        self.gradient.copy_from_slice(self.prior_gradient);
        for (i, &residual) in residuals.iter().enumerate() {
            add_scaled(cpu, self.gradient, residual, jacobian.row(i));
        }
    }

    /// Finds the step and returns the fall in the objective that it promises; NaN if rounding defeats it.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn solve(&mut self, cpu: Cpu, jacobian: Rows<'_>, residuals: &[f64], damping: f64) -> f64 {
        self.hold_variables_at_bounds(damping);
        for _ in 0..MAX_PASSES {
            for i in 0..residuals.len() {
                if !jacobian.row(i).is_empty() {
                    self.factor_next_row(cpu, jacobian, i);
                }
            }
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

    #[cfg_attr(not(feature = "compact"), inline(always))]
    fn promise(&mut self, cpu: Cpu, jacobian: Rows<'_>, residuals: &[f64]) -> f64 {
        let priors = self.prior_gradient.iter().zip(&*self.prior_curvature);
        for ((slope, step), (gradient, curvature)) in self.scratch.iter_mut().zip(&*self.step).zip(priors) {
            *slope = 2.0 * gradient + curvature * step;
        }
        let mut promised = -dots(cpu, self.step, [self.scratch])[0];
        for (i, &residual) in residuals.iter().enumerate() {
            let [change] = dots(cpu, jacobian.row(i), [self.step]);
            promised -= change * (2.0 * residual + change);
        }
        promised
    }

    /// The fall in the objective, term by term, so that a large constant part does not round it away.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn fall(&mut self, problem: &(impl Problem + ?Sized), old: (&[f64], &[f64]), new: (&[f64], &[f64])) -> f64 {
        let fall = |old: f64, new: f64| (old - new) * (old + new);
        self.scratch[old.0.len()..].fill(0.0);
        for (j, (term, (&old, &new))) in self.scratch.iter_mut().zip(old.0.iter().zip(new.0)).enumerate() {
            *term = fall(problem.prior(j, old).residual, problem.prior(j, new).residual);
        }
        old.1.iter().zip(new.1).map(|(&old, &new)| fall(old, new)).sum::<f64>() + sum(self.scratch)
    }

    /// Solves again for the curvature that the step met, so that it follows a narrow valley round its bend.
    /// `met` holds the residuals after the step, and is spoilt.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn correct(&mut self, cpu: Cpu, jacobian: Rows<'_>, met: &mut [f64]) {
        for (i, residual) in met.iter_mut().enumerate() {
            *residual -= dots(cpu, jacobian.row(i), [self.step])[0];
        }
        self.solve_free_variables(cpu, jacobian, met);
    }

    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn take(&self, problem: &(impl Problem + ?Sized), x: &[f64], out: &mut [f64]) {
        for (j, ((out, &value), &step)) in out.iter_mut().zip(x).zip(&*self.step).enumerate() {
            let (lower, upper) = problem.bounds(j, value);
            // A variable that is sent to a bound must land on it exactly, or it would not count as held.
            let inside = problem.advance(j, value, step).greater(lower).lesser(upper);
            let unless_lower = if step == upper - value { upper } else { inside };
            *out = if step == lower - value { lower } else { unless_lower };
        }
    }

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

    #[cfg_attr(not(feature = "compact"), inline(always))]
    fn solve_free_variables(&mut self, cpu: Cpu, jacobian: Rows<'_>, residuals: &[f64]) {
        let (count, stride) = (residuals.len(), self.expected.len());
        // A residual with an empty row is coupled to nothing, and is left out.
        let coupled = |i: &usize| !jacobian.row(*i).is_empty();
        self.expected.fill(0.0);
        for i in (0..count).filter(coupled) {
            let row = &self.factor[i * stride..][..stride];
            let [drift] = dots(cpu, jacobian.row(i), [self.drift]);
            self.expected[i] = residuals[i] + drift - short_dot(cpu, &row[..i], self.expected);
        }
        for i in (0..count).filter(coupled) {
            self.expected[i] *= self.factor[i * stride + i];
        }
        self.step.fill(0.0);
        for i in (0..count).rev().filter(coupled) {
            let expected = self.expected[i];
            add_scaled(cpu, self.expected, -expected, &self.factor[i * stride..][..padded(i)]);
            add_scaled(cpu, self.step, expected, jacobian.row(i));
        }
        for ((step, drift), compliance) in self.step.iter_mut().zip(&*self.drift).zip(&*self.compliance) {
            *step = drift - compliance * *step;
        }
    }

    /// Forms row `i` of `I + J D⁻¹ Jᵀ` and turns it into that row of the factor.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    fn factor_next_row(&mut self, cpu: Cpu, jacobian: Rows<'_>, i: usize) {
        let (stride, row) = (self.expected.len(), jacobian.row(i));
        let scaled = &mut self.scratch[..row.len()];
        multiply(cpu, scaled, row, self.compliance);
        let out = &mut *self.factor_row;
        let mut k = 0;
        while k <= i {
            let len = jacobian.row(k).len();
            let shared = &scaled[..len.min(row.len())];
            if k + 2 <= i && jacobian.row(k + 1).len() == len && jacobian.row(k + 2).len() == len {
                out[k..k + 3].copy_from_slice(&dots(
                    cpu,
                    shared,
                    [jacobian.row(k), jacobian.row(k + 1), jacobian.row(k + 2)],
                ));
                k += 3;
            } else {
                [out[k]] = dots(cpu, shared, [jacobian.row(k)]);
                k += 1;
            }
        }
        let (earlier, current) = self.factor.split_at_mut(i * stride);
        let mut pivot = 1.0 + out[i];
        for (k, other) in earlier.chunks_exact(stride).enumerate() {
            // `out` becomes the row of `L · pivots`.
            out[k] = if jacobian.row(k).is_empty() { 0.0 } else { out[k] - short_dot(cpu, &other[..k], out) };
            current[k] = if out[k] == 0.0 { 0.0 } else { out[k] * other[k] };
            pivot -= current[k] * out[k];
        }
        // In exact arithmetic no pivot is below one.
        current[i] = 1.0 / pivot.greater(1.0).greater(1e-14 * out[i]);
    }
}

/// The last few terms go singly: they were just stored singly, and a vector load would have to wait for them.
#[inline(always)]
fn short_dot(cpu: Cpu, a: &[f64], b: &[f64]) -> f64 {
    let whole = a.len() / 8 * 8;
    let start = if whole == 0 { 0.0 } else { dots(cpu, &a[..whole], [b])[0] };
    a[whole..].iter().zip(&b[whole..]).fold(start, |sum, (a, b)| sum + a * b)
}
