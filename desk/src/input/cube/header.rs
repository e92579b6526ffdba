//! The header of a cube with a row for each path: which fields hold values, and their dates.

use super::dates;
use super::given::Given;
use super::layout::Top;
use super::names;
use super::path_line::Header;
use super::rows::Rows;
use super::sample::{could_be_date, leading_cells, number};
use crate::input::axis::{self, Owner};
use crate::input::cell::tenor::{self, Time};
use crate::input::cell::{Cell, headings, words};
use crate::input::choices::TimeUnit;
use crate::input::error::{Result, quoted};
use crate::input::file::records::Record;
use crate::input::limits::MAX_CUBE_DATES;
use crate::input::options::Options;

/// A row that rises from zero to no more than this may well be years.
const PLAUSIBLE_YEARS: f64 = 50.0;

/// The fields, and the dates in years.
pub fn read(top: &Top, given: Option<Given>, rows: &mut Rows, options: &Options) -> Result<(Header, Vec<f64>)> {
    let mut header = fields(top, rows)?;
    let years = match given {
        Some(given) => {
            if top.holds_dates {
                given.doubt_order(&Line::of(&top.record, top, &header).texts(), &mut rows.numbers.origin);
            }
            let next = rows.ahead().next().and_then(|next| Line::of(next, top, &header).times());
            if top.holds_dates && next.is_some_and(|times| given.are_written_as(&times)) {
                rows.advance()?;
                rows.numbers.origin.note(format!("line {} holds the dates, and is no path", rows.record.line));
            }
            given.take(header.positions.len(), &mut rows.numbers.origin)?
        }
        None => own_dates(top, &mut header, rows, options)?,
    };
    Ok((header, years))
}

fn fields(top: &Top, rows: &Rows) -> Result<Header> {
    let cells = rows.cells_of(&top.record)?;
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

/// A row's cells beside the dates and under them.
struct Line {
    number: u64,
    labels: Vec<String>,
    texts: Vec<String>,
}

impl Line {
    fn of(record: &Record, top: &Top, header: &Header) -> Self {
        let labels = (0..top.first).map(|position| record.cell(position).text).collect();
        Self { number: record.line, labels, texts: header.positions.iter().map(|&at| record.cell(at).text).collect() }
    }

    fn texts(&self) -> Vec<&str> {
        self.texts.iter().map(String::as_str).collect()
    }

    fn times(&self) -> Option<Vec<f64>> {
        self.texts.iter().map(|text| tenor::time_in(text).map(Time::number)).collect()
    }

    /// Whether its cells only count, as `0,1,2` and `V1,V2,V3` do.
    fn counts(&self) -> bool {
        let numbers = self.texts.iter().map(|text| text.trim_start_matches(|c: char| !c.is_ascii_digit()).parse().ok());
        numbers.collect::<Option<Vec<f64>>>().is_some_and(|numbers| axis::is_count(&numbers))
    }
}

/// The dates in the file's own header, which may have two rows.
fn own_dates(top: &Top, header: &mut Header, rows: &mut Rows, options: &Options) -> Result<Vec<f64>> {
    let mut line = Line::of(&top.record, top, header);
    if let Some(above) = &top.above {
        doubt_unread_dates(&Line::of(above, top, header), &line, rows)?;
    }
    let next = rows.ahead().next().map(|next| Line::of(next, top, header));
    let second = next.and_then(|next| Some((holds_years(&line, &next, header, rows)?, next)));
    if let Some((is_sure, next)) = second.filter(|&(is_sure, _)| is_sure || options.cube_time_unit.is_none()) {
        rows.advance()?;
        let (origin, taken) = (&mut rows.numbers.origin, format!("took the dates from line {}", next.number));
        if is_sure {
            origin.note(taken)
        } else {
            origin.warn(format!("{taken}; if that is a path, give the dates with --dates"))
        }
        line = next;
    }
    let titles: Vec<Cell> = top.above.iter().flat_map(leading_cells).collect();
    let titles = titles.iter().map(|cell| cell.text.as_str()).filter(|text| TimeUnit::is_in_title(text));
    let (texts, captions): (_, Vec<&str>) =
        (line.texts(), line.labels.iter().map(String::as_str).chain(titles).collect());
    let unit = captions.iter().find_map(|text| TimeUnit::in_heading(text)).or(options.cube_time_unit);
    if unit.is_none_or(|unit| unit == TimeUnit::Years) {
        rows.numbers.learn_from_dates(texts.iter().copied());
    }
    let read = dates::read(&texts, captions, options, &mut rows.numbers.origin);
    let read = read.map_err(|(at, error)| error.line(line.number).column(texts[at]))?;
    if read.is_reversed {
        header.positions.reverse();
    }
    read.doubt_today(&values_today(header, rows), &mut rows.numbers.origin);
    Ok(read.years)
}

/// The first values of the paths in view.
fn values_today(header: &Header, rows: &Rows) -> Vec<f64> {
    let is_path =
        |record: &&Record| !header.names.iter().any(|&position| names::is_statistic(&record.cell(position).text));
    rows.ahead().take(32).filter(is_path).filter_map(|record| number(&record.cell(header.positions[0]).text)).collect()
}

/// Whether a row below calendar dates or step numbers gives the dates again in years: `Some(true)` if it surely does,
/// and `Some(false)` if it could also be a path.
fn holds_years(upper: &Line, lower: &Line, header: &Header, rows: &Rows) -> Option<bool> {
    let years = lower.times().filter(|years| years[0] == 0.0 && years.is_sorted_by(|one, next| one < next))?;
    let last = years[years.len() - 1];
    let is_named =
        lower.labels.iter().any(|label| headings::is_time(label) && !label.contains(|c: char| c.is_ascii_digit()));
    if is_named {
        return Some(true);
    }
    if axis::is_calendar(&upper.texts()) {
        let dates = axis::calendar(&upper.texts(), Owner::Cube, rows.origin()).ok()?;
        let own: Vec<f64> = dates.iter().map(|date| date.years_since(dates[0])).collect();
        return dates::repeats(&own, &years, 1.0).then_some(true);
    }
    if !upper.counts() || last > PLAUSIBLE_YEARS || upper.texts.iter().any(|text| axis::is_spelled_time(text)) {
        return None;
    }
    let starts = values_today(header, rows);
    let starts_apart = starts.len() > 1 && starts[1..].iter().all(|&start| start != 0.0 && start == starts[1]);
    let is_far_larger = |record: &Record| {
        header.positions.iter().any(|&at| number(&record.cell(at).text).is_some_and(|value| value.abs() > 100.0 * last))
    };
    let has_fractions = years.iter().any(|years| years.fract() != 0.0);
    let are_words = upper.texts.iter().all(|text| number(text).is_none());
    (are_words || (has_fractions && (starts_apart || rows.ahead().take(4).any(is_far_larger)))).then_some(starts_apart)
}

/// A header of dates that cannot be read, such as `Q1 31,Q2 31`, passes for a title. The first path would then be taken
/// for the dates, so that is refused or warned of.
fn doubt_unread_dates(above: &Line, top: &Line, rows: &mut Rows) -> Result<()> {
    let is_dated = above.texts.iter().all(|text| text.contains(|c: char| c.is_ascii_digit()))
        && above.texts.first() != above.texts.last();
    let Some(numbers) =
        top.texts.iter().map(|text| number(text)).collect::<Option<Vec<f64>>>().filter(|_| is_dated && !above.counts())
    else {
        return Ok(());
    };
    let unread = format!("{} is no date that can be read", quoted(&above.texts[0]));
    let remedy = "write the dates as yyyy-mm-dd or as tenors, or give them with --dates";
    if numbers.iter().any(|&number| number > PLAUSIBLE_YEARS) {
        return Err(rows.origin().ambiguous(format!("{unread}; {remedy}")).line(above.number));
    }
    rows.numbers
        .origin
        .warn(format!("{unread}, so line {} was taken for the dates; if it is a path, {remedy}", top.number));
    Ok(())
}
