//! The standard errors of a book's totals, where path k is the same scenario in every netting set.
//!
//! Set i has n(i) paths, and path k's price x(i, k) has the mean m(i). Then
//!
//! ```text
//! variance of the total = Σ over k of z(k)²,    z(k) = Σ over i of (x(i, k) − m(i)) / √(n(i) · (n(i) − 1))
//! ```
//!
//! With equal n(i) this is the usual variance of the mean of the paths' totals. Otherwise two sets covary through the
//! paths that both have. Where levels of wrong-way risk were fitted, the sets' effects through those fits are added up
//! by groups of paths, and the total's variance takes them in as one set's does.

use super::binned_sum::BinnedSum;
use crate::pricing::groups::{GROUPS, variance_with_fit};
use crate::pricing::{Adjustment, PathPrice, Price};

/// A sum for each of [`Adjustment::OF_PATH`].
type Sums = [BinnedSum; Adjustment::OF_PATH.len()];

#[derive(Default)]
pub struct Covariance {
    /// Each path's z.
    paths: Vec<Sums>,
    /// By group of paths. It is empty if no levels were fitted.
    fit_effects: Vec<Sums>,
}

impl Covariance {
    pub fn add(&mut self, price: &Price) {
        if price.by_path.len() < 2 {
            return;
        }
        let paths = price.by_path.len() as f64;
        let scale = 1.0 / (paths * (paths - 1.0)).sqrt();
        self.paths.resize(self.paths.len().max(price.by_path.len()), Sums::default());
        self.fit_effects.resize(self.fit_effects.len().max(price.fit_effects.len()), Sums::default());
        for (index, adjustment) in Adjustment::OF_PATH.into_iter().enumerate() {
            let Some(mean) = price.figure(adjustment) else { continue };
            for (sums, path) in self.paths.iter_mut().zip(&price.by_path) {
                sums[index].add(scale * (path.get(adjustment) - mean.value));
            }
            for (sums, effect) in self.fit_effects.iter_mut().zip(&price.fit_effects) {
                sums[index].add(effect.get(adjustment));
            }
        }
    }

    pub fn standard_error(&self, adjustment: Adjustment) -> f64 {
        let (mut variance, mut direct) = (0.0, [0.0; GROUPS]);
        for (path, sums) in self.paths.iter().enumerate() {
            let deviation = value_of(sums).get(adjustment);
            variance += deviation * deviation;
            direct[path % GROUPS] += deviation;
        }
        let effect = |group| self.fit_effects.get(group).map_or(0.0, |sums| value_of(sums).get(adjustment));
        variance_with_fit(variance, &direct, &std::array::from_fn(effect)).sqrt()
    }
}

fn value_of(sums: &Sums) -> PathPrice {
    PathPrice::from_array(sums.each_ref().map(BinnedSum::value))
}
