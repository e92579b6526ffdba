//! Whether a transition matrix holds percentages, fractions or counts.

use crate::input::cell::number::{Number, Unit};
use crate::input::error::Result;
use crate::input::options::MatrixUnit;
use crate::input::table::Table;

pub const REMEDY: &str = "pass --matrix-unit percent|fraction|counts";

/// The unit of the cells without a sign. It goes by the middle row, so that one wrong row is reported as such.
pub fn infer(
    table: &mut Table,
    columns: &[usize],
    rows: &[Vec<Number>],
    default_diagonal: Option<&Number>,
) -> Result<MatrixUnit> {
    let numbers = || rows.iter().flatten();
    let mut sums: Vec<f64> =
        rows.iter().map(|row| row.iter().map(|number| number.value(Unit::Fraction)).sum()).collect();
    sums.sort_by(f64::total_cmp);
    let (middle, largest) = (sums[sums.len() / 2], sums[sums.len() - 1]);
    if !numbers().any(Number::needs_unit) {
        return Ok(MatrixUnit::Percent);
    }
    if numbers().any(|number| number.unit.is_some()) {
        // A cell that lacks the sign of its neighbours is a fraction only if their row then adds up.
        let completes = |row: &Vec<Number>| {
            let sum = |unit| row.iter().map(|number| number.value(unit)).sum::<f64>();
            sum(Unit::Fraction) <= 1.01 && sum(Unit::Percent) < 0.5
        };
        let fractions = rows.iter().filter(|row| row.iter().any(Number::needs_unit)).all(completes);
        return Ok(if fractions { MatrixUnit::Fraction } else { MatrixUnit::Percent });
    }
    let says_counts = columns
        .iter()
        .chain(&table.label_column)
        .flat_map(|&column| table.captions(column))
        .any(|text| text.eq_ignore_ascii_case("counts"));
    if says_counts {
        return Ok(MatrixUnit::Counts);
    }
    match table.stated_unit(columns, REMEDY)? {
        Some(Unit::Percent) => return Ok(MatrixUnit::Percent),
        Some(Unit::Fraction) => return Ok(MatrixUnit::Fraction),
        Some(Unit::BasisPoints) | None => {}
    }
    if numbers().any(|number| number.as_written().fract() != 0.0) {
        return Ok(if middle < 5.0 { MatrixUnit::Fraction } else { MatrixUnit::Percent });
    }
    let default_is_100 = default_diagonal.is_some_and(|number| number.as_written() == 100.0);
    if largest <= 1.0 {
        Ok(MatrixUnit::Fraction)
    } else if middle > 105.0 {
        Ok(MatrixUnit::Counts)
    } else if default_is_100 || sums.iter().all(|&sum| sum == 100.0) {
        Ok(MatrixUnit::Percent)
    } else {
        Err(table.origin.ambiguous(format!("these whole numbers may be percentages or counts; {REMEDY}")))
    }
}
