//! An error in words.
//!
//! Text is written with `write_str` and every integer as a `u64`, since each type that goes through `{}` links a
//! formatter of its own into the small build.

use core::fmt;

use super::{Bound, Error};

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.input)?;
        if let Some(index) = self.index {
            write!(f, "[{}]", u64::from(index))?;
        }
        if let Some(years) = self.years {
            write!(f, " at {}y", Short(years))?;
        }
        let positions = [
            (", row ", self.row.map(u64::from)),
            (", column ", self.column.map(u64::from)),
            (", path ", self.path),
            (", date ", self.date.map(u64::from)),
        ];
        for (name, position) in positions {
            if let Some(position) = position {
                f.write_str(name)?;
                write!(f, "{position}")?;
            }
        }
        f.write_str(": ")?;
        f.write_str(self.kind.description())?;
        match self.bound {
            Some(bound) => write!(f, " ({bound})"),
            None => Ok(()),
        }
    }
}

impl fmt::Display for Bound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::AtLeast(_) => "must be at least",
            Self::AtMost(_) => "the limit is",
            Self::Above(_) => "must be above",
            Self::Below(_) => "must be below",
            Self::Exactly(_) => "must be",
        })?;
        write!(f, " {}", Short(self.value()))
    }
}

impl core::error::Error for Error {}

/// Prints a number to nine decimals at most, without core's float formatter and its 20 KB of code.
struct Short(f64);

impl fmt::Display for Short {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let magnitude = self.0.abs() + 5e-10;
        let whole = magnitude as u64;
        f.write_str(if self.0 < 0.0 { "-" } else { "" })?;
        write!(f, "{whole}")?;
        let mut decimals = ((magnitude - whole as f64) * 1e9) as u64;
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
