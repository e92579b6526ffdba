//! The solver's loops over a problem's variables.
//!
//! They are compiled for each problem, so that one copy of the rest can serve them all with a call for each loop.

use super::problem::Problem;
use crate::simd::Real;

pub(super) trait Sweeps: Problem {
    /// Writes the least and the greatest step of each variable.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    fn write_ranges(&self, x: &[f64], least: &mut [f64], most: &mut [f64]) {
        for (j, (&value, (least, most))) in x.iter().zip(least.iter_mut().zip(most)).enumerate() {
            let (lower, upper) = self.bounds(j, value);
            (*least, *most) = (lower - value, upper - value);
        }
    }

    #[cfg_attr(not(feature = "compact"), inline(always))]
    fn write_priors(&self, x: &[f64], gradients: &mut [f64], curvatures: &mut [f64], dampings: &mut [f64]) {
        let priors = gradients.iter_mut().zip(curvatures).zip(dampings);
        for (j, (&value, ((gradient, curvature), damping))) in x.iter().zip(priors).enumerate() {
            let prior = self.prior(j, value);
            (*gradient, *curvature, *damping) = (prior.gradient, prior.curvature, prior.damping);
        }
    }

    /// Writes how far each prior's term falls between two points.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    fn write_falls(&self, old: &[f64], new: &[f64], falls: &mut [f64]) {
        for (j, (term, (&old, &new))) in falls.iter_mut().zip(old.iter().zip(new)).enumerate() {
            *term = fall(self.prior(j, old).residual, self.prior(j, new).residual);
        }
    }

    /// Writes where `steps` take the variables.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    fn write_moved(&self, x: &[f64], steps: &[f64], out: &mut [f64]) {
        for (j, ((out, &value), &step)) in out.iter_mut().zip(x).zip(steps).enumerate() {
            let (lower, upper) = self.bounds(j, value);
            // A variable that is sent to a bound must land on it exactly, or it would not count as held.
            let inside = self.advance(j, value, step).greater(lower).lesser(upper);
            let unless_lower = if step == upper - value { upper } else { inside };
            *out = if step == lower - value { lower } else { unless_lower };
        }
    }
}

impl<P: Problem> Sweeps for P {}

/// The small build keeps one copy of these loops too.
#[cfg(feature = "compact")]
impl Sweeps for dyn Problem + '_ {}

/// The fall in a residual's square.
#[inline(always)]
pub(super) fn fall(old: f64, new: f64) -> f64 {
    (old - new) * (old + new)
}
