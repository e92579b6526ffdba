//! Default probabilities that are known from elsewhere, beside which a file's may be plausible or not.

use std::ops::RangeInclusive;

use crate::input::error::Origin;
use crate::input::readers::square::RatingMatrix;

/// How many times the historical probability a market's may be. The range spans a factor of over 100, so
/// numbers can be plausible both as percent and as fractions, and are then refused.
const BESIDE_HISTORY: RangeInclusive<f64> = 0.2..=50.0;
/// How many times its rating's a name's own probability may be.
const BESIDE_RATING: RangeInclusive<f64> = 0.08..=12.0;
/// An agency sees too few defaults to measure a probability below this.
const MEASURABLE: f64 = 5e-4;
/// A matrix is carried no further than this many of its own periods.
const MAX_STEPS: usize = 1200;

pub enum History<'a> {
    Unknown,
    /// An agency's matrix, and its tenor in years.
    Matrix(&'a RatingMatrix, f64),
    /// The default probability of the name's rating, by years.
    Rating(&'a dyn Fn(f64) -> f64),
}

/// The middle ratio of a file's numbers, as they are written, to the known probabilities.
pub struct Comparison {
    ratio: f64,
    plausible: RangeInclusive<f64>,
}

impl Comparison {
    /// Whether the numbers are plausible if 1 stands for the probability `one`, which is 0.01 for percent.
    pub fn admits(&self, one: f64) -> bool {
        self.plausible.contains(&(self.ratio * one))
    }

    pub fn nearly_admits(&self, one: f64) -> bool {
        const MARGIN: f64 = 1.5;
        self.admits(one * MARGIN) || self.admits(one / MARGIN)
    }

    /// Whether probabilities are implausible as they are, and would not be if they were 100 times more.
    pub fn is_a_unit_out(&self) -> bool {
        self.ratio < self.plausible.start() / 4.0 && self.admits(100.0)
    }

    pub fn times(&self, one: f64) -> String {
        let ratio = self.ratio * one;
        format!("{ratio:.*}", if ratio < 0.1 { 3 } else { 1 })
    }
}

impl History<'_> {
    /// `curves` has a row for each of `ratings` and a column for each of `tenors`.
    pub fn compare(&self, ratings: &[String], tenors: &[f64], curves: &[Vec<f64>]) -> Option<Comparison> {
        let (known, plausible): (Vec<(usize, Vec<f64>)>, _) = match *self {
            Self::Unknown => return None,
            Self::Rating(usual) => (vec![(0, tenors.iter().map(|&years| usual(years)).collect())], BESIDE_RATING),
            Self::Matrix(matrix, years) => {
                let rows = matrix.scale.rows_among(ratings, &mut Origin::new("")).ok()?;
                let steps = defaults_by_step(matrix, tenors.last()? / years);
                let curve = |state: usize| tenors.iter().map(|tenor| between(&steps, state, tenor / years)).collect();
                (rows.into_iter().enumerate().map(|(state, row)| (row, curve(state))).collect(), BESIDE_HISTORY)
            }
        };
        let pairs = known.iter().flat_map(|(row, known)| curves[*row].iter().zip(known));
        let mut ratios: Vec<f64> = pairs
            .filter(|&(&written, &known)| written > 0.0 && known >= MEASURABLE)
            .map(|(written, known)| written / known)
            .collect();
        ratios.sort_by(f64::total_cmp);
        Some(Comparison { ratio: *ratios.get(ratios.len() / 2)?, plausible })
    }
}

/// Each state's probability of default after 0, 1, 2 … of the matrix's periods, with withdrawals shared out.
fn defaults_by_step(matrix: &RatingMatrix, periods: f64) -> Vec<Vec<f64>> {
    let states = matrix.scale.labels().len();
    let start: Vec<f64> = (1..=states).map(|state| f64::from(state == states)).collect();
    let step = |before: &Vec<f64>| {
        let moved = |row: &[f64]| {
            row.iter().zip(before).map(|(share, later)| share * later).sum::<f64>() / row.iter().sum::<f64>()
        };
        Some(matrix.values.chunks(states).map(moved).collect())
    };
    std::iter::successors(Some(start), step).take((periods as usize).min(MAX_STEPS) + 2).collect()
}

fn between(steps: &[Vec<f64>], state: usize, periods: f64) -> f64 {
    let whole = (periods as usize).min(steps.len() - 2);
    let (before, after) = (steps[whole][state], steps[whole + 1][state]);
    before + (after - before) * (periods - whole as f64).min(1.0)
}
