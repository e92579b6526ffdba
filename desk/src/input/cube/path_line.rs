//! Turns one line of a cube with a row for each path into its values. Each thread has a parser of its own.

use std::sync::Arc;

use super::numbers::Numbers;
use crate::input::choices::DecimalMark;
use crate::input::error::{Result, quoted};
use crate::input::file::records::{Record, Splitter};

pub struct Header {
    /// The field of each date, in the order of time.
    pub positions: Vec<usize>,
    /// Each field's heading.
    pub headings: Vec<String>,
    /// The fields that name or number the path.
    pub names: Vec<usize>,
    /// The fields that may hold text. A number there would be a value without a date.
    pub remarks: Vec<usize>,
}

impl Header {
    /// Appends the values of a path that has been split into fields. `path` counts from zero.
    pub fn append(&self, record: &Record, numbers: &mut Numbers, path: usize, block: &mut Vec<f64>) -> Result<()> {
        let mut undated = self.remarks.iter().copied().chain(self.headings.len()..record.fields.len());
        if let Some(position) =
            undated.find(|&position| !record.field(position).is_empty() && record.cell(position).is_value())
        {
            let problem = format!(
                "{} has no date above it; add one, or look for a stray separator",
                quoted(&record.cell(position).text)
            );
            return Err(numbers.origin.invalid(problem).line(record.line).column(&(position + 1).to_string()));
        }
        for &position in &self.positions {
            let value = numbers.read(record, position, &self.positions);
            block.push(
                value.map_err(|error| error.row(&format!("path {}", path + 1)).column(&self.headings[position]))?,
            );
        }
        Ok(())
    }
}

pub struct PathLine {
    header: Arc<Header>,
    /// The field of the first date, if the others follow it one after another.
    run_start: Option<usize>,
    numbers: Numbers,
    splitter: Splitter,
    record: Record,
    with_points: Vec<u8>,
}

impl PathLine {
    pub fn new(header: Arc<Header>, numbers: Numbers, separator: u8) -> Self {
        let is_run = header.positions.windows(2).all(|pair| pair[1] == pair[0] + 1);
        let run_start =
            Some(header.positions[0]).filter(|&start| is_run && header.remarks.iter().all(|&remark| remark > start));
        Self {
            header,
            run_start,
            numbers,
            splitter: Splitter::new(separator),
            record: Record::default(),
            with_points: Vec::new(),
        }
    }

    pub fn append(&mut self, line: u64, text: &[u8], path: usize, block: &mut Vec<f64>) -> Result<()> {
        let start = block.len();
        if self.append_plain(text, block).is_some() {
            return Ok(());
        }
        block.truncate(start);
        self.splitter.split(line, text, &mut self.record);
        self.header.append(&self.record, &mut self.numbers, path, block)
    }

    /// Reads a line of plain numbers without splitting it first. `None` for any other, which may leave some values.
    fn append_plain(&mut self, mut text: &[u8], block: &mut Vec<f64>) -> Option<()> {
        let separator = self.splitter.separator;
        for _ in 0..self.run_start? {
            cut_field(&mut text, separator)?;
        }
        let has_commas = self.numbers.decimal == Some(DecimalMark::Comma);
        if has_commas {
            if separator == b',' || text.contains(&b'.') {
                return None;
            }
            self.with_points.clear();
            self.with_points.extend(text.iter().map(|&byte| if byte == b',' { b'.' } else { byte }));
        }
        let mut text = if has_commas { &self.with_points } else { text };
        for _ in 0..self.header.positions.len() {
            text = without_spaces(text);
            let (value, length): (f64, _) = fast_float2::parse_partial(text).ok()?;
            text = match &text[length..] {
                [next, rest @ ..] if *next == separator => rest,
                end @ [] => end,
                _ => return None,
            };
            block.push(Some(value + 0.0).filter(|value| value.is_finite())?);
        }
        text.iter().all(|&byte| byte == separator || byte == b' ').then_some(())
    }
}

fn without_spaces(mut text: &[u8]) -> &[u8] {
    while let [b' ', rest @ ..] = text {
        text = rest;
    }
    text
}

/// Takes the first field off a line, without any quotes around it. `None` if it takes the CSV parser to find its end.
pub fn cut_field<'a>(text: &mut &'a [u8], separator: u8) -> Option<&'a [u8]> {
    let rest = if separator == b' ' { without_spaces(text) } else { *text };
    let end = rest.iter().position(|&byte| byte == separator).unwrap_or(rest.len());
    *text = rest.get(end + 1..).unwrap_or_default();
    let field = match &rest[..end] {
        [b'"', inside @ .., b'"'] if separator != b' ' || !inside.is_empty() => inside,
        field => field,
    };
    (!field.contains(&b'"')).then(|| field.trim_ascii())
}
