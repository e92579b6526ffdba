//! The first defaults of a short step, straight from the distributions at its ends, where one party has a slope.
//!
//! These are the sums of [`moments`](super::moments), for a kernel that keeps them in its registers.

use core::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::moments::live_coefficient;
use super::polynomial::{POWERS, Polynomials};
use crate::collateral::{PerSide, Side};
use crate::simd::row::{Bits, Row};
use crate::simd::scalar::Scalar;
use crate::simd::{Lanes, Spread};

/// The first two Legendre moments of a density of default, or coefficients of a probability of being live.
pub(in crate::xva) type TwoMoments<T> = [T; 2];

/// Coefficients by power of the factor, from the first.
type Powers<T> = [T; POWERS[0]];

/// What one of the driven party's ratings adds, for each unit of its probability.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(in crate::xva) struct RatingWeights {
    /// The probability that the party is the first to default.
    first_default: Powers<Spread>,
    /// The second moment of its density of default.
    second_moment: [Spread; POWERS[1]],
}

/// Short steps in a row that have the same length and the same rates.
pub(in crate::xva) struct ShortSteps<'a> {
    /// The party with a slope.
    pub driven: Side,
    /// The dates that end them.
    pub dates: Range<usize>,
    pub(super) polynomials: &'a Polynomials<'a>,
    /// The driven party's factors on the whole grid, by step.
    pub(super) factors: &'a [Row],
    /// Each party's probabilities on the whole grid, by date and rating.
    pub(super) distributions: &'a [Row],
    pub(super) steady_distributions: &'a [f64],
    pub(super) ratings: PerSide<usize>,
    /// By rating and moment, in the first lane.
    pub(super) steady_moments: &'a [Row],
}

impl<'a> ShortSteps<'a> {
    /// A lane with a larger factor has rates that are too fast for these sums.
    #[inline(always)]
    pub fn largest_factor(&self) -> f64 {
        self.polynomials.largest_factor()
    }

    /// Writes the part of the driven party's weights that is the same in every step.
    #[inline(always)]
    pub fn write_second_moments(&self, weights: &mut [RatingWeights]) {
        for (rating, weights) in weights.iter_mut().enumerate() {
            let [_, second] = self.polynomials.coefficients(rating);
            weights.second_moment = core::array::from_fn(|power| Spread::of(second[power]));
        }
    }

    /// The step up to `date`.
    #[inline(always)]
    pub fn at(&self, date: usize) -> ShortStep<'_> {
        let (ratings, steady_ratings) = (self.ratings[self.driven], self.ratings[self.driven.other()]);
        ShortStep {
            steps: self,
            factors: &self.factors[date - 1],
            distribution: &self.distributions[(date - 1) * ratings..][..ratings],
            steady_distribution: &self.steady_distributions[(date - 1) * steady_ratings..][..steady_ratings],
        }
    }
}

/// One of them, with both parties' probabilities at its start.
pub(in crate::xva) struct ShortStep<'a> {
    steps: &'a ShortSteps<'a>,
    pub factors: &'a Row,
    pub distribution: &'a [Row],
    steady_distribution: &'a [f64],
}

impl ShortStep<'_> {
    /// The density of the other party's default from some ratings.
    #[inline(always)]
    pub fn steady_density(&self, ratings: Bits) -> TwoMoments<f64> {
        let mut sums = [0.0; 2];
        for rating in ratings {
            let ([first, second], probability) =
                (&self.steps.steady_moments.as_chunks().0[rating], self.steady_distribution[rating]);
            sums = [sums[0] + probability * first.0[0], sums[1] + probability * second.0[0]];
        }
        sums
    }

    /// Writes the weights of the driven party's being the first to default, times `scale`, given the other's whole
    /// density of default.
    #[inline(always)]
    pub fn write_first_defaults(&self, steady_density: TwoMoments<f64>, scale: f64, weights: &mut [RatingWeights]) {
        let mass = self.steady_distribution.iter().sum();
        let live = [
            scale * live_coefficient(Scalar, mass, &steady_density, 0),
            scale * live_coefficient(Scalar, mass, &steady_density, 1),
        ];
        for (rating, weights) in weights.iter_mut().enumerate() {
            let [first, second] = self.steps.polynomials.coefficients(rating);
            for power in 0..POWERS[0] {
                weights.first_default[power] = Spread::of(live[0] * first[power] + live[1] * second[power]);
            }
        }
    }
}

/// Sums over the driven party's ratings, by power of the factor. No product waits for another, unlike in Horner's rule.
pub(in crate::xva) struct RatingSums<L: Lanes<N>, const N: usize> {
    lanes: L,
    loss: Powers<L::Vector>,
    second_moment: [L::Vector; POWERS[1]],
}

impl<L: Lanes<N>, const N: usize> RatingSums<L, N> {
    #[inline(always)]
    pub fn new(lanes: L) -> Self {
        Self { lanes, loss: [lanes.splat(0.0); POWERS[0]], second_moment: [lanes.splat(0.0); POWERS[1]] }
    }

    /// Adds a rating, with the other party's exposure to a default from it.
    #[inline(always)]
    pub fn add(&mut self, weights: &RatingWeights, probability: L::Vector, exposure: L::Vector) {
        let at_stake = probability * exposure;
        for (sum, weight) in self.second_moment.iter_mut().zip(&weights.second_moment) {
            *sum = *sum + self.lanes.spread(weight) * probability;
        }
        for (sum, weight) in self.loss.iter_mut().zip(&weights.first_default) {
            *sum = *sum + self.lanes.spread(weight) * at_stake;
        }
    }

    /// The exposures, weighted by the probability that the driven party is the first to default.
    #[inline(always)]
    pub fn loss(&self, factors: L::Vector) -> L::Vector {
        let ([a, b, c, d, e, f], square) = (self.loss, factors * factors);
        ((a + b * factors) + square * ((c + d * factors) + square * (e + f * factors))) * factors
    }

    /// Its being live, from its survival to the start and to the end of the step.
    #[inline(always)]
    pub fn live(&self, factors: L::Vector, [before, after]: [L::Vector; 2]) -> TwoMoments<L::Vector> {
        let ([a, b, c], square) = (self.second_moment, factors * factors);
        let density = [before - after, a * factors + square * (b + c * factors)];
        [live_coefficient(self.lanes, before, &density, 0), live_coefficient(self.lanes, before, &density, 1)]
    }
}
