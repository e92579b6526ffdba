//! The kinds of value in a CSA file.

use std::ops::RangeInclusive;

use rxva_core::limits::MAX_AMOUNT;
use toml::Value;

use crate::error::{Context, Result};
use crate::input::{Scale, parse_tenor};

/// A larger multiplier is refused, since it is likely a percentage that lacks its sign.
const MAX_MULTIPLIER: f64 = 10.0;
/// Likewise for a spread that is written as a bare number.
const MAX_SPREAD: f64 = 0.05;

pub fn text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

fn number(value: &Value) -> Option<f64> {
    value.as_float().or(value.as_integer().map(|whole| whole as f64))
}

/// A number, or a text such as `"125%"` or `"10bp"`.
fn ratio(value: &Value) -> Option<f64> {
    number(value).or_else(|| {
        let text = value.as_str()?.trim().to_ascii_lowercase();
        let units = [("%", -2), ("bps", -4), ("bp", -4)];
        let (digits, power) = units.iter().find_map(|(unit, power)| Some((text.strip_suffix(unit)?, power)))?;
        // Moving the point in the text gives 110% the very bits of 1.1.
        format!("{}e{power}", digits.trim()).parse().ok()
    })
}

fn amount_within(value: &Value, range: RangeInclusive<f64>) -> Result<f64> {
    number(value).filter(|amount| range.contains(amount)).with_context(|| {
        let (least, most) = range.into_inner();
        let least = if least == 0.0 { "0".to_owned() } else { format!("{least:e}") };
        format!("{value} is not an amount from {least} to {most:e}; write a number such as 5_000_000, without quotes")
    })
}

pub fn amount(value: &Value) -> Result<f64> {
    amount_within(value, 0.0..=MAX_AMOUNT)
}

pub fn signed_amount(value: &Value) -> Result<f64> {
    amount_within(value, -MAX_AMOUNT..=MAX_AMOUNT)
}

pub fn threshold(value: &Value) -> Result<f64> {
    amount_within(value, 0.0..=f64::INFINITY)
}

pub fn multiplier(value: &Value) -> Result<f64> {
    ratio(value).filter(|&factor| factor > 0.0 && factor <= MAX_MULTIPLIER).with_context(|| {
        format!("{value} is not a multiplier above 0 and up to {MAX_MULTIPLIER}; write one such as 1.25 or \"125%\"")
    })
}

pub fn share(value: &Value) -> Result<f64> {
    let share = ratio(value).filter(|share| (0.0..=1.0).contains(share));
    share.with_context(|| format!("{value} is not a share from 0 to 1; write one such as 0.02 or \"2%\""))
}

pub fn spread(value: &Value) -> Result<f64> {
    let most = if value.is_str() { 1.0 } else { MAX_SPREAD };
    ratio(value).filter(|spread| spread.abs() <= most).with_context(|| {
        format!("{value} is not a spread; write a fraction up to {MAX_SPREAD} such as 0.001, or \"10bp\" or \"0.1%\"")
    })
}

pub fn period(value: &Value) -> Result<f64> {
    // A bare 7 could be days or years.
    let with_unit = value.as_str().filter(|text| text.trim_end().ends_with(char::is_alphabetic));
    let years = with_unit.and_then(|text| parse_tenor(text).ok()).or(number(value).filter(|&bare| bare == 0.0));
    years.with_context(|| {
        let fault =
            if text(value).trim_start().starts_with('-') { "is negative" } else { "is not a tenor with a unit" };
        format!("{value} {fault}; write a length of time in quotes, such as \"30d\" or \"1w\"")
    })
}

/// The best rating that a trigger catches.
pub fn trigger(value: &Value, scale: &Scale) -> Result<usize> {
    let label = text(value);
    let state = scale.first_at_or_below(&label)?;
    ensure!(state < scale.ratings().len(), "`{label}` is default; name a rating above it, or remove the line");
    Ok(state)
}
