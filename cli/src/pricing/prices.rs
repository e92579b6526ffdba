//! The results of a pass, copied out of the library's totals.

use rxva_core::xva::{Accumulator, Profile, Xva};
use serde::Serialize;

use super::Request;
use crate::flags::choices::Side;

pub struct Prices {
    pub paths: u64,
    /// In the order of the deal's agreements.
    pub by_agreement: Vec<Price>,
}

pub struct Price {
    pub xva: Estimate,
    /// Empty unless profiles were asked for, as are the profiles.
    pub cva_by_rating: Vec<f64>,
    profiles: Vec<(Profile, Vec<f64>)>,
    pub sensitivities: Vec<Sensitivity>,
}

#[derive(Clone, Copy, Serialize)]
pub struct Estimate {
    pub cva: f64,
    pub cva_se: f64,
    pub dva: f64,
    pub dva_se: f64,
    pub bva: f64,
    pub bva_se: f64,
}

/// The change in the price when one party's spread at one tenor rises by a basis point.
#[derive(Serialize)]
pub struct Sensitivity {
    pub party: Side,
    pub tenor: f64,
    #[serde(flatten)]
    pub change: Estimate,
}

impl Prices {
    pub(super) fn of(totals: &Accumulator<'_>, request: &Request<'_>) -> rxva_core::Result<Self> {
        let by_agreement = (0..request.deal.agreements.len()).map(|csa| Price::of(totals, request, csa));
        Ok(Self { paths: totals.paths(), by_agreement: by_agreement.collect::<rxva_core::Result<_>>()? })
    }

    /// The share of the uncollateralised CVA that an agreement removes. There is none where that CVA is zero.
    pub fn cva_saved(&self, agreement: usize) -> Option<f64> {
        let unsecured = self.by_agreement[0].xva.cva;
        (unsecured > 0.0).then(|| 1.0 - self.by_agreement[agreement].xva.cva / unsecured)
    }
}

impl Price {
    /// Each profile with its column's heading in CSV.
    pub const PROFILES: [(Profile, &str); 9] = [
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

    fn of(totals: &Accumulator<'_>, request: &Request<'_>, csa: usize) -> rxva_core::Result<Self> {
        let (mut cva_by_rating, mut profiles, mut sensitivities) = (Vec::new(), Vec::new(), Vec::new());
        if request.profiles {
            cva_by_rating.resize(request.deal.counterparty.model.scale.ratings().len(), 0.0);
            totals.cva_by_rating(csa, &mut cva_by_rating)?;
            for (profile, _) in Self::PROFILES {
                let mut values = vec![0.0; totals.pricer().dates().len()];
                totals.profile(csa, profile, &mut values)?;
                profiles.push((profile, values));
            }
        }
        for (index, shift) in request.shifts.iter().enumerate() {
            let change = totals.sensitivity(csa, index)?.into();
            sensitivities.push(Sensitivity { party: shift.party, tenor: shift.tenor, change });
        }
        Ok(Self { xva: totals.xva(csa)?.into(), cva_by_rating, profiles, sensitivities })
    }

    /// A value for each date.
    pub fn profile(&self, wanted: Profile) -> &[f64] {
        self.profiles.iter().find(|(profile, _)| *profile == wanted).map_or(&[], |(_, values)| values)
    }
}

impl From<Xva> for Estimate {
    fn from(Xva { cva, cva_se, dva, dva_se, bva, bva_se, .. }: Xva) -> Self {
        Self { cva, cva_se, dva, dva_se, bva, bva_se }
    }
}
