//! One cube: a number for each path and date.

use super::Grid;
use crate::error::Result;
use crate::input::{Cube, Options, Source};

/// A cube in a file or in the caller's memory.
pub struct Values<'a> {
    pub(super) grid: Grid,
    pub(super) store: Store<'a>,
}

pub enum Store<'a> {
    File(Box<Cube>),
    Memory(Strided<'a>),
}

#[derive(Clone, Copy)]
pub struct Strided<'a> {
    values: &'a [f64],
    pub paths: usize,
    /// Where the first path's first date is.
    origin: usize,
    pub path_stride: isize,
    pub date_stride: isize,
}

impl<'a> Values<'a> {
    /// Opens a cube, which is read as it is priced.
    pub fn read(source: &Source, options: &Options) -> Result<Self> {
        Ok(Cube::open(source, options)?.into())
    }

    /// Borrows a cube, which messages call `name`. `strides` are the distances in `values` between paths and between
    /// dates. `values` starts at the cube's lowest address, so a negative stride starts from the far end.
    ///
    /// The cube is priced in place if its strides are positive and those of the exposure's other cubes. If not, it is
    /// gathered a block at a time.
    pub fn in_memory(name: &str, dates: &[f64], values: &'a [f64], paths: usize, strides: [isize; 2]) -> Result<Self> {
        ensure!(paths > 0, "{name}: it has no paths");
        ensure!(dates.len() >= 2, "{name}: it needs today and at least one later date");
        let [path_stride, date_stride] = strides;
        let axes = [(paths, path_stride), (dates.len(), date_stride)];
        let span = |&(count, stride): &(usize, isize)| (count - 1).saturating_mul(stride.unsigned_abs());
        let last = axes.iter().map(span).fold(0, usize::saturating_add);
        let (held, width) = (values.len(), dates.len());
        ensure!(last < held, "{name}: {held} numbers are too few for {paths} paths of {width} dates at these strides");
        let origin = axes.iter().filter(|(_, stride)| *stride < 0).map(span).sum();
        let grid = Grid::new(name.to_owned(), dates.to_vec());
        Ok(Self { grid, store: Store::Memory(Strided { values, paths, origin, path_stride, date_stride }) })
    }

    /// Its name and dates.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }
}

impl From<Cube> for Values<'_> {
    fn from(cube: Cube) -> Self {
        let name = cube.netting_set().map_or(cube.file().to_owned(), |set| format!("{} ({set})", cube.file()));
        let (is_discounted, layout) = (cube.is_discounted(), Some(cube.layout().to_string()));
        let grid = Grid { is_discounted, layout, ..Grid::new(name, cube.dates().to_vec()) };
        Self { grid, store: Store::File(Box::new(cube)) }
    }
}

impl<'a> Strided<'a> {
    fn index(&self, path: usize, date: usize) -> usize {
        self.origin.wrapping_add_signed(path as isize * self.path_stride + date as isize * self.date_stride)
    }

    /// The memory from a path's first date on.
    pub fn starting_at(&self, path: usize) -> &'a [f64] {
        &self.values[self.index(path, 0)..]
    }

    /// Replaces `rows` with a row for each of `paths`.
    pub fn gather(&self, paths: std::ops::Range<usize>, dates: usize, rows: &mut Vec<f64>) {
        rows.clear();
        paths.for_each(|path| rows.extend((0..dates).map(|date| self.values[self.index(path, date)])));
    }
}
