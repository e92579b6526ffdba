//! Cumulative default probabilities.

use super::RatingCurves;
use super::history::History;
use super::layout::{Curve, Whose};
use super::quantity::{self, Quantity, Stated};
use super::table::CurveTable;
use crate::input::cell::number::{DUST, Number, Unit};
use crate::input::cell::words;
use crate::input::choices::PdUnit;
use crate::input::error::{Result, quoted};
use crate::input::options::Options;
use crate::input::ratings::order::is_agency_rating;
use crate::input::readers::square::RatingMatrix;
use crate::input::source::Source;
use crate::input::table::Table;

const REMEDY: &str = "pass --pd-unit percent|fraction";
/// Agencies print a dash for a probability that rounds to zero, which it cannot do before one above this.
const AFTER_DASH: f64 = 0.002;

/// Reads cumulative default probabilities. Each curve rises or stays level, from zero to below one.
///
/// A table that is headed as survival probabilities is turned into default probabilities.
pub fn read_default_probabilities(source: &Source, options: &Options) -> Result<RatingCurves> {
    read(source, options, Whose::EachRating, &History::Unknown)
}

/// As [`read_default_probabilities`], beside an agency's matrix for `years`.
///
/// Numbers without a unit are read as percent or as fractions, if only one of the two is plausible beside the matrix.
pub fn read_default_probabilities_beside(
    source: &Source,
    options: &Options,
    matrix: &RatingMatrix,
    years: f64,
) -> Result<RatingCurves> {
    read(source, options, Whose::EachRating, &History::Matrix(matrix, years))
}

/// Reads one name's default probabilities, with the tenors down or across and with or without its name.
///
/// `usual` gives the probability of the name's rating by years, which may settle a missing unit.
pub fn read_own_probabilities(
    source: &Source,
    options: &Options,
    usual: Option<&dyn Fn(f64) -> f64>,
) -> Result<RatingCurves> {
    read(source, options, Whose::OneName, &usual.map_or(History::Unknown, History::Rating))
}

fn read(source: &Source, options: &Options, whose: Whose, history: &History<'_>) -> Result<RatingCurves> {
    let mut layout = CurveTable::read(source, options, whose, &[Quantity::CumulativeDefault, Quantity::Survival])?;
    layout.table.settle_decimal_of_small_values(&layout.columns)?;
    let are_survivals = are_survivals(&mut layout)?;
    layout.drop_time_zero(|number| if are_survivals { is_certain(number) } else { number.is_dust() })?;
    if whose == Whose::EachRating {
        layout.set_default_aside(|curve| {
            if are_survivals { !curve.iter().all(Number::is_dust) } else { certain_in(curve).is_none() }
        });
        if layout.default.is_none() && !are_survivals && ends_in_default(&layout) {
            layout.default = layout.ratings.pop().map(|last| last.index);
        }
    }
    layout.require_curves(whose)?;
    let curves = layout.curves(Table::number)?;
    let unit = match options.pd_unit {
        Some(PdUnit::Percent) => Unit::Percent,
        Some(PdUnit::Fraction) => Unit::Fraction,
        None => infer_unit(&mut layout, &curves, are_survivals, history)?,
    };
    let of_default = |number: &Number| {
        let value = number.value(unit);
        // Rounding gives 1 - 0.96 the very bits of 0.04.
        if are_survivals {
            format!("{:.15}", 1.0 - value).parse::<f64>().map_or(value, |value| value + 0.0)
        } else {
            value
        }
    };
    let mut values: Vec<Vec<f64>> = curves.iter().map(|curve| curve.iter().map(of_default).collect()).collect();
    check(&layout, &mut values, unit, are_survivals)?;
    warn_of_dashes(&mut layout, &values);
    if whose == Whose::EachRating {
        warn_if_implausible(&mut layout, &values, history);
    }
    Ok(layout.finish(values.concat()).curves)
}

fn are_survivals(layout: &mut CurveTable) -> Result<bool> {
    let Some(Stated { quantity, text, in_title }) = quantity::stated(&layout.table, &layout.columns) else {
        return Ok(false);
    };
    let text = quoted(&text);
    match quantity {
        Quantity::CumulativeDefault => Ok(false),
        Quantity::Survival if in_title && layout.has_rising_curve() => Ok(false),
        Quantity::Survival => {
            layout.table.origin.note(format!("read as survival probabilities, as {text} says"));
            Ok(true)
        }
        _ if in_title && (quantity != Quantity::DefaultRate || words::mentions(&text, "model from at")) => {
            layout.table.origin.warn(format!(
                "read as default probabilities, though {text} speaks of {}; to be clear, write `PD` in the corner cell",
                quantity.in_words()
            ));
            Ok(false)
        }
        Quantity::Spread => Err(layout
            .table
            .origin
            .invalid(format!("{text} says that these are spreads; pass the file as spreads, not as probabilities"))),
        _ => Err(layout.table.origin.invalid(format!(
            "{text} says that these are {}; convert them to cumulative default probabilities",
            quantity.in_words()
        ))),
    }
}

/// Also levels a curve that falls by no more than binary rounding.
fn check(layout: &CurveTable, curves: &mut [Vec<f64>], unit: Unit, are_survivals: bool) -> Result<()> {
    for (index, curve) in curves.iter_mut().enumerate() {
        let mut before = 0.0;
        for (tenor, value) in curve.iter_mut().enumerate() {
            let problem = if layout.cell(index, tenor).is_dash() && (are_survivals || before > 0.0) {
                "stands for a missing probability here; fill it in, or remove that tenor".to_owned()
            } else if !(-DUST..1.0).contains(value) {
                format!(
                    "is not a probability from 0 to under 100% when read as {}; correct it, or {REMEDY}",
                    unit.name()
                )
            } else if *value >= before - DUST {
                (*value, before) = (value.max(before), value.max(before));
                continue;
            } else if are_survivals {
                "is more than at the tenor before, which a survival probability cannot be".to_owned()
            } else {
                let hint =
                    if before > 0.5 { "; if these are survival probabilities, say so in the corner cell" } else { "" };
                format!("is less than at the tenor before; default probabilities must be cumulative{hint}")
            };
            return Err(layout.invalid_value(index, tenor, &problem));
        }
    }
    Ok(())
}

fn warn_of_dashes(layout: &mut CurveTable, curves: &[Vec<f64>]) {
    for (index, curve) in curves.iter().enumerate() {
        let next = curve.iter().find(|&&value| value > 0.0);
        if layout.cell(index, 0).is_dash() && next.map_or(index > 0, |&next| next > AFTER_DASH) {
            let rating = quoted(&layout.ratings[index].label);
            layout.table.origin.warn(format!(
                "read the dash of {rating} as zero; if it stands for a missing \
                 probability, fill it in, or remove that tenor"
            ));
        }
    }
}

/// Whether the last row is that of default under another label, or under none.
fn ends_in_default(layout: &CurveTable) -> bool {
    let [_, .., Curve { label: name, index: last }] = layout.ratings.as_slice() else {
        return false;
    };
    // A lone 1 beside a name may be one percent.
    let is_clear = |curve: &[Number]| curve.len() > 1 || curve[0].as_written() > 1.0 || name.parse::<usize>().is_ok();
    !is_agency_rating(name) && layout.curve(*last).is_ok_and(|curve| certain_in(&curve).is_some() && is_clear(&curve))
}

fn is_certain(number: &Number) -> bool {
    certain_in(std::slice::from_ref(number)).is_some()
}

/// The unit in which the whole curve is one.
fn certain_in(curve: &[Number]) -> Option<Unit> {
    [Unit::Percent, Unit::Fraction].into_iter().find(|&unit| curve.iter().all(|number| number.value(unit) == 1.0))
}

fn infer_unit(
    layout: &mut CurveTable,
    curves: &[Vec<Number>],
    are_survivals: bool,
    history: &History<'_>,
) -> Result<Unit> {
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
            } else if are_survivals {
                Ok(Unit::Fraction)
            } else {
                plausible_unit(layout, curves, history)
            }
        }
    }
}

/// For numbers of at most 1, which may be either.
fn plausible_unit(layout: &mut CurveTable, curves: &[Vec<Number>], history: &History<'_>) -> Result<Unit> {
    let written: Vec<Vec<f64>> = curves.iter().map(|curve| curve.iter().map(Number::as_written).collect()).collect();
    let comparison = history.compare(&layout.labels(), &layout.years(), &written);
    let (unit, one, comparison) = match comparison {
        Some(found) if found.admits(1.0) && !found.admits(0.01) => (Unit::Fraction, 1.0, found),
        Some(found) if found.admits(0.01) && !found.admits(1.0) => (Unit::Percent, 0.01, found),
        _ => {
            let problem = format!(
                "no value is over 1, so they may be percent or fractions; {REMEDY}, \
                 or write `%` or `fraction` in the corner cell"
            );
            return Err(layout.table.origin.ambiguous(problem));
        }
    };
    let known = if matches!(history, History::Rating(_)) { "its rating's" } else { "the historical ones" };
    let (name, times) = (unit.name(), comparison.times(one));
    let told = format!("read as {name}, which makes them about {times} times {known}; if not, {REMEDY}");
    // One name may be far from its rating, which a whole table cannot be from its matrix.
    if matches!(history, History::Rating(_)) || comparison.nearly_admits(0.01 / one) {
        layout.table.origin.warn(told);
    } else {
        layout.table.origin.note(told);
    }
    Ok(unit)
}

/// Catches survival probabilities, and a unit that is stated wrongly.
fn warn_if_implausible(layout: &mut CurveTable, curves: &[Vec<f64>], history: &History<'_>) {
    if curves.len() > 1 && curves[0][0] > 0.5 && curves[0][0] > curves[curves.len() - 1][0] {
        let problem =
            "read as default probabilities, but they look like survival ones; if they are, say so in the corner cell";
        layout.table.origin.warn(problem);
    } else if let Some(found) =
        history.compare(&layout.labels(), &layout.years(), curves).filter(|found| found.is_a_unit_out())
    {
        let times = found.times(1.0);
        layout
            .table
            .origin
            .warn(format!("as read, they are about {times} times the historical ones; check their unit, or {REMEDY}"));
    }
}
