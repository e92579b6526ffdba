//! A plain cube with a row for each path, which is streamed.
//!
//! Here the lines are only told apart, which threads must do in turn. Their numbers are read by each thread.

use std::sync::Arc;

use super::block::{Content, Path, RawBlock};
use super::dates::{self, Given};
use super::layout::{self, Top, could_be_date};
use super::names::{self, Names, Verdict};
use super::numbers::Numbers;
use super::path_line::{Header, PathLine, cut_field};
use super::rows::Rows;
use super::{Body, Cube, CubeLayout};
use crate::input::axis;
use crate::input::cell::{Cell, words};
use crate::input::error::{Origin, Result, quoted};
use crate::input::file::records::{self, Record};
use crate::input::file::source::Progress;
use crate::input::limits::{MAX_CUBE_DATES, MAX_CUBE_PATHS};
use crate::input::options::{Options, TimeUnit};

/// The notes on lines that sum up the paths stop after this many.
const MAX_NOTED_LINES: usize = 8;

pub struct Across {
    pub rows: Rows,
    header: Arc<Header>,
    /// One for each field that names the path.
    names: Vec<Names>,
    paths: usize,
    statistics: usize,
    /// The first line of text below a path. It is a footnote only if no path follows.
    footnote: Option<u64>,
}

pub fn read(mut rows: Rows, top: Top, given: Option<Given>, options: &Options, progress: Progress) -> Result<Cube> {
    let mut header = header(&top, &rows)?;
    let years = match given {
        Some(given) => given.take(header.positions.len(), &mut rows.numbers.origin)?,
        None => own_dates(&top, &mut header, &mut rows, options)?,
    };
    let names = header.names.iter().map(|_| Names::default()).collect();
    let across = Across { rows, header: Arc::new(header), names, paths: 0, statistics: 0, footnote: None };
    Ok(Cube::new(years, CubeLayout::DatesAcross, Body::Text(Box::new(across), progress)))
}

fn cells(record: &Record, origin: &Origin) -> Result<Vec<Cell>> {
    // The slack is for labels and blank columns.
    if record.fields.len() > MAX_CUBE_DATES + 100 {
        return Err(origin.too_large(MAX_CUBE_DATES, "dates").line(record.line));
    }
    Ok(record.fields.iter().map(records::cell).collect())
}

fn header(top: &Top, rows: &Rows) -> Result<Header> {
    let cells = cells(&top.record, rows.origin())?;
    let heading = |(at, cell): (usize, &Cell)| if top.holds_dates { cell.text.clone() } else { (at + 1).to_string() };
    let headings = cells.iter().enumerate().map(heading).collect();
    let mut header = Header { positions: Vec::new(), headings, names: Vec::new(), remarks: Vec::new() };
    for (position, cell) in cells.iter().enumerate() {
        if position >= top.first && (could_be_date(cell) || !(top.holds_dates || cell.is_empty())) {
            header.positions.push(position);
        } else if position < top.first || words::among(&words::column_key(&cell.text), "path id scenario sample") {
            header.names.push(position);
        } else {
            header.remarks.push(position);
        }
    }
    if header.positions.len() > MAX_CUBE_DATES {
        return Err(rows.origin().too_large(MAX_CUBE_DATES, "dates").line(top.record.line));
    }
    Ok(header)
}

/// The dates in the file's own header, which may have two rows.
fn own_dates(top: &Top, header: &mut Header, rows: &mut Rows, options: &Options) -> Result<Vec<f64>> {
    let texts =
        |record: &Record| header.positions.iter().map(|&position| record.cell(position).text).collect::<Vec<_>>();
    let labels = |record: &Record| (0..top.first).map(|position| record.cell(position).text).collect::<Vec<_>>();
    refuse_unread_dates(top, header, rows)?;
    let second = rows
        .ahead()
        .next()
        .filter(|next| holds_years(&texts(&top.record), &texts(next), &labels(next), header, rows))
        .cloned();
    if second.is_some() {
        rows.advance()?;
        rows.numbers.origin.note(format!("took the dates from line {}, below the other heading", rows.record.line));
    }
    let record = second.as_ref().unwrap_or(&top.record);
    let (texts, mut captions) = (texts(record), labels(record));
    // A short title such as `Months` may stand over the dates.
    let titles = top.above.iter().flat_map(layout::leading_cells).map(|cell| cell.text);
    captions
        .extend(titles.filter(|text| words::split(text).len() <= 3 && !text.contains(|c: char| c.is_ascii_digit())));
    let (texts, captions): (Vec<&str>, Vec<&str>) =
        (texts.iter().map(String::as_str).collect(), captions.iter().map(String::as_str).collect());
    if captions
        .iter()
        .find_map(|text| TimeUnit::in_heading(text))
        .or(options.cube_time_unit)
        .is_none_or(|unit| unit == TimeUnit::Years)
    {
        rows.numbers.learn_from_dates(texts.iter().copied());
    }
    let read = dates::read(&texts, captions, options, &mut rows.numbers.origin);
    let read = read.map_err(|(at, error)| error.line(record.line).column(texts[at]))?;
    if read.is_reversed {
        header.positions.reverse();
    }
    if read.assumes_today && values_today(header, rows).windows(2).any(|pair| pair[0] != pair[1]) {
        dates::doubt_today(&mut rows.numbers.origin);
    }
    Ok(read.years)
}

/// The first values of the paths in view.
fn values_today(header: &Header, rows: &Rows) -> Vec<f64> {
    let is_path =
        |record: &&Record| !header.names.iter().any(|&position| names::is_statistic(&record.cell(position).text));
    rows.ahead()
        .take(32)
        .filter(is_path)
        .filter_map(|record| layout::number(&record.cell(header.positions[0]).text))
        .collect()
}

/// Whether a row below calendar dates or step numbers gives the same dates in years, and is no path.
fn holds_years(upper: &[String], lower: &[String], labels: &[String], header: &Header, rows: &Rows) -> bool {
    let Some(years) = lower.iter().map(|text| layout::number(text)).collect::<Option<Vec<f64>>>() else {
        return false;
    };
    if years[0] != 0.0 || !years.is_sorted_by(|one, next| one < next) {
        return false;
    }
    let upper: Vec<&str> = upper.iter().map(String::as_str).collect();
    let steps: Option<Vec<f64>> =
        upper.iter().map(|text| layout::number(text.trim_start_matches(char::is_alphabetic))).collect();
    if labels.iter().any(|label| words::is_time(label) && !label.contains(|c: char| c.is_ascii_digit())) {
        return true;
    }
    if steps.is_some_and(|steps| axis::is_count(&steps)) {
        let others = values_today(header, rows);
        let is_small = |record: &Record| {
            header.positions.iter().all(|&position| {
                layout::number(&record.cell(position).text)
                    .is_none_or(|value| value.abs() < 100.0 * years[years.len() - 1])
            })
        };
        let stands_out =
            (others.len() > 2 && others[1] != 0.0 && others[1] == others[2]) || !rows.ahead().take(4).all(is_small);
        return years.iter().any(|years| years.fract() != 0.0) && years[years.len() - 1] <= 100.0 && stands_out;
    }
    let calendar = axis::calendar(&upper, axis::Owner::Cube, rows.origin()).ok().filter(|_| axis::is_calendar(&upper));
    calendar.is_some_and(|dates| {
        let own: Vec<f64> = dates.iter().map(|date| date.years_since(dates[0])).collect();
        dates::repeats(&own, &years) && years[years.len() - 1] < 2.0 * own[own.len() - 1]
    })
}

/// Refuses a header such as `Q1 31,Q2 31`, since passing over it would make the first path the dates.
fn refuse_unread_dates(top: &Top, header: &Header, rows: &Rows) -> Result<()> {
    let Some(above) = &top.above else {
        return Ok(());
    };
    let texts: Vec<String> = header.positions.iter().take(64).map(|&position| above.cell(position).text).collect();
    let numbers: Option<Vec<f64>> =
        texts.iter().map(|text| text.trim_start_matches(|c: char| !c.is_ascii_digit()).parse().ok()).collect();
    let are_bare = header.positions.iter().take(64).all(|&position| top.record.cell(position).is_value());
    let are_dated =
        texts.iter().all(|text| text.contains(|c: char| c.is_ascii_digit())) && texts[0] != texts[texts.len() - 1];
    if are_bare && are_dated && !numbers.is_some_and(|numbers| axis::is_count(&numbers)) {
        let problem = format!(
            "{} heads a column, but is no date that can be read; write the dates as yyyy-mm-dd or as tenors, or give them with --dates",
            quoted(&texts[0])
        );
        return Err(rows.origin().ambiguous(problem).line(above.line));
    }
    Ok(())
}

impl Across {
    /// Takes up to `wanted` paths, and returns how many.
    pub fn take(&mut self, wanted: usize, raw: &mut RawBlock) -> Result<usize> {
        raw.values.clear();
        let taken = self.take_lines(wanted, raw);
        let Numbers { origin, decimal, prior } = &self.rows.numbers;
        let numbers = Numbers { origin: Origin::new(&origin.file), decimal: *decimal, prior: *prior };
        let separator = self.rows.text.as_ref().map_or(b',', |text| text.splitter.separator);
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
        if self.paths == 0 {
            return Err(self.rows.origin().invalid("there are no paths; add one row for each below the dates"));
        }
        Ok(())
    }

    fn next_path(&mut self, raw: &mut RawBlock) -> Result<Option<Path>> {
        loop {
            let is_streaming = self.rows.ahead().next().is_none() && self.footnote.is_none();
            if let Some(text) = self.rows.text.as_mut().filter(|_| is_streaming) {
                let Some((line, bytes)) = text.lines.next(&self.rows.numbers.origin)? else {
                    return Ok(None);
                };
                if is_plainly_a_path(bytes, text.splitter.separator, &self.header, &mut self.names, &self.rows.numbers)
                {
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
                self.header.append(&self.rows.record, &mut self.rows.numbers, self.paths, &mut raw.values)?;
                return Ok(Some(Path::Parsed(start..raw.values.len())));
            }
        }
    }

    fn holds_path(&mut self) -> Result<bool> {
        if !self.holds_values()? {
            return Ok(false);
        }
        let rows = &mut self.rows;
        for (&position, names) in self.header.names.iter().zip(&mut self.names) {
            match names.judge(rows.field(position)) {
                Verdict::Path => {}
                Verdict::Unclear(problem) => return Err(rows.origin().ambiguous(problem).line(rows.record.line)),
                Verdict::Statistic => {
                    self.statistics += 1;
                    if self.statistics <= MAX_NOTED_LINES {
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

    /// Whether the row is meant to hold numbers, even damaged ones.
    fn holds_values(&mut self) -> Result<bool> {
        let (rows, positions) = (&self.rows, &self.header.positions);
        if positions.iter().take(2).all(|&position| rows.numbers.quick(rows.field(position)).is_some()) {
            return Ok(true);
        }
        let cells = cells(&rows.record, rows.origin())?;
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

/// Whether a line can be left to a thread unread: it is named like the last, and starts with two plain numbers.
fn is_plainly_a_path(line: &[u8], separator: u8, header: &Header, names: &mut [Names], numbers: &Numbers) -> bool {
    // The first mark that is met settles the decimal one for all later lines.
    let is_mark = |&byte: &u8| byte == b'.' || (byte == b',' && (separator != b',' || line.contains(&b'"')));
    let has_mark =
        || line.contains(&b'.') || line.iter().find(|&&byte| byte == b',').is_some_and(is_mark) || !line.is_ascii();
    let first = header.positions[0].min(header.positions[header.positions.len() - 1]);
    if (numbers.decimal.is_none() && has_mark()) || names.len() != first {
        return false;
    }
    let mut rest = line;
    let is_plain =
        names.iter().all(|names| cut_field(&mut rest, separator).is_some_and(|name| names.is_as_before(name)))
            && (0..2).all(|_| cut_field(&mut rest, separator).and_then(|field| numbers.quick(field)).is_some());
    if is_plain {
        names.iter_mut().for_each(Names::count);
    }
    is_plain
}
