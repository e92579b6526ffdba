//! Calendar dates as year fractions.

use crate::input::cell::date::{Date, Order};
use crate::input::error::{Origin, Result, quoted};
use crate::input::limits::MAX_YEARS;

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
    let start = texts.first().and_then(|text| Date::parse(text, order)).ok_or(0_usize)?;
    let mut years = vec![0.0];
    for (index, text) in texts.iter().enumerate().skip(1) {
        let time = Date::parse(text, order).ok_or(index)?.years_since(start);
        if time <= years[index - 1] || time > MAX_YEARS {
            return Err(index);
        }
        years.push(time);
    }
    Ok(years)
}
