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
use crate::pricing::{PathPrice, Price};

/// Each path's z.
#[derive(Default)]
pub struct Covariance(Vec<Deviations>);

#[derive(Clone, Copy, Default)]
struct Deviations {
    cva: BinnedSum,
    dva: BinnedSum,
    fca: BinnedSum,
    fba: BinnedSum,
    colva: BinnedSum,
}

impl Covariance {
    pub fn add(&mut self, Price { xva, funding, by_path, .. }: &Price) {
        if by_path.len() < 2 {
            return;
        }
        let paths = by_path.len() as f64;
        let scale = 1.0 / (paths * (paths - 1.0)).sqrt();
        self.0.resize(self.0.len().max(by_path.len()), Deviations::default());
        for (sums, path) in self.0.iter_mut().zip(by_path) {
            sums.cva.add(scale * (path.cva - xva.cva));
            sums.dva.add(scale * (path.dva - xva.dva));
            if let Some(funding) = funding {
                sums.fca.add(scale * (path.fca - funding.fca));
                sums.fba.add(scale * (path.fba - funding.fba));
                sums.colva.add(scale * (path.colva - funding.colva));
            }
        }
    }

    /// That of the total of `measure`, which is linear in a path's prices.
    pub fn standard_error(&self, measure: impl Fn(PathPrice) -> f64) -> f64 {
        let deviations = self.0.iter().map(|Deviations { cva, dva, fca, fba, colva }| {
            let [cva, dva, fca, fba, colva] = [cva, dva, fca, fba, colva].map(BinnedSum::value);
            measure(PathPrice { cva, dva, fca, fba, colva })
        });
        deviations.fold(0.0, |squares, deviation| squares + deviation * deviation).sqrt()
    }
}
