//! The standard errors of a book's totals, where path k is the same scenario in every netting set.
//!
//! Set i has n(i) paths, and path k's price x(i, k) has the mean m(i). Then
//!
//! ```text
//! variance of the total = Σ over k of z(k)²,    z(k) = Σ over i of (x(i, k) − m(i)) / √(n(i) · (n(i) − 1))
//! ```
//!
//! With equal n(i) this is the usual variance of the mean of the paths' totals. Otherwise two sets covary through the
//! paths that both have.

use super::binned_sum::BinnedSum;
use crate::pricing::{Adjustment, PathPrice, Price};

/// A sum for each of [`Adjustment::OF_PATH`].
type Sums = [BinnedSum; Adjustment::OF_PATH.len()];

/// Each path's z.
#[derive(Default)]
pub struct Covariance(Vec<Sums>);

impl Covariance {
    pub fn add(&mut self, price: &Price) {
        if price.by_path.len() < 2 {
            return;
        }
        let paths = price.by_path.len() as f64;
        let scale = 1.0 / (paths * (paths - 1.0)).sqrt();
        self.0.resize(self.0.len().max(price.by_path.len()), Sums::default());
        for (index, adjustment) in Adjustment::OF_PATH.into_iter().enumerate() {
            let Some(mean) = price.figure(adjustment) else { continue };
            for (sums, path) in self.0.iter_mut().zip(&price.by_path) {
                sums[index].add(scale * (path.get(adjustment) - mean.value));
            }
        }
    }

    pub fn standard_error(&self, adjustment: Adjustment) -> f64 {
        let deviations = self.0.iter().map(|sums| value_of(sums).get(adjustment));
        deviations.fold(0.0, |squares, deviation| squares + deviation * deviation).sqrt()
    }
}

fn value_of(sums: &Sums) -> PathPrice {
    PathPrice::from_array(sums.each_ref().map(BinnedSum::value))
}
