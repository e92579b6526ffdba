//! Chebyshev's series for a vector times the exponential of a generator.
//!
//! Let `A` be the generator times a length of time, and let its eigenvalues lie within `x` of `−x`. With
//! `P = I + A / x`, Chebyshev's polynomials `T` and Bessel's functions `I`,
//!
//! ```text
//! exp(u · A) = exp(−u · x) · (I(0, u · x) + 2 · Σ I(k, u · x) · T(k, P))
//! ```
//!
//! Each term costs one product with the generator, and serves every share `u` of the time. A stiff default rate, as a
//! good name on a wide curve has, needs about `6 √x` terms where Taylor's series would need more than `5 x`.

use super::super::rates::{Rates, Scope, Split};
use super::Subject;
use crate::simd::{Lanes, Vector};

/// Bounds on a generator's rates, a year.
#[derive(Clone, Copy, Default)]
pub(in crate::xva::credit) struct Speed {
    /// `x`, by Gershgorin's theorem.
    pub radius: Split,
    /// The fastest migration. Only migration can move an eigenvalue off the real line.
    pub migration: Split,
}

impl Speed {
    pub fn of(rates: &Rates<'_>, scope: Scope) -> Self {
        scope.ratings().fold(Self::default(), |speed, rating| {
            let (migration, default) = (rates.migration(rating), rates.default_rate(rating));
            let radius = migration.with_default(if scope.defaults { 0.5 * default } else { 0.0 });
            Self { radius: speed.radius.covering(radius), migration: speed.migration.covering(migration) }
        })
    }
}

/// The series of one length of time, in each lane. A lane takes as many terms as its own rates need and zeros after
/// them, so that no path's bits depend on its neighbours.
#[derive(Clone, Copy)]
pub(super) struct Series<V> {
    /// `2 / x`.
    pub scale: V,
    /// The last term of each lane, and the last of any.
    own_last: V,
    pub last: usize,
}

impl<V> Series<V> {
    /// `radius` and `migration` are a [`Speed`] times the length. The first term left out is under `tolerance` at
    /// worst, and for probabilities under that share of what moves. At a large radius it is smaller still, since
    /// little may then be left of the vector.
    #[inline(always)]
    pub fn new<L: Lanes<N, Vector = V>, const N: usize>(
        lanes: L,
        [radius, migration]: [V; 2],
        tolerance: f64,
        subject: Subject,
    ) -> Self
    where
        V: Vector<N>,
    {
        let (one, radius) = (lanes.splat(1.0), radius.greater(lanes.splat(1e-30)));
        // The term's bound and the tolerance are both kept times the bound's denominator, which saves dividing. Both
        // are scaled by `unit` at each term, so that neither overflows.
        let (unit, moved) = (one / (one + radius), if subject == Subject::Density { one } else { radius.lesser(one) });
        let (mut bound, mut allowed) = (one, lanes.splat(tolerance) * moved * (unit * unit));
        // Off the real line, each polynomial can be larger than the last by `1 + √(2 · migration / radius)`.
        let growth = (radius + (lanes.splat(2.0) * migration * radius).sqrt()) * unit;
        let (mut own_last, mut last) = (lanes.splat(0.0), 0);
        loop {
            // Amos's bound on the ratio of two Bessel functions.
            let k = (last + 1) as f64;
            let denominator = lanes.splat(k - 0.5) + radius.greater(lanes.splat(k + 0.5));
            (bound, allowed) = (bound * growth, allowed * (denominator * unit));
            if !allowed.any_less(bound) {
                return Self { scale: lanes.splat(2.0) / radius, own_last, last };
            }
            (own_last, last) = (allowed.if_less(bound, lanes.splat(k), own_last), last + 1);
        }
    }

    /// The same series in every lane.
    #[inline(always)]
    pub fn splat<L: Lanes<N, Vector = V>, const N: usize>(lanes: L, series: Series<f64>) -> Self {
        Self { scale: lanes.splat(series.scale), own_last: lanes.splat(series.own_last), last: series.last }
    }

    /// Writes each term's coefficient at one over `parts` of the time, `stride` apart. Miller's recurrence gives them from the
    /// last term down, and they are scaled to sum to one.
    #[inline(always)]
    pub fn write_coefficients<L: Lanes<N, Vector = V>, const N: usize>(
        &self,
        lanes: L,
        parts: V,
        coefficients: &mut [[f64; N]],
        stride: usize,
    ) where
        V: Vector<N>,
    {
        let (zero, step) = (lanes.splat(0.0), self.scale * parts);
        let (mut above, mut here, mut sum) = (zero, zero, zero);
        for k in (0..self.last + 1).rev() {
            let next = above + lanes.splat((k + 1) as f64) * step * here;
            let seed = self.own_last.if_less(lanes.splat(k as f64), zero, lanes.splat(1.0));
            (above, here) = (here, next.greater(seed));
            let coefficient = if k == 0 { here } else { here + here };
            coefficient.store(&mut coefficients[k * stride]);
            sum = sum + coefficient;
        }
        let scale = lanes.splat(1.0) / sum;
        for k in 0..self.last + 1 {
            (lanes.load(&coefficients[k * stride]) * scale).store(&mut coefficients[k * stride]);
        }
    }
}
