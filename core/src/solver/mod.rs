//! Bounded least squares by scaled projected gradient. Every calibration uses it.
//!
//! The objective is `Σ residual(x)² + Σ prior_j(x_j)²`. Each iteration holds the variables that the
//! gradient pushes into a bound, scales the rest of the gradient by the damped Gauss–Newton matrix,
//! projects onto the bounds and backtracks (Bertsekas's two-metric projection).

mod jacobian;
mod step;
#[cfg(test)]
mod tests;

pub(crate) use jacobian::Jacobian;

use crate::arena::Arena;
use crate::simd::Cpu;
use crate::simd::slices::padded;
use jacobian::Shape;
use step::Step;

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

#[derive(Clone, Copy)]
pub(crate) struct Settings {
    pub max_iterations: usize,
    /// The damping of the first step.
    pub damping: f64,
    pub least_damping: f64,
    /// Stop when a step promises less than this share of the residuals' part of the objective,
    pub relative_gain: f64,
    /// plus this much.
    pub absolute_gain: f64,
    /// Also stop once the gains fall so fast that the next would be under this. It saves the last Jacobian.
    pub foreseen_gain: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Solution {
    pub converged: bool,
    pub iterations: usize,
    pub objective: f64,
    /// The damping to go on with.
    pub damping: f64,
}

/// Damping rises at least twofold on each try, so these reach steps far below rounding.
const MAX_TRIES: usize = 30;
/// How often a disappointing step is corrected for curvature before it is judged.
const MAX_CORRECTIONS: usize = 2;

pub(crate) const fn workspace_len(variables: usize, residuals: usize) -> usize {
    Jacobian::workspace_len(variables, residuals)
        + Step::workspace_len(variables, residuals)
        + variables
        + 2 * padded(residuals)
}

/// Minimises from `x`, which must lie within the bounds. The last residuals computed are those of the result.
pub(crate) fn minimise(problem: &mut impl Problem, x: &mut [f64], settings: Settings, arena: Arena<'_>) -> Solution {
    let shape = Shape { variables: x.len(), residuals: problem.residual_count(), dense: false };
    // One copy of the solver then serves every problem.
    #[cfg(feature = "compact")]
    let problem: &mut dyn Problem = problem;
    descend(Cpu::best(), shape, problem, x, settings, arena)
}

/// [`minimise`] with the same bits, compiled for one size of problem whose Jacobian has only full rows.
pub(crate) fn minimise_dense<const VARIABLES: usize, const RESIDUALS: usize>(
    problem: &mut impl Problem,
    x: &mut [f64],
    settings: Settings,
    arena: Arena<'_>,
) -> Solution {
    Cpu::best().compiled(
        #[inline(always)]
        |cpu| {
            descend(cpu, Shape { variables: VARIABLES, residuals: RESIDUALS, dense: true }, problem, x, settings, arena)
        },
    )
}

#[cfg_attr(not(feature = "compact"), inline(always))]
fn descend(
    cpu: Cpu,
    shape: Shape,
    problem: &mut (impl Problem + ?Sized),
    x: &mut [f64],
    settings: Settings,
    mut arena: Arena<'_>,
) -> Solution {
    let (x, count) = (&mut x[..shape.variables], shape.residuals);
    // The rows that fill whole registers come first, to stay aligned.
    arena.align_if_spare(workspace_len(x.len(), count));
    let mut step = Step::new(x.len(), count, &mut arena);
    let mut jacobian = Jacobian::new(x.len(), count, &mut arena);
    let trial = arena.take(x.len());
    let (mut residuals, mut trial_residuals) = (arena.take(count), arena.take(count));
    problem.residuals(x, residuals);

    let mut solution = Solution { converged: false, iterations: 0, objective: 0.0, damping: settings.damping };
    let (mut last_gain, mut last_was_rejected) = (0.0, false);
    'descent: while solution.iterations < settings.max_iterations {
        problem.jacobian(x, &mut jacobian);
        let rows = jacobian.rows(shape);
        step.linearise(cpu, problem, x, rows, residuals);
        let negligible = settings.relative_gain * sum_of_squares(residuals) + settings.absolute_gain;
        let mut growth = 2.0;
        for attempt in 0..MAX_TRIES {
            let promised = step.solve(cpu, rows, residuals, solution.damping);
            if promised.abs() <= negligible {
                break;
            }
            if promised > 0.0 {
                let mut gain = f64::NEG_INFINITY;
                for correction in 0..=MAX_CORRECTIONS {
                    if correction > 0 {
                        step.correct(cpu, rows, trial_residuals);
                    }
                    step.take(problem, x, trial);
                    problem.residuals(trial, trial_residuals);
                    last_was_rejected = true;
                    let before =
                        core::mem::replace(&mut gain, step.fall(problem, (x, residuals), (trial, trial_residuals)));
                    if gain > 0.5 * promised || gain <= before {
                        break;
                    }
                }
                if gain > 1e-4 * promised {
                    x.copy_from_slice(trial);
                    last_was_rejected = false;
                    core::mem::swap(&mut residuals, &mut trial_residuals);
                    solution.iterations += 1;
                    solution.damping = (solution.damping * damping_factor(gain / promised)).max(settings.least_damping);
                    // A step that damping cut short says nothing about the next one.
                    let is_newtons =
                        attempt == 0 && solution.damping < 1e-2 * settings.damping && gain > 0.9 * promised;
                    if is_newtons && gain * gain < settings.foreseen_gain * last_gain {
                        break;
                    }
                    last_gain = gain;
                    continue 'descent;
                }
            }
            solution.damping *= growth;
            growth = (2.0 * growth).min(64.0);
        }
        solution.converged = true;
        break;
    }
    if last_was_rejected {
        problem.residuals(x, residuals);
    }
    let priors = x.iter().enumerate().map(|(j, &value)| problem.prior(j, value).residual);
    solution.objective = priors.fold(sum_of_squares(residuals), |sum, prior| sum + prior * prior);
    solution
}

/// Nielsen's rule: less damping after a step that kept its promise, more after one that did not.
fn damping_factor(kept: f64) -> f64 {
    let centred = 2.0 * kept - 1.0;
    (1.0 - centred * centred * centred).max(0.02)
}

fn sum_of_squares(values: &[f64]) -> f64 {
    values.iter().map(|value| value * value).sum()
}
