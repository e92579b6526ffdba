//! A notional: one amount, or a table of amounts by the time from which each holds.

use toml::Value;

use super::values::amount;
use crate::error::{Context, Result};
use crate::input::{Date, parse_tenor};
use crate::pricing::agreement::Notional;

struct Step<'a> {
    key: &'a str,
    years: f64,
    amount: f64,
}

pub fn schedule<'a>(value: &'a Value, as_of: Option<Date>) -> Result<Notional> {
    let Some(table) = value.as_table() else {
        return Ok(Notional { dates: vec![0.0], amounts: vec![amount(value)?] });
    };
    let step = |(key, value): (&'a String, &Value)| {
        Ok(Step { key, years: years(key, as_of)?, amount: amount(value).context(key)? })
    };
    let mut steps = table.iter().map(step).collect::<Result<Vec<_>>>()?;
    steps.sort_by(|one, other| one.years.total_cmp(&other.years));
    if let Some([one, other]) = steps.windows(2).find(|pair| pair[1].years - pair[0].years < 1e-9) {
        bail!("`{}` and `{}` are the same time; remove one", one.key, other.key);
    }
    // A schedule that is copied from a confirmation starts in the past, and its last past amount holds today.
    let today = steps.iter().rposition(|step| step.years <= 0.0);
    let today = today.context("no amount holds today; start with one such as `today = 50e6`")?;
    let (dates, amounts) = steps[today..].iter().map(|step| (step.years.max(0.0), step.amount)).unzip();
    Ok(Notional { dates, amounts })
}

fn years(key: &str, as_of: Option<Date>) -> Result<f64> {
    if key.eq_ignore_ascii_case("today") {
        return Ok(0.0);
    }
    match (parse_tenor(key), key.parse::<Date>()) {
        // A bare 12 could be months or years.
        (Ok(years), _) if years == 0.0 || key.trim_end().ends_with(char::is_alphabetic) => Ok(years),
        (_, Ok(date)) => Ok(date.years_since(as_of.with_context(|| format!("`{key}` is a date; pass --as-of DATE"))?)),
        _ => bail!("`{key}` is not a time; write `today`, a tenor such as `18m`, or a date such as `2031-03-20`"),
    }
}
