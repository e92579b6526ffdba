//! Discount curves.

mod column;

use std::ops::RangeInclusive;

use crate::input::cell::number::{Number, Unit};
use crate::input::cell::words;
use crate::input::error::{Origin, Result, quoted};
use crate::input::options::Options;
use crate::input::source::Source;
use crate::input::table::Table;
use crate::input::table::times::Tenor;

const REMEDY: &str = "head the column `zero rate (%)` or `zero rate (fraction)`";

/// A bare rate from here up is likelier to be in percent than to be a fraction.
const DOUBTFUL_RATE: f64 = 0.25;

/// The zero rates that a discount factor may imply without a warning.
const USUAL_RATES: RangeInclusive<f64> = -0.05..=0.3;

/// What a discount curve's values are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DiscountQuote {
    /// Continuously compounded zero rates, as fractions per year.
    ZeroRate,
    /// Discount factors, which are positive.
    Factor,
}

/// A discount curve as the file quotes it.
#[derive(Clone, Debug, PartialEq)]
pub struct DiscountCurve {
    /// The file, as messages name it.
    pub file: String,
    /// In years, positive and rising. A row for time zero is dropped.
    pub tenors: Vec<f64>,
    /// One for each tenor.
    pub values: Vec<f64>,
    /// What the values are.
    pub quote: DiscountQuote,
    /// What the user should be told. Each names the file.
    pub notes: Vec<String>,
}

/// Reads a column of tenors or dates with a `zero rate` or a `discount factor` column.
///
/// Rates that are headed as compounded annually or semi-annually are turned into continuous ones.
pub fn read_discount_curve(source: &Source, options: &Options) -> Result<DiscountCurve> {
    let mut table = Table::read(source, options)?;
    table.drop_summary_rows()?;
    table.turn_times_down()?;
    let (quote, column) = column::of_values(&mut table)?;
    let tenor_column = table.label_with_times()?;
    let others: Vec<usize> = table.data_columns()?.into_iter().filter(|&other| other != column).collect();
    table.note_ignored(&others);
    table.settle_decimal_of_small_values(&[column])?;
    let stated = match quote {
        DiscountQuote::ZeroRate => table.stated_unit(&[column], REMEDY)?,
        DiscountQuote::Factor => table.captions(column).find_map(words::unit_in),
    };
    // A factor of 1 at the first date says that it is today.
    let starts_today = quote == DiscountQuote::Factor
        && [0, table.rows.len() - 1].iter().any(|&row| {
            table.number(row, column).is_ok_and(|number| number.value(stated.unwrap_or(Unit::Fraction)) == 1.0)
        });
    let points = table.times_down(tenor_column, options, starts_today)?;
    let what = if quote == DiscountQuote::Factor { "factor" } else { "rate" };
    let number = |&Tenor { years, index, .. }: &Tenor| match quote {
        DiscountQuote::ZeroRate if years == 0.0 => Ok(Number::zero()),
        _ => table.quote(index, column, what),
    };
    let numbers = points.iter().map(number).collect::<Result<Vec<_>>>()?;
    let signed = numbers.iter().any(|number| number.unit.is_some());

    let (mut tenors, mut values) = (Vec::new(), Vec::new());
    for (&Tenor { years, index: row, .. }, number) in points.iter().zip(&numbers) {
        let value = number.value(stated.unwrap_or(Unit::Fraction));
        let text = quoted(&table.cell(row, column).text);
        match quote {
            DiscountQuote::ZeroRate
                if stated.is_none() && number.needs_unit() && (signed || value.abs() >= DOUBTFUL_RATE) =>
            {
                let error = table.origin.ambiguous(format!("{text} may be percent or a fraction; {REMEDY}"));
                return Err(table.at_cell(error, row, column));
            }
            DiscountQuote::Factor if value <= 0.0 || value > 10.0 || (years == 0.0 && value != 1.0) => {
                let problem =
                    format!("{text} is not a discount factor; write a positive fraction, which is 1 at time zero");
                return Err(table.invalid_cell(row, column, problem));
            }
            _ if years > 0.0 => {
                tenors.push(years);
                values.push(value);
            }
            _ => {}
        }
    }
    if tenors.is_empty() {
        return Err(table.origin.invalid("there is no tenor after time zero; add one"));
    }
    if quote == DiscountQuote::ZeroRate && stated.is_none() && numbers.iter().any(Number::needs_unit) {
        table.origin.note(format!("read the rates as fractions, so 0.03 is 3%; to be explicit, {REMEDY}"));
    }
    match quote {
        DiscountQuote::ZeroRate => make_continuous(&mut table, column, &mut values)?,
        DiscountQuote::Factor => doubt_factors(&tenors, &values, &mut table.origin),
    }
    let Origin { file, notes, .. } = table.origin;
    Ok(DiscountCurve { file, tenors, values, quote, notes })
}

/// A column that is headed `discount` may hold rates.
fn doubt_factors(tenors: &[f64], factors: &[f64], origin: &mut Origin) {
    // Over a few days, the rounding of a factor alone can imply any rate.
    let mut points = tenors.iter().zip(factors).filter(|&(&years, _)| years >= 0.25);
    if let Some((years, factor)) = points.find(|&(years, &factor)| !USUAL_RATES.contains(&(-libm::log(factor) / years)))
    {
        let percent = -100.0 * libm::log(*factor) / years;
        origin.warn(format!(
            "read {factor} as a discount factor, which is a rate of {percent:.0}% a year; if these are rates, {REMEDY}"
        ));
    }
}

fn make_continuous(table: &mut Table, column: usize, rates: &mut [f64]) -> Result<()> {
    let on_compounding = table.title_texts().filter(|text| text.to_lowercase().contains("compound"));
    let stated = table.captions(column).chain(on_compounding).find_map(|text| {
        let frequencies = [
            ("cc cont continuous continuously", None),
            ("semi semiannual semiannually", Some(2.0)),
            ("quarterly", Some(4.0)),
            ("annually", Some(1.0)),
        ];
        let is_annual = words::mentions(text, "annual") && text.to_lowercase().contains("comp");
        frequencies
            .into_iter()
            .find(|(list, _)| words::mentions(text, list))
            .map(|(_, times)| times)
            .or(is_annual.then_some(Some(1.0)))
    });
    match stated {
        Some(Some(times)) if rates.iter().any(|&rate| rate <= -times) => {
            return Err(table.invalid_heading(column, "a compounded rate must be above -100%"));
        }
        Some(Some(times)) => {
            rates.iter_mut().for_each(|rate| *rate = times * libm::log1p(*rate / times));
            table.origin.note(format!("read the rates as compounded {times} times a year, as the file says"));
        }
        None if !words::among(&words::column_key(table.heading(column)), "zerorate zerorates rate") => {
            let heading = quoted(table.heading(column));
            table.origin.note(format!("read {heading} as continuously compounded zero rates"));
        }
        _ => {}
    }
    Ok(())
}
