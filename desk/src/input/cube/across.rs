//! A plain cube with a row for each path, which is streamed.
//!
//! Here the lines are only told apart, which threads must do in turn. Their numbers are read by each thread.

use std::sync::Arc;

use super::block::{Content, Path, RawBlock};
use super::given::Given;
use super::layout::Top;
use super::names::{Names, Verdict};
use super::numbers::Numbers;
use super::path_line::{Header, PathLine, cut_field};
use super::rows::{MAX_NOTED_LINES, Rows};
use super::{Body, Cube, CubeLayout, NO_PATHS, header};
use crate::input::cell::{Cell, words};
use crate::input::error::{Origin, Result, quoted};
use crate::input::limits::MAX_CUBE_PATHS;
use crate::input::memory;
use crate::input::options::Options;
use crate::input::source::Progress;

pub struct Across {
    pub rows: Rows,
    header: Arc<Header>,
    /// One for each field that names the path.
    names: Vec<Names>,
    paths: usize,
    /// The header's fields, if no path could be the same by chance. Files that were joined have it again.
    repeatable: Option<Vec<Vec<u8>>>,
    /// The first line of text below a path. It is a footnote only if no path follows.
    footnote: Option<u64>,
}

pub fn read(mut rows: Rows, top: Top, given: Option<Given>, options: &Options, progress: Progress) -> Result<Cube> {
    let (header, years) = header::read(&top, given, &mut rows, options)?;
    let names = Names::under(&header.names.iter().map(|&at| header.headings[at].as_str()).collect::<Vec<_>>());
    let is_telling = years.len() > 3 || (years.len() == 3 && years.iter().any(|years| years.fract() != 0.0));
    let repeatable = (top.holds_dates && is_telling).then(|| top.record.fields.iter().map(<[u8]>::to_vec).collect());
    let across = Across { rows, header: Arc::new(header), names, paths: 0, repeatable, footnote: None };
    Ok(Cube::new(years, CubeLayout::DatesAcross, Body::Text(Box::new(across), progress)))
}

impl Across {
    /// Takes up to `wanted` paths, and returns how many.
    pub fn take(&mut self, wanted: usize, raw: &mut RawBlock) -> Result<usize> {
        raw.values.clear();
        let taken = self.take_lines(wanted, raw);
        let Numbers { origin, decimal, prior } = &self.rows.numbers;
        let numbers = Numbers { origin: Origin::new(&origin.file), decimal: *decimal, prior: *prior };
        let separator = self.rows.rest.text().map_or(b',', |text| text.splitter.separator);
        let mut parser = PathLine::new(Arc::clone(&self.header), numbers, separator);
        if let Err(error) = taken {
            // An error in an earlier line comes first.
            return raw.parse_lines(&mut parser, &mut Vec::new()).and(Err(error));
        }
        raw.content = Content::Lines(Box::new(parser));
        Ok(raw.paths.len())
    }

    fn take_lines(&mut self, wanted: usize, raw: &mut RawBlock) -> Result<()> {
        while raw.paths.len() < wanted {
            let Some(path) = self.next_path(raw)? else {
                break;
            };
            if self.paths == MAX_CUBE_PATHS {
                return Err(self.rows.origin().too_large(MAX_CUBE_PATHS, "paths"));
            }
            raw.paths.push(path);
            self.paths += 1;
        }
        let origin = &mut self.rows.numbers.origin;
        if self.paths == 0 {
            let report = self.names.iter().find_map(|names| names.only_statistics(origin));
            return Err(report.unwrap_or_else(|| origin.invalid(NO_PATHS)));
        }
        self.names.iter_mut().for_each(|names| names.doubt(origin));
        Ok(())
    }

    fn next_path(&mut self, raw: &mut RawBlock) -> Result<Option<Path>> {
        loop {
            let is_streaming = self.rows.ahead().next().is_none() && self.footnote.is_none();
            if let Some(text) = self.rows.rest.text().filter(|_| is_streaming) {
                let Some((line, bytes)) = text.lines.next(&self.rows.numbers.origin)? else {
                    return Ok(None);
                };
                let separator = text.splitter.separator;
                if !self.repeatable.as_ref().is_some_and(|header| starts_like(bytes, separator, header))
                    && is_plainly_a_path(bytes, separator, &self.header, &mut self.names, &self.rows.numbers)
                {
                    memory::reserve(&mut raw.text, bytes.len(), &self.rows.numbers.origin)?;
                    raw.text.extend_from_slice(bytes);
                    return Ok(Some(Path::Line(line, raw.text.len() - bytes.len()..raw.text.len())));
                }
                text.splitter.split(line, bytes, &mut self.rows.record);
            } else if !self.rows.advance()? {
                return Ok(None);
            }
            if !self.holds_path()? {
                self.rows.skip()?;
            } else if let Some(line) = self.footnote {
                let problem = "there is text among the paths; correct the line, and keep one cube to a file";
                return Err(self.rows.origin().invalid(problem).line(line));
            } else {
                let start = raw.values.len();
                memory::reserve(&mut raw.values, self.header.positions.len(), self.rows.origin())?;
                self.header.append(&self.rows.record, &mut self.rows.numbers, self.paths, &mut raw.values)?;
                return Ok(Some(Path::Parsed(start..raw.values.len())));
            }
        }
    }

    fn holds_path(&mut self) -> Result<bool> {
        if self.repeats_header() || !self.holds_values()? {
            return Ok(false);
        }
        let rows = &mut self.rows;
        for (&position, names) in self.header.names.iter().zip(&mut self.names) {
            match names.judge(rows.field(position)) {
                Verdict::Path => {}
                // An outer label, such as the netting set's, is often written once.
                Verdict::Unclear(_)
                    if rows.field(position).is_empty() && Some(&position) != self.header.names.last() => {}
                Verdict::Unclear(problem) => return Err(rows.origin().ambiguous(problem).line(rows.record.line)),
                Verdict::Statistic => {
                    if rows.origin().notes.len() < MAX_NOTED_LINES {
                        let note = format!(
                            "ignored line {}, {}, which sums up the paths",
                            rows.record.line,
                            quoted(&rows.cell(position).text)
                        );
                        rows.numbers.origin.note(note);
                    }
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Whether the row is the header again, below a path. It is then told of.
    fn repeats_header(&mut self) -> bool {
        let record = &self.rows.record;
        let repeats = self.paths > 0 && self.repeatable.as_ref().is_some_and(|header| record.fields.iter().eq(header));
        if repeats && self.rows.origin().notes.len() < MAX_NOTED_LINES {
            let line = record.line;
            self.rows.numbers.origin.warn(format!(
                "ignored line {line}, which repeats the header; files that are joined must be of one netting set"
            ));
        }
        repeats
    }

    /// Whether the row is meant to hold numbers, even damaged ones.
    fn holds_values(&mut self) -> Result<bool> {
        let (rows, positions) = (&self.rows, &self.header.positions);
        if positions.iter().take(2).all(|&position| rows.numbers.quick(rows.field(position)).is_some()) {
            return Ok(true);
        }
        let cells = rows.cells_of(&rows.record)?;
        let Some(first) = cells.iter().find(|cell| !cell.is_empty()) else {
            return Ok(false);
        };
        let dated: Vec<&Cell> = positions.iter().map_while(|&position| cells.get(position)).collect();
        let values = dated.iter().filter(|cell| cell.is_value()).count();
        if self.paths == 0 && values > 0 && dated.iter().all(|cell| cell.is_dash() || cell.is_empty()) {
            let problem = "these dashes may be units or a path of zeros; remove the line, or write 0";
            return Err(rows.origin().ambiguous(problem).line(rows.record.line));
        }
        let is_remark = first.is_text() && words::is_remark(&first.text) && values + 1 < positions.len().max(3);
        let has_multiples = dated.len() == positions.len() && dated.iter().all(|cell| cell.is_amount_with_multiple());
        if (values > 0 && !is_remark) || has_multiples {
            return Ok(true);
        }
        if self.paths > 0 {
            self.footnote.get_or_insert(rows.record.line);
        }
        Ok(false)
    }
}

/// Whether a line's first fields are the header's, without splitting all of it.
fn starts_like(mut line: &[u8], separator: u8, header: &[Vec<u8>]) -> bool {
    header.iter().take(3).all(|heading| cut_field(&mut line, separator) == Some(heading.trim_ascii()))
}

/// Whether a line can be left to a thread unread: it is named like the last, and starts with two plain numbers.
fn is_plainly_a_path(line: &[u8], separator: u8, header: &Header, names: &mut [Names], numbers: &Numbers) -> bool {
    // The first mark that is met settles the decimal one for all later lines.
    let has_comma = || line.contains(&b',') && (separator != b',' || line.contains(&b'"'));
    let has_mark = || line.contains(&b'.') || has_comma() || !line.is_ascii();
    let first = header.positions[0].min(header.positions[header.positions.len() - 1]);
    if (numbers.decimal.is_none() && has_mark()) || names.len() != first {
        return false;
    }
    let mut rest = line;
    let is_plain =
        names.iter().all(|names| cut_field(&mut rest, separator).is_some_and(|name| names.is_as_before(name)))
            && (0..2).all(|_| cut_field(&mut rest, separator).and_then(|field| numbers.quick(field)).is_some());
    if is_plain {
        let mut rest = line;
        names.iter_mut().for_each(|names| names.count(cut_field(&mut rest, separator).unwrap_or_default()));
    }
    is_plain
}
