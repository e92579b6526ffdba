//! The rows of ORE's `netcube.csv`: one value each, in any order.

use std::collections::BTreeSet;

use super::ore_samples::{OreCube, Samples};
use super::rows::Rows;
use crate::input::cell::{Cell, words};
use crate::input::error::{Result, listed, quoted};

/// Enough names to choose from in a message.
const MAX_LISTED_SETS: usize = 32;

pub struct Columns {
    id: usize,
    date_index: usize,
    date: usize,
    sample: usize,
    value: usize,
    depth: Option<usize>,
    /// Filled only in ORE's cube of trades.
    parent_set: Option<usize>,
    count: usize,
}

impl Columns {
    /// `None` unless the row is ORE's header.
    pub fn find(cells: &[Cell], rows: &Rows) -> Result<Option<Self>> {
        let keys: Vec<String> = cells.iter().map(|cell| words::column_key(&cell.text)).collect();
        let position = |name: &str| keys.iter().position(|key| key.eq_ignore_ascii_case(name));
        if ["DateIndex", "Sample", "Depth"].into_iter().filter_map(position).count() < 2 {
            return Ok(None);
        }
        let required = |name: &str| {
            position(name)
                .ok_or_else(|| rows.invalid(format!("ORE's header lacks the column `{name}`; export the cube again")))
        };
        Ok(Some(Self {
            id: required("Id")?,
            date_index: required("DateIndex")?,
            date: required("Date")?,
            sample: required("Sample")?,
            value: required("Value")?,
            depth: position("Depth"),
            parent_set: position("NettingSet"),
            count: cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1),
        }))
    }
}

pub fn read(rows: &mut Rows, columns: &Columns, wanted: Option<&str>) -> Result<(Vec<f64>, OreCube)> {
    let mut chosen = wanted.map(|id| id.trim().to_owned());
    let (mut samples, mut other_sets) = (Samples::default(), BTreeSet::new());
    let (mut has_depths, mut is_trade) = (false, false);
    while rows.advance()? {
        if is_remark(rows, columns) {
            rows.skip()?;
            continue;
        }
        if chosen.as_ref().is_none_or(|chosen| chosen.as_bytes() != rows.field(columns.id)) {
            let id = rows.cell(columns.id).text;
            if *chosen.get_or_insert_with(|| id.clone()) != id {
                if other_sets.len() < MAX_LISTED_SETS {
                    other_sets.insert(id);
                }
                continue;
            }
        }
        if columns.depth.map(|depth| index(rows, depth, "Depth")).transpose()?.is_some_and(|depth| depth > 0) {
            has_depths = true;
            continue;
        }
        if (columns.count..rows.record.len()).any(|position| !rows.field(position).is_empty()) {
            return Err(rows.invalid("the row has more fields than the header; look for a stray separator"));
        }
        is_trade |= columns
            .parent_set
            .map(|position| rows.field(position))
            .is_some_and(|set| !set.is_empty() && set != rows.field(columns.id));
        let (date_index, sample) =
            (index(rows, columns.date_index, "DateIndex")?, index(rows, columns.sample, "Sample")?);
        let value = rows.number(columns.value, &[columns.value]).map_err(|error| error.column("Value"))?;
        samples.insert(date_index, sample, value, rows.field(columns.date), rows)?;
    }

    let origin = &mut rows.origin;
    let Some(chosen) = chosen.filter(|_| !samples.is_empty() || !other_sets.is_empty()) else {
        return Err(origin.invalid("there are no values below the header; export the cube again"));
    };
    if wanted.is_none() && !other_sets.is_empty() {
        other_sets.insert(chosen);
        return Err(origin
            .ambiguous(format!("it holds the netting sets {}; choose one with --netting-set ID", listed(other_sets))));
    }
    if samples.is_empty() {
        return Err(origin.invalid(format!(
            "there is no netting set {}; pass --netting-set with one of {}",
            quoted(&chosen),
            listed(other_sets)
        )));
    }
    if has_depths {
        origin.note("read depth 0 and ignored the deeper values");
    }
    if is_trade {
        origin
            .note(format!("{} seems to be one trade of a netting set; netcube.csv has the whole set", quoted(&chosen)));
    }
    samples.into_cube(chosen, origin)
}

/// A blank line, a comment, a footnote, a total or the header again. A lost value is noticed later as a gap.
fn is_remark(rows: &Rows, columns: &Columns) -> bool {
    let has_digit = |position: usize| rows.field(position).iter().any(u8::is_ascii_digit);
    let is_total = || rows.field(columns.date).is_empty() && words::is_summary(&rows.cell(columns.id).text);
    !(has_digit(columns.date_index) || has_digit(columns.sample)) || is_total()
}

fn index(rows: &Rows, position: usize, name: &str) -> Result<usize> {
    let field = std::str::from_utf8(rows.field(position)).unwrap_or_default();
    field.parse().or_else(|_| {
        let text = rows.cell(position).text;
        let whole = text
            .trim_end_matches('0')
            .strip_suffix(['.', ','])
            .filter(|whole| text.len() - whole.len() <= 3)
            .unwrap_or(&text);
        whole.parse().map_err(|_| {
            rows.invalid(format!("{} is not a whole number; export the cube again", quoted(&text))).column(name)
        })
    })
}
