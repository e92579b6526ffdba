//! A block of consecutive paths.

use std::ops::{Index, IndexMut, Range};

use rxva_core::xva::Block;

/// One of the cubes that give a number for each path and date.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layer {
    Values,
    Lagged,
    Numeraire,
    Driver,
}

impl Layer {
    pub const ALL: [Self; 4] = [Self::Values, Self::Lagged, Self::Numeraire, Self::Driver];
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
    /// The margin period is zero, so that the values are their own lagged values.
    pub(super) is_own_lag: bool,
}

/// Paths in the caller's memory, each layer starting at the first path's first date.
#[derive(Clone)]
pub struct InPlace<'a> {
    pub layers: Layers<&'a [f64]>,
    pub path_stride: usize,
    pub date_stride: usize,
}

impl<'a> Paths<'a> {
    /// Adds the paths that come next.
    pub fn append(&mut self, next: &Self) {
        if next.count == 0 {
            return;
        }
        if self.count == 0 {
            self.in_place.clone_from(&next.in_place);
            self.is_own_lag = next.is_own_lag;
        }
        Layer::ALL.into_iter().for_each(|layer| self.rows[layer].extend(&next.rows[layer]));
        self.count += next.count;
    }

    /// Becomes the paths of `whole` at these offsets.
    pub(super) fn set_to_part(&mut self, whole: &Self, part: Range<usize>, dates: usize) {
        (self.first, self.count, self.is_own_lag) = (whole.first + part.start as u64, part.len(), whole.is_own_lag);
        self.in_place = whole.in_place.as_ref().map(|all| {
            let rest = |layer| all.layers[layer].get(part.start * all.path_stride..).unwrap_or_default();
            InPlace { layers: Layers::from_fn(rest), ..*all }
        });
        for layer in Layer::ALL {
            self.rows[layer].clear();
            self.rows[layer].extend(whole.rows[layer].get(part.start * dates..part.end * dates).unwrap_or_default());
        }
    }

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
        block.date_stride = date_stride;
        block.lagged_values = layers[if self.is_own_lag { Layer::Values } else { Layer::Lagged }];
        (block.numeraires, block.drivers) = (layers[Layer::Numeraire], layers[Layer::Driver]);
        block
    }

    /// The value of the path at `offset` on a date, times its numeraire if it has one.
    pub fn value(&self, offset: usize, date: usize) -> f64 {
        let InPlace { layers, path_stride, date_stride } = self.view();
        let cell = offset * path_stride + date * date_stride;
        layers[Layer::Values][cell] * layers[Layer::Numeraire].get(cell).unwrap_or(&1.0)
    }

    /// The values of the path at `offset`, as they were given.
    pub fn given_values(&self, offset: usize) -> impl Iterator<Item = f64> {
        let InPlace { layers, path_stride, date_stride } = self.view();
        layers[Layer::Values][offset * path_stride..].iter().step_by(date_stride).copied()
    }

    /// A copy of the paths at these offsets, numbered on from the first of them.
    pub fn select(&self, offsets: impl IntoIterator<Item = usize>, dates: usize) -> Paths<'static> {
        let InPlace { layers, path_stride, date_stride } = self.view();
        let mut chosen = Paths { is_own_lag: self.is_own_lag, ..Paths::default() };
        for offset in offsets {
            if chosen.count == 0 {
                chosen.first = self.first + offset as u64;
            }
            for layer in Layer::ALL {
                chosen.rows[layer]
                    .extend(layers[layer].iter().skip(offset * path_stride).step_by(date_stride).take(dates));
            }
            chosen.count += 1;
        }
        chosen
    }

    /// A copy of the first `count` paths on some of the dates. Where there are no lagged values, those of each date
    /// before take their place.
    pub fn on_dates(&self, count: usize, dates: &[usize]) -> Paths<'static> {
        let InPlace { layers, path_stride, date_stride } = self.view();
        let copy = |layer: Layer, back: usize| {
            let cell = move |path: usize, date: usize| path * path_stride + date.saturating_sub(back) * date_stride;
            let cells = (0..count).flat_map(|path| dates.iter().map(move |&date| cell(path, date)));
            cells.map_while(|cell| layers[layer].get(cell).copied()).collect()
        };
        let lacks_lag = layers[Layer::Lagged].is_empty() && !self.is_own_lag;
        let rows = Layers::from_fn(|layer| match layer {
            Layer::Lagged if lacks_lag => copy(Layer::Values, 1),
            _ => copy(layer, 0),
        });
        Paths { first: self.first, count, rows, in_place: None, is_own_lag: self.is_own_lag }
    }
}
