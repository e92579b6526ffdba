//! CDS par spreads.

use super::layout::Whose;
use super::quantity::{self, Quantity, Stated};
use super::table::CurveTable;
use super::{DatedSpreads, RatingCurves};
use crate::input::cell::number::{Number, Unit};
use crate::input::choices::SpreadUnit;
use crate::input::error::{Result, quoted};
use crate::input::options::Options;
use crate::input::source::Source;
use crate::input::table::Table;

const REMEDY: &str = "pass --spread-unit bp|percent|fraction";

/// Reads par spreads as fractions per year. The file is in basis points unless it or the options say otherwise.
pub fn read_spreads(source: &Source, options: &Options) -> Result<RatingCurves> {
    Ok(read_dated_spreads(source, options)?.curves)
}

/// As [`read_spreads`], and also tells calendar maturities from tenors.
pub fn read_dated_spreads(source: &Source, options: &Options) -> Result<DatedSpreads> {
    read(source, options, Whose::EachRating)
}

/// Reads one name's par spreads, with the tenors down or across and with or without its name.
pub fn read_own_spreads(source: &Source, options: &Options) -> Result<DatedSpreads> {
    read(source, options, Whose::OneName)
}

fn read(source: &Source, options: &Options, whose: Whose) -> Result<DatedSpreads> {
    let mut layout = CurveTable::read(source, options, whose, &[Quantity::Spread])?;
    require_spreads(&mut layout)?;
    layout.table.settle_decimal(&layout.columns)?;
    layout.drop_time_zero(Number::is_dust)?;
    if whose == Whose::EachRating {
        layout.set_default_aside(|curve| curve.iter().all(|number| number.as_written() > 0.0));
    }
    layout.require_curves(whose)?;
    let curves = layout.curves(|table, row, column| table.quote(row, column, "spread"))?;
    let unit = match options.spread_unit {
        Some(SpreadUnit::BasisPoints) => Unit::BasisPoints,
        Some(SpreadUnit::Percent) => Unit::Percent,
        Some(SpreadUnit::Fraction) => Unit::Fraction,
        None => infer_unit(&mut layout, &curves)?,
    };
    for (index, curve) in curves.iter().enumerate() {
        if let Some(tenor) = curve.iter().position(|number| number.as_written() < 0.0) {
            return Err(layout.invalid_value(index, tenor, "is negative, which a par spread cannot be; correct it"));
        }
        if let Some(tenor) = curve.iter().position(Number::is_dust).filter(|_| !curve.iter().all(Number::is_dust)) {
            let (rating, years) = (quoted(&layout.ratings[index].label), layout.tenors[tenor].years);
            layout.table.origin.warn(format!(
                "{rating} has a spread of 0 at {years}y; if that is a missing quote, fill it in, or remove that tenor"
            ));
        }
    }
    let spreads: Vec<f64> = curves.iter().flatten().map(|number| number.value(unit)).collect();
    refuse_coupons(&layout.table, &spreads)?;
    Ok(layout.finish(spreads))
}

/// Beside an upfront, a spread that is a standard coupon throughout is the contract's running coupon.
fn refuse_coupons(table: &Table, spreads: &[f64]) -> Result<()> {
    const COUPONS: [f64; 2] = [0.01, 0.05];
    let is_quote = |&column: &usize| {
        matches!(Quantity::named_in(table.heading(column)), Some(Quantity::Upfront | Quantity::Price))
    };
    let is_paid = |&column: &usize| {
        (0..table.rows.len()).any(|row| table.figure(row, column).is_some_and(|figure| figure != 0.0))
    };
    match (0..table.width()).filter(is_quote).find(is_paid) {
        Some(column) if spreads.iter().all(|spread| COUPONS.contains(spread)) => Err(table
            .invalid_heading(column, "these are upfronts or prices on a running coupon; convert them to par spreads")),
        _ => Ok(()),
    }
}

fn require_spreads(layout: &mut CurveTable) -> Result<()> {
    let stated = quantity::stated(&layout.table, &layout.columns).filter(|stated| stated.quantity != Quantity::Spread);
    let Some(Stated { quantity, text, in_title }) = stated else {
        return Ok(());
    };
    let (text, kind) = (quoted(&text), quantity.in_words());
    if in_title {
        layout.table.origin.warn(format!(
            "read as par spreads, though {text} speaks of {kind}; to be clear, write `spread` in the corner cell"
        ));
        return Ok(());
    }
    let remedy = match quantity {
        Quantity::CumulativeDefault | Quantity::Survival => "pass the file as probabilities, not as spreads",
        _ => "convert them to par spreads",
    };
    Err(layout.table.origin.invalid(format!("{text} says that these are {kind}; {remedy}")))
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
