//! The results of a pass, as plain values.

mod adjustment;
mod files;
mod read;

use serde::{Deserialize, Serialize};

use super::{Grid, Kind, Levels, TraceRow};
use crate::choices::Side;
pub(crate) use adjustment::{Adjustment, ByAdjustment, Figure};
pub(super) use read::survival;

/// A deal's prices.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Prices {
    /// How many paths were priced.
    pub paths: u64,
    /// Where they came from, and their dates.
    pub exposure: Grid,
    /// No collateral first, then the triggers and the CSA files, and perfect collateral last.
    pub by_agreement: Vec<Price>,
    /// A row for each agreement and date of the path that was asked for.
    pub trace: Vec<TraceRow>,
    /// One for each party that has its own curve or wrong-way risk.
    pub survival: Vec<SurvivalFit>,
    /// The levels of wrong-way risk, if this call fitted them.
    pub levels: Option<Levels>,
    /// The values came discounted with nothing to undo that by, so the undiscounted figures are discounted too.
    #[serde(default)]
    pub(crate) stays_discounted: bool,
}

/// The results under one agreement. Those that were not asked for are empty.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Price {
    /// `uncollateralised`, `triggers`, `perfect`, or a CSA file's own.
    pub name: String,
    /// Where the agreement comes from.
    pub kind: Kind,
    /// CVA, DVA and BVA.
    pub xva: Estimate,
    /// Where the deal has funding rates, or an agreement has a collateral spread.
    pub funding: Option<FundingEstimate>,
    /// What a downgrade of the bank would cost in cash today.
    pub outflows: Outflows,
    /// The highest PFE at each level.
    pub peaks: Vec<Peak>,
    /// The mean over the first year of the running maximum of the expected exposure.
    pub effective_epe: Option<f64>,
    /// The CVA by the counterparty's rating at the last call before its default.
    pub by_rating: Vec<RatingShare>,
    /// The results by date.
    pub profiles: Vec<Column>,
    /// The counterparty's tenors, and then the bank's if it can default.
    pub sensitivities: Vec<Sensitivity>,
    /// In the order of the paths.
    pub by_path: Vec<PathPrice>,
    /// How far each group of paths moved the prices through the fit of wrong-way levels. A book's errors need it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) fit_effects: Vec<PathPrice>,
}

/// Present values, each with its Monte Carlo standard error.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Estimate {
    pub cva: f64,
    pub cva_se: f64,
    pub dva: f64,
    pub dva_se: f64,
    pub bva: f64,
    pub bva_se: f64,
}

/// The cost and the benefit of funding, their net `fba − fca`, and the value of the spread on collateral.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FundingEstimate {
    pub fca: f64,
    pub fca_se: f64,
    pub fba: f64,
    pub fba_se: f64,
    pub fva: f64,
    pub fva_se: f64,
    pub colva: f64,
    pub colva_se: f64,
}

/// The bank's position today, and what it would pay if it were one, two or three states lower.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outflows {
    pub owed: f64,
    pub posted: f64,
    /// The extra collateral.
    pub collateral: [f64; 3],
    /// What it pays on top where the downgrade reaches its termination rating.
    pub termination: [f64; 3],
}

/// The highest PFE at one level, and its first date.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Peak {
    pub level: f64,
    pub pfe: f64,
    pub years: f64,
}

/// One path's part in a price.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PathPrice {
    pub cva: f64,
    pub dva: f64,
    pub fca: f64,
    pub fba: f64,
    pub colva: f64,
}

/// How a party's stressed chain meets its target: its own curve, or else its rating's.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SurvivalFit {
    pub party: Side,
    /// The target's probability of default by the last date.
    pub default_probability: f64,
    /// The survival over all the priced paths less the target, where they are furthest apart.
    pub largest_miss: f64,
    /// The date of that miss.
    pub years: f64,
    /// The factor on the stressed rates, averaged over the paths, in the step where that is largest.
    pub largest_mean_factor: f64,
    /// How many paths the levels were fitted on. It is zero where they depend on none.
    pub fitted_paths: u64,
}

/// The part of a CVA that comes from one rating.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RatingShare {
    pub rating: String,
    pub cva: f64,
}

/// A value for each date, under its heading in the profiles' CSV.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Column {
    pub name: String,
    pub values: Vec<f64>,
}

/// The change in the price for each basis point that one party's spread at one tenor rises.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sensitivity {
    pub party: Side,
    pub tenor: f64,
    #[serde(flatten)]
    pub change: Estimate,
}

impl Prices {
    /// The share of the uncollateralised CVA that an agreement removes. There is none where that CVA is zero.
    pub fn cva_saved(&self, agreement: usize) -> Option<f64> {
        let unsecured = self.by_agreement.iter().find(|price| price.kind == Kind::Uncollateralised)?.xva.cva;
        let secured = self.by_agreement.get(agreement)?.xva.cva;
        (unsecured > 0.0).then(|| 1.0 - secured / unsecured)
    }

    /// What a title says of the figures that are meant to be undiscounted.
    pub(crate) const fn undiscounted_in_words(&self) -> &'static str {
        if self.stays_discounted { "discounted as the cube is" } else { "not discounted" }
    }
}

impl Price {
    /// The agreement's name in a table or a legend.
    pub fn title(&self) -> &str {
        self.kind.title(&self.name)
    }

    pub(crate) fn figure(&self, adjustment: Adjustment) -> Option<Figure> {
        adjustment.among(&self.xva, self.funding.as_ref())
    }

    /// A value for each date, by its heading, such as `epe`. It is empty if there is no such profile.
    pub fn profile(&self, name: &str) -> &[f64] {
        self.profiles.iter().find(|column| column.name == name).map_or(&[], |column| &column.values)
    }
}
