//! `.xlsx` workbooks. Their cells are streamed, because calamine's ranges are dense from the first cell to the last.

use std::collections::HashSet;
use std::io::Cursor;

use calamine::{DataRef, Reader, Style, Xlsx};

use super::format::Format;
use super::{Archive, Book, Sheet, Sink, damaged, listed_sheets, part};
use crate::input::cell::{Cell, UNCALCULATED};
use crate::input::error::{Origin, Result};

pub struct Workbook<'a> {
    book: Xlsx<Cursor<&'a [u8]>>,
    /// A library that cannot calculate writes 0 for each result, and asks whoever opens the file to do so.
    awaits_calculation: bool,
}

impl<'a> Workbook<'a> {
    pub fn open(bytes: &'a [u8], archive: &mut Archive<'_>, origin: &Origin) -> Result<Self> {
        let book = Xlsx::new(Cursor::new(bytes)).map_err(|error| damaged(origin, error))?;
        let settings = part(archive, "xl/workbook.xml", origin)?;
        let awaits_calculation = [&b"fullCalcOnLoad=\"1\""[..], b"fullCalcOnLoad=\"true\""]
            .iter()
            .any(|setting| memchr::memmem::find(&settings, setting).is_some());
        Ok(Self { book, awaits_calculation })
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

    fn read(&mut self, sheet: usize, sink: &mut Sink<'_>) -> Result<()> {
        let (name, origin) = (self.book.sheets_metadata()[sheet].name.clone(), sink.origin);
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
