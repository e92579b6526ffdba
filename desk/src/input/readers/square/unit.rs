//! Whether a transition matrix holds percentages, fractions or counts.

use super::layout::Layout;
use super::rounding;
use crate::input::cell::number::{Number, Unit};
use crate::input::cell::words;
use crate::input::choices::MatrixUnit;
use crate::input::error::Result;
use crate::input::table::Table;

pub const REMEDY: &str = "pass --matrix-unit percent|fraction|counts";

/// The unit of the cells without a sign. It goes by the middle row, so that one wrong row is reported as such.
pub fn infer(
    table: &mut Table,
    layout: &Layout,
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
    let columns = &layout.columns();
    if table.captions_of(columns).any(|text| text.eq_ignore_ascii_case("counts")) {
        return Ok(MatrixUnit::Counts);
    }
    // Shares of the whole table, and not of each row, are counts in all but scale.
    let total: f64 = sums.iter().sum();
    let is_whole = |whole: f64| (total - whole).abs() <= 0.001 * whole && largest < 0.9 * whole;
    let are_joint = is_whole(1.0) || is_whole(100.0);
    if are_joint && layout.has_margins {
        return Ok(MatrixUnit::Counts);
    }
    if are_joint {
        let doubt = "the whole table sums to 100%, and no row does; if these are shares of all moves, pass \
                     --matrix-unit counts";
        if table.stated_unit(columns, REMEDY)?.is_none() {
            return Err(table.origin.ambiguous(format!("{doubt}, and otherwise percent or fraction")));
        }
        table.origin.warn(doubt);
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
    let says_counts = table
        .captions_of(columns)
        .chain(table.title_texts())
        .any(|text| words::mentions(text, "count counts number n freq"));
    if largest <= 1.0 {
        Ok(MatrixUnit::Fraction)
    } else if middle > 105.0 {
        Ok(MatrixUnit::Counts)
    } else if default_is_100 || sums.iter().all(|&sum| sum == 100.0) {
        Ok(MatrixUnit::Percent)
    } else if (layout.has_margins || says_counts) && sums.iter().any(|sum| (sum - 100.0).abs() > 5.0) {
        Ok(MatrixUnit::Counts)
    } else if !says_counts && rows.iter().all(|row| rounding::are_whole_percentages(row.iter().map(Number::as_written)))
    {
        table.origin.note(format!("read as whole percentages, since every row sums to about 100; if not, {REMEDY}"));
        Ok(MatrixUnit::Percent)
    } else {
        Err(table.origin.ambiguous(format!("these whole numbers may be percentages or counts; {REMEDY}")))
    }
}
