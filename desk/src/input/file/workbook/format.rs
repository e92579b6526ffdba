//! What a cell's number format adds to its meaning: a percentage, or a unit such as the months of `0"M"`.

use std::collections::HashMap;
use std::str::Chars;

use calamine::DataRef;

use crate::input::cell::number::Number;
use crate::input::cell::{Cell, tenor, words};
use crate::input::choices::DecimalMark;

/// A number is shown by the first section whose condition it meets, and otherwise as it is.
#[derive(Clone, Default)]
pub struct Format(Vec<Section>);

#[derive(Clone, Default)]
struct Section {
    /// The comparison and the bound, as in `[<1]`.
    condition: Option<(String, f64)>,
    /// The number is a fraction, which is shown times 100.
    is_percent: bool,
    /// A unit that is shown with the number as it is.
    unit: String,
}

impl Section {
    /// Takes one section off a format code.
    fn take(rest: &mut Chars<'_>) -> Self {
        let (mut symbols, mut literal, mut condition) = (String::new(), String::new(), None);
        while let Some(next) = rest.next() {
            match next {
                '"' => literal.extend(rest.by_ref().take_while(|&c| c != '"')),
                '\\' => literal.extend(rest.next()),
                '[' => {
                    let inside: String = rest.by_ref().take_while(|&c| c != ']').collect();
                    let bound = inside.trim_start_matches(['<', '>', '=']);
                    let comparison = inside[..inside.len() - bound.len()].chars().take(2).collect::<String>();
                    let own = bound.trim().parse().ok().filter(|_| !comparison.is_empty());
                    condition = own.map(|bound| (comparison, bound)).or(condition);
                }
                '_' | '*' => drop(rest.next()),
                ';' => break,
                ' ' => literal.push(' '),
                _ => symbols.push(next),
            }
        }
        // Commas after the last digit divide what is shown by thousands, so the value is whole whatever its suffix.
        let is_whole = symbols.contains('%') || symbols.trim_end_matches(')').ends_with(',');
        Self {
            condition,
            is_percent: symbols.contains('%'),
            unit: if is_whole { String::new() } else { unit(&literal) },
        }
    }

    fn shows(&self, value: f64) -> bool {
        self.condition.as_ref().is_none_or(|(comparison, bound)| {
            comparison.contains(if value < *bound {
                '<'
            } else if value > *bound {
                '>'
            } else {
                '='
            })
        })
    }
}

/// The text that is shown beside the digits, if it is a unit, and not a currency or a decoration.
fn unit(literal: &str) -> String {
    const LONGEST_UNIT: usize = 32;
    let literal = Some(literal.trim()).filter(|literal| literal.len() <= LONGEST_UNIT).unwrap_or_default();
    let one = format!("1 {literal}");
    let is_unit = matches!(tenor::time_in(&one), Some(tenor::Time::Years(_)))
        || Number::parse(&one, DecimalMark::Point).is_some_and(|number| number.unit.is_some())
        || words::has_multiple(literal);
    if is_unit { literal.to_owned() } else { String::new() }
}

impl Format {
    pub fn percent() -> Self {
        Self(vec![Section { is_percent: true, ..Section::default() }])
    }

    /// The format of each style, from the number of its format and the workbook's own numbered codes.
    pub fn of_styles(numbers: impl Iterator<Item = u32>, codes: impl Iterator<Item = (u32, String)>) -> Vec<Self> {
        const BUILT_IN_PERCENTAGES: [u32; 2] = [9, 10];
        const MAX_STYLES: usize = 1 << 16;
        let mut known = HashMap::from(BUILT_IN_PERCENTAGES.map(|number| (number, Self::percent())));
        known.extend(codes.map(|(number, code)| (number, Self::of(&code))));
        numbers.take(MAX_STYLES).map(|number| known.get(&number).cloned().unwrap_or_default()).collect()
    }

    /// From a format code. Without conditions its first section, which is for positive numbers, speaks for all.
    pub fn of(code: &str) -> Self {
        const SECTIONS_FOR_NUMBERS: usize = 3;
        let mut rest = code.chars();
        let sections = std::iter::from_fn(|| (!rest.as_str().is_empty()).then(|| Section::take(&mut rest)));
        let mut sections: Vec<Section> = sections.take(SECTIONS_FOR_NUMBERS).collect();
        // Of three sections, one without a condition is for the sign that it would have had without any.
        if let [first, second, _] = &mut sections[..]
            && (first.condition.is_some() || second.condition.is_some())
        {
            first.condition.get_or_insert((">".to_owned(), 0.0));
            second.condition.get_or_insert(("<".to_owned(), 0.0));
        }
        Self(sections)
    }

    /// From the text that is shown beside the digits.
    pub fn showing(literal: &str) -> Self {
        Self(vec![Section { unit: unit(literal), ..Section::default() }])
    }

    pub fn number(&self, value: f64) -> Cell {
        Cell::typed(&match self.0.iter().find(|section| section.shows(value)) {
            Some(Section { is_percent: true, .. }) => as_percent(value),
            Some(Section { unit, .. }) => format!("{value}{unit}"),
            None => value.to_string(),
        })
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
