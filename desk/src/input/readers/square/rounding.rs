//! How far the rounding of printed figures can take a row's sum from 100%.

use std::ops::RangeInclusive;

use crate::input::cell::number::{DUST, Number, Unit};

/// No table is printed more coarsely than in whole percentages.
pub const WHOLE_PERCENT: f64 = 0.01;

/// The worth of the last digit that any of the numbers shows, as a fraction. Trailing zeros are often left out.
pub fn precision(rows: &[Vec<Number>], bare: Unit) -> f64 {
    rows.iter().flatten().map(|number| number.last_place(bare)).fold(WHOLE_PERCENT, f64::min)
}

/// The sums that a row of shares may have after rounding. Any share may have been rounded down, but no zero up.
pub fn sums(row: &[f64], precision: f64) -> RangeInclusive<f64> {
    let error = |count: usize| 0.5 * precision * count as f64 + DUST;
    1.0 - error(row.len())..=1.0 + error(row.iter().filter(|&&share| share > 0.0).count())
}

/// Whether whole numbers are a row of percentages, but for their rounding.
pub fn are_whole_percentages(row: impl Iterator<Item = f64>) -> bool {
    let shares: Vec<f64> = row.map(|percent| percent * WHOLE_PERCENT).collect();
    sums(&shares, WHOLE_PERCENT).contains(&shares.iter().sum())
}
