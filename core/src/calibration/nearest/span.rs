//! What `Nearest` is given for a span of consecutive periods.

use crate::calibration::penalty::OrderingPenalty;
use crate::generators::Generator;
use crate::matrix::{Algebra, Square};

/// One period when they are fitted in turn, and all of them when they are fitted jointly.
#[derive(Clone, Copy)]
pub(super) struct Span<'a, const W: usize> {
    pub states: usize,
    /// The risk-neutral transition matrix up to the span's start.
    pub start: &'a Square<W>,
    pub lengths: &'a [f64],
    /// By period and rating: the market's default probability at the period's end.
    pub targets: &'a [f64],
    /// By period and free rate: the square root of the rate to stay near.
    pub roots: &'a [f64],
    pub penalty: OrderingPenalty,
}

impl<const W: usize> Span<'_, W> {
    pub const fn ratings(&self) -> usize {
        self.states - 1
    }

    /// The number of free rates in one period.
    pub const fn free_rates(&self) -> usize {
        self.ratings() * self.ratings()
    }

    #[cfg_attr(feature = "compact", inline(never))]
    pub fn generator(&self, rates: &[f64], period: usize) -> Generator<W> {
        Generator::from_free_rates(self.states, &rates[period * self.free_rates()..])
    }

    /// Whether it is certain that no rates reprice the first period to within `tolerance`.
    ///
    /// The period's defaults are `start · d`, where `d` holds the probability of default within the period from each
    /// rating. So the targets settle `d`, and none of it may be negative.
    #[inline(never)]
    pub fn is_out_of_reach(&self, tolerance: f64) -> bool {
        let ratings = self.ratings();
        Algebra::new(ratings).inverse(self.start).0[..ratings].iter().any(|inverse| {
            let term = |rating: usize| {
                inverse[rating] * (self.targets[rating] - self.start[rating][ratings])
                    + inverse[rating].abs() * tolerance
            };
            (0..ratings).map(term).sum::<f64>() < 0.0
        })
    }
}
