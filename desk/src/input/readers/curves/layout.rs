//! Decides which way round a table of ratings by tenors is, and finds its header.

use super::quantity::{self, Quantity};
use super::{bare_header, columns, own_name};
use crate::input::axis::{self, is_time};
use crate::input::cell::tenor;
use crate::input::cell::{Cell, headings, words};
use crate::input::error::Result;
use crate::input::file::grid::Row;
use crate::input::limits::MAX_RATINGS;
use crate::input::options::Options;
use crate::input::ratings::label;
use crate::input::ratings::order::is_agency_rating;
use crate::input::source::Source;
use crate::input::table::times::Tenor;
use crate::input::table::{Table, deviations};

/// Whose curves a table holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Whose {
    EachRating,
    OneName,
}

#[derive(Clone)]
pub struct Curve {
    pub label: String,
    /// Its row, or its column where the tenors run down.
    pub index: usize,
}

pub struct Layout {
    /// The columns that hold values.
    pub columns: Vec<usize>,
    pub curves: Vec<Curve>,
    pub tenors: Vec<Tenor>,
    pub tenors_run_down: bool,
}

/// `wanted` are the quantities that will do, from the best.
pub fn read(source: &Source, options: &Options, whose: Whose, wanted: &[Quantity]) -> Result<(Table, Layout)> {
    let shape = |table: &mut Table| shape(table, options, whose, wanted);
    let source = if whose == Whose::OneName { &source.of_one_name() } else { source };
    let mut table = Table::only(Table::read_all(source, options, deviations::strip_from_cells, shape)?)?;
    let down = table.label_column.filter(|&column| tenors_run_down(&table, column));
    let columns = columns::of_curves(&mut table, down.is_some(), whose, wanted)?;
    let (curves, tenors) = match down {
        Some(column) => (labels_across(&table, &columns)?, table.times_down(column, options, false)?),
        None => (labels_down(&table)?, tenors_across(&mut table, &columns, options)?),
    };
    let is_name = table.pick.name.is_some() || table.label_column == own_name::column(&table);
    if whose == Whose::OneName && down.is_none() && !is_name {
        table.caption_with_label();
    }
    Ok((table, Layout { columns, curves, tenors, tenors_run_down: down.is_some() }))
}

/// Finds the header, and makes the ratings or the tenors the labels.
fn shape(table: &mut Table, options: &Options, whose: Whose, wanted: &[Quantity]) -> Result<()> {
    if whose == Whose::OneName && bare_header::are_pairs(table) {
        table.header = Some(Row { line: table.rows[0].line, cells: ["tenor", "curve"].map(Cell::new).into() });
    } else if has_numeric_header(table) {
        bare_header::doubt(table, options);
        table.promote_first_row()?;
    }
    if table.header.is_none() {
        return Err(table.origin.invalid("no row names the tenors; add a header such as rating,1y,5y"));
    }
    table.drop_summary_rows()?;
    if whose == Whose::OneName {
        own_name::keep_rows(table)?;
    }
    quantity::require_in_rows(table, wanted)?;
    if whose == Whose::EachRating && table.widen_curves()? {
        return Ok(());
    }
    table.drop_deviation_rows();
    table.drop_summary_rows()?;
    table.find_labels()?;
    table.drop_rating_groups();
    table.require_rows()?;
    if !has_tenor_headings(table) {
        let first = table.label_column.unwrap_or(0);
        let leads = table.width() > 1
            && table.rows.iter().filter(|row| is_time(&row.cells[first].text)).count() * 2 > table.rows.len();
        let is_rated = table.label_column.is_some_and(|column| table.holds_agency_ratings(column));
        table.label_column =
            table.time_column().filter(|_| !is_rated).or(leads.then_some(first)).or(table.label_column);
    }
    Ok(())
}

fn tenors_run_down(table: &Table, column: usize) -> bool {
    let times = table.rows.iter().filter(|row| is_time(&row.cells[column].text)).count();
    table.width() > 1 && times * 2 > table.rows.len() && !has_tenor_headings(table)
}

/// Whether the columns of numbers are headed by tenors, so that each row is a curve.
fn has_tenor_headings(table: &Table) -> bool {
    let headings = || (0..table.width()).filter(|&column| table.is_numeric(column)).map(|column| table.heading(column));
    // Numbered grades may head the columns, beside labels that can only be tenors.
    let labels_are_tenors = table.label_column.is_some_and(|column| {
        let labels = || table.rows.iter().map(|row| row.cells[column].text.as_str());
        let has_fractions = labels().any(|text| label::as_number(text).is_none());
        let has_letters =
            headings().any(|heading| is_time(heading) && heading.starts_with(['T', 'P']) && heading.len() <= 4);
        let are_grades =
            words::is_rating(table.heading(column)) && labels().all(|text| text.starts_with(char::is_alphabetic));
        (labels().all(axis::is_spelled_time) && !are_grades)
            || (headings::is_time(table.heading(column)) && labels().all(is_time) && (has_fractions || has_letters))
    });
    headings().any(axis::is_spelled_time) || (headings().any(is_time) && !labels_are_tenors)
}

/// Whether the first row of numbers is really the header, as `rating,0.25,1,5` is.
fn has_numeric_header(table: &Table) -> bool {
    let first = &table.rows[0];
    let corner = first.filled().find(|cell| cell.is_text() && !is_time(&cell.text)).map(|cell| cell.text.as_str());
    let has_tenors = first.filled().any(|cell| is_time(&cell.text));
    match table.header {
        None => has_tenors && corner.is_none_or(|corner| !is_agency_rating(corner)),
        // The row that was taken for the header may only be a title over the tenors.
        Some(_) => {
            let labels_below = |column: usize| table.rows.get(1).is_some_and(|row| row.cells[column].is_text());
            let blank_corner = corner.is_none()
                && (0..table.width()).any(|column| first.cells[column].is_empty() && labels_below(column));
            has_tenors && !has_tenor_headings(table) && (blank_corner || corner.is_some_and(headings::is_corner))
        }
    }
}

fn labels_down(table: &Table) -> Result<Vec<Curve>> {
    Ok(table.row_labels()?.into_iter().zip(0..).map(|(label, index)| Curve { label, index }).collect())
}

fn labels_across(table: &Table, columns: &[usize]) -> Result<Vec<Curve>> {
    // Brackets hold a unit, except in DBRS's `AA (low)`.
    let name = |heading| if is_agency_rating(heading) { heading } else { words::without_brackets(heading) };
    let names: Vec<&str> = columns.iter().map(|&column| name(table.heading(column))).collect();
    if names.len() > MAX_RATINGS {
        return Err(table.origin.too_large(MAX_RATINGS, "ratings"));
    }
    if let Some(repeat) = label::first_repeat(&names) {
        let problem = "an earlier column has this rating too; keep one table, with one column for each rating";
        return Err(table.invalid_heading(columns[repeat], problem));
    }
    Ok(names.into_iter().zip(columns).map(|(name, &index)| Curve { label: name.to_owned(), index }).collect())
}

fn tenors_across(table: &mut Table, columns: &[usize], options: &Options) -> Result<Vec<Tenor>> {
    if let &[column] = columns
        && !is_time(table.heading(column))
        && let Some(years) = table.sheet.as_deref().and_then(tenor::in_name)
    {
        table.origin.note(format!("took the tenor, {years}y, from the sheet's name"));
        return Ok(vec![Tenor { years, date: None, index: column }]);
    }
    table.times_across(columns, options)
}
