//! Adds up netting sets. The total's bits do not depend on the order in which they come.

use std::collections::{BTreeMap, HashSet};

use super::covariance::Covariance;
use super::prices::Bank;
use super::seed::canonical;
use super::{BookPrices, Failure, Measure, Measures, SetPrice, Total};
use crate::error::{Context, Result};
use crate::notes::Notes;
use crate::pricing::{
    Adjustment, ByAdjustment, Deal, Estimate, Figure, FundingEstimate, Kind, Outflows, Party, Price, Prices,
};
use crate::text::numbers::count;

/// Makes a book of netting sets that were priced elsewhere, as on a cluster. It keeps no set's paths.
pub struct Tally {
    bank: Bank,
    /// By their places in the book.
    sets: BTreeMap<usize, SetPrice>,
    failures: BTreeMap<usize, Failure>,
    names: HashSet<String>,
    covariance: Covariance,
    /// Some set was priced on wrong-way levels that were passed in.
    has_given_levels: bool,
}

impl Tally {
    /// An empty book of this bank.
    pub fn new(bank: &Party) -> Self {
        let (sets, failures, names, covariance) = Default::default();
        Self { bank: Bank::of(bank), sets, failures, names, covariance, has_given_levels: false }
    }

    /// Adds the prices of a deal that has at most one agreement of its own. They must have been asked for `by_path`.
    pub fn add(&mut self, name: &str, deal: &Deal, prices: &Prices) -> Result<()> {
        let (set, price) = self.checked(name, deal, prices).with_context(|| format!("netting set `{name}`"))?;
        self.names.insert(canonical(name));
        self.has_given_levels |= prices.levels.is_none() && deal.follows_paths();
        self.insert(self.sets.len(), set, price);
        Ok(())
    }

    fn checked<'p>(&self, name: &str, deal: &Deal, prices: &'p Prices) -> Result<(SetPrice, &'p Price)> {
        ensure!(!self.names.contains(&canonical(name)), "it is in the book already");
        ensure!(Bank::of(deal.bank()) == self.bank, "its bank is not the book's, which is {}", self.bank.description);
        ensure!(deal.added().len() <= 1, "it has several agreements, and a book takes one for each set");
        let agreement = deal.added().first().unwrap_or(&deal.agreements[0]);
        let price = prices.by_agreement.iter().find(|price| price.name == agreement.name);
        let price = price.with_context(|| format!("its prices have no agreement `{}`", agreement.name))?;
        ensure!(price.by_path.len() as u64 == prices.paths, "the total's errors need each path; price with --by-path");
        let mut set = SetPrice::of(name, deal, price, prices.paths);
        let uncollateralised = prices.by_agreement.iter().find(|price| price.kind == Kind::Uncollateralised);
        (set.csa, set.measures.uncollateralised_cva) =
            (agreement.file.clone(), uncollateralised.map(|price| price.xva.cva));
        Ok((set, price))
    }

    pub(super) fn insert(&mut self, place: usize, set: SetPrice, price: &Price) {
        self.covariance.add(price);
        self.sets.insert(place, set);
    }

    pub(super) fn insert_failure(&mut self, place: usize, failure: Failure) {
        self.failures.insert(place, failure);
    }

    /// The sets so far, and their total.
    pub fn finish(self, notes: &mut Notes) -> BookPrices {
        let by_paths = || self.sets.values().map(|set| set.paths);
        if let Some((fewest, most)) = by_paths().min().zip(by_paths().max()).filter(|(fewest, most)| fewest < most) {
            let (fewest, most) = (count(fewest), count(most));
            notes.note(format!(
                "the cubes have from {fewest} to {most} paths; the total's errors take their first paths to be the \
                 same scenarios"
            ));
        }
        if self.has_given_levels {
            notes.note("the total's standard errors leave out the error of wrong-way levels that were passed in");
        }
        let total = Total { complete: self.failures.is_empty(), measures: self.total() };
        let (netting_sets, failures) = (self.sets.into_values().collect(), self.failures.into_values().collect());
        BookPrices { netting_sets, failures, total, bank: self.bank }
    }

    fn total(&self) -> Measures {
        let everywhere = |measure: Measure| {
            let is_known = !self.sets.is_empty() && self.sets.values().all(|set| measure(&set.measures).is_some());
            is_known.then(|| self.sum(|set| measure(set).unwrap_or(0.0)))
        };
        let is_funded = self.sets.values().any(|set| set.measures.funding.is_some());
        Measures {
            xva: Estimate::from_fn(|adjustment| self.figure(adjustment)),
            funding: is_funded.then(|| FundingEstimate::from_fn(|adjustment| self.figure(adjustment))),
            uncollateralised_cva: everywhere(|set| set.uncollateralised_cva),
            frozen_cva: everywhere(|set| set.frozen_cva),
            outflows: Outflows {
                owed: self.sum(|set| set.outflows.owed),
                posted: self.sum(|set| set.outflows.posted),
                collateral: std::array::from_fn(|index| self.sum(|set| set.outflows.collateral[index])),
                termination: std::array::from_fn(|index| self.sum(|set| set.outflows.termination[index])),
            },
        }
    }

    fn figure(&self, adjustment: Adjustment) -> Figure {
        let of_set = |set: &Measures| adjustment.among(&set.xva, set.funding.as_ref()).map_or(0.0, |own| own.value);
        Figure { value: self.sum(of_set), error: self.covariance.standard_error(adjustment) }
    }

    /// Adds in order of size, which is the same for any order of the sets.
    fn sum(&self, measure: impl Fn(&Measures) -> f64) -> f64 {
        let mut terms: Vec<f64> = self.sets.values().map(|set| measure(&set.measures)).collect();
        terms.sort_by(f64::total_cmp);
        terms.into_iter().fold(0.0, |sum, term| sum + term)
    }
}
