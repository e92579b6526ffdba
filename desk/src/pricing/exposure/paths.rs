//! A block of consecutive paths.

use std::ops::{Index, IndexMut};

use rxva_core::xva::Block;

/// One of the cubes that give a number for each path and date.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layer {
    Values,
    Lagged,
}

impl Layer {
    pub const ALL: [Self; 2] = [Self::Values, Self::Lagged];
}

/// A `T` for each layer.
#[derive(Clone, Default)]
pub struct Layers<T>([T; Layer::ALL.len()]);

impl<T> Layers<T> {
    pub fn from_fn(make: impl FnMut(Layer) -> T) -> Self {
        Self(Layer::ALL.map(make))
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.0.iter()
    }
}

impl<T> Index<Layer> for Layers<T> {
    type Output = T;

    fn index(&self, layer: Layer) -> &T {
        &self.0[layer as usize]
    }
}

impl<T> IndexMut<Layer> for Layers<T> {
    fn index_mut(&mut self, layer: Layer) -> &mut T {
        &mut self.0[layer as usize]
    }
}

/// A layer that the exposure lacks is empty.
#[derive(Clone, Default)]
pub struct Paths<'a> {
    pub first: u64,
    pub count: usize,
    /// A row for each path, unless the paths are `in_place`.
    pub(super) rows: Layers<Vec<f64>>,
    pub(super) in_place: Option<InPlace<'a>>,
}

/// Paths in the caller's memory, each layer starting at the first path's first date.
#[derive(Clone)]
pub struct InPlace<'a> {
    pub layers: Layers<&'a [f64]>,
    pub path_stride: usize,
    pub date_stride: usize,
}

impl Paths<'_> {
    fn view(&self) -> InPlace<'_> {
        self.in_place.clone().unwrap_or_else(|| InPlace {
            layers: Layers::from_fn(|layer| self.rows[layer].as_slice()),
            path_stride: self.rows[Layer::Values].len() / self.count.max(1),
            date_stride: 1,
        })
    }

    pub fn block(&self) -> Block<'_> {
        let InPlace { layers, path_stride, date_stride } = self.view();
        let mut block = Block::path_major(layers[Layer::Values], self.first, self.count, path_stride);
        (block.date_stride, block.lagged_values) = (date_stride, layers[Layer::Lagged]);
        block
    }

    /// A copy of the path with this index.
    pub fn one(&self, path: u64, dates: usize) -> Paths<'static> {
        let InPlace { layers, path_stride, date_stride } = self.view();
        let start = (path - self.first) as usize * path_stride;
        let row = |layer| layers[layer].iter().skip(start).step_by(date_stride).take(dates).copied().collect();
        Paths { first: path, count: 1, rows: Layers::from_fn(row), in_place: None }
    }
}
