//! One sheet of a workbook: `.xlsx`, `.xlsb`, `.xls` or `.ods`.

mod format;
mod ods;
mod unwind;
mod xls;
mod xlsb;
mod xlsx;

use std::fmt::Display;
use std::io::{self, Cursor, Read};

use calamine::{SheetType, SheetVisible};
use quick_xml::events::BytesStart;

use super::grid::{Budget, Grid, SparseCells};
use crate::input::cell::Cell;
use crate::input::cell::decimal::Prior;
use crate::input::error::{Error, Origin, Result, listed, printable, quoted};
use crate::input::limits::{MAX_SHEETS, MAX_UNPACKED_BYTES};
use unwind::contained;

const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0";

type Archive<'a> = zip::ZipArchive<Cursor<&'a [u8]>>;

#[derive(Clone)]
struct Sheet {
    name: String,
    /// Whether it is a worksheet, and not hidden.
    is_shown: bool,
}

/// What each kind of workbook must give.
trait Book {
    fn sheets(&self) -> Vec<Sheet>;
    /// `sheet` is an index into [`Book::sheets`].
    fn read(&mut self, sheet: usize, sink: &mut Sink<'_>) -> Result<()>;
}

/// Takes a sheet's cells, within the limits.
struct Sink<'a> {
    cells: SparseCells,
    budget: &'a mut Budget,
    origin: &'a Origin,
}

impl Sink<'_> {
    fn put(&mut self, (row, column): (u32, u32), cell: Cell) -> Result<()> {
        self.budget.spend_cell(self.origin)?;
        self.budget.spend_bytes(cell.text.len(), self.origin)?;
        self.cells.insert(u64::from(row) + 1, column as usize, cell);
        Ok(())
    }
}

pub fn is_workbook(head: &[u8]) -> bool {
    head.starts_with(ZIP) || head.starts_with(COMPOUND_FILE)
}

/// `required` must exist. `preferred` is meant for every workbook, so one with a single sheet may lack it.
pub fn read(bytes: &[u8], required: Option<&str>, preferred: Option<&str>, origin: &mut Origin) -> Result<Grid> {
    let outcome = contained(|| {
        let mut book = open(bytes, origin)?;
        let sheets = book.sheets();
        let (sheet, cells, wanted_table) = match required.or(preferred.filter(|_| sheets.len() > 1)) {
            Some(name) => {
                let (sheet, table) = named_sheet(&sheets, name, origin)?;
                (sheet, sheet_cells(&mut *book, sheet, &mut Budget::default(), origin)?, table)
            }
            None => only_table(&mut *book, &sheets, origin).map(|(sheet, cells)| (sheet, cells, None))?,
        };
        let name = sheets[sheet].name.clone();
        if sheets.len() > 1 {
            origin.file = format!("{}#{}", origin.file, printable(&name));
        }
        Ok(Grid { wanted_table, ..cells.into_grid(Some(name), Prior::Nothing, origin)? })
    });
    outcome.unwrap_or_else(|| Err(damaged(origin, "its contents are malformed")))
}

fn open<'a>(bytes: &'a [u8], origin: &Origin) -> Result<Box<dyn Book + 'a>> {
    if bytes.starts_with(COMPOUND_FILE) {
        return Ok(Box::new(xls::Workbook::open(bytes, origin)?));
    }
    let mut archive = Archive::new(Cursor::new(bytes)).map_err(|error| damaged(origin, error))?;
    check_unpacked_size(&mut archive, origin)?;
    let has = |name: &str| archive.index_for_name(name).is_some();
    if has("xl/workbook.bin") {
        Ok(Box::new(xlsb::Workbook::open(bytes, archive, origin)?))
    } else if has("content.xml") {
        Ok(Box::new(ods::Workbook::open(&mut archive, origin)?))
    } else if archive.file_names().flatten().any(|name| name.ends_with(".npy") || name.ends_with(".csv")) {
        Err(origin.unreadable("this is a .zip or .npz archive; unpack it, and pass one of its files"))
    } else {
        Ok(Box::new(xlsx::Workbook::open(bytes, &mut archive, origin)?))
    }
}

fn damaged(origin: &Origin, cause: impl Display) -> Error {
    let cause = printable(&cause.to_string());
    origin.unreadable(format!("not a readable workbook ({cause}); save it again as .xlsx or CSV, without a password"))
}

/// Unpacks every part once, since the sizes that an archive states may be false.
fn check_unpacked_size(archive: &mut Archive<'_>, origin: &Origin) -> Result<()> {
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

/// Empty if the archive lacks it.
fn part(archive: &mut Archive<'_>, name: &str, origin: &Origin) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if let Ok(mut part) = archive.by_name(name) {
        part.read_to_end(&mut bytes).map_err(|error| damaged(origin, error))?;
    }
    Ok(bytes)
}

fn listed_sheets(metadata: &[calamine::Sheet]) -> Vec<Sheet> {
    let is_shown =
        |sheet: &calamine::Sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible;
    metadata.iter().map(|sheet| Sheet { name: sheet.name.clone(), is_shown: is_shown(sheet) }).collect()
}

/// The sheet, and the number of a table in it if the name ends in one.
fn named_sheet(sheets: &[Sheet], wanted: &str, origin: &Origin) -> Result<(usize, Option<usize>)> {
    let key = |name: &str| name.trim().to_lowercase();
    let find = |name: &str| sheets.iter().position(|sheet| key(&sheet.name) == key(name));
    let with_table = || match wanted.rsplit_once('#') {
        Some((name, table)) => Some((find(name)?, Some(table.parse().ok()?))),
        None => (sheets.len() == 1).then_some((0, Some(wanted.parse().ok()?))),
    };
    find(wanted).map(|sheet| (sheet, None)).or_else(with_table).ok_or_else(|| {
        let (wanted, names) = (quoted(wanted), listed(sheets.iter().map(|sheet| &sheet.name)));
        origin.invalid(format!("no sheet is named {wanted}; pass --sheet NAME or FILE#SHEET with one of {names}"))
    })
}

fn only_table(book: &mut dyn Book, sheets: &[Sheet], origin: &mut Origin) -> Result<(usize, SparseCells)> {
    let shown: Vec<usize> = (0..sheets.len()).filter(|&sheet| sheets[sheet].is_shown).collect();
    let unclear = origin.ambiguous(format!(
        "the workbook has the sheets {}; choose one with --sheet NAME or FILE#SHEET",
        listed(shown.iter().map(|&sheet| &sheets[sheet].name))
    ));
    if shown.len() > MAX_SHEETS {
        return Err(unclear);
    }
    let (mut found, mut budget) = (None, Budget::default());
    for &sheet in &shown {
        let cells = sheet_cells(book, sheet, &mut budget, origin)?;
        if (shown.len() == 1 || cells.has_table()) && found.replace((sheet, cells)).is_some() {
            return Err(unclear);
        }
    }
    let (sheet, cells) = found.ok_or(unclear)?;
    if shown.len() > 1 {
        let name = quoted(&sheets[sheet].name);
        origin.note(format!("read sheet {name}, the only one with a table; --sheet picks another"));
    }
    Ok((sheet, cells))
}

fn sheet_cells(book: &mut dyn Book, sheet: usize, budget: &mut Budget, origin: &Origin) -> Result<SparseCells> {
    let mut sink = Sink { cells: SparseCells::default(), budget, origin };
    book.read(sheet, &mut sink)?;
    Ok(sink.cells)
}

/// The little-endian integer of `size` bytes at `at`, or zero past the end.
fn integer(bytes: &[u8], at: usize, size: usize) -> u32 {
    bytes.get(at..at + size).map_or(0, |bytes| bytes.iter().rev().fold(0, |sum, &byte| sum << 8 | u32::from(byte)))
}

fn utf16(bytes: &[u8]) -> String {
    encoding_rs::UTF_16LE.decode_without_bom_handling(bytes).0.into_owned()
}

/// The value of an XML attribute, whatever its namespace.
fn attribute(tag: &BytesStart<'_>, name: &str) -> Option<String> {
    let found = tag.attributes().with_checks(false).flatten().find(|found| found.key.local_name().as_ref() == name)?;
    Some(quick_xml::escape::unescape(&found.value).ok()?.into_owned())
}
