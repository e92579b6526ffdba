//! The rows and columns of a square table that are no ratings: totals and counts of issuers, known by their sums.

use super::cells::row_of;
use super::columns::Columns;
use super::rounding;
use crate::input::ratings::label;
use crate::input::ratings::order::is_agency_rating;
use crate::input::table::Table;

/// How far a printed total may be from the sum of its printed parts, as a share of it.
const ROUNDING: f64 = 0.011;

/// Drops them from the table and from `columns`. Returns whether there were totals both ways, as there are of counts.
pub fn remove(table: &mut Table, columns: &mut Columns) -> bool {
    let (mut totals_column, mut both_ways) = (false, false);
    for column in columns.states.clone() {
        let heading = table.heading(column);
        let is_unheaded_inside = table.header.is_none() && Some(&column) != columns.states.last();
        if is_unheaded_inside
            || is_agency_rating(heading)
            || label::is_default(heading)
            || label::is_kind_of_default(heading)
        {
            continue;
        }
        let own_row = row_of(table, heading);
        let others: Vec<usize> = columns.all().filter(|&other| other != column).collect();
        let rated = &others[..columns.states.len() - 1];
        let totals = is_totals_column(table, column, &others) || is_totals_column(table, column, rated);
        let is_grade = |row: usize| !is_totals_row(table, row, &others, 1) && !is_whole_everywhere(table, column);
        if totals && !own_row.is_some_and(is_grade) {
            table.origin.note(format!("ignored column {}, which is the sum of the others", table.column_name(column)));
            own_row.into_iter().for_each(|row| drop(table.rows.remove(row)));
            totals_column = true;
        } else if own_row.is_none()
            && table.label_column.is_some()
            && table.header.is_some()
            && is_beside_shares(table, column, &others)
        {
            table
                .origin
                .note(format!("ignored column {}, since the rows are complete without it", table.column_name(column)));
        } else {
            continue;
        }
        columns.states.retain(|&other| other != column);
        both_ways |= totals && own_row.is_some();
    }
    let all: Vec<usize> = columns.all().collect();
    let is_rating = |text: &str| {
        is_agency_rating(text)
            || label::is_default(text)
            || all.iter().any(|&column| !text.is_empty() && label::same_label(table.heading(column), text))
    };
    let is_margin =
        |&row: &usize| !is_rating(table.label(row)) && is_totals_row(table, row, &all, 2 - usize::from(totals_column));
    let totals_row =
        [table.rows.len().saturating_sub(1), 0].into_iter().filter(|&row| row < table.rows.len()).find(is_margin);
    if let Some(row) = totals_row {
        let line = table.rows.remove(row).line;
        table.origin.note(format!("ignored line {line}, which is the sum of the others"));
        both_ways |= totals_column;
    }
    both_ways
}

fn is_near(total: f64, sum: f64) -> bool {
    (total - sum).abs() <= ROUNDING * total.abs()
}

fn row_sum(table: &Table, row: usize, columns: &[usize]) -> f64 {
    columns.iter().filter_map(|&column| table.figure(row, column)).sum()
}

fn is_totals_column(table: &Table, column: usize, others: &[usize]) -> bool {
    let totals =
        (0..table.rows.len()).filter_map(|row| Some((table.figure(row, column)?, row_sum(table, row, others))));
    let totals: Vec<(f64, f64)> = totals.collect();
    others.len() > 1
        && totals.iter().any(|&(total, _)| total > 0.0)
        && totals.iter().all(|&(total, sum)| is_near(total, sum))
}

/// Whether the row is the sum of at least `least` others.
fn is_totals_row(table: &Table, row: usize, columns: &[usize], least: usize) -> bool {
    let others = || (0..table.rows.len()).filter(|&other| other != row);
    let is_sum = |&column: &usize| {
        table
            .figure(row, column)
            .is_some_and(|total| is_near(total, others().filter_map(|other| table.figure(other, column)).sum()))
    };
    columns.iter().all(is_sum) && others().filter(|&other| row_sum(table, other, columns) > 0.0).count() >= least
}

/// Whether the column is 100% in every row, as no rating's can be.
fn is_whole_everywhere(table: &Table, column: usize) -> bool {
    let figures = || (0..table.rows.len()).filter_map(|row| table.figure(row, column)).filter(|&figure| figure != 0.0);
    [1.0, 100.0].into_iter().any(|whole| figures().all(|figure| is_near(whole, figure)))
}

/// Whether the other columns are percentages or fractions, and this one would take most rows past the whole.
fn is_beside_shares(table: &Table, column: usize, others: &[usize]) -> bool {
    let sums = (0..table.rows.len()).map(|row| (row_sum(table, row, others), table.figure(row, column).unwrap_or(0.0)));
    let sums: Vec<(f64, f64)> = sums.filter(|&(sum, _)| sum > 0.0).collect();
    let has_decimals = (0..table.rows.len())
        .any(|row| others.iter().any(|&other| table.figure(row, other).is_some_and(|figure| figure.fract() != 0.0)));
    [1.0, 100.0].into_iter().any(|whole: f64| {
        let (least, most) =
            (if has_decimals { 0.5 * whole } else { whole * (1.0 - ROUNDING) }, whole * (1.0 + ROUNDING));
        let is_rounded = |row: usize| {
            row_sum(table, row, others) == 0.0
                || rounding::are_whole_percentages(others.iter().filter_map(|&other| table.figure(row, other)))
        };
        let are_rounded = whole == 100.0 && !has_decimals && (0..table.rows.len()).all(is_rounded);
        (are_rounded || sums.iter().all(|(sum, _)| (least..=most).contains(sum)))
            && sums.iter().filter(|(sum, extra)| sum + extra > most).count() * 2 > sums.len()
    })
}
