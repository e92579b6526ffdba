//! The residuals that penalise a generator for breaking the ordering of ratings.

use super::options::Options;
use crate::generators::Generator;
use crate::generators::ordering::{Condition, conditions, pair_count};

/// A residual's derivative in the rate of a row and column.
type Derivative<'a> = &'a dyn Fn(usize, usize) -> f64;

/// `weight² · Σ violation²`, with one residual for each condition on each pair of neighbouring ratings.
#[derive(Clone, Copy)]
pub(super) struct OrderingPenalty {
    weight: f64,
}

impl OrderingPenalty {
    pub const NONE: Self = Self { weight: 0.0 };

    pub const fn of(options: &Options<'_>) -> Self {
        Self { weight: options.ordering_weight }
    }

    /// The number of residuals for one generator.
    pub fn count(self, states: usize) -> usize {
        if self.weight > 0.0 { pair_count(states).pow(2) } else { 0 }
    }

    fn conditions(self, states: usize) -> impl Iterator<Item = Condition> {
        (0..pair_count(states)).flat_map(move |rating| conditions(states, rating)).take(self.count(states))
    }

    pub fn residuals<const W: usize>(self, generator: &Generator<W>, out: &mut [f64]) {
        for (out, condition) in out.iter_mut().zip(self.conditions(generator.states())) {
            *out = self.weight * condition.violation(generator);
        }
    }

    /// Passes each residual's index and, if it is not zero, its derivative.
    #[cfg_attr(feature = "compact", inline(never))]
    pub fn gradients<const W: usize>(
        self,
        generator: &Generator<W>,
        each: &mut dyn FnMut(usize, Option<Derivative<'_>>),
    ) {
        for (index, condition) in self.conditions(generator.states()).enumerate() {
            let derivative = |i: usize, j: usize| match condition.columns.contains(&j) {
                true if i == condition.slower => self.weight,
                true if i == condition.faster => -self.weight,
                _ => 0.0,
            };
            each(index, if condition.violation(generator) > 0.0 { Some(&derivative) } else { None });
        }
    }
}
