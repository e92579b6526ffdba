//! The choices that settle an ambiguous file.

use std::str::FromStr;

use super::cell::date::Date;

/// Error messages name these by their flags, so a command that reads files must offer those flags.
/// Every type here implements [`FromStr`].
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// `--matrix-unit`. It applies to the cells that have no `%` sign of their own.
    pub matrix_unit: Option<MatrixUnit>,
    /// `--pd-unit`, likewise.
    pub pd_unit: Option<PdUnit>,
    /// `--spread-unit`, likewise.
    pub spread_unit: Option<SpreadUnit>,
    /// `--sheet`: the sheet to read in each workbook that has several. `FILE#SHEET` overrides it.
    pub sheet: Option<String>,
    /// `--encoding`, for text without a byte-order mark.
    pub encoding: Option<Encoding>,
    /// `--decimal`.
    pub decimal: Option<DecimalMark>,
    /// `--netting-set`, for an ORE cube that holds several.
    pub netting_set: Option<String>,
    /// `--as-of`: today, from which calendar dates count.
    pub as_of: Option<Date>,
}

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
