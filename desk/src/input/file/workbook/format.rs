//! What a cell's number format adds to its meaning: a percentage, or a unit such as the months of `0"M"`.

use std::collections::HashMap;

use calamine::DataRef;

use crate::input::cell::number::Number;
use crate::input::cell::{Cell, tenor, words};
use crate::input::choices::DecimalMark;

#[derive(Clone, Default)]
pub struct Format {
    /// The number is a fraction, which is shown times 100.
    is_percent: bool,
    /// A unit that is shown with the number as it is.
    unit: String,
}

impl Format {
    pub fn percent() -> Self {
        Self { is_percent: true, unit: String::new() }
    }

    /// The format of each style, from the number of its format and the workbook's own numbered codes.
    pub fn of_styles(numbers: impl Iterator<Item = u32>, codes: impl Iterator<Item = (u32, String)>) -> Vec<Self> {
        const BUILT_IN_PERCENTAGES: [u32; 2] = [9, 10];
        const MAX_STYLES: usize = 1 << 16;
        let mut known = HashMap::from(BUILT_IN_PERCENTAGES.map(|number| (number, Self::percent())));
        known.extend(codes.map(|(number, code)| (number, Self::of(&code))));
        numbers.take(MAX_STYLES).map(|number| known.get(&number).cloned().unwrap_or_default()).collect()
    }

    /// From a format code. Its first section, which is for positive numbers, speaks for all.
    pub fn of(code: &str) -> Self {
        let (mut symbols, mut literal) = (String::new(), String::new());
        let mut rest = code.chars();
        while let Some(next) = rest.next() {
            match next {
                '"' => literal.extend(rest.by_ref().take_while(|&c| c != '"')),
                '\\' => literal.extend(rest.next()),
                '[' => rest.by_ref().take_while(|&c| c != ']').for_each(drop),
                '_' | '*' => drop(rest.next()),
                ';' => break,
                ' ' => literal.push(' '),
                _ => symbols.push(next),
            }
        }
        // Commas after the last digit divide what is shown by thousands, so the value is whole whatever its suffix.
        match symbols.trim_end_matches(')') {
            symbols if symbols.contains('%') => Self::percent(),
            symbols if symbols.ends_with(',') => Self::default(),
            _ => Self::showing(&literal),
        }
    }

    /// From the text that is shown beside the digits. Only a unit is kept, and not a currency or a decoration.
    pub fn showing(literal: &str) -> Self {
        const LONGEST_UNIT: usize = 32;
        let literal = Some(literal.trim()).filter(|literal| literal.len() <= LONGEST_UNIT).unwrap_or_default();
        let one = format!("1 {literal}");
        let is_unit = matches!(tenor::time_in(&one), Some(tenor::Time::Years(_)))
            || Number::parse(&one, DecimalMark::Point).is_some_and(|number| number.unit.is_some())
            || words::has_multiple(literal);
        Self { is_percent: false, unit: if is_unit { literal.to_owned() } else { String::new() } }
    }

    pub fn number(&self, value: f64) -> Cell {
        Cell::typed(&if self.is_percent { as_percent(value) } else { format!("{value}{}", self.unit) })
    }

    pub fn cell(&self, stored: &DataRef<'_>) -> Cell {
        match stored {
            DataRef::Empty => Cell::default(),
            DataRef::Float(value) => self.number(*value),
            DataRef::Int(value) => self.number(*value as f64),
            DataRef::SharedString(text) => Cell::new(text),
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => Cell::new(text),
            DataRef::Bool(value) => Cell::new(&value.to_string()),
            DataRef::Error(error) => Cell::new(&error.to_string()),
            DataRef::DateTime(moment) => {
                let (year, month, day, ..) = moment.to_ymd_hms_milli();
                Cell::new(&format!("{year:04}-{month:02}-{day:02}"))
            }
        }
    }
}

/// Moves the point in the text, since multiplying by 100 would round.
fn as_percent(value: f64) -> String {
    let text = value.abs().to_string();
    let (whole, decimals) = text.split_once('.').unwrap_or((&text, ""));
    let decimals = format!("{decimals:0<3}");
    let (moved, rest) = decimals.split_at(2);
    let whole = format!("{whole}{moved}");
    format!("{}{:0>1}.{rest}%", if value < 0.0 { "-" } else { "" }, whole.trim_start_matches('0'))
}
