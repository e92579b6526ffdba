//! Funding spreads by the bank's rating.

use crate::input::cell::number::{Number, Unit};
use crate::input::cell::words;
use crate::input::error::{Origin, Result, listed, quoted};
use crate::input::options::Options;
use crate::input::ratings::order::picked;
use crate::input::ratings::scale::Scale;
use crate::input::source::Source;
use crate::input::table::Table;

const BORROWING: &str = "borrowing borrow borrowed fca cost";
const LENDING: &str = "lending lend lent investing investment deposit fba benefit";
const REMEDY: &str = "head the columns `borrowing (bp)` and `lending (bp)`, or with `(%)` or `(fraction)`";
/// The label of a table's only row, where it has none.
const EVERY_RATING: &str = "all";
/// No spread is this wide, so a figure that comes to more is in another unit.
const WIDEST: f64 = 1.0;

/// What the bank pays to borrow and earns by lending, over the discount rate, at each of its ratings.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Funding {
    /// The file, as messages name it.
    pub file: String,
    /// Ratings or bands of them. A single row without a label is `all`.
    pub ratings: Vec<String>,
    /// Fractions a year, of either sign.
    pub borrowing: Vec<f64>,
    /// Likewise.
    pub lending: Vec<f64>,
    /// What the user should be told. Each names the file.
    pub notes: Vec<String>,
}

impl Funding {
    /// The same spreads with one for each rating of `scale`, without default.
    pub fn aligned_to(self, scale: &Scale) -> Result<Self> {
        let mut origin = Origin::with_notes(self.file, self.notes);
        let rows = scale.bands_among(&self.ratings, [&self.borrowing, &self.lending], &mut origin)?;
        let (borrowing, lending) = (picked(&self.borrowing, &rows), picked(&self.lending, &rows));
        Ok(Self { file: origin.file, ratings: scale.ratings().to_vec(), borrowing, lending, notes: origin.notes })
    }
}

/// Reads the columns `rating`, `borrowing` and `lending`. Bare numbers are basis points unless a heading says
/// otherwise.
pub fn read_funding(source: &Source, options: &Options) -> Result<Funding> {
    let mut table = Table::read(source, options)?;
    table.drop_summary_rows()?;
    table.find_labels()?;
    let all = table.data_columns()?;
    let named = |name: &str, list: &str| match *all
        .iter()
        .copied()
        .filter(|&column| words::mentions(table.heading(column), list))
        .collect::<Vec<_>>()
    {
        [column] => Ok(column),
        [] => {
            let found = listed((0..table.width()).map(|column| table.heading(column)));
            Err(table.origin.invalid(format!("there is no `{name}` column among {found}; {REMEDY}")))
        }
        [_, second, ..] => Err(table.invalid_heading(second, format!("this is a second `{name}` column; remove one"))),
    };
    let columns = [named("borrowing", BORROWING)?, named("lending", LENDING)?];
    table.note_ignored(&all.into_iter().filter(|column| !columns.contains(column)).collect::<Vec<_>>());
    table.settle_decimal(&columns)?;
    let is_lone = table.rows.len() == 1 && table.label(0).is_empty();
    let (ratings, rows) =
        if is_lone { (vec![EVERY_RATING.to_owned()], vec![0]) } else { table.rating_rows(&columns)? };
    let [borrowing, lending] = spreads(&mut table, columns, &rows)?;
    let Origin { file, notes, .. } = table.origin;
    Ok(Funding { file, ratings, borrowing, lending, notes })
}

fn spreads(table: &mut Table, columns: [usize; 2], rows: &[usize]) -> Result<[Vec<f64>; 2]> {
    let quotes = |column: usize| rows.iter().map(|&row| table.quote(row, column, "spread")).collect::<Result<Vec<_>>>();
    let numbers = [quotes(columns[0])?, quotes(columns[1])?];
    let own_units = columns.map(|column| table.captions(column).find_map(words::unit_in));
    let shared = match own_units {
        [Some(_), Some(_)] => Unit::Fraction,
        _ => table.stated_unit(&columns, REMEDY)?.map_or_else(|| unstated_unit(table, &numbers), Ok)?,
    };
    let values = |side: usize| {
        let value = |(&row, number): (&usize, &Number)| match number.value(own_units[side].unwrap_or(shared)) {
            spread if spread.abs() <= WIDEST => Ok(spread),
            _ => {
                let problem =
                    format!("{} comes to over 100% a year; {REMEDY}", quoted(&table.cell(row, columns[side]).text));
                Err(table.invalid_cell(row, columns[side], problem))
            }
        };
        rows.iter().zip(&numbers[side]).map(value).collect::<Result<Vec<f64>>>()
    };
    Ok([values(0)?, values(1)?])
}

fn unstated_unit(table: &mut Table, numbers: &[Vec<Number>; 2]) -> Result<Unit> {
    /// Spreads that are all below this many basis points are likelier to be percent or fractions.
    const NARROWEST: f64 = 10.0;
    let numbers = || numbers.iter().flatten();
    let widest =
        numbers().filter(|number| number.needs_unit()).map(|number| number.as_written().abs()).reduce(f64::max);
    match widest {
        None => {}
        Some(widest) if widest < NARROWEST || numbers().any(|number| number.unit.is_some()) => {
            return Err(table
                .origin
                .ambiguous(format!("the bare numbers may be basis points, percent or fractions; {REMEDY}")));
        }
        Some(_) => table.origin.note(format!("read as basis points; if not, {REMEDY}")),
    }
    Ok(Unit::BasisPoints)
}
