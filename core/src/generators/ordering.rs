//! The Jarrow–Lando–Turnbull ordering: a worse rating is riskier.
//!
//! Cut the scale anywhere but between two neighbouring ratings. The better of the two must fall
//! below the cut no faster than the worse one, and rise above it no slower.

use core::ops::Range;

use super::Generator;

/// One inequality, between the rates of two rows into a range of states.
pub(crate) struct Condition {
    /// The row whose total must not be the larger.
    pub slower: usize,
    pub faster: usize,
    pub columns: Range<usize>,
}

/// There are this many pairs of neighbouring ratings, and this many conditions on each.
pub(crate) const fn pair_count(states: usize) -> usize {
    states - 2
}

/// The conditions on `rating` and the next worse one.
pub(crate) fn conditions(states: usize, rating: usize) -> impl Iterator<Item = Condition> {
    let upgrades = (1..=rating).map(move |cut| Condition { slower: rating + 1, faster: rating, columns: 0..cut });
    upgrades.chain((rating + 2..states).map(move |cut| Condition {
        slower: rating,
        faster: rating + 1,
        columns: cut..states,
    }))
}

impl Condition {
    /// The rate by which the condition fails, or zero.
    pub fn violation<const W: usize>(&self, generator: &Generator<W>) -> f64 {
        let rates = generator.rates();
        let excess: f64 = self.columns.clone().map(|j| rates[self.slower][j] - rates[self.faster][j]).sum();
        if excess > 0.0 { excess } else { 0.0 }
    }
}

/// The better rating of the pair that is most out of order, and the rate by which it is, for a row-major generator.
pub(crate) fn worst_violation(states: usize, rates: &[f64]) -> (usize, f64) {
    let mut worst = (0, 0.0);
    for rating in 0..pair_count(states) {
        let (better, worse) = (&rates[rating * states..][..states], &rates[(rating + 1) * states..][..states]);
        let mut note = |excess: f64, rate: f64| {
            if excess + rate > worst.1 {
                worst = (rating, excess + rate);
            }
            excess + rate
        };
        (0..rating).map(|j| worse[j] - better[j]).fold(0.0, &mut note);
        (rating + 2..states).rev().map(|j| better[j] - worse[j]).fold(0.0, &mut note);
    }
    worst
}
