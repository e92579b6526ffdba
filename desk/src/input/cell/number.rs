//! Numbers kept as decimal text, so that a change of unit is exact: 86.95% and 0.8695 are the same `f64`.

use crate::input::choices::DecimalMark;

/// Room for any `f64` written without an exponent.
const MAX_LENGTH: usize = 400;
/// Far above the rounding error of a sum near 100, and far below any published figure.
pub const DUST: f64 = 1e-12;
const CURRENCY_SIGNS: [char; 5] = ['$', '€', '£', '¥', ' '];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Fraction,
    Percent,
    BasisPoints,
}

impl Unit {
    fn exponent(self) -> i32 {
        match self {
            Self::Fraction => 0,
            Self::Percent => -2,
            Self::BasisPoints => -4,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Fraction => "fractions",
            Self::Percent => "percent",
            Self::BasisPoints => "basis points",
        }
    }
}

/// `digits` × 10^`exponent`, which is finite.
#[derive(Clone, Debug)]
pub struct Number {
    digits: String,
    exponent: i32,
    /// The unit written in the cell itself.
    pub unit: Option<Unit>,
}

impl Number {
    pub fn zero() -> Self {
        Self { digits: "0".to_owned(), exponent: 0, unit: None }
    }

    /// Takes text that has been through [`plain`](super::plain).
    pub fn parse(text: &str, mark: DecimalMark) -> Option<Self> {
        if text.len() > MAX_LENGTH {
            return None;
        }
        if is_dash(text) {
            return Some(Self::zero());
        }
        let (negative, text) = split_sign(text);
        let (text, unit) = split_unit(text);
        let (mantissa, exponent) = match text.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => (mantissa, i32::from(exponent.parse::<i16>().ok()?)),
            None => (text, 0),
        };
        let (point, group) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
        let (whole, decimals) = mantissa.split_once(point).unwrap_or((mantissa, ""));
        let digits = ungrouped(whole, group)? + decimals;
        if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let digits = if negative { format!("-{digits}") } else { digits };
        let number = Self { digits, exponent: exponent - decimals.len() as i32, unit };
        number.as_written().is_finite().then(|| number.without_binary_noise())
    }

    /// Programs that print 17 digits write 0.14 as 0.14000000000000001. The short form is the one to shift.
    fn without_binary_noise(self) -> Self {
        const EXACT_DIGITS: usize = 15;
        let printed = self.digits.trim_start_matches(['-', '0']);
        if printed.len() <= EXACT_DIGITS {
            return self;
        }
        let value = self.as_written();
        let (short, exponent) = decimal_parts(&format!("{value:e}"));
        let (long, _) = decimal_parts(&format!("{:.*e}", printed.len() - 1, value.abs()));
        if long == printed && short.trim_start_matches('-').len() <= EXACT_DIGITS {
            Self { digits: short, exponent, ..self }
        } else {
            self
        }
    }

    /// The value as a fraction. `bare` is the unit of a cell that has none of its own.
    pub fn value(&self, bare: Unit) -> f64 {
        self.shifted(self.unit.unwrap_or(bare).exponent())
    }

    pub fn as_written(&self) -> f64 {
        self.shifted(0)
    }

    /// Whether it is zero, or what binary arithmetic leaves in place of zero, such as -6e-17.
    pub fn is_dust(&self) -> bool {
        self.as_written().abs() < DUST
    }

    /// Zero in place of negative dust, for quantities that cannot be negative.
    pub fn without_dust(self) -> Self {
        if self.as_written() < 0.0 && self.is_dust() { Self::zero() } else { self }
    }

    /// The worth of its last digit, as a fraction. Programs write 88 as `88.0`, so that zero does not count.
    pub fn last_place(&self, bare: Unit) -> f64 {
        let exponent = if self.exponent == -1 && self.digits.ends_with('0') { 0 } else { self.exponent };
        Self { digits: "1".to_owned(), exponent, unit: self.unit }.value(bare)
    }

    /// Whether its value depends on the table's unit.
    pub fn needs_unit(&self) -> bool {
        self.unit.is_none() && self.as_written() != 0.0
    }

    /// A spelling that means the same under either decimal mark.
    pub fn without_mark(&self) -> String {
        format!("{}e{}", self.digits, self.exponent + self.unit.map_or(0, Unit::exponent))
    }

    fn shifted(&self, places: i32) -> f64 {
        // Adding zero turns -0 into 0.
        format!("{}e{}", self.digits, self.exponent + places).parse().map_or(f64::INFINITY, |value: f64| value + 0.0)
    }
}

/// Turns `1.25e3` into the digits 125 and the exponent 1.
fn decimal_parts(scientific: &str) -> (String, i32) {
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or_default();
    let (whole, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    (format!("{whole}{decimals}"), exponent.parse().unwrap_or(0) - decimals.len() as i32)
}

/// The result of adding printed figures, without the binary noise: 0.004 + 0.006 gives the very bits of 0.01.
pub fn tidied(sum: f64) -> f64 {
    format!("{sum:.13e}").parse().unwrap_or(sum)
}

pub fn is_number(text: &str) -> bool {
    // Nearly all are plain, and this is many times quicker.
    if text.len() < 32 && !text.contains(['e', 'E']) && text.parse().is_ok_and(f64::is_finite) {
        return true;
    }
    [DecimalMark::Point, DecimalMark::Comma].into_iter().any(|mark| Number::parse(text, mark).is_some())
}

/// Agencies and accounting formats print a dash for zero.
pub fn is_dash(text: &str) -> bool {
    matches!(text.trim_matches(CURRENCY_SIGNS), "-" | "--" | "-%")
}

/// Ledgers bracket a negative number, or put its minus last.
fn split_sign(text: &str) -> (bool, &str) {
    let text = text.trim_matches(CURRENCY_SIGNS);
    let bracketed = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let negative = bracketed.or_else(|| text.strip_prefix('-')).or_else(|| text.strip_suffix('-'));
    let unsigned = negative.or_else(|| text.strip_prefix('+')).unwrap_or(text);
    (negative.is_some(), unsigned.trim_matches(CURRENCY_SIGNS))
}

fn split_unit(text: &str) -> (&str, Option<Unit>) {
    for (suffix, unit) in [("%", Unit::Percent), ("bps", Unit::BasisPoints), ("bp", Unit::BasisPoints)] {
        let split = text.len().checked_sub(suffix.len()).and_then(|at| text.split_at_checked(at));
        if let Some((number, _)) = split.filter(|(_, end)| end.eq_ignore_ascii_case(suffix)) {
            return (number.trim_end(), Some(unit));
        }
    }
    (text, None)
}

/// Removes thousands separators, if they are where thousands (or lakhs and crores) end.
fn ungrouped(whole: &str, other_mark: char) -> Option<String> {
    let Some(separator) = whole.chars().find(|c| [other_mark, ' ', '\''].contains(c)) else {
        return Some(whole.to_owned());
    };
    let groups: Vec<&str> = whole.split(separator).collect();
    let [first, middle @ .., last] = groups.as_slice() else {
        return None;
    };
    let regular = (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && [2, 3].iter().any(|&size| middle.iter().all(|group| group.len() == size))
        && last.len() == 3;
    regular.then(|| groups.concat())
}
