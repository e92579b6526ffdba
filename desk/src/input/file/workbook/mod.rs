//! One sheet of a workbook: `.xlsx`, `.xlsb`, `.xls` or `.ods`.

mod format;
mod ods;
mod view;
mod xls;
mod xlsb;
mod xlsx;

use std::fmt::Display;
use std::io::{self, Cursor, Read};

use calamine::{SheetType, SheetVisible};
use quick_xml::events::{BytesStart, Event};

use super::grid::{Budget, Grid, SparseCells};
use super::unwind::contained;
use crate::input::cell::Cell;
use crate::input::cell::decimal::Prior;
use crate::input::error::{Error, Origin, Result, listed, printable, quoted};
use crate::input::limits::{MAX_SHEETS, MAX_UNPACKED_BYTES};
use crate::input::memory;
use crate::input::source::{Pick, Source};
use view::View;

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
    fn counts_from_1904(&self) -> bool;
    /// `sheet` is an index into [`Book::sheets`].
    fn read(&mut self, sheet: usize, sink: &mut Sink<'_>) -> Result<()>;
}

/// Takes a sheet's cells, within the limits.
struct Sink<'a> {
    cells: SparseCells,
    view: View,
    budget: &'a mut Budget,
    origin: &'a Origin,
}

impl Sink<'_> {
    fn put(&mut self, (row, column): (u32, u32), cell: Cell) -> Result<()> {
        self.budget.spend_cell(self.origin)?;
        self.budget.spend_bytes(cell.as_written().len(), self.origin)?;
        self.cells.insert(u64::from(row) + 1, column as usize, cell);
        Ok(())
    }
}

pub fn is_workbook(head: &[u8]) -> bool {
    head.starts_with(ZIP) || head.starts_with(COMPOUND_FILE)
}

/// The source's sheet must exist. `preferred` is meant for every workbook, so one with a single sheet may lack it.
pub fn read(bytes: &[u8], source: &Source, preferred: Option<&str>, origin: &mut Origin) -> Result<Grid> {
    let outcome = contained(|| {
        let mut book = open(bytes, origin)?;
        let sheets = book.sheets();
        let own = source.sheet().map(|text| named_sheet(&sheets, text, source, origin)).transpose()?;
        let (sheet, pick) = match (own.unwrap_or_default(), preferred.filter(|_| sheets.len() > 1)) {
            ((None, own), Some(text)) => match named_sheet(&sheets, text, source, origin)? {
                (None, _) => return Err(no_sheet(&sheets, text, origin)),
                (sheet, pick) => (sheet, Pick { name: own.name, ..pick }),
            },
            (own, _) => own,
        };
        let (sheet, (mut cells, view)) = match sheet {
            Some(sheet) => (sheet, sheet_cells(&mut *book, sheet, &mut Budget::default(), origin)?),
            None => only_table(&mut *book, &sheets, origin)?,
        };
        let name = sheets[sheet].name.clone();
        if sheets.len() > 1 {
            origin.file = format!("{}#{}", origin.file, printable(&name));
        }
        origin.counts_from_1904 = book.counts_from_1904();
        view.apply(&mut cells, origin)?;
        Ok(Grid { pick, ..cells.into_grid(Some(name), Prior::Nothing, origin)? })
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
    } else if has("word/document.xml") {
        Err(origin.unreadable("this is a Word document; save its table as CSV or as a workbook"))
    } else if !archive.file_names().flatten().any(|name| name.ends_with(".rels")) {
        Err(origin.unreadable("this is a .zip archive; unpack it, and pass one of its files"))
    } else {
        Ok(Box::new(xlsx::Workbook::open(bytes, archive, origin)?))
    }
}

fn damaged(origin: &Origin, cause: impl Display) -> Error {
    let cause = printable(&cause.to_string());
    origin.unreadable(format!("not a readable workbook ({cause}); save it again as .xlsx or CSV, without a password"))
}

/// Unpacks every part once, since the sizes that an archive states may be false.
fn check_unpacked_size(archive: &mut Archive<'_>, origin: &Origin) -> Result<()> {
    let (mut left, mut needed) = (MAX_UNPACKED_BYTES, 0);
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(|error| damaged(origin, error))?;
        let growth = growth(&part.name().map_err(|error| damaged(origin, error))?.to_lowercase());
        let size = match part.size() {
            stated if stated > left => stated,
            _ => io::copy(&mut part.take(left + 1), &mut io::sink()).map_err(|error| damaged(origin, error))?,
        };
        left = left
            .checked_sub(size)
            .ok_or_else(|| origin.too_large(MAX_UNPACKED_BYTES, "bytes in an unpacked workbook"))?;
        needed += size * growth;
    }
    memory::require(usize::try_from(needed).unwrap_or(usize::MAX), origin)
}

/// The most memory that a byte of this part can take once it is parsed. Cells are streamed and counted, but every
/// style, text and sheet is held, however few bytes describe it.
fn growth(part: &str) -> u64 {
    match part.rsplit('/').next().unwrap_or(part).split('.').next() {
        Some("styles") => 200,
        Some("sharedstrings" | "workbook" | "content") => 16,
        _ => 6,
    }
}

/// Empty if the archive lacks it.
fn part(archive: &mut Archive<'_>, name: &str, origin: &Origin) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if let Ok(mut part) = archive.by_name(name) {
        part.read_to_end(&mut bytes).map_err(|error| damaged(origin, error))?;
    }
    Ok(bytes)
}

/// The part that the workbook's list of links, `links`, names by this id.
fn linked_part(archive: &mut Archive<'_>, links: &str, id: Option<String>, origin: &Origin) -> Result<Vec<u8>> {
    let mut target = None;
    each_tag(&part(archive, links, origin)?, origin, |tag| {
        if id.is_some() && attribute(tag, "Id") == id {
            target = attribute(tag, "Target");
        }
    })?;
    let target = target.unwrap_or_default();
    part(archive, &target.strip_prefix('/').map_or_else(|| format!("xl/{target}"), str::to_owned), origin)
}

fn each_tag(text: &[u8], origin: &Origin, mut visit: impl FnMut(&BytesStart<'_>)) -> Result<()> {
    let mut xml = quick_xml::Reader::from_reader(text);
    xml.config_mut().check_end_names = false;
    loop {
        match xml.read_event().map_err(|error| damaged(origin, error))? {
            Event::Start(tag) | Event::Empty(tag) => visit(&tag),
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}

fn listed_sheets(metadata: &[calamine::Sheet]) -> Vec<Sheet> {
    let is_shown =
        |sheet: &calamine::Sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible;
    metadata.iter().map(|sheet| Sheet { name: sheet.name.clone(), is_shown: is_shown(sheet) }).collect()
}

/// The sheet that `wanted` starts with, if any, and what the rest of it picks.
fn named_sheet(sheets: &[Sheet], wanted: &str, source: &Source, origin: &Origin) -> Result<(Option<usize>, Pick)> {
    let key = |name: &str| name.trim().to_lowercase();
    let find = |name: &str| sheets.iter().position(|sheet| key(&sheet.name) == key(name));
    let splits = wanted.rmatch_indices('#').map(|(at, _)| (&wanted[..at], &wanted[at + 1..]));
    let in_sheet =
        [(wanted, "")].into_iter().chain(splits).find_map(|(name, rest)| Some((Some(find(name)?), source.pick(rest)?)));
    let alone =
        || source.pick(wanted).filter(|pick| sheets.len() == 1 || (pick.table.is_none() && pick.name.is_some()));
    in_sheet
        .or_else(|| Some(((sheets.len() == 1).then_some(0), alone()?)))
        .ok_or_else(|| no_sheet(sheets, wanted, origin))
}

fn no_sheet(sheets: &[Sheet], wanted: &str, origin: &Origin) -> Error {
    let (wanted, names) = (quoted(wanted), listed(sheets.iter().map(|sheet| &sheet.name)));
    origin.invalid(format!("no sheet is named {wanted}; pass --sheet NAME or FILE#SHEET with one of {names}"))
}

fn only_table(book: &mut dyn Book, sheets: &[Sheet], origin: &mut Origin) -> Result<(usize, (SparseCells, View))> {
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
        if (shown.len() == 1 || cells.0.has_table()) && found.replace((sheet, cells)).is_some() {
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

fn sheet_cells(book: &mut dyn Book, sheet: usize, budget: &mut Budget, origin: &Origin) -> Result<(SparseCells, View)> {
    let mut sink = Sink { cells: SparseCells::default(), view: View::default(), budget, origin };
    book.read(sheet, &mut sink)?;
    Ok((sink.cells, sink.view))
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
