//! One sheet of an .xlsx workbook.

use std::fmt::Display;
use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Style, Xlsx};

use super::grid::{Budget, Grid, SparseCells};
use super::unwind::contained;
use crate::input::cell::Cell;
use crate::input::cell::decimal::Prior;
use crate::input::error::{Error, Origin, Result, listed, printable, quoted};
use crate::input::limits::{MAX_SHEETS, MAX_UNPACKED_BYTES};

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// `required` must exist. `preferred` is meant for every workbook, so one with a single sheet may lack it.
pub fn read(bytes: &[u8], required: Option<&str>, preferred: Option<&str>, origin: &mut Origin) -> Result<Grid> {
    let outcome = contained(|| {
        check_unpacked_size(bytes, origin)?;
        let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(|error| damaged(origin, error))?;
        let several = workbook.sheets_metadata().len() > 1;
        let (name, cells) = match required.or(preferred.filter(|_| several)) {
            Some(name) => named_sheet(&mut workbook, name, origin)?,
            None => only_table(&mut workbook, origin)?,
        };
        if several {
            origin.file = format!("{}#{}", origin.file, printable(&name));
        }
        cells.into_grid(Some(name), Prior::Nothing, origin)
    });
    outcome.unwrap_or_else(|| Err(damaged(origin, "its contents are malformed")))
}

fn damaged(origin: &Origin, cause: impl Display) -> Error {
    origin.unreadable(format!(
        "not a readable .xlsx workbook ({}); save it again as .xlsx or CSV",
        printable(&cause.to_string())
    ))
}

/// Unpacks every part once, since the sizes that an archive states may be false.
fn check_unpacked_size(bytes: &[u8], origin: &Origin) -> Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|error| damaged(origin, error))?;
    let mut left = MAX_UNPACKED_BYTES;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(|error| damaged(origin, error))?;
        let size = match part.size() {
            stated if stated > left => stated,
            _ => io::copy(&mut part.take(left + 1), &mut io::sink()).map_err(|error| damaged(origin, error))?,
        };
        left = left
            .checked_sub(size)
            .ok_or_else(|| origin.too_large(MAX_UNPACKED_BYTES, "bytes in an unpacked workbook"))?;
    }
    Ok(())
}

fn named_sheet(workbook: &mut Workbook, wanted: &str, origin: &Origin) -> Result<(String, SparseCells)> {
    let names = workbook.sheet_names();
    let Some(name) = names.iter().find(|name| name.trim().to_lowercase() == wanted.trim().to_lowercase()) else {
        let problem = format!(
            "no sheet is named {}; pass --sheet NAME or FILE#SHEET with one of {}",
            quoted(wanted),
            listed(&names)
        );
        return Err(origin.invalid(problem));
    };
    Ok((name.clone(), sheet_cells(workbook, name, &mut Budget::default(), origin)?))
}

fn only_table(workbook: &mut Workbook, origin: &mut Origin) -> Result<(String, SparseCells)> {
    let shown = |sheet: &&calamine::Sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible;
    let names: Vec<String> = workbook.sheets_metadata().iter().filter(shown).map(|sheet| sheet.name.clone()).collect();
    let unclear = origin.ambiguous(format!(
        "the workbook has the sheets {}; choose one with --sheet NAME or FILE#SHEET",
        listed(&names)
    ));
    if names.len() > MAX_SHEETS {
        return Err(unclear);
    }
    let (mut found, mut budget) = (None, Budget::default());
    for name in &names {
        let cells = sheet_cells(workbook, name, &mut budget, origin)?;
        if (names.len() == 1 || cells.has_table()) && found.replace((name.clone(), cells)).is_some() {
            return Err(unclear);
        }
    }
    let (name, cells) = found.ok_or(unclear)?;
    if names.len() > 1 {
        origin.note(format!("read sheet {}, the only one with a table; --sheet picks another", quoted(&name)));
    }
    Ok((name, cells))
}

/// Streams the cells, because calamine's ranges are dense from the first cell to the last.
fn sheet_cells(workbook: &mut Workbook, name: &str, budget: &mut Budget, origin: &Origin) -> Result<SparseCells> {
    let mut reader = workbook.worksheet_cells_reader(name).map_err(|error| damaged(origin, error))?;
    let percent_styles: Vec<bool> = reader.styles().iter().map(shows_percent).collect();
    let mut cells = SparseCells::default();
    while let Some((stored, style)) = reader.next_cell_with_style_id().map_err(|error| damaged(origin, error))? {
        let (text, typed) = match stored.get_value() {
            DataRef::Empty => continue,
            DataRef::Float(value) if percent_styles.get(style) == Some(&true) => (as_percent(*value), true),
            DataRef::Float(value) => (value.to_string(), true),
            DataRef::Int(value) => (value.to_string(), true),
            DataRef::SharedString(text) => ((*text).to_owned(), false),
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => (text.clone(), false),
            DataRef::Bool(value) => (value.to_string(), false),
            DataRef::Error(error) => (error.to_string(), false),
            DataRef::DateTime(moment) => {
                let (year, month, day, ..) = moment.to_ymd_hms_milli();
                (format!("{year:04}-{month:02}-{day:02}"), false)
            }
        };
        budget.spend_cell(origin)?;
        budget.spend_bytes(text.len(), origin)?;
        let (row, column) = stored.get_position();
        cells.insert(u64::from(row) + 1, column as usize, Cell { typed, ..Cell::new(&text) });
    }
    Ok(cells)
}

/// A quoted or escaped `%` in a number format is only decoration: it does not scale the value.
fn shows_percent(style: &Style) -> bool {
    style.number_format.as_ref().is_some_and(|format| {
        format
            .format_code
            .replace("\\%", "")
            .replace("_%", "")
            .split('"')
            .step_by(2)
            .any(|unquoted| unquoted.contains('%'))
    })
}

/// Moves the point in the text, since multiplying by 100 would round.
fn as_percent(value: f64) -> String {
    let text = value.abs().to_string();
    let (whole, decimals) = text.split_once('.').unwrap_or((&text, ""));
    let decimals = format!("{decimals:0<3}");
    let (moved, rest) = decimals.split_at(2);
    let whole = format!("{whole}{moved}");
    format!("{}{:0>1}.{rest}%", if value < 0.0 { "-" } else { "" }, whole.trim_start_matches('0'))
}
