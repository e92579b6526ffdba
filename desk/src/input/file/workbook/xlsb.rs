//! `.xlsb` workbooks. calamine gives their values but not their number formats, so those are picked from the records.

use std::collections::HashMap;
use std::io::Cursor;

use calamine::{Reader, Xlsb};

use super::format::Format;
use super::view::View;
use super::{Archive, Book, Sheet, Sink, damaged, integer, linked_part, listed_sheets, part, utf16};
use crate::input::error::{Origin, Result};
use crate::input::limits::MAX_TABLE_CELLS;

// The types of record, from Microsoft's [MS-XLSB]. A short cell leaves out its column, which is the next one.
const ROW: u32 = 0;
const BLANK_CELL: u32 = 1;
const LAST_CELL: u32 = 11;
const SHORT_BLANK_CELL: u32 = 12;
const LAST_SHORT_CELL: u32 = 18;
const FORMAT: u32 = 44;
const STYLE: u32 = 47;
const COLUMNS: u32 = 60;
const SHEET: u32 = 156;
const MERGED_CELL: u32 = 176;
const BEGIN_CELL_STYLES: u32 = 617;

pub struct Workbook<'a> {
    book: Xlsb<Cursor<&'a [u8]>>,
    archive: Archive<'a>,
    formats: Vec<Format>,
}

impl<'a> Workbook<'a> {
    pub fn open(bytes: &'a [u8], mut archive: Archive<'a>, origin: &Origin) -> Result<Self> {
        for name in ["xl/workbook.bin", "xl/styles.bin", "xl/sharedStrings.bin"] {
            check_lengths(&part(&mut archive, name, origin)?, origin)?;
        }
        let book = Xlsb::new(Cursor::new(bytes)).map_err(|error| damaged(origin, error))?;
        let styles = part(&mut archive, "xl/styles.bin", origin)?;
        let codes = records(&styles).filter(|&(kind, _)| kind == FORMAT);
        let cell_styles = records(&styles).skip_while(|&(kind, _)| kind != BEGIN_CELL_STYLES);
        let formats = Format::of_styles(
            cell_styles.filter(|&(kind, _)| kind == STYLE).map(|(_, data)| integer(data, 2, 2)),
            codes.map(|(_, data)| (integer(data, 0, 2), text(data, 2).0)),
        );
        Ok(Self { book, archive, formats })
    }

    /// The records of the sheet with this name.
    fn sheet_part(&mut self, name: &str, origin: &Origin) -> Result<Vec<u8>> {
        let sheets = part(&mut self.archive, "xl/workbook.bin", origin)?;
        let link = records(&sheets).filter(|&(kind, _)| kind == SHEET).find_map(|(_, data)| {
            let (link, end) = text(data, 8);
            (text(data, end).0 == name).then_some(link)
        });
        linked_part(&mut self.archive, "xl/_rels/workbook.bin.rels", link, origin)
    }
}

impl Book for Workbook<'_> {
    fn sheets(&self) -> Vec<Sheet> {
        listed_sheets(self.book.sheets_metadata())
    }

    fn counts_from_1904(&self) -> bool {
        self.book.has_1904_epoch()
    }

    fn read(&mut self, sheet: usize, sink: &mut Sink<'_>) -> Result<()> {
        let (name, origin) = (self.book.sheets_metadata()[sheet].name.clone(), sink.origin);
        let part = self.sheet_part(&name, origin)?;
        check_lengths(&part, origin)?;
        let styles = cell_styles(&part);
        sink.view = view(&part);
        let mut reader = self.book.worksheet_cells_reader(&name).map_err(|error| damaged(origin, error))?;
        while let Some(stored) = reader.next_cell().map_err(|error| damaged(origin, error))? {
            let format = styles.get(&stored.get_position()).and_then(|&style| self.formats.get(style as usize));
            sink.put(stored.get_position(), format.unwrap_or(&Format::default()).cell(stored.get_value()))?;
        }
        Ok(())
    }
}

/// A record's type or length, which is written seven bits to a byte.
fn number(stream: &mut &[u8]) -> Option<u32> {
    let length = 1 + stream.iter().take(4).position(|byte| byte & 0x80 == 0)?;
    Some(stream.split_off(..length)?.iter().rev().fold(0, |sum, byte| sum << 7 | u32::from(byte & 0x7f)))
}

/// calamine allocates whatever length a record claims.
fn check_lengths(mut stream: &[u8], origin: &Origin) -> Result<()> {
    const HARMLESS_BYTES: u32 = 1 << 16;
    while let (Some(_), Some(length)) = (number(&mut stream), number(&mut stream)) {
        if stream.split_off(..length as usize).is_none() {
            return if length > HARMLESS_BYTES { Err(damaged(origin, "a record is cut short")) } else { Ok(()) };
        }
    }
    Ok(())
}

/// Each record's type and data.
fn records(mut stream: &[u8]) -> impl Iterator<Item = (u32, &[u8])> {
    std::iter::from_fn(move || {
        let (kind, length) = (number(&mut stream)?, number(&mut stream)?);
        Some((kind, stream.split_off(..length as usize)?))
    })
}

/// The counted text at `at`, and where it ends.
fn text(data: &[u8], at: usize) -> (String, usize) {
    let end = (integer(data, at, 4) as usize).saturating_mul(2).saturating_add(at + 4).min(data.len());
    (utf16(data.get(at + 4..end).unwrap_or_default()), end)
}

fn view(sheet: &[u8]) -> View {
    let mut view = View::default();
    for (kind, data) in records(sheet) {
        let run = |at: usize| integer(data, at, 4)..=integer(data, at + 4, 4);
        match kind {
            ROW if integer(data, 11, 1) & 0x10 != 0 => view.hide_rows(integer(data, 0, 4)..=integer(data, 0, 4)),
            COLUMNS if integer(data, 16, 1) & 1 != 0 => view.hide_columns(run(0)),
            MERGED_CELL => view.merge(run(0), run(8)),
            _ => {}
        }
    }
    view
}

fn cell_styles(sheet: &[u8]) -> HashMap<(u32, u32), u32> {
    let (mut styles, mut row, mut next_column) = (HashMap::new(), 0, 0);
    for (kind, data) in records(sheet) {
        let (column, style) = match kind {
            ROW => {
                (row, next_column) = (integer(data, 0, 4), 0);
                continue;
            }
            BLANK_CELL..=LAST_CELL => (integer(data, 0, 4), integer(data, 4, 3)),
            SHORT_BLANK_CELL..=LAST_SHORT_CELL => (next_column, integer(data, 0, 3)),
            _ => continue,
        };
        next_column = column.saturating_add(1);
        // A sheet with more cells is refused as it is read.
        if kind != BLANK_CELL && kind != SHORT_BLANK_CELL && styles.len() <= MAX_TABLE_CELLS {
            styles.insert((row, column), style);
        }
    }
    styles
}
