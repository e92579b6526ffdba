//! Cumulative default probabilities by rating, with a flat hazard rate between tenors.

use crate::check;
use crate::error::{ErrorKind, Result};

/// One curve per rating but default; each rises or stays level, from zero to below one.
#[derive(Clone, Copy)]
pub(crate) struct DefaultCurves<'a> {
    tenors: &'a [f64],
    probabilities: &'a [f64],
}

impl<'a> DefaultCurves<'a> {
    pub fn new(ratings: usize, tenors: &'a [f64], probabilities: &'a [f64]) -> Result<Self> {
        const INPUT: &str = "default_probabilities";
        check::tenors("default_tenors", tenors)?;
        check::length(INPUT, probabilities.len(), ratings * tenors.len())?;
        for (rating, curve) in probabilities.chunks_exact(tenors.len()).enumerate() {
            let mut previous = 0.0;
            for (index, (&probability, &tenor)) in curve.iter().zip(tenors).enumerate() {
                check::probability(INPUT, probability)
                    .and_then(|()| check::proper_fraction(INPUT, probability))
                    .and_then(|()| {
                        if probability < previous {
                            Err(ErrorKind::FallingDefaultProbability.of(INPUT))
                        } else {
                            Ok(())
                        }
                    })
                    .map_err(|error| error.tenor(index, tenor).row(rating))?;
                previous = probability;
            }
        }
        Ok(Self { tenors, probabilities })
    }

    pub fn curve(&self, rating: usize) -> &'a [f64] {
        &self.probabilities[rating * self.tenors.len()..][..self.tenors.len()]
    }

    /// The probability of default within `years`. The last hazard rate goes on past the last tenor.
    pub fn probability(&self, rating: usize, years: f64) -> f64 {
        let curve = self.curve(rating);
        let next = self.tenors.partition_point(|&tenor| tenor < years - check::SAME_TIME).min(curve.len() - 1);
        if (self.tenors[next] - years).abs() <= check::SAME_TIME {
            return curve[next];
        }
        let (start, before) = next.checked_sub(1).map_or((0.0, 0.0), |k| (self.tenors[k], integrated_hazard(curve[k])));
        let share = (years - start) / (self.tenors[next] - start);
        -libm::expm1(-(before + (integrated_hazard(curve[next]) - before) * share))
    }
}

pub(super) fn integrated_hazard(default_probability: f64) -> f64 {
    -libm::log1p(-default_probability)
}
