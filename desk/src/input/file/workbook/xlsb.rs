//! `.xlsb` workbooks. calamine gives their values but not their number formats, so those are picked from the records.

use std::collections::HashMap;
use std::io::Cursor;

use calamine::{Reader, Xlsb};
use quick_xml::events::Event;

use super::format::Format;
use super::{Archive, Book, Sheet, Sink, attribute, damaged, integer, listed_sheets, part, utf16};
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
const SHEET: u32 = 156;
const BEGIN_CELL_STYLES: u32 = 617;

pub struct Workbook<'a> {
    book: Xlsb<Cursor<&'a [u8]>>,
    archive: Archive<'a>,
    formats: Vec<Format>,
}

impl<'a> Workbook<'a> {
    pub fn open(bytes: &'a [u8], mut archive: Archive<'a>, origin: &Origin) -> Result<Self> {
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
        let links = part(&mut self.archive, "xl/_rels/workbook.bin.rels", origin)?;
        let mut xml = quick_xml::Reader::from_reader(links.as_slice());
        loop {
            match xml.read_event().map_err(|error| damaged(origin, error))? {
                Event::Start(tag) | Event::Empty(tag) if link.is_some() && attribute(&tag, "Id") == link => {
                    let target = attribute(&tag, "Target").unwrap_or_default();
                    let path = target.strip_prefix('/').map_or_else(|| format!("xl/{target}"), str::to_owned);
                    return part(&mut self.archive, &path, origin);
                }
                Event::Eof => return Err(damaged(origin, "a sheet is missing")),
                _ => {}
            }
        }
    }
}

impl Book for Workbook<'_> {
    fn sheets(&self) -> Vec<Sheet> {
        listed_sheets(self.book.sheets_metadata())
    }

    fn read(&mut self, sheet: usize, sink: &mut Sink<'_>) -> Result<()> {
        let (name, origin) = (self.book.sheets_metadata()[sheet].name.clone(), sink.origin);
        let styles = cell_styles(&self.sheet_part(&name, origin)?);
        let mut reader = self.book.worksheet_cells_reader(&name).map_err(|error| damaged(origin, error))?;
        while let Some(stored) = reader.next_cell().map_err(|error| damaged(origin, error))? {
            let format = styles.get(&stored.get_position()).and_then(|&style| self.formats.get(style as usize));
            sink.put(stored.get_position(), format.unwrap_or(&Format::default()).cell(stored.get_value()))?;
        }
        Ok(())
    }
}

/// Each record's type and data. The type and the length are written seven bits to a byte.
fn records(mut stream: &[u8]) -> impl Iterator<Item = (u32, &[u8])> {
    fn number(stream: &mut &[u8]) -> Option<u32> {
        let length = 1 + stream.iter().take(4).position(|byte| byte & 0x80 == 0)?;
        Some(stream.split_off(..length)?.iter().rev().fold(0, |sum, byte| sum << 7 | u32::from(byte & 0x7f)))
    }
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
