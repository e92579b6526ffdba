//! Why a call failed, and where in its input.

use core::fmt;

/// The result of a call that can fail.
pub type Result<T> = core::result::Result<T, Error>;

/// The cause of an [`Error`]. The numbers are the C status codes and never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An output or a workspace is shorter than the call needs.
    BufferTooSmall = 10,
    /// An array's length does not fit the other inputs.
    LengthMismatch = 11,
    /// A required input is empty.
    Empty = 12,
    /// A scale has fewer than 2 states, or more than this build supports.
    StateCount = 13,
    /// There are more periods or tenors than [`MAX_PERIODS`](crate::limits::MAX_PERIODS).
    TooManyPeriods = 14,
    /// A count is past its stated limit.
    LimitExceeded = 15,
    /// A value is NaN.
    NotANumber = 16,
    /// A value is infinite.
    Infinite = 17,
    /// A value is outside its range.
    OutOfRange = 18,
    /// A probability is negative.
    NegativeProbability = 20,
    /// A row of a transition matrix sums to more than 1.01.
    RowSumTooLarge = 21,
    /// A row of a transition matrix is all zero.
    EmptyRow = 22,
    /// The last state can be left.
    DefaultNotAbsorbing = 23,
    /// A tenor or date comes before the previous one.
    UnsortedTenors = 24,
    /// A tenor or date is given twice.
    RepeatedTenor = 25,
    /// A cumulative default probability falls with time.
    FallingDefaultProbability = 26,
    /// A par spread is so far below the previous ones that it needs a negative hazard rate.
    NegativeHazard = 27,
    /// No hazard rate is high enough to give a par spread.
    UnreachableSpread = 28,
    /// An off-diagonal rate of a generator is negative.
    NegativeRate = 29,
    /// A row of a generator does not sum to zero.
    RowSumNotZero = 30,
    /// A shifted chain has other states, periods or possible migrations than its base.
    IncompatibleShift = 31,
    /// A profile was asked of a job that did not accumulate them.
    NoProfiles = 32,
    /// A matrix is singular or has an eigenvalue on the negative real axis.
    NoRealLogarithm = 40,
    /// A result is too large to represent.
    Overflow = 41,
    /// A rating path has more than [`MAX_JUMPS`](crate::limits::MAX_JUMPS) jumps.
    TooManyJumps = 42,
    /// Saved bytes are not of the expected kind.
    WrongFormat = 50,
    /// Saved bytes end early.
    Truncated = 51,
    /// Saved bytes fail their checksum.
    Damaged = 52,
    /// Saved bytes come from a later format version.
    NewerFormat = 53,
    /// Totals belong to another job.
    DifferentJob = 54,
    /// This machine does not reproduce the reference bits.
    SelfTestFailed = 60,
}

impl ErrorKind {
    /// The cause in words, without the place.
    pub const fn description(self) -> &'static str {
        match self {
            Self::BufferTooSmall => "the buffer is too small",
            Self::LengthMismatch => "the length does not fit the other inputs",
            Self::Empty => "nothing was given",
            Self::StateCount => "a scale needs from 2 states up to the limit",
            Self::TooManyPeriods => "there are too many periods",
            Self::LimitExceeded => "the count is too large",
            Self::NotANumber => "the value is NaN",
            Self::Infinite => "the value is infinite",
            Self::OutOfRange => "the value is out of range",
            Self::NegativeProbability => "the probability is negative",
            Self::RowSumTooLarge => "the row sums to more than 1.01 (give fractions, not percent)",
            Self::EmptyRow => "the row is all zero",
            Self::DefaultNotAbsorbing => "the default state (the last one) is not absorbing",
            Self::UnsortedTenors => "the times are not in increasing order",
            Self::RepeatedTenor => "the time is repeated",
            Self::FallingDefaultProbability => "the default probability falls with time",
            Self::NegativeHazard => "the spread curve is so inverted that it needs a negative hazard rate",
            Self::UnreachableSpread => "no hazard rate is high enough to give this spread",
            Self::NegativeRate => "the transition rate is negative",
            Self::RowSumNotZero => "the generator's row does not sum to zero",
            Self::IncompatibleShift => {
                "the shifted model has other states, periods or possible migrations than its base"
            }
            Self::NoProfiles => "the job did not ask for profiles",
            Self::NoRealLogarithm => "the matrix has no real principal logarithm",
            Self::Overflow => "the result is too large to represent",
            Self::TooManyJumps => "the rating path has too many jumps",
            Self::WrongFormat => "the bytes are not of the expected kind",
            Self::Truncated => "the bytes end early",
            Self::Damaged => "the bytes are damaged",
            Self::NewerFormat => "the bytes were saved by a newer release",
            Self::DifferentJob => "the totals belong to a different job",
            Self::SelfTestFailed => "this machine does not reproduce the reference bits",
        }
    }

    pub(crate) const fn of(self, input: &'static str) -> Error {
        Error {
            kind: self,
            input,
            index: None,
            row: None,
            column: None,
            path: None,
            date: None,
            years: None,
            bound: None,
        }
    }
}

/// A failed call. Positions count from zero.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Error {
    /// The cause.
    pub kind: ErrorKind,
    /// The name of the argument or field at fault.
    pub input: &'static str,
    /// Which matrix, tenor, period, CSA or shift.
    pub index: Option<u32>,
    /// The row, which is a rating.
    pub row: Option<u32>,
    /// The column.
    pub column: Option<u32>,
    /// The path's index.
    pub path: Option<u64>,
    /// The date's index on the grid.
    pub date: Option<u32>,
    /// The tenor in years.
    pub years: Option<f64>,
    /// What the value or the length had to be.
    pub bound: Option<Bound>,
}

/// The requirement that an input missed.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Bound {
    /// The least that is accepted.
    AtLeast(f64),
    /// The most that is accepted.
    AtMost(f64),
    /// Only larger values are accepted.
    Above(f64),
    /// Only smaller values are accepted.
    Below(f64),
    /// The one value that is accepted.
    Exactly(f64),
}

impl Bound {
    /// The number that the requirement names.
    pub const fn value(self) -> f64 {
        let (Self::AtLeast(value)
        | Self::AtMost(value)
        | Self::Above(value)
        | Self::Below(value)
        | Self::Exactly(value)) = self;
        value
    }
}

impl Error {
    pub(crate) const fn index(mut self, index: usize) -> Self {
        self.index = Some(index as u32);
        self
    }

    pub(crate) const fn row(mut self, row: usize) -> Self {
        self.row = Some(row as u32);
        self
    }

    pub(crate) const fn cell(mut self, row: usize, column: usize) -> Self {
        self.column = Some(column as u32);
        self.row(row)
    }

    pub(crate) const fn path(mut self, path: u64) -> Self {
        self.path = Some(path);
        self
    }

    pub(crate) const fn date(mut self, date: usize) -> Self {
        self.date = Some(date as u32);
        self
    }

    pub(crate) const fn tenor(mut self, index: usize, years: f64) -> Self {
        self.years = Some(years);
        self.index(index)
    }

    pub(crate) const fn bound(mut self, bound: Bound) -> Self {
        self.bound = Some(bound);
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.input)?;
        if let Some(index) = self.index {
            write!(f, "[{index}]")?;
        }
        if let Some(years) = self.years {
            write!(f, " at {}y", Short(years))?;
        }
        let positions = [
            ("row", self.row.map(u64::from)),
            ("column", self.column.map(u64::from)),
            ("path", self.path),
            ("date", self.date.map(u64::from)),
        ];
        for (name, position) in positions {
            if let Some(position) = position {
                write!(f, ", {name} {position}")?;
            }
        }
        write!(f, ": {}", self.kind.description())?;
        match self.bound {
            Some(bound) => write!(f, " ({bound})"),
            None => Ok(()),
        }
    }
}

impl fmt::Display for Bound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let words = match self {
            Self::AtLeast(_) => "must be at least",
            Self::AtMost(_) => "the limit is",
            Self::Above(_) => "must be above",
            Self::Below(_) => "must be below",
            Self::Exactly(_) => "must be",
        };
        write!(f, "{words} {}", Short(self.value()))
    }
}

impl core::error::Error for Error {}

/// Prints a number to nine decimals at most, without core's float formatter and its 20 KB of code.
struct Short(f64);

impl fmt::Display for Short {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let magnitude = self.0.abs() + 5e-10;
        let whole = magnitude as u64;
        write!(f, "{}{whole}", if self.0 < 0.0 { "-" } else { "" })?;
        let mut decimals = ((magnitude - whole as f64) * 1e9) as u32;
        if decimals == 0 {
            return Ok(());
        }
        let mut width = 9;
        while decimals.is_multiple_of(10) {
            decimals /= 10;
            width -= 1;
        }
        write!(f, ".{decimals:0width$}")
    }
}
