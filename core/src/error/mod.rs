//! Why a call failed, and where in its input.

mod kind;
mod message;

pub use kind::ErrorKind;

/// The result of a call that can fail.
pub type Result<T> = core::result::Result<T, Error>;

impl ErrorKind {
    #[cfg_attr(feature = "compact", inline(never))]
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
    #[cfg_attr(feature = "compact", inline(never))]
    pub(crate) const fn index(mut self, index: usize) -> Self {
        self.index = Some(index as u32);
        self
    }

    #[cfg_attr(feature = "compact", inline(never))]
    pub(crate) const fn row(mut self, row: usize) -> Self {
        self.row = Some(row as u32);
        self
    }

    #[cfg_attr(feature = "compact", inline(never))]
    pub(crate) const fn cell(mut self, row: usize, column: usize) -> Self {
        self.column = Some(column as u32);
        self.row(row)
    }

    #[cfg_attr(feature = "compact", inline(never))]
    pub(crate) const fn path(mut self, path: u64) -> Self {
        self.path = Some(path);
        self
    }

    #[cfg_attr(feature = "compact", inline(never))]
    pub(crate) const fn date(mut self, date: usize) -> Self {
        self.date = Some(date as u32);
        self
    }

    #[cfg_attr(feature = "compact", inline(never))]
    pub(crate) const fn tenor(mut self, index: usize, years: f64) -> Self {
        self.years = Some(years);
        self.index(index)
    }

    #[cfg_attr(feature = "compact", inline(never))]
    pub(crate) const fn bound(mut self, bound: Bound) -> Self {
        self.bound = Some(bound);
        self
    }
}
