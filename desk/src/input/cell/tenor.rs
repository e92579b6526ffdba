//! Lengths of time.

use super::{plain, words};
use crate::input::choices::TimeUnit;
use crate::input::error::quoted;
use crate::input::limits::MAX_YEARS;

/// The text is not a tenor.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0} is not a tenor of 0 to {MAX_YEARS} years; write one such as 10d, 2w, 3m, 1y or 0.25")]
pub struct TenorError(String);

/// Reads `10d`, `2w`, `3m`, `12M`, `1Y`, `1 year`, `1y6m` or a bare number of years such as `0.25`.
///
/// `n` months are `n / 12.0` years, days `n / 365.0` and weeks `7n / 365.0`. Zero is accepted.
pub fn parse_tenor(text: &str) -> Result<f64, TenorError> {
    time(&plain(text)).and_then(|time| time.years(TimeUnit::Years)).ok_or_else(|| TenorError(quoted(text)))
}

impl TimeUnit {
    fn named(word: &str) -> Option<Self> {
        match word {
            "d" | "day" | "days" => Some(Self::Days),
            "w" | "wk" | "wks" | "week" | "weeks" => Some(Self::Weeks),
            "m" | "mo" | "mos" | "mth" | "mths" | "month" | "months" => Some(Self::Months),
            "y" | "yr" | "yrs" | "year" | "years" => Some(Self::Years),
            _ => None,
        }
    }

    /// The unit of bare numbers under a heading such as `Tenor (months)` or `term_m`.
    pub(in crate::input) fn in_heading(text: &str) -> Option<Self> {
        let is_clear = words::only_names_time(text);
        words::split(text).iter().filter(|word| word.len() > 3 || is_clear).find_map(|word| Self::named(word))
    }

    /// Whether a title gives the unit, as `Months` and `Spreads by tenor in months` do, and `Month end` does not.
    pub(in crate::input) fn is_in_title(text: &str) -> bool {
        let words = words::split(text);
        let mut units = (0..words.len()).filter(|&at| words[at].len() > 3 && Self::named(&words[at]).is_some());
        words::only_names_time(text)
            || units.next().is_some_and(|at| at > 0 && words[at - 1] == "in" && words[at].ends_with('s'))
    }

    pub(in crate::input) fn name(self) -> &'static str {
        match self {
            Self::Days => "days",
            Self::Weeks => "weeks",
            Self::Months => "months",
            Self::Years => "years",
        }
    }

    fn years(self, count: f64) -> f64 {
        match self {
            Self::Days => count / 365.0,
            Self::Weeks => count * 7.0 / 365.0,
            Self::Months => count / 12.0,
            Self::Years => count,
        }
    }
}

/// A length of time as it is written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Time {
    /// A number without a unit.
    Bare(f64),
    Years(f64),
}

impl Time {
    /// The bare number, or the years. It serves to put times of one kind in order.
    pub fn number(self) -> f64 {
        let (Self::Bare(number) | Self::Years(number)) = self;
        number
    }

    /// `None` past the limit.
    pub fn years(self, bare: TimeUnit) -> Option<f64> {
        let years = match self {
            Self::Bare(count) => bare.years(count),
            Self::Years(years) => years,
        };
        (0.0..=MAX_YEARS).contains(&years).then_some(years + 0.0)
    }
}

/// The words that stand beside a tenor in a heading, with the longer of two that start alike first.
const QUANTITIES: &str = "pd cds spreads spread par mid cumulative cum default probability prob survival hazard rate \
                          zero yield df spot discount factor swap upfront puf price bid ask tenor time \
                          step horizon value mtm npv bps bp pct percent t x";

/// The time in a heading, which may also name the quantity and its unit: `PD 5y (%)`, `Year 5`, `Spread5Y`, R's `X5`.
pub fn time_in(text: &str) -> Option<Time> {
    if let Ok(count) = text.parse() {
        return Some(Time::Bare(count)).filter(|time| time.years(TimeUnit::Days).is_some());
    }
    let text = text.to_lowercase();
    let beside_brackets = || {
        let parts = words::without_brackets(&text).split([' ', '_', '=']);
        time(
            &parts
                .filter(|part| !part.is_empty() && !words::among(part, "pd cds spread t % bp"))
                .collect::<Vec<_>>()
                .join(" "),
        )
    };
    let time = match text.as_str() {
        "on" | "o/n" | "overnight" => Some(Time::Years(TimeUnit::Days.years(1.0))),
        _ => among_words(&text).or_else(beside_brackets),
    };
    time.filter(|time| time.years(TimeUnit::Days).is_some())
}

/// One number, with at most a unit of time and the names of quantities around it.
fn among_words(text: &str) -> Option<Time> {
    let start = text.find(|c: char| c.is_ascii_digit())?;
    let (before, rest) = text.split_at(start);
    let (count, after) =
        rest.split_at(rest.find(|c: char| !c.is_ascii_digit() && !".,".contains(c)).unwrap_or(rest.len()));
    let count: f64 = count.trim_end_matches(['.', ',']).replace(',', ".").parse().ok()?;
    let has_sign_or_point =
        before.strip_suffix(['.', ',', '-']).is_some_and(|rest| !rest.ends_with(char::is_alphabetic));
    let units = |side: &str| -> Option<Vec<TimeUnit>> {
        words::split(side).iter().filter(|word| !is_quantity(word)).map(|word| TimeUnit::named(word)).collect()
    };
    // `D1` and `M2` are grades.
    if has_sign_or_point || words::among(before, "d m w") {
        return None;
    }
    match *[units(before)?, units(after)?].concat() {
        [unit] => Some(Time::Years(unit.years(count))),
        [] if before.contains(char::is_alphabetic) && !after.starts_with('%') => Some(Time::Bare(count)),
        _ => None,
    }
}

/// Whether the word is made of the names of quantities, as `parspread` is.
fn is_quantity(mut word: &str) -> bool {
    while let Some(rest) = QUANTITIES.split(' ').find_map(|name| word.strip_prefix(name)) {
        word = rest;
    }
    word.is_empty()
}

/// The words beside the tenor in a heading that say what is quoted, such as `spot` in `spot_1Y`.
pub fn quantity_in(heading: &str) -> String {
    let words = words::split(&heading.replace(|c: char| c.is_ascii_digit(), " ").replace('%', " percent"));
    let says_what = |word: &&str| is_quantity(word) && !words::among(word, "t x tenor time step horizon value");
    words.iter().map(String::as_str).filter(says_what).collect::<Vec<_>>().join(" ")
}

/// The one tenor with a unit in a name such as `PD_1_5.00y`.
pub fn in_name(name: &str) -> Option<f64> {
    let with_unit = name.split([' ', '_', '-', '(', ')']).filter(|part| part.ends_with(char::is_alphabetic));
    let mut tenors = with_unit.filter_map(|part| time(part)?.years(TimeUnit::Years));
    tenors.next().filter(|_| tenors.next().is_none())
}

fn time(text: &str) -> Option<Time> {
    let text = text.to_lowercase().replace(',', ".");
    if let Ok(count) = text.parse() {
        return Some(Time::Bare(count));
    }
    match split_term(&text)? {
        (count, unit, "") => Some(Time::Years(unit.years(count))),
        (whole, TimeUnit::Years, rest) => match split_term(rest)? {
            (months, TimeUnit::Months, "") => Some(Time::Years(TimeUnit::Months.years(whole * 12.0 + months))),
            _ => None,
        },
        _ => None,
    }
}

fn split_term(text: &str) -> Option<(f64, TimeUnit, &str)> {
    let (count, rest) = text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.')?);
    let rest = rest.trim_start_matches([' ', '-']);
    let (word, rest) = rest.split_at(rest.find(|c: char| !c.is_alphabetic()).unwrap_or(rest.len()));
    Some((count.parse().ok()?, TimeUnit::named(word)?, rest.trim_start()))
}
