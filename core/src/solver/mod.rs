//! Bounded least squares by scaled projected gradient. Every calibration uses it.
//!
//! The objective is `Σ residual(x)² + Σ prior_j(x_j)²`. Each iteration holds the variables that the
//! gradient pushes into a bound, scales the rest of the gradient by the damped Gauss–Newton matrix,
//! projects onto the bounds and backtracks (Bertsekas's two-metric projection).

mod descent;
mod factor;
mod inlined;
mod jacobian;
mod problem;
mod step;
mod sweeps;
#[cfg(test)]
mod tests;

pub(crate) use descent::{Ending, Settings, Solution};
pub(crate) use jacobian::Jacobian;
pub(crate) use problem::{Prior, Problem};

use crate::arena::Arena;
use crate::simd::Cpu;
use descent::descend;
pub(crate) use descent::workspace_len;
use jacobian::Shape;

/// Minimises from `x`, which must lie within the bounds. The last residuals computed are those of the result.
pub(crate) fn minimise(problem: &mut impl Problem, x: &mut [f64], settings: Settings, arena: Arena<'_>) -> Solution {
    minimise_any(problem, x, settings, arena)
}

#[cfg(feature = "compact")]
type AnyProblem<'a> = dyn Problem + 'a;
#[cfg(not(feature = "compact"))]
type AnyProblem<'a> = dyn sweeps::Sweeps + 'a;

/// One copy of the solver serves every problem. A copy for each would be a third of the library, and of its build.
fn minimise_any(problem: &mut AnyProblem<'_>, x: &mut [f64], settings: Settings, arena: Arena<'_>) -> Solution {
    let shape = Shape { variables: x.len(), residuals: problem.residual_count(), dense: false };
    Cpu::best().compiled(
        #[inline(always)]
        |cpu| descend(cpu, shape, problem, x, settings, arena),
    )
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
