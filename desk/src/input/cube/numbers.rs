//! A cube's values: a fast way to read the plain ones, and a slow one for every other spelling.

use crate::input::cell::Cell;
use crate::input::cell::date;
use crate::input::cell::decimal::{self, Prior};
use crate::input::cell::number::Number;
use crate::input::choices::DecimalMark;
use crate::input::error::{Origin, Result, quoted};
use crate::input::file::records::Record;

pub struct Numbers {
    pub origin: Origin,
    /// Unknown until a number needs one.
    pub decimal: Option<DecimalMark>,
    pub prior: Prior,
}

impl Numbers {
    /// The field's value if it is a plain finite number, as nearly all are.
    pub fn quick(&self, field: &[u8]) -> Option<f64> {
        let value: f64 = match self.decimal {
            Some(DecimalMark::Point) => fast_float2::parse(field).ok()?,
            _ if field.contains(&b'.') => return None,
            None => fast_float2::parse(field).ok()?,
            Some(DecimalMark::Comma) => {
                let mut buffer = [0; 40];
                let copy = buffer.get_mut(..field.len())?;
                copy.iter_mut().zip(field).for_each(|(to, &from)| *to = if from == b',' { b'.' } else { from });
                fast_float2::parse(copy).ok()?
            }
        };
        value.is_finite().then_some(value + 0.0)
    }

    /// The field's value however it is written. `peers` are the fields that help to settle the decimal mark.
    pub fn read(&mut self, record: &Record, position: usize, peers: &[usize]) -> Result<f64> {
        if let Some(value) = self.quick(record.field(position)) {
            return Ok(value);
        }
        let cell = record.cell(position);
        if self.decimal.is_none() && cell.is_value() && cell.text.contains(['.', ',']) {
            let cells: Vec<Cell> = peers.iter().map(|&peer| record.cell(peer)).collect();
            let found = decimal::detect(cells.iter().map(|cell| ((), cell)), self.prior, &mut self.origin);
            self.decimal = found.map_err(|((), error)| error.line(record.line))?;
        }
        let problem = match Number::parse(&cell.text, self.decimal.unwrap_or(DecimalMark::Point)) {
            Some(number) if number.unit.is_none() => return Ok(number.as_written()),
            Some(_) => format!("{} is not an amount; write it in currency units", quoted(&cell.text)),
            None => cell.complaint(),
        };
        Err(self.origin.invalid(problem).line(record.line))
    }

    /// Years have no thousands, so a mark among them is the decimal one. R's `X0.5` has a point whatever the mark.
    pub fn learn_from_dates<'a>(&mut self, texts: impl Iterator<Item = &'a str>) {
        let is_years = |text: &&str| !text.starts_with('X') && !date::is_date(text);
        let mark = texts.filter(is_years).find_map(|text| match text.chars().find(|c| ['.', ','].contains(c))? {
            '.' => Some(DecimalMark::Point),
            _ => Some(DecimalMark::Comma),
        });
        self.decimal = self.decimal.or(mark);
    }
}
