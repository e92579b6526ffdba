//! Lengths of time.

use super::{plain, words};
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
    years(&plain(text), Period::Year).ok_or_else(|| TenorError(quoted(text)))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Period {
    Day,
    Week,
    Month,
    Year,
}

impl Period {
    fn named(word: &str) -> Option<Self> {
        match word {
            "d" | "day" | "days" => Some(Self::Day),
            "w" | "wk" | "wks" | "week" | "weeks" => Some(Self::Week),
            "m" | "mo" | "mos" | "mth" | "mths" | "month" | "months" => Some(Self::Month),
            "y" | "yr" | "yrs" | "year" | "years" => Some(Self::Year),
            _ => None,
        }
    }

    /// The period of bare numbers under a heading such as `Tenor (months)`.
    pub fn in_heading(text: &str) -> Option<Self> {
        words::split(text).iter().filter(|word| word.len() > 3).find_map(|word| Self::named(word))
    }

    fn years(self, count: f64) -> f64 {
        match self {
            Self::Day => count / 365.0,
            Self::Week => count * 7.0 / 365.0,
            Self::Month => count / 12.0,
            Self::Year => count,
        }
    }
}

/// A tenor in a heading, which may also name the quantity and its unit: `PD 5y (%)`, `Year 5`.
pub fn in_heading(text: &str, bare: Period) -> Option<f64> {
    const QUANTITIES: [&str; 8] = ["pd", "cds", "spread", "cumulative", "t", "%", "bp", "bps"];
    let text = words::without_brackets(text).to_lowercase();
    let parts: Vec<&str> = text.split([' ', '_', '=']).filter(|part| !part.is_empty()).collect();
    let parts: Vec<&str> = parts.into_iter().filter(|part| !QUANTITIES.contains(part)).collect();
    match parts.as_slice() {
        [word, count] if Period::named(word).is_some() => years(count, Period::named(word)?),
        _ => years(&parts.join(" "), bare),
    }
}

/// The one tenor with a unit in a name such as `PD_1_5.00y`.
pub fn in_name(name: &str) -> Option<f64> {
    let with_unit = name.split([' ', '_', '-', '(', ')']).filter(|part| part.ends_with(char::is_alphabetic));
    let mut tenors = with_unit.filter_map(|part| years(part, Period::Year));
    tenors.next().filter(|_| tenors.next().is_none())
}

fn years(text: &str, bare: Period) -> Option<f64> {
    let text = text.to_lowercase().replace(',', ".");
    let total = match text.parse::<f64>() {
        Ok(count) => bare.years(count),
        Err(_) => match split_term(&text)? {
            (count, period, "") => period.years(count),
            (whole, Period::Year, rest) => match split_term(rest)? {
                (months, Period::Month, "") => Period::Month.years(whole * 12.0 + months),
                _ => return None,
            },
            _ => return None,
        },
    };
    (0.0..=MAX_YEARS).contains(&total).then_some(total + 0.0)
}

fn split_term(text: &str) -> Option<(f64, Period, &str)> {
    let (count, rest) = text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.')?);
    let rest = rest.trim_start_matches([' ', '-']);
    let (word, rest) = rest.split_at(rest.find(|c: char| !c.is_alphabetic()).unwrap_or(rest.len()));
    Some((count.parse().ok()?, Period::named(word)?, rest.trim_start()))
}
