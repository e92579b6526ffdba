//! Calendar dates, in the ways that people and programs write them.

use std::fmt;
use std::str::FromStr;

use jiff::Span;
use jiff::civil;

use super::plain;
use crate::input::choices::OptionError;
use crate::input::error::Origin;

/// Day zero of the serial numbers that a spreadsheet shows for unformatted dates.
const SPREADSHEET_EPOCH: civil::Date = civil::Date::constant(1899, 12, 30);
pub const DAY_SECONDS: i64 = 86_400;
const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// A day of the calendar. It prints as `2031-03-03`, and is parsed from any spelling that has only one meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Date(civil::Date);

/// Which comes first in a date such as `03/04/2031`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    DayFirst,
    MonthFirst,
}

impl Date {
    /// `None` unless there is such a day.
    pub fn new(year: i16, month: i8, day: i8) -> Option<Self> {
        civil::Date::new(year, month, day).ok().map(Self)
    }

    /// The year, the month from 1 and the day from 1.
    pub fn year_month_day(self) -> (i16, i8, i8) {
        (self.0.year(), self.0.month(), self.0.day())
    }

    /// Act/365, and negative if `start` is later.
    pub fn years_since(self, start: Self) -> f64 {
        (self.0.duration_since(start.0).as_hours() / 24) as f64 / 365.0
    }

    /// As [`Date::parse`], in a file whose serial numbers may count from 1904.
    pub(in crate::input) fn parse_in(text: &str, order: Order, origin: &Origin) -> Option<Self> {
        const DAYS_TO_1904: i32 = 1462;
        let is_serial = origin.counts_from_1904 && text.parse::<f64>().is_ok_and(|serial| serial < 1e5);
        let days = Span::new().days(if is_serial { DAYS_TO_1904 } else { 0 });
        Self::parse(text, order)?.0.checked_add(days).ok().map(Self)
    }

    /// Reads a date where one is expected, so that a bare number may be one too. A time of day is passed over.
    pub(in crate::input) fn parse(text: &str, order: Order) -> Option<Self> {
        let text = without_time(text);
        let parts: Vec<&str> = text.split(['-', '/', '.', ' ', ',']).filter(|p| !p.is_empty()).collect();
        let (year, month, day) = match *parts.as_slice() {
            [serial] | [serial, "0" | "00"] if serial.len() == 5 => {
                let days = Span::new().try_days(digits(serial)?).ok()?;
                return SPREADSHEET_EPOCH.checked_add(days).ok().map(Self);
            }
            [run] | [run, "0" | "00"] if run.len() == 8 && digits(run).is_some() => (&run[..4], &run[4..6], &run[6..]),
            // SAS writes 03MAR2031.
            [run] if run.len() == 9 && run.is_ascii() && named_month(&run[2..5]).is_some() => {
                (&run[5..], &run[2..5], &run[..2])
            }
            [year, month, day] if year.len() == 4 && digits(year).is_some() => (year, month, day),
            [month, day, year] if named_month(month).is_some() => (year, month, day),
            [day, month, year] if named_month(month).is_some() || text.contains('.') => (year, month, day),
            [month, day, year] if order == Order::MonthFirst => (year, month, day),
            [day, month, year] => (year, month, day),
            _ => return None,
        };
        let year = match year.len() {
            4 => digits(year)?,
            // No date in these files is of the last century.
            2 if named_month(month).is_some() || text.contains(['/', '.']) => 2000 + digits(year)?,
            _ => return None,
        };
        let month = named_month(month).or_else(|| digits(month).filter(|_| month.len() <= 2))?;
        Self::new(year.try_into().ok()?, month.try_into().ok()?, digits(day)?.try_into().ok()?)
    }
}

/// How many ticks of a unit of NumPy's, such as `[ns]`, make a day.
pub fn ticks_a_day(unit: &str) -> Option<i64> {
    let power = ["[s]", "[ms]", "[us]", "[ns]"].iter().position(|&known| known == unit);
    power.map(|power| DAY_SECONDS * 1000_i64.pow(power as u32)).or((unit == "[D]").then_some(1))
}

/// The date this many days after 1970-01-01, as text. A day past the calendar's ends is `NaN`.
pub fn of_unix_day(days: i64) -> String {
    let date = Span::new().try_days(days).and_then(|days| civil::Date::constant(1970, 1, 1).checked_add(days));
    date.map_or("NaN".to_owned(), |date| date.to_string())
}

/// Whether the text is a date wherever it stands. A bare number is one only among dates.
pub fn is_spelled_date(text: &str) -> bool {
    text.len() >= 6 && text.parse::<f64>().is_err() && is_date(text)
}

/// Whether the text can be a date of our time, as `47927` and `20310320` can and `10950` cannot.
pub fn is_date(text: &str) -> bool {
    let mut readings = [Order::DayFirst, Order::MonthFirst].into_iter().filter_map(|order| Date::parse(text, order));
    readings.any(|date| (1985..2200).contains(&date.0.year()))
}

fn digits(text: &str) -> Option<i32> {
    text.parse().ok().filter(|_| text.bytes().all(|byte| byte.is_ascii_digit()))
}

fn named_month(word: &str) -> Option<i32> {
    let word = word.to_ascii_lowercase();
    (1..).zip(MONTHS).find(|(_, name)| word.len() >= 3 && name.starts_with(&word)).map(|(number, _)| number)
}

fn without_time(text: &str) -> &str {
    text.find(':').and_then(|colon| text[..colon].rfind([' ', 'T'])).map_or(text, |start| &text[..start])
}

impl FromStr for Date {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        let text = plain(text);
        match [Order::DayFirst, Order::MonthFirst].map(|order| Self::parse(&text, order)) {
            [Some(one), Some(other)] if one != other => {
                Err(OptionError("yyyy-mm-dd, since this may have the day or the month first"))
            }
            [Some(date), _] | [_, Some(date)] => Ok(date),
            [None, None] => Err(OptionError("a date such as 2031-03-20")),
        }
    }
}

impl fmt::Display for Date {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}
