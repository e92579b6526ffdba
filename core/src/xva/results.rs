//! Estimates from an accumulator's sums.

use super::Accumulator;
use super::exact_sum::ExactSum;
use super::sample::MOMENTS;
use crate::check;
use crate::error::{ErrorKind, Result};
use crate::simd::slices::padded;

/// Present values in currency units, with their Monte Carlo standard errors (zero for a single path).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Xva {
    /// The bank's expected loss from the counterparty's default.
    pub cva: f64,
    /// Its standard error.
    pub cva_se: f64,
    /// The counterparty's expected loss from the bank's default.
    pub dva: f64,
    /// Its standard error.
    pub dva_se: f64,
    /// `dva − cva`.
    pub bva: f64,
    /// Its standard error.
    pub bva_se: f64,
}

/// A result with a value per date.
///
/// Exposures and collateral are expected values given that neither party has defaulted by the date;
/// a netting set that has been terminated counts as zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Profile {
    /// The CVA from defaults since the previous date. It sums to the CVA.
    Cva,
    /// The DVA from defaults since the previous date.
    Dva,
    /// `Dva − Cva`.
    Bva,
    /// What the bank would lose in a close-out on the date, after collateral, discounted.
    PositiveExposure,
    /// What the counterparty would lose, as a positive amount.
    NegativeExposure,
    /// The collateral that the bank has posted after the date's call, not discounted.
    PostedCollateral,
    /// What more the bank would have to post, before minimum transfers and rounding, if it were one notch lower at that call.
    OneNotchDowngrade,
    /// The same for two notches. A downgrade stops at the worst rating short of default.
    TwoNotchDowngrade,
    /// The same for three notches.
    ThreeNotchDowngrade,
}

impl Accumulator<'_> {
    /// CVA, DVA and BVA under one of the job's agreements.
    pub fn xva(&self, csa: usize) -> Result<Xva> {
        Ok(self.estimate(self.sums_of(csa)?))
    }

    /// The change in [`Accumulator::xva`] under one of the job's shifts, path by path.
    pub fn sensitivity(&self, csa: usize, shift: usize) -> Result<Xva> {
        check::index("shift", shift, self.pricer.layout.shifts)?;
        Ok(self.estimate(&self.sums_of(csa)?[MOMENTS * (1 + shift)..]))
    }

    /// Writes a value per date. The job must have asked for profiles.
    pub fn profile(&self, csa: usize, profile: Profile, out: &mut [f64]) -> Result<()> {
        let layout = self.pricer.layout;
        let sums = &self.profile_sums_of(csa)?[layout.profiles_start()..];
        for (date, out) in check::output("out", out, layout.profile_dates)?.iter_mut().enumerate() {
            let mean = |row: usize| self.mean(sums[row * padded(layout.profile_dates) + date]);
            *out = match profile {
                Profile::Cva => mean(0),
                Profile::Dva => mean(1),
                Profile::Bva => mean(1) - mean(0),
                Profile::PositiveExposure => mean(2),
                Profile::NegativeExposure => mean(3),
                Profile::PostedCollateral => mean(4),
                Profile::OneNotchDowngrade => mean(5),
                Profile::TwoNotchDowngrade => mean(6),
                Profile::ThreeNotchDowngrade => mean(7),
            };
        }
        Ok(())
    }

    /// Writes the CVA by the counterparty's rating at the last margin call before its default: a value per
    /// rating but default. The job must have asked for profiles.
    pub fn cva_by_rating(&self, csa: usize, out: &mut [f64]) -> Result<()> {
        let sums = &self.profile_sums_of(csa)?[self.pricer.layout.ratings_start()..];
        check::output("out", out, sums.len())?.iter_mut().zip(sums).for_each(|(out, &sum)| *out = self.mean(sum));
        Ok(())
    }

    fn sums_of(&self, csa: usize) -> Result<&[ExactSum]> {
        check::index("csa", csa, self.pricer.csa_count())?;
        if self.paths == 0 {
            return Err(ErrorKind::Empty.of("paths"));
        }
        let len = self.pricer.layout.len();
        Ok(&self.sums[csa * len..][..len])
    }

    fn profile_sums_of(&self, csa: usize) -> Result<&[ExactSum]> {
        if self.pricer.layout.profile_dates == 0 {
            return Err(ErrorKind::NoProfiles.of("profiles"));
        }
        self.sums_of(csa)
    }

    fn mean(&self, sum: ExactSum) -> f64 {
        sum.to_f64() / self.paths as f64
    }

    fn estimate(&self, sums: &[ExactSum]) -> Xva {
        let [cva, dva, cva_square, dva_square, bva_square] = core::array::from_fn(|moment| self.mean(sums[moment]));
        let error = |mean: f64, square: f64| match self.paths {
            1 => 0.0,
            paths => libm::sqrt((square - mean * mean).max(0.0) / (paths - 1) as f64),
        };
        let bva = dva - cva;
        Xva {
            cva,
            cva_se: error(cva, cva_square),
            dva,
            dva_se: error(dva, dva_square),
            bva,
            bva_se: error(bva, bva_square),
        }
    }
}
