//! A view of some of the caller's exposure paths.

use crate::check;
use crate::error::{Bound, ErrorKind, Result};
use crate::limits::MAX_AMOUNT;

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
    /// The number of paths. They are priced 32 at a time, so a multiple of that wastes nothing.
    pub paths: usize,
    /// The distance between paths.
    pub path_stride: usize,
    /// The distance between dates.
    pub date_stride: usize,
    /// What the values were divided by, from 10⁻¹³ to 10¹³, laid out alike; empty if the job has no numeraire.
    /// For a lagged value it is interpolated linearly.
    pub numeraires: &'a [f64],
    /// What a party with [`Driver::Cube`](super::Driver::Cube) moves with, laid out alike; empty if none has.
    pub drivers: &'a [f64],
}

/// One of a block's arrays.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cube {
    LaggedValues,
    Values,
    Numeraires,
    Drivers,
}

impl Cube {
    pub const ALL: [Self; 4] = [Self::LaggedValues, Self::Values, Self::Numeraires, Self::Drivers];

    const fn name(self) -> &'static str {
        match self {
            Self::LaggedValues => "lagged_values",
            Self::Values => "values",
            Self::Numeraires => "numeraires",
            Self::Drivers => "drivers",
        }
    }

    /// The least and the greatest number that it may hold.
    pub const fn limits(self) -> [f64; 2] {
        match self {
            Self::Numeraires => [1e-13, 1e13],
            _ => [-MAX_AMOUNT, MAX_AMOUNT],
        }
    }
}

impl<'a> Block<'a> {
    /// A row of `dates` values per path.
    pub const fn path_major(values: &'a [f64], first_path: u64, paths: usize, dates: usize) -> Self {
        Self { path_stride: dates, date_stride: 1, ..Self::date_major(values, first_path, paths) }
    }

    /// A row of `paths` values per date.
    pub const fn date_major(values: &'a [f64], first_path: u64, paths: usize) -> Self {
        let (lagged_values, numeraires, drivers) = (&[], &[], &[]);
        Self { values, lagged_values, first_path, paths, path_stride: 1, date_stride: paths, numeraires, drivers }
    }

    pub(super) const fn cube(&self, cube: Cube) -> &'a [f64] {
        match cube {
            Cube::LaggedValues => self.lagged_values,
            Cube::Values => self.values,
            Cube::Numeraires => self.numeraires,
            Cube::Drivers => self.drivers,
        }
    }

    /// One number of a block that reaches it, if it is within its limits.
    pub(super) fn read(&self, cube: Cube, offset: usize, date: usize) -> Result<f64> {
        let (value, [least, most]) =
            (self.cube(cube)[offset * self.path_stride + date * self.date_stride], cube.limits());
        if (least..=most).contains(&value) { Ok(value) } else { self.refuse(cube, value, offset, date) }
    }

    #[cold]
    fn refuse(&self, cube: Cube, value: f64, offset: usize, date: usize) -> Result<f64> {
        let [least, most] = cube.limits();
        let signed = if least > 0.0 { check::positive(cube.name(), value, most) } else { Ok(()) };
        let checked = signed.and_then(|()| check::within(cube.name(), value, least, most));
        checked.map(|()| value).map_err(|error| error.path(self.first_path + offset as u64).date(date))
    }

    /// Checks the paths' indices, the strides, and that each cube which is `read` reaches the last path and date.
    pub(super) fn check(&self, dates: usize, read: &dyn Fn(Cube) -> bool) -> Result<()> {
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
        let short =
            [Cube::Values].into_iter().chain(Cube::ALL).find(|&cube| read(cube) && self.cube(cube).len() <= last);
        short.map_or(Ok(()), |cube| {
            Err(ErrorKind::LengthMismatch.of(cube.name()).bound(Bound::AtLeast(last as f64 + 1.0)))
        })
    }

    /// Refuses a cube that is not `read`, since the caller expects it to count.
    pub(super) fn check_none_unread(&self, read: &dyn Fn(Cube) -> bool) -> Result<()> {
        let mut unread = Cube::ALL.into_iter().filter(|&cube| self.paths > 0 && !read(cube));
        unread.try_for_each(|cube| check::length(cube.name(), self.cube(cube).len(), 0))
    }
}
