//! Cumulative default probabilities.

use super::curves::{CurveTable, RatingCurves};
use crate::input::cell::number::{Number, Unit};
use crate::input::error::Result;
use crate::input::file::source::Source;
use crate::input::options::{Options, PdUnit};
use crate::input::ratings::order::by_agency;
use crate::input::table::Table;

const REMEDY: &str = "pass --pd-unit percent|fraction";

/// Reads cumulative default probabilities. Each curve rises or stays level, from zero to below one.
pub fn read_default_probabilities(source: &Source, options: &Options) -> Result<RatingCurves> {
    let mut layout = CurveTable::of(Table::read(source, options)?)?;
    layout.table.settle_decimal_of_small_values(&layout.columns)?;
    if layout.default.is_none() && ends_in_default(&layout) {
        layout.default = layout.ratings.pop().map(|(_, last)| last);
    }
    let curves = layout.curves()?;
    let unit = match options.pd_unit {
        Some(PdUnit::Percent) => Unit::Percent,
        Some(PdUnit::Fraction) => Unit::Fraction,
        None => infer_unit(&mut layout, &curves)?,
    };
    layout.finish(&curves, unit, |before, value| {
        if !(0.0..1.0).contains(&value) {
            Some(format!(
                "is not a probability from 0 to under 100% when read as {}; correct it, or {REMEDY}",
                unit.name()
            ))
        } else {
            (value < before)
                .then(|| "is less than at the tenor before; default probabilities must be cumulative".to_owned())
        }
    })
}

/// Whether the last row is that of default under another label, or under none.
fn ends_in_default(layout: &CurveTable) -> bool {
    let [_, .., (name, last)] = layout.ratings.as_slice() else {
        return false;
    };
    // A lone 1 beside a name may be one percent.
    let is_clear = |curve: &[Number]| curve.len() > 1 || curve[0].as_written() > 1.0 || name.parse::<usize>().is_ok();
    by_agency(&[name]).is_none()
        && layout.curve(*last).is_ok_and(|curve| certain_in(&curve).is_some() && is_clear(&curve))
}

/// The unit in which the whole curve is one.
fn certain_in(curve: &[Number]) -> Option<Unit> {
    [Unit::Percent, Unit::Fraction].into_iter().find(|&unit| curve.iter().all(|number| number.value(unit) == 1.0))
}

fn infer_unit(layout: &mut CurveTable, curves: &[Vec<Number>]) -> Result<Unit> {
    let numbers = || curves.iter().flatten();
    if !numbers().any(Number::needs_unit) {
        return Ok(Unit::Fraction);
    }
    let default_curve = layout.default.and_then(|default| Some((default, layout.curve(default).ok()?)));
    let by_default = default_curve.and_then(|(default, curve)| {
        Some((default, certain_in(&curve)?)).filter(|_| curve.iter().all(Number::needs_unit))
    });
    match (layout.table.stated_unit(&layout.columns, REMEDY)?, by_default) {
        (Some(stated), Some((default, implied))) if stated != implied => {
            let problem = format!(
                "the heading says {}, but default is certain only in {}; {REMEDY}",
                stated.name(),
                implied.name()
            );
            Err(layout.at(layout.table.origin.ambiguous(problem), default, 0))
        }
        (Some(unit), _) => Ok(unit),
        (None, by_default) => {
            layout.require_signs_throughout(curves, REMEDY)?;
            if let Some((_, unit)) = by_default {
                Ok(unit)
            } else if numbers().any(|number| number.as_written() > 1.0) {
                layout.table.origin.note("read as percent, since some values are over 1");
                Ok(Unit::Percent)
            } else {
                let problem = format!(
                    "no value is over 1, so they may be percent or fractions; {REMEDY}, or write `%` or `fraction` in the corner cell"
                );
                Err(layout.table.origin.ambiguous(problem))
            }
        }
    }
}
