//! A cube in memory, for the layouts that cannot be handed out as they are read.

use std::ops::Range;
use std::sync::Arc;

use crate::input::error::{Error, Origin};
use crate::input::limits::MAX_HELD_VALUES;

#[derive(Clone)]
pub struct Held {
    pub values: Arc<Vec<f64>>,
    pub paths: usize,
    /// Where the first path's first value is.
    pub start: usize,
    pub path_stride: usize,
    pub date_stride: usize,
}

impl Held {
    /// `values` has a row for each date.
    pub fn by_date(values: Vec<f64>, paths: usize) -> Self {
        Self { values: Arc::new(values), paths, start: 0, path_stride: 1, date_stride: paths }
    }

    /// Replaces `block` with these paths, one after another.
    pub fn gather(&self, paths: Range<usize>, dates: usize, block: &mut Vec<f64>) {
        block.clear();
        block.reserve(paths.len() * dates);
        for path in paths {
            let values = &self.values[self.start + path * self.path_stride..];
            block.extend((0..dates).map(|date| values[date * self.date_stride]));
        }
    }
}

pub fn too_large(origin: &Origin) -> Error {
    origin.too_large(MAX_HELD_VALUES, "values in memory; a cube with a row for each path may be larger")
}
