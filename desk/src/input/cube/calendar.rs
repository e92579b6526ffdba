//! Calendar dates as year fractions.

use jiff::Span;
use jiff::civil::Date;

use crate::input::error::{Origin, Result, quoted};
use crate::input::limits::MAX_YEARS;

/// Day zero of the serial numbers that a spreadsheet shows for unformatted dates.
const SPREADSHEET_EPOCH: Date = Date::constant(1899, 12, 30);

/// A spreadsheet that saves ORE's file again writes the dates in its own order.
#[derive(Clone, Copy)]
enum Order {
    DayFirst,
    MonthFirst,
}

/// Act/365 from the first date. The dates must rise.
pub fn year_fractions(texts: &[String], origin: &Origin) -> Result<Vec<f64>> {
    match (in_order(texts, Order::DayFirst), in_order(texts, Order::MonthFirst)) {
        (Ok(one), Ok(other)) if one != other => {
            let problem = format!(
                "dates such as {} may have the day or the month first; write them as yyyy-mm-dd",
                quoted(&texts[0])
            );
            Err(origin.ambiguous(problem).column("Date"))
        }
        (Ok(years), _) | (_, Ok(years)) => Ok(years),
        (Err(one), Err(other)) => {
            let index = one.max(other);
            let problem = format!(
                "date {index}, {}, is not a valid date after the one before; write it as yyyy-mm-dd",
                quoted(&texts[index])
            );
            Err(origin.invalid(problem).column("Date"))
        }
    }
}

/// Fails with the index of the first date that is wrong.
fn in_order(texts: &[String], order: Order) -> std::result::Result<Vec<f64>, usize> {
    let start = texts.first().and_then(|text| parse(text, order)).ok_or(0_usize)?;
    let mut years = vec![0.0];
    for (index, text) in texts.iter().enumerate().skip(1) {
        let days = parse(text, order).ok_or(index)?.duration_since(start).as_hours() / 24;
        let time = days as f64 / 365.0;
        if time <= years[index - 1] || time > MAX_YEARS {
            return Err(index);
        }
        years.push(time);
    }
    Ok(years)
}

fn parse(text: &str, order: Order) -> Option<Date> {
    if let Some(date) =
        ["%d %b %Y", "%d-%b-%Y", "%b %d, %Y"].iter().find_map(|format| Date::strptime(format, text).ok())
    {
        return Some(date);
    }
    let text = text.split([' ', 'T']).next()?;
    if text.len() == 5 {
        return SPREADSHEET_EPOCH.checked_add(Span::new().try_days(text.parse::<i32>().ok()?).ok()?).ok();
    }
    let parts: Vec<&str> = text.split(['-', '/', '.']).collect();
    let (year, month, day) = match (parts.as_slice(), order) {
        (&[digits], _) if digits.len() == 8 => (digits.get(..4)?, digits.get(4..6)?, digits.get(6..)?),
        (&[year, month, day], _) if year.len() == 4 => (year, month, day),
        (&[month, day, year], Order::MonthFirst) if !text.contains('.') => (year, month, day),
        (&[day, month, year], _) => (year, month, day),
        _ => return None,
    };
    Date::new(year.parse().ok().filter(|_| year.len() == 4)?, month.parse().ok()?, day.parse().ok()?).ok()
}
