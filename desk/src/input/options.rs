//! The choices that settle an ambiguous file.

use std::str::FromStr;

use super::cell::date::Date;
use super::file::source::Source;

/// Error messages name these by their flags, so a command that reads files must offer those flags.
/// Every type here implements [`FromStr`]. More fields may come, so end a literal with `..Options::default()`.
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
    /// `--tenor-unit`: what a curve's bare tenors count, where all are whole numbers and no heading says.
    pub tenor_unit: Option<TimeUnit>,
    /// `--default-state`: the states of a matrix that are default, where their labels do not say.
    pub default_states: Vec<String>,
    /// `--merge-empty-grades`: a grade that is entered but has no row counts as its neighbour.
    pub merge_empty_grades: bool,
    /// `--dates`: a cube's dates, as one row or one column, in place of any that it has.
    pub dates: Option<Source>,
    /// `--cube-layout`.
    pub cube_layout: Option<DatesRun>,
    /// `--cube-time-unit`: what a cube's bare dates count, where no heading says.
    pub cube_time_unit: Option<TimeUnit>,
    #[doc(hidden)]
    pub _more_to_come: (),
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
