//! A book's results, as plain values. They serialise as the JSON that `rxva book` prints.

use serde::{Deserialize, Serialize};

use crate::message::Message;
use crate::notes::Note;
use crate::pricing::{Deal, Estimate, FundingEstimate, Outflows, Party, Price, tables};

/// Every netting set's prices, and their total.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BookPrices {
    /// Those that were priced, in the book's order.
    pub netting_sets: Vec<SetPrice>,
    /// Those that were not.
    pub failures: Vec<Failure>,
    /// The sum over those that were priced.
    pub total: Total,
    pub(crate) bank: Bank,
}

/// One netting set under its own agreement.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SetPrice {
    /// The netting set.
    pub name: String,
    /// The counterparty's rating today, as its model spells it.
    pub rating: String,
    /// The agreement, as the book names it. `None` is no collateral.
    pub csa: Option<String>,
    /// How many paths were priced.
    pub paths: u64,
    /// The seed with which the set alone gives these numbers.
    pub seed: u64,
    /// Its prices.
    #[serde(flatten)]
    pub measures: Measures,
    /// What was assumed, and what may mislead.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<Note>,
}

/// The sum over a book's netting sets. Its standard errors include their covariance.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Total {
    /// False if any netting set failed, and so is missing from it.
    pub complete: bool,
    /// The sums.
    #[serde(flatten)]
    pub measures: Measures,
}

/// What is priced for a netting set, and adds up over a book.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Measures {
    /// CVA, DVA and BVA.
    #[serde(flatten)]
    pub xva: Estimate,
    /// Where there are funding rates, or a collateral spread.
    #[serde(flatten)]
    pub funding: Option<FundingEstimate>,
    /// The CVA that there would be with no collateral, if it was asked for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub uncollateralised_cva: Option<f64>,
    /// The CVA that there would be with frozen triggers, if it was asked for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub frozen_cva: Option<f64>,
    /// What a downgrade of the bank would cost in cash today.
    pub outflows: Outflows,
}

/// Picks one number, if it was priced.
pub(crate) type Measure = fn(&Measures) -> Option<f64>;

/// A netting set that could not be priced.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Failure {
    /// The netting set.
    pub name: String,
    /// The place, the cause and the remedy.
    pub error: Message,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Bank {
    pub rating: String,
    pub description: String,
    /// Those that the outflows are for.
    pub downgrades: [Downgrade; 3],
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Downgrade {
    /// Such as `2 notches`.
    pub by: String,
    pub to: String,
}

impl Bank {
    pub fn of(bank: &Party) -> Self {
        let ratings = bank.model.scale.ratings();
        let downgrades = [1, 2, 3].map(|states| Downgrade {
            by: tables::downgrade(ratings, states),
            to: bank.rating_after_fall(states).to_owned(),
        });
        Self { rating: bank.rating_name().to_owned(), description: bank.in_words(), downgrades }
    }

    /// The one by three states, which headlines and rankings show.
    pub fn worst_downgrade(&self) -> &Downgrade {
        let [.., worst] = &self.downgrades;
        worst
    }
}

impl SetPrice {
    pub(super) fn of(name: &str, deal: &Deal, price: &Price, paths: u64) -> Self {
        let &Price { xva, funding, outflows, .. } = price;
        Self {
            name: name.to_owned(),
            rating: deal.counterparty().rating_name().to_owned(),
            csa: None,
            paths,
            seed: deal.seed,
            measures: Measures { xva, funding, uncollateralised_cva: None, frozen_cva: None, outflows },
            notes: Vec::new(),
        }
    }
}

impl Measures {
    /// The CVA with no collateral, less the CVA.
    pub fn saved_by_collateral(&self) -> Option<f64> {
        Some(self.uncollateralised_cva? - self.xva.cva)
    }

    /// The CVA with frozen triggers, less the CVA. It is negative where upgrades cost more than downgrades save.
    pub fn saved_by_triggers(&self) -> Option<f64> {
        Some(self.frozen_cva? - self.xva.cva)
    }

    /// The extra collateral and the payments on termination together, for a downgrade by one, two and three states.
    pub fn outflow(&self) -> [f64; 3] {
        std::array::from_fn(|index| self.outflows.collateral[index] + self.outflows.termination[index])
    }

    /// The outflow on [`Bank::worst_downgrade`].
    pub(crate) fn worst_outflow(&self) -> f64 {
        let [.., worst] = self.outflow();
        worst
    }
}
