//! CDS par spreads.

use super::curves::{CurveTable, RatingCurves};
use crate::input::cell::number::{Number, Unit};
use crate::input::error::Result;
use crate::input::file::source::Source;
use crate::input::options::{Options, SpreadUnit};
use crate::input::table::Table;

const REMEDY: &str = "pass --spread-unit bp|percent|fraction";

/// Reads par spreads as fractions per year. The file is in basis points unless it or the options say otherwise.
pub fn read_spreads(source: &Source, options: &Options) -> Result<RatingCurves> {
    let mut layout = CurveTable::of(Table::read(source, options)?)?;
    layout.table.settle_decimal(&layout.columns)?;
    let curves = layout.curves()?;
    let unit = match options.spread_unit {
        Some(SpreadUnit::BasisPoints) => Unit::BasisPoints,
        Some(SpreadUnit::Percent) => Unit::Percent,
        Some(SpreadUnit::Fraction) => Unit::Fraction,
        None => infer_unit(&mut layout, &curves)?,
    };
    layout
        .finish(&curves, unit, |_, spread| (spread < 0.0).then(|| "is negative; a par spread is 0 or more".to_owned()))
}

fn infer_unit(layout: &mut CurveTable, curves: &[Vec<Number>]) -> Result<Unit> {
    if let Some(unit) = layout.table.stated_unit(&layout.columns, REMEDY)? {
        return Ok(unit);
    }
    layout.require_signs_throughout(curves, REMEDY)?;
    let widest = curves.iter().flatten().filter(|number| number.needs_unit()).map(Number::as_written).reduce(f64::max);
    match widest {
        Some(0.0..1.0) => {
            return Err(layout
                .table
                .origin
                .ambiguous(format!("every spread is under 1, which is too little for basis points; {REMEDY}")));
        }
        Some(1.0..30.0) => {
            layout.table.origin.note(format!("read as basis points, though every spread is under 30; if not, {REMEDY}"))
        }
        _ => {}
    }
    Ok(Unit::BasisPoints)
}
