//! The cubes that a block brings: one table, and the checks that go by it.

use super::block::Block;
use super::job::Job;
use crate::check;
use crate::error::{Bound, ErrorKind, Result};
use crate::limits::MAX_AMOUNT;

/// One of a block's arrays.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cube {
    LaggedValues,
    Values,
    Numeraires,
    Drivers,
}

/// All that the engine knows of a cube.
pub(super) struct CubeFacts {
    /// What errors call it.
    name: &'static str,
    of_block: for<'a> fn(&Block<'a>) -> &'a [f64],
    /// The least and the greatest number that it may hold.
    pub limits: [f64; 2],
    /// The first date on which a job reads it, if it does.
    pub first_read: fn(&Job<'_>) -> Option<usize>,
}

impl Cube {
    pub const ALL: [Self; 4] = [Self::LaggedValues, Self::Values, Self::Numeraires, Self::Drivers];

    pub const fn facts(self) -> &'static CubeFacts {
        const AMOUNTS: [f64; 2] = [-MAX_AMOUNT, MAX_AMOUNT];
        match self {
            Self::LaggedValues => &CubeFacts {
                name: "lagged_values",
                of_block: |block| block.lagged_values,
                limits: AMOUNTS,
                // Calls at time zero read today's value.
                first_read: |job| {
                    let early_dates = (0..job.dates.len()).take_while(|&date| job.call_time(date) == 0.0);
                    job.margin_period_of_risk.map(|_| early_dates.count())
                },
            },
            Self::Values => {
                &CubeFacts { name: "values", of_block: |block| block.values, limits: AMOUNTS, first_read: |_| Some(0) }
            }
            Self::Numeraires => &CubeFacts {
                name: "numeraires",
                of_block: |block| block.numeraires,
                limits: [1e-13, 1e13],
                first_read: |job| job.numeraire.then_some(0),
            },
            Self::Drivers => &CubeFacts {
                name: "drivers",
                of_block: |block| block.drivers,
                limits: AMOUNTS,
                first_read: |job| (job.bank.reads_driver_cube() || job.counterparty.reads_driver_cube()).then_some(0),
            },
        }
    }
}

impl<'a> Block<'a> {
    #[inline(always)]
    pub(super) fn cube(&self, cube: Cube) -> &'a [f64] {
        (cube.facts().of_block)(self)
    }

    /// One number of a block that reaches it, if it is within its limits.
    #[inline(always)]
    pub(super) fn read(&self, cube: Cube, offset: usize, date: usize) -> Result<f64> {
        let (value, [least, most]) =
            (self.cube(cube)[offset * self.path_stride + date * self.date_stride], cube.facts().limits);
        if (least..=most).contains(&value) { Ok(value) } else { self.refuse(cube, value, offset, date) }
    }

    #[cold]
    fn refuse(&self, cube: Cube, value: f64, offset: usize, date: usize) -> Result<f64> {
        let [least, most] = cube.facts().limits;
        let signed = if least > 0.0 { check::positive(cube.facts().name, value, most) } else { Ok(()) };
        let checked = signed.and_then(|()| check::within(cube.facts().name, value, least, most));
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
            Err(ErrorKind::LengthMismatch.of(cube.facts().name).bound(Bound::AtLeast(last as f64 + 1.0)))
        })
    }

    /// Refuses a cube that is not `read`, since the caller expects it to count.
    pub(super) fn check_none_unread(&self, read: &dyn Fn(Cube) -> bool) -> Result<()> {
        let mut unread = Cube::ALL.into_iter().filter(|&cube| self.paths > 0 && !read(cube));
        unread.try_for_each(|cube| check::length(cube.facts().name, self.cube(cube).len(), 0))
    }
}
