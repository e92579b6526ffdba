//! The results of a pass, as plain values.

use rxva_core::xva::{Accumulator, Profile, Xva};
use serde::{Deserialize, Serialize};

use super::{Grid, Job, Kind, TraceRow};
use crate::choices::Side;
use crate::error::Result;

/// Each profile with its heading.
const PROFILES: [(Profile, &str); 9] = [
    (Profile::Cva, "cva"),
    (Profile::Dva, "dva"),
    (Profile::Bva, "bva"),
    (Profile::PositiveExposure, "epe"),
    (Profile::NegativeExposure, "ene"),
    (Profile::PostedCollateral, "posted"),
    (Profile::OneNotchDowngrade, "downgrade_1"),
    (Profile::TwoNotchDowngrade, "downgrade_2"),
    (Profile::ThreeNotchDowngrade, "downgrade_3"),
];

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
    /// The CVA by the counterparty's rating at the last call before its default.
    pub by_rating: Vec<RatingShare>,
    /// The results by date.
    pub profiles: Vec<Column>,
    /// The counterparty's tenors, and then the bank's if it can default.
    pub sensitivities: Vec<Sensitivity>,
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

/// The change in the price when one party's spread at one tenor rises by a basis point.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sensitivity {
    pub party: Side,
    pub tenor: f64,
    #[serde(flatten)]
    pub change: Estimate,
}

impl Prices {
    pub(super) fn of(totals: &Accumulator<'_>, job: &Job<'_>, grid: &Grid) -> Result<Self> {
        let by_agreement = (0..job.deal.agreements.len()).map(|csa| Price::of(totals, job, csa));
        let by_agreement = by_agreement.collect::<rxva_core::Result<_>>()?;
        Ok(Self { paths: totals.paths(), exposure: grid.clone(), by_agreement, trace: Vec::new() })
    }

    /// The share of the uncollateralised CVA that an agreement removes. There is none where that CVA is zero.
    pub fn cva_saved(&self, agreement: usize) -> Option<f64> {
        let (unsecured, secured) = (self.by_agreement.first()?.xva.cva, self.by_agreement.get(agreement)?.xva.cva);
        (unsecured > 0.0).then(|| 1.0 - secured / unsecured)
    }
}

impl Price {
    fn of(totals: &Accumulator<'_>, job: &Job<'_>, csa: usize) -> rxva_core::Result<Self> {
        let (mut by_rating, mut profiles, mut sensitivities) = (Vec::new(), Vec::new(), Vec::new());
        if job.profiles {
            let ratings = job.deal.counterparty.model.scale.ratings();
            let mut shares = vec![0.0; ratings.len()];
            totals.cva_by_rating(csa, &mut shares)?;
            by_rating.extend(ratings.iter().cloned().zip(shares).map(|(rating, cva)| RatingShare { rating, cva }));
            for (profile, name) in PROFILES {
                let mut values = vec![0.0; totals.pricer().dates().len()];
                totals.profile(csa, profile, &mut values)?;
                profiles.push(Column { name: name.to_owned(), values });
            }
        }
        for (index, shift) in job.shifts.iter().enumerate() {
            let change = totals.sensitivity(csa, index)?.into();
            sensitivities.push(Sensitivity { party: shift.party, tenor: shift.tenor, change });
        }
        let agreement = &job.deal.agreements[csa];
        let (name, kind) = (agreement.name.clone(), agreement.kind);
        Ok(Self { name, kind, xva: totals.xva(csa)?.into(), by_rating, profiles, sensitivities })
    }

    /// The agreement's name in a table or a legend.
    pub fn title(&self) -> &str {
        self.kind.title(&self.name)
    }

    /// A value for each date, by its heading, such as `epe`. It is empty if there is no such profile.
    pub fn profile(&self, name: &str) -> &[f64] {
        self.profiles.iter().find(|column| column.name == name).map_or(&[], |column| &column.values)
    }
}

impl From<Xva> for Estimate {
    fn from(Xva { cva, cva_se, dva, dva_se, bva, bva_se, .. }: Xva) -> Self {
        Self { cva, cva_se, dva, dva_se, bva, bva_se }
    }
}
