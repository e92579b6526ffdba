//! `.xlsx` workbooks. Their cells are streamed, because calamine's ranges are dense from the first cell to the last.

use std::collections::HashSet;
use std::io::Cursor;

use calamine::{DataRef, Reader, Style, Xlsx};

use super::format::Format;
use super::view::View;
use super::{Archive, Book, Sheet, Sink, attribute, damaged, each_tag, linked_part, listed_sheets, part};
use crate::input::cell::{Cell, UNCALCULATED};
use crate::input::error::{Origin, Result};

/// Excel allows 255 characters.
const MAX_FORMAT_BYTES: usize = 1 << 10;

pub struct Workbook<'a> {
    book: Xlsx<Cursor<&'a [u8]>>,
    archive: Archive<'a>,
    /// The part that lists the sheets.
    settings: Vec<u8>,
    /// A library that cannot calculate writes 0 for each result, and asks whoever opens the file to do so.
    awaits_calculation: bool,
}

impl<'a> Workbook<'a> {
    pub fn open(bytes: &'a [u8], mut archive: Archive<'a>, origin: &Origin) -> Result<Self> {
        // calamine copies a format's code and a font's name into every style that has them.
        let mut longest = 0;
        each_tag(&part(&mut archive, "xl/styles.xml", origin)?, origin, |tag| {
            longest = longest.max(if matches!(tag.local_name().as_ref(), "numFmt" | "name") { tag.len() } else { 0 });
        })?;
        if longest > MAX_FORMAT_BYTES {
            return Err(origin.too_large(MAX_FORMAT_BYTES, "bytes in a number format or a font's name"));
        }
        let book = Xlsx::new(Cursor::new(bytes)).map_err(|error| damaged(origin, error))?;
        let settings = part(&mut archive, "xl/workbook.xml", origin)?;
        let awaits_calculation = [&b"fullCalcOnLoad=\"1\""[..], b"fullCalcOnLoad=\"true\""]
            .iter()
            .any(|setting| memchr::memmem::find(&settings, setting).is_some());
        Ok(Self { book, archive, settings, awaits_calculation })
    }

    /// calamine does not tell what is hidden, so it is picked from the sheet's XML.
    fn view(&mut self, name: &str, origin: &Origin) -> Result<View> {
        let (mut link, mut view, mut row) = (None, View::default(), 0_u32);
        each_tag(&self.settings, origin, |tag| {
            if tag.local_name().as_ref() == "sheet" && attribute(tag, "name").as_deref() == Some(name) {
                link = attribute(tag, "id");
            }
        })?;
        each_tag(&linked_part(&mut self.archive, "xl/_rels/workbook.xml.rels", link, origin)?, origin, |tag| {
            let index = |name: &str| attribute(tag, name)?.parse::<u32>().ok()?.checked_sub(1);
            let is_hidden = || matches!(attribute(tag, "hidden").as_deref(), Some("1" | "true"));
            match tag.local_name().as_ref() {
                "row" => {
                    let own = index("r").unwrap_or(row);
                    row = own.saturating_add(1);
                    if is_hidden() {
                        view.hide_rows(own..=own);
                    }
                }
                "col" if is_hidden() => view.hide_columns(index("min").unwrap_or(0)..=index("max").unwrap_or(0)),
                "mergeCell" => {
                    let block = attribute(tag, "ref").unwrap_or_default();
                    if let Some((Some(first), Some(last))) =
                        block.split_once(':').map(|(one, other)| (place(one), place(other)))
                    {
                        view.merge(first.0..=last.0, first.1..=last.1);
                    }
                }
                _ => {}
            }
        })?;
        Ok(view)
    }

    /// Puts the formulas that have no result, and returns their places.
    fn put_uncalculated(&mut self, name: &str, sink: &mut Sink<'_>) -> Result<HashSet<(u32, u32)>> {
        let origin = sink.origin;
        let mut reader = self.book.worksheet_cells_reader(name).map_err(|error| damaged(origin, error))?;
        let mut places = HashSet::new();
        while let Some(stored) = reader.next_cell_with_formula_metadata().map_err(|error| damaged(origin, error))? {
            let is_zero = matches!(stored.value, DataRef::Float(0.0) | DataRef::Int(0));
            if stored.formula.is_some() && (stored.value == DataRef::Empty || (is_zero && self.awaits_calculation)) {
                sink.put(stored.pos, Cell::new(UNCALCULATED))?;
                places.insert(stored.pos);
            }
        }
        Ok(places)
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
        sink.view = self.view(&name, origin)?;
        let uncalculated = self.put_uncalculated(&name, sink)?;
        let mut reader = self.book.worksheet_cells_reader(&name).map_err(|error| damaged(origin, error))?;
        let format = |style: &Style| style.number_format.as_ref().map(|format| Format::of(&format.format_code));
        let formats: Vec<Format> = reader.styles().iter().map(|style| format(style).unwrap_or_default()).collect();
        while let Some((stored, style)) = reader.next_cell_with_style_id().map_err(|error| damaged(origin, error))? {
            if *stored.get_value() != DataRef::Empty && !uncalculated.contains(&stored.get_position()) {
                let cell = formats.get(style).unwrap_or(&Format::default()).cell(stored.get_value());
                sink.put(stored.get_position(), cell)?;
            }
        }
        Ok(())
    }
}

/// The row and the column of a cell such as `C7`, from zero.
fn place(name: &str) -> Option<(u32, u32)> {
    let (letters, row) = name.split_at(name.find(|c: char| !c.is_ascii_uppercase()).filter(|&count| count <= 3)?);
    let column = letters.bytes().fold(0, |column, letter| 26 * column + u32::from(letter - b'A') + 1);
    Some((row.parse::<u32>().ok()?.checked_sub(1)?, column.checked_sub(1)?))
}
