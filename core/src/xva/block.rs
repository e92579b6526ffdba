//! A view of some of the caller's exposure paths.

use crate::check;
use crate::error::{Bound, ErrorKind, Result};

/// Paths of the netting set's value to the bank. Path `first_path + p` has `values[p · path_stride + d · date_stride]` on date `d`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Block<'a> {
    /// The values.
    pub values: &'a [f64],
    /// The values one margin period of risk before each date, laid out alike; empty if the job has none.
    /// Those for times up to zero are not read.
    pub lagged_values: &'a [f64],
    /// The index of the first path. It picks the rating paths, so each path of a job needs its own index.
    pub first_path: u64,
    /// The number of paths.
    pub paths: usize,
    /// The distance between paths.
    pub path_stride: usize,
    /// The distance between dates.
    pub date_stride: usize,
}

impl<'a> Block<'a> {
    /// A row of `dates` values per path. This is the faster layout.
    pub const fn path_major(values: &'a [f64], first_path: u64, paths: usize, dates: usize) -> Self {
        Self { values, lagged_values: &[], first_path, paths, path_stride: dates, date_stride: 1 }
    }

    /// A row of `paths` values per date.
    pub const fn date_major(values: &'a [f64], first_path: u64, paths: usize) -> Self {
        Self { values, lagged_values: &[], first_path, paths, path_stride: 1, date_stride: paths }
    }

    pub(super) fn check(&self, dates: usize, lagged: bool) -> Result<()> {
        check::paths(self.first_path, self.paths)?;
        let Some(last_path) = self.paths.checked_sub(1) else {
            return Ok(());
        };
        for (name, stride, count) in
            [("path_stride", self.path_stride, self.paths), ("date_stride", self.date_stride, dates)]
        {
            if stride == 0 && count > 1 {
                return Err(ErrorKind::OutOfRange.of(name).bound(Bound::Above(0.0)));
            }
        }
        let last =
            last_path.saturating_mul(self.path_stride).saturating_add((dates - 1).saturating_mul(self.date_stride));
        let reaches_last = |name, values: &[f64]| match values.get(last) {
            Some(_) => Ok(()),
            None => Err(ErrorKind::LengthMismatch.of(name).bound(Bound::AtLeast(last as f64 + 1.0))),
        };
        reaches_last("values", self.values)?;
        if lagged {
            reaches_last("lagged_values", self.lagged_values)
        } else {
            check::length("lagged_values", self.lagged_values.len(), 0)
        }
    }
}
