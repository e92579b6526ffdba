//! `.xls` workbooks. calamine gives their values but not their number formats, so those are picked from the records.

use std::collections::HashMap;
use std::io::{Cursor, Read};

use calamine::{Data, DataRef, Reader, Xls, XlsError, XlsOptions};

use super::format::Format;
use super::view::View;
use super::{Book, Sheet, Sink, damaged, integer, listed_sheets, utf16};
use crate::input::cell::{Cell, UNCALCULATED};
use crate::input::error::{Origin, Result};
use crate::input::limits::{MAX_SHEETS, MAX_TABLE_BYTES, MAX_TABLE_CELLS, MAX_UNPACKED_BYTES};

// The types of record, from Microsoft's [MS-XLS].
const FORMULA: u32 = 0x06;
const END: u32 = 0x0a;
const CONTINUE: u32 = 0x3c;
const COLUMNS: u32 = 0x7d;
const SHEET: u32 = 0x85;
const SHORT_NUMBERS: u32 = 0xbd;
const STYLE: u32 = 0xe0;
const MERGED_CELLS: u32 = 0xe5;
const SHARED_STRINGS: u32 = 0xfc;
const SHARED_STRING_CELL: u32 = 0xfd;
const NUMBER: u32 = 0x203;
const ROW: u32 = 0x208;
const SHORT_NUMBER: u32 = 0x27e;
const FORMAT: u32 = 0x41e;
const BEGIN: u32 = 0x809;
const EXCEL_97: u32 = 0x600;
/// The results that libraries write for a formula that they cannot calculate: zero, and empty text.
const STAND_IN_RESULTS: [[u8; 8]; 2] = [[0; 8], [3, 0, 0, 0, 0, 0, 0xff, 0xff]];

pub struct Workbook<'a> {
    book: Xls<Cursor<&'a [u8]>>,
    formats: Vec<Format>,
    sheets: Vec<Scanned>,
}

#[derive(Default)]
struct Scanned {
    styles: HashMap<(u32, u32), u32>,
    formulas: Vec<(u32, u32)>,
    has_results: bool,
    view: View,
}

impl<'a> Workbook<'a> {
    pub fn open(bytes: &'a [u8], origin: &Origin) -> Result<Self> {
        let mut stream = Vec::new();
        cfb::CompoundFile::open(Cursor::new(bytes))
            .and_then(|mut file| file.open_stream("Workbook")?.take(bytes.len() as u64).read_to_end(&mut stream))
            .map_err(|_| damaged(origin, "it is no .xls of Excel 97 or later"))?;
        if records(&stream).next().is_none_or(|(_, data)| integer(data, 0, 2) != EXCEL_97) {
            return Err(damaged(origin, "it is no .xls of Excel 97 or later"));
        }
        let starts =
            substream(&stream).filter(|&(kind, _)| kind == SHEET).map(|(_, data)| integer(data, 0, 4) as usize);
        let starts: Vec<usize> = starts.collect();
        if starts.len() > MAX_SHEETS {
            return Err(origin.too_large(MAX_SHEETS, "sheets in an .xls workbook"));
        }
        let sheets: Vec<&[u8]> = starts.iter().map(|&start| stream.get(start..).unwrap_or_default()).collect();
        check_size(&stream, &sheets, origin)?;
        let mut options = XlsOptions::default();
        options.max_cells = 2 * MAX_TABLE_CELLS;
        let book = Xls::new_with_options(Cursor::new(bytes), options).map_err(|error| match error {
            XlsError::CellLimitExceeded { .. } => origin.too_large(MAX_TABLE_CELLS, "cells in a table"),
            error => damaged(origin, error),
        })?;
        Ok(Self { book, formats: formats(&stream), sheets: sheets.into_iter().map(scan).collect() })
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
        let name = self.book.sheets_metadata()[sheet].name.clone();
        let range = self.book.worksheet_range(&name).map_err(|error| damaged(sink.origin, error))?;
        sink.view = std::mem::take(&mut self.sheets[sheet].view);
        let ((top, left), scanned) = (range.start().unwrap_or_default(), &self.sheets[sheet]);
        for (row, column, data) in range.used_cells() {
            let place = (top + row as u32, left + column as u32);
            let format = scanned.styles.get(&place).and_then(|&style| self.formats.get(style as usize));
            let stored = match data {
                Data::Int(value) => DataRef::Int(*value),
                Data::Float(value) => DataRef::Float(*value),
                Data::DateTime(moment) => DataRef::DateTime(*moment),
                other => DataRef::String(other.to_string()),
            };
            sink.put(place, format.unwrap_or(&Format::default()).cell(&stored))?;
        }
        if !self.sheets.iter().any(|sheet| sheet.has_results) {
            scanned.formulas.iter().try_for_each(|&place| sink.put(place, Cell::new(UNCALCULATED)))?;
        }
        Ok(())
    }
}

/// Each record's type and data.
fn records(mut stream: &[u8]) -> impl Iterator<Item = (u32, &[u8])> {
    std::iter::from_fn(move || {
        let (head, rest) = stream.split_at_checked(4)?;
        let (data, rest) = rest.split_at_checked(integer(head, 2, 2) as usize)?;
        stream = rest;
        Some((integer(head, 0, 2), data))
    })
}

/// The records of the workbook's own part, or of one sheet with its charts.
fn substream(stream: &[u8]) -> impl Iterator<Item = (u32, &[u8])> {
    let mut depth = 0;
    records(stream).take_while(move |&(kind, _)| {
        depth += i32::from(kind == BEGIN) - i32::from(kind == END);
        kind != END || depth > 0
    })
}

/// calamine reads every sheet at once, and copies a shared string into each cell that uses it.
fn check_size(stream: &[u8], sheets: &[&[u8]], origin: &Origin) -> Result<()> {
    let from_strings = substream(stream).skip_while(|&(kind, _)| kind != SHARED_STRINGS);
    let strings = from_strings.take_while(|&(kind, _)| kind == SHARED_STRINGS || kind == CONTINUE);
    let string_bytes: u64 = strings.map(|(_, data)| data.len() as u64).sum();
    let (mut uses, mut bytes) = (HashMap::<u32, u64>::new(), 0);
    for (kind, data) in sheets.iter().flat_map(|sheet| substream(sheet)) {
        bytes += 4 + data.len();
        if bytes > MAX_TABLE_BYTES {
            return Err(origin.too_large(MAX_TABLE_BYTES, "bytes in a workbook"));
        }
        if kind == SHARED_STRING_CELL {
            *uses.entry(integer(data, 6, 4)).or_default() += 1;
        }
    }
    if uses.values().max().is_some_and(|most| most * string_bytes > MAX_UNPACKED_BYTES) {
        return Err(origin.too_large(MAX_UNPACKED_BYTES, "bytes in an unpacked .xls workbook; save it as .xlsx"));
    }
    Ok(())
}

/// The format of each style.
fn formats(stream: &[u8]) -> Vec<Format> {
    let code = |data: &[u8]| {
        let (is_wide, text) = (integer(data, 4, 1) & 1 == 1, data.get(5..).unwrap_or_default());
        (integer(data, 0, 2), if is_wide { utf16(text) } else { text.iter().map(|&byte| char::from(byte)).collect() })
    };
    let of_kind = |wanted: u32| substream(stream).filter(move |&(kind, _)| kind == wanted).map(|(_, data)| data);
    Format::of_styles(of_kind(STYLE).map(|data| integer(data, 2, 2)), of_kind(FORMAT).map(code))
}

fn scan(sheet: &[u8]) -> Scanned {
    let mut scanned = Scanned::default();
    for (kind, data) in substream(sheet) {
        let (row, column) = (integer(data, 0, 2), integer(data, 2, 2));
        if matches!(kind, NUMBER | SHORT_NUMBER | FORMULA) {
            scanned.styles.entry((row, column)).or_insert(integer(data, 4, 2));
        } else if kind == SHORT_NUMBERS {
            let styles = data.get(4..).unwrap_or_default().chunks_exact(6).map(|cell| integer(cell, 0, 2));
            scanned.styles.extend((column..).map(|column| (row, column)).zip(styles));
        }
        let run = |data: &[u8], at: usize| integer(data, at, 2)..=integer(data, at + 2, 2);
        match kind {
            ROW if integer(data, 12, 1) & 0x20 != 0 => scanned.view.hide_rows(row..=row),
            COLUMNS if integer(data, 8, 1) & 1 != 0 => scanned.view.hide_columns(run(data, 0)),
            MERGED_CELLS => {
                let blocks = data.get(2..).unwrap_or_default().chunks_exact(8);
                blocks.for_each(|block| scanned.view.merge(run(block, 0), run(block, 4)));
            }
            _ => {}
        }
        if kind == FORMULA {
            scanned.formulas.push((row, column));
            scanned.has_results |= !STAND_IN_RESULTS.iter().any(|result| data.get(6..14) == Some(result));
        }
    }
    scanned
}
