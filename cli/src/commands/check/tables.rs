//! How each kind of table was understood.

use anyhow::Result;
use rxva_desk::input::{self, DiscountQuote, RatingCurves, RatingMatrix};

use super::kind::Kind;
use super::shown::{Fact, Shown};
use crate::output::Table;
use crate::output::numbers::{counted, tenor, trimmed};

/// A column of the table, and a list in the JSON.
struct Column<'a> {
    key: &'a str,
    values: &'a [f64],
    /// What the table multiplies the values by.
    scale: f64,
}

fn figure(value: f64) -> String {
    if value.is_infinite() { "unlimited".to_owned() } else { trimmed(value, 6) }
}

fn rows(values: &[f64], width: usize) -> Fact {
    Fact::List(values.chunks(width).map(Fact::from).collect())
}

pub fn square(kind: Kind, read: RatingMatrix) -> Shown {
    let labels = read.scale.labels();
    let summary = format!(
        "{}, and {} for default",
        counted(read.scale.ratings().len() as u64, "rating"),
        labels[labels.len() - 1]
    );
    let (title, scale) = if kind == Kind::Matrix {
        ("In percent, from the rating down to the rating across", 100.0)
    } else {
        ("Rates a year", 1.0)
    };
    let withdrawn = (kind == Kind::Matrix).then(|| "withdrawn".to_owned());
    let mut table = Table::across(title, "", labels.iter().cloned().chain(withdrawn.clone()));
    for (label, row) in labels.iter().zip(read.values.chunks(labels.len())) {
        let rest = withdrawn.as_ref().map(|_| (1.0 - row.iter().sum::<f64>()).max(0.0));
        table.push(label, row.iter().copied().chain(rest).map(|value| trimmed(scale * value, 4)));
    }
    let shown = Shown::new(kind, &read.file, summary, &read.notes).with_table(table);
    shown.with_fact("ratings", labels).with_fact("matrix", rows(&read.values, labels.len()))
}

pub fn curves(kind: Kind, read: RatingCurves) -> Shown {
    let (title, scale) = if matches!(kind, Kind::Pd | Kind::OwnPd) {
        ("Cumulative, in percent", 100.0)
    } else {
        ("In basis points", 1e4)
    };
    let mut table = Table::across(title, "", read.tenors.iter().copied().map(tenor));
    for (label, curve) in read.ratings.iter().zip(read.values.chunks(read.tenors.len())) {
        table.push(label, curve.iter().map(|value| figure(scale * value)));
    }
    let table = if read.tenors.len() > read.ratings.len().max(10) { table.transposed("") } else { table };
    let summary = format!(
        "{} of {}, to {}",
        counted(read.ratings.len() as u64, "curve"),
        counted(read.tenors.len() as u64, "tenor"),
        tenor(read.tenors[read.tenors.len() - 1])
    );
    let shown = Shown::new(kind, &read.file, summary, &read.notes).with_table(table);
    shown
        .with_fact("values", rows(&read.values, read.tenors.len()))
        .with_fact("ratings", &read.ratings[..])
        .with_fact("tenors", &read.tenors[..])
}

pub fn discount(read: input::DiscountCurve) -> Shown {
    let summary =
        format!("{}, to {}", counted(read.tenors.len() as u64, "tenor"), tenor(read.tenors[read.tenors.len() - 1]));
    let (title, key, scale) = match read.quote {
        DiscountQuote::ZeroRate => ("Continuously compounded, in percent", "zero_rates", 100.0),
        DiscountQuote::Factor => ("Discount factors", "factors", 1.0),
    };
    let shown = Shown::new(Kind::Discount, &read.file, summary, &read.notes);
    by_time(shown, title, "tenors", &read.tenors, Column { key, values: &read.values, scale })
}

pub fn portfolio(read: input::Portfolio) -> Shown {
    let shown = Shown::new(Kind::Portfolio, &read.file, counted(read.sigmas.len() as u64, "term"), &read.notes);
    by_time(shown, "Terms", "lifetimes", &read.lifetimes, Column { key: "sigmas", values: &read.sigmas, scale: 1.0 })
}

pub fn funding(read: input::Funding) -> Shown {
    let shown = Shown::new(Kind::Funding, &read.file, counted(read.ratings.len() as u64, "row"), &read.notes);
    let column = |key, values| Column { key, values, scale: 1e4 };
    let columns = [column("borrowing", &read.borrowing), column("lending", &read.lending)];
    by_rating(shown, "In basis points", &read.ratings, &columns)
}

pub fn thresholds(read: input::Thresholds) -> Shown {
    let shown = Shown::new(Kind::Thresholds, &read.file, counted(read.ratings.len() as u64, "row"), &read.notes);
    let column = |key, values| Column { key, values, scale: 1.0 };
    let columns = [column("bank", &read.bank), column("counterparty", &read.counterparty)];
    by_rating(shown, "What each party may owe before it posts", &read.ratings, &columns)
}

fn by_rating(shown: Shown, title: &str, ratings: &[String], columns: &[Column<'_>]) -> Shown {
    let mut table = Table::across(title, "rating", columns.iter().map(|column| column.key.to_owned()));
    for (row, rating) in ratings.iter().enumerate() {
        table.push(rating, columns.iter().map(|column| figure(column.scale * column.values[row])));
    }
    let shown = shown.with_table(table).with_fact("ratings", ratings);
    columns.iter().fold(shown, |shown, column| shown.with_fact(column.key, column.values))
}

fn by_time(shown: Shown, title: &str, time_key: &str, times: &[f64], column: Column<'_>) -> Shown {
    let mut table = Table::new(title, [time_key, column.key].map(|key| key.replace('_', " ")));
    for (&years, value) in times.iter().zip(column.values) {
        table.push(tenor(years), [figure(column.scale * value)]);
    }
    shown.with_table(table).with_fact(time_key, times).with_fact(column.key, column.values)
}

pub fn book(read: &input::TextTable) -> Result<Shown> {
    let mut table =
        Table::new("Its rows; the files that they name are not opened", read.headings()).with_name_columns(usize::MAX);
    for row in 0..read.rows() {
        read.check_row(row)?;
        table.rows.push((0..table.header.len()).map(|column| read.text(row, column).to_owned()).collect());
    }
    let shown = Shown::new(Kind::Book, read.file(), counted(read.rows() as u64, "netting set"), read.notes());
    Ok(shown
        .with_fact("columns", &table.header[..])
        .with_fact("rows", Fact::List(table.rows.iter().map(|row| row[..].into()).collect()))
        .with_table(table))
}
