//! The time between two events of a pair of rating paths, in which default comes at constant rates.

use crate::chain::Chain;

#[derive(Clone, Copy)]
pub(super) struct Stretch {
    /// Each party's default rate.
    hazards: [f64; 2],
    /// The rate at which the path's weight falls: by default, and by the likelihood ratio of staying.
    decay: f64,
}

impl Stretch {
    /// The paths were `drawn` under one pair of chains, and are `priced` under another.
    pub fn new(drawn: [&Chain<'_>; 2], priced: &[Chain<'_>; 2], periods: [usize; 2], ratings: [usize; 2]) -> Self {
        let mut stretch = Self { hazards: [0.0; 2], decay: 0.0 };
        for party in 0..2 {
            let (drawn, priced) = (drawn[party], &priced[party]);
            let (period, rating, default) = (periods[party], ratings[party], drawn.states() - 1);
            stretch.hazards[party] = priced.rate(period, rating, default);
            stretch.decay += drawn.rate(period, rating, default)
                + (priced.exit_rate(period, rating) - drawn.exit_rate(period, rating));
        }
        stretch
    }

    /// Each party's weighted probability of defaulting first within `years`. Decays `weight` over them.
    #[inline(always)]
    pub fn integrate_defaults(&self, years: f64, weight: &mut f64) -> [f64; 2] {
        let decay = years * self.decay;
        let (mean, kept) = mean_and_end_of_decay(decay);
        let weighted_years = *weight * (years * mean);
        *weight *= kept;
        [self.hazards[0] * weighted_years, self.hazards[1] * weighted_years]
    }
}

/// The mean of `exp(−s)` for `s` from zero to `x`, and `exp(−x)`.
#[inline(always)]
fn mean_and_end_of_decay(x: f64) -> (f64, f64) {
    if x.abs() > 1.0 / 32.0 {
        let fall = -libm::expm1(-x);
        return (fall / x, 1.0 - fall);
    }
    // Nearly every step is this short. The first term left out is under 3e-18.
    let square = x * x;
    let pair = |constant: f64, slope: f64| 1.0 / constant - x * (1.0 / slope);
    let high = pair(120.0, 720.0) + square * pair(5040.0, 40320.0);
    let mean = pair(1.0, 2.0) + square * (pair(6.0, 24.0) + square * high);
    (mean, 1.0 - x * mean)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_series_matches_the_exponential_on_both_sides_of_its_limit() {
        assert_eq!(super::mean_and_end_of_decay(0.0), (1.0, 1.0));
        for x in (1..400).flat_map(|step| [1e-4, -1e-4, 1e-12].map(|unit| unit * f64::from(step))) {
            let (mean, end) = super::mean_and_end_of_decay(x);
            assert!((mean + libm::expm1(-x) / x).abs() < 5e-16 && (end - libm::exp(-x)).abs() < 3e-16, "{x}");
        }
    }
}
