//! The values that the options take.

use std::str::FromStr;

/// A flag's value is not one of its choices.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected {0}")]
pub struct OptionError(pub(super) &'static str);

macro_rules! choice {
    ($(#[$doc:meta])* $name:ident, $expected:literal, $($variant:ident = $word:literal),+) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name {
            $(#[doc = concat!("`", $word, "`")] $variant),+
        }

        impl FromStr for $name {
            type Err = OptionError;

            fn from_str(text: &str) -> Result<Self, OptionError> {
                match text.to_ascii_lowercase().as_str() {
                    $($word => Ok(Self::$variant),)+
                    _ => Err(OptionError($expected)),
                }
            }
        }
    };
}

choice! {
    /// What a transition matrix holds.
    MatrixUnit, "percent, fraction or counts", Percent = "percent", Fraction = "fraction", Counts = "counts"
}
choice! {
    /// How default probabilities are written.
    PdUnit, "percent or fraction", Percent = "percent", Fraction = "fraction"
}
choice! {
    /// How par spreads are written.
    SpreadUnit, "bp, percent or fraction", BasisPoints = "bp", Percent = "percent", Fraction = "fraction"
}
choice! {
    /// The character before a number's decimals. The other one may group thousands.
    DecimalMark, "point or comma", Point = "point", Comma = "comma"
}
choice! {
    /// What a bare number of a tenor or a date counts.
    #[non_exhaustive]
    TimeUnit, "days, weeks, months or years", Days = "days", Weeks = "weeks", Months = "months", Years = "years"
}
choice! {
    /// Which way a plain cube's dates run.
    DatesRun, "dates-across or dates-down", Across = "dates-across", Down = "dates-down"
}

/// A text encoding, parsed from a name such as `windows-1251`, `latin1` or `utf-16le`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(pub(super) &'static encoding_rs::Encoding);

impl FromStr for Encoding {
    type Err = OptionError;

    fn from_str(name: &str) -> Result<Self, OptionError> {
        encoding_rs::Encoding::for_label_no_replacement(name.as_bytes())
            .map(Self)
            .ok_or(OptionError("an encoding such as utf-8, utf-16le, windows-1252 or shift_jis"))
    }
}
