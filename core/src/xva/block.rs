//! A view of some of the caller's exposure paths.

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
}
