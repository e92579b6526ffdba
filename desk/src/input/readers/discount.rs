//! Discount curves.

use super::tenors;
use crate::input::cell::number::{Number, Unit};
use crate::input::cell::words;
use crate::input::error::{Origin, Result, quoted};
use crate::input::file::source::Source;
use crate::input::options::Options;
use crate::input::table::Table;
use crate::input::table::columns::Wanted;

const TENOR: Wanted = ("tenor", "tenor term maturity time t year years months days");
const RATE: Wanted = ("zero rate", "zerorate zerorates zero rate rates zeroyield");
const FACTOR: Wanted = ("discount factor", "discountfactor discountfactors discount factor df");
const REMEDY: &str = "head the column `zero rate (%)` or `zero rate (fraction)`";

/// A bare rate from here up is likelier to be in percent than to be a fraction.
const DOUBTFUL_RATE: f64 = 0.25;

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

/// Reads a `tenor` column with a `zero rate` or a `discount factor` column.
pub fn read_discount_curve(source: &Source, options: &Options) -> Result<DiscountCurve> {
    let mut table = Table::read(source, options)?;
    table.drop_summary_rows()?;
    // Factors need no compounding convention, so they win where a file has both.
    let (quote, wanted) = match (table.column_named(FACTOR)?, table.column_named(RATE)?) {
        (Some(_), _) => (DiscountQuote::Factor, FACTOR),
        (None, Some(_)) => (DiscountQuote::ZeroRate, RATE),
        (None, None) => {
            let problem = "no column says what the values are; head them `tenor,zero rate` or `tenor,discount factor`";
            return Err(table.origin.ambiguous(problem));
        }
    };
    let [tenor_column, column] = table.named_columns([TENOR, wanted])?;
    table.label_column = Some(tenor_column);
    table.settle_decimal_of_small_values(&[column])?;
    let stated = match quote {
        DiscountQuote::ZeroRate => table.stated_unit(&[column], REMEDY)?,
        DiscountQuote::Factor => table.captions(column).find_map(words::unit_in),
    };
    let points = tenors::down(&table, tenor_column)?;
    let numbers = points.iter().map(|&(_, row)| table.number(row, column)).collect::<Result<Vec<_>>>()?;
    let signed = numbers.iter().any(|number| number.unit.is_some());

    let (mut tenors, mut values) = (Vec::new(), Vec::new());
    for (&(years, row), number) in points.iter().zip(&numbers) {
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
    let Origin { file, notes } = table.origin;
    Ok(DiscountCurve { file, tenors, values, quote, notes })
}
