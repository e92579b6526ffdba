//! Estimates from an accumulator's sums.

use super::accumulator::Accumulator;
use super::parties::given_survival;
use super::pricer::Pricer;
use super::totals::{Figure, FundingMoment, Moment, Slot, Survivors, Totals};
use crate::check;
use crate::collateral::Side;
use crate::error::{ErrorKind, Result};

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

/// The value of funding, in currency units, with Monte Carlo standard errors.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct FundingXva {
    /// The cost of borrowing what the bank is owed, or has posted, beyond the collateral that covers it.
    pub fca: f64,
    /// Its standard error.
    pub fca_se: f64,
    /// The gain from lending what the bank owes, or holds, beyond that.
    pub fba: f64,
    /// Its standard error.
    pub fba_se: f64,
    /// `fba − fca`.
    pub fva: f64,
    /// Its standard error.
    pub fva_se: f64,
    /// What the bank receives of the collateral spread, less what it pays.
    pub colva: f64,
    /// Its standard error.
    pub colva_se: f64,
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
    /// The collateral that the bank would have to post or return, before minimum transfers and rounding, if it were one notch lower at that call.
    OneNotchDowngrade,
    /// The same for two notches. A downgrade stops at the worst rating short of default.
    TwoNotchDowngrade,
    /// The same for three notches.
    ThreeNotchDowngrade,
    /// What the bank would pay on top of [`Profile::OneNotchDowngrade`], where that downgrade reaches its
    /// termination rating. The job must have asked for termination outflows.
    OneNotchTermination,
    /// The same for two notches.
    TwoNotchTermination,
    /// The same for three notches.
    ThreeNotchTermination,
    /// Effective expected exposure: the running maximum of [`Profile::PositiveExposure`] before discounting.
    EffectiveExposure,
}

/// A quantile is the least amount whose cumulative probability reaches its level less this, so that a level which a
/// whole number of paths just reaches is not missed by rounding.
const LEVEL_SLACK: f64 = 1e-9;

impl<M: AsRef<[f64]>> Accumulator<'_, M> {
    fn results(&self, csa: usize) -> Result<Results<'_>> {
        Results::new(self.pricer(), self.totals(), csa)
    }

    /// CVA, DVA and BVA under one of the job's agreements.
    pub fn xva(&self, csa: usize) -> Result<Xva> {
        Ok(self.results(csa)?.xva(None))
    }

    /// The change in [`Accumulator::xva`] under one of the job's shifts, path by path.
    pub fn sensitivity(&self, csa: usize, shift: usize) -> Result<Xva> {
        check::index("shift", shift, self.pricer().layout.shifts)?;
        Ok(self.results(csa)?.xva(Some(shift)))
    }

    /// FCA, FBA, FVA and COLVA. The job must have funding rates, or an agreement with a collateral spread.
    pub fn funding(&self, csa: usize) -> Result<FundingXva> {
        self.results(csa)?.funding()
    }

    /// Writes a value per date. The job must have asked for profiles.
    pub fn profile(&self, csa: usize, profile: Profile, out: &mut [f64]) -> Result<()> {
        check_profiles(self.pricer())?;
        self.results(csa)?.profile(profile, out)
    }

    /// The mean of [`Profile::EffectiveExposure`] over the first year, or up to the last date on which either party
    /// has any exposure if that is sooner. Each step counts with the value at its end.
    pub fn effective_epe(&self, csa: usize) -> Result<f64> {
        check_profiles(self.pricer())?;
        Ok(self.results(csa)?.effective_epe())
    }

    /// Writes the CVA by the counterparty's rating at the last margin call before its default: a value per
    /// rating but default. Under a cure period it is the rating that set the call. The job must have asked for profiles.
    pub fn cva_by_rating(&self, csa: usize, out: &mut [f64]) -> Result<()> {
        check_profiles(self.pricer())?;
        let totals = self.results(csa)?.totals;
        for (rating, out) in check::output("out", out, totals.layout.ratings)?.iter_mut().enumerate() {
            *out = totals.mean(Slot::CvaByRating { csa, rating });
        }
        Ok(())
    }

    /// Writes the potential future exposure on each date, and returns its peak. It is the quantile at `level`, from
    /// zero to one, of the exposure whose mean is [`Profile::PositiveExposure`], before discounting.
    ///
    /// It is within 0.4% of the exact quantile. One below a millionth of the date's largest exposure may be given as
    /// zero. The job must have asked for quantiles.
    pub fn pfe(&self, csa: usize, level: f64, out: &mut [f64]) -> Result<f64> {
        self.results(csa)?.pfe(level, out)
    }

    /// Writes a party's probability of no default by each date: the mean over the paths so far, and the target of its
    /// levels. The two differ where the paths are not those that the levels were fitted on.
    pub fn survival(&self, side: Side, priced: &mut [f64], target: &mut [f64]) -> Result<()> {
        let (results, dates) = (self.results(0)?, self.pricer().layout.dates);
        let (priced, target) = (check::output("priced", priced, dates)?, check::output("target", target, dates)?);
        priced.iter_mut().enumerate().for_each(|(date, priced)| *priced = results.survival(side, date));
        target.copy_from_slice(self.pricer().parties.base[side].target);
        Ok(())
    }
}

fn check_profiles(pricer: &Pricer<'_>) -> Result<()> {
    if pricer.layout.profiles.is_empty() { Err(ErrorKind::NoProfiles.of("profiles")) } else { Ok(()) }
}

/// The totals of at least one path under one agreement.
struct Results<'a> {
    pricer: &'a Pricer<'a>,
    totals: Totals<'a>,
    csa: usize,
}

impl<'a> Results<'a> {
    fn new(pricer: &'a Pricer<'a>, totals: Totals<'a>, csa: usize) -> Result<Self> {
        pricer.case(csa)?;
        if totals.header.paths == 0 { Err(ErrorKind::Empty.of("paths")) } else { Ok(Self { pricer, totals, csa }) }
    }

    fn standard_error(&self, mean: f64, mean_square: f64) -> f64 {
        match self.totals.header.paths {
            1 => 0.0,
            paths => libm::sqrt((mean_square - mean * mean).max(0.0) / (paths - 1) as f64),
        }
    }

    fn xva(&self, shift: Option<usize>) -> Xva {
        let mean = |moment| self.totals.mean(Slot::Price { csa: self.csa, shift, moment });
        let (cva, dva) = (mean(Moment::Cva), mean(Moment::Dva));
        Xva {
            cva,
            cva_se: self.standard_error(cva, mean(Moment::CvaSquared)),
            dva,
            dva_se: self.standard_error(dva, mean(Moment::DvaSquared)),
            bva: dva - cva,
            bva_se: self.standard_error(dva - cva, mean(Moment::BvaSquared)),
        }
    }

    fn funding(&self) -> Result<FundingXva> {
        if !self.totals.layout.funding {
            return Err(ErrorKind::NotRequested.of("funding"));
        }
        let mean = |moment| self.totals.mean(Slot::Funding { csa: self.csa, moment });
        let (fca, fba, colva) = (mean(FundingMoment::Fca), mean(FundingMoment::Fba), mean(FundingMoment::Colva));
        Ok(FundingXva {
            fca,
            fca_se: self.standard_error(fca, mean(FundingMoment::FcaSquared)),
            fba,
            fba_se: self.standard_error(fba, mean(FundingMoment::FbaSquared)),
            fva: fba - fca,
            fva_se: self.standard_error(fba - fca, mean(FundingMoment::FvaSquared)),
            colva,
            colva_se: self.standard_error(colva, mean(FundingMoment::ColvaSquared)),
        })
    }

    fn survival(&self, side: Side, date: usize) -> f64 {
        let known = self.pricer.parties.base[side].survival.get(date).copied();
        known.unwrap_or_else(|| self.totals.mean(Slot::Survival { survivors: Survivors::One(side), date }))
    }

    /// The probability that neither party has defaulted.
    fn joint_survival(&self, date: usize) -> f64 {
        match self.totals.layout.driven.0 {
            [true, true] => self.totals.mean(Slot::Survival { survivors: Survivors::Both, date }),
            _ => self.survival(Side::Bank, date) * self.survival(Side::Counterparty, date),
        }
    }

    fn mean(&self, figure: Figure, date: usize) -> f64 {
        let mean = self.totals.mean(Slot::Profile { csa: self.csa, figure, date });
        let awaits_survival = figure.is_conditional() && self.totals.layout.is_driven();
        if awaits_survival { mean * given_survival(self.joint_survival(date)) } else { mean }
    }

    /// The running maximum of the expected exposure before discounting.
    fn effective_exposures(&self) -> impl Iterator<Item = f64> {
        (0..self.totals.layout.dates).scan(0.0f64, |highest, date| {
            *highest = highest.max(if self.totals.layout.has(Figure::REAL_EXPOSURE) {
                self.mean(Figure::REAL_EXPOSURE, date)
            } else {
                self.mean(Figure::exposure(Side::Bank), date) / self.pricer.grid.discounts[date]
            });
            Some(*highest)
        })
    }

    fn effective_epe(&self) -> f64 {
        let dates = self.pricer.dates();
        // A grid may run on past the last maturity, and those dates are no part of the netting set's life.
        let is_exposed = |&date: &usize| Side::BOTH.iter().any(|&side| self.mean(Figure::exposure(side), date) > 0.0);
        let horizon = dates[(1..dates.len()).rfind(is_exposed).unwrap_or(1)].min(1.0);
        let steps = dates.windows(2).take_while(|times| times[0] < horizon).zip(self.effective_exposures().skip(1));
        steps.map(|(times, exposure)| (times[1].min(horizon) - times[0]) * exposure).sum::<f64>() / horizon
    }

    fn profile(&self, profile: Profile, out: &mut [f64]) -> Result<()> {
        let out = check::output("out", out, self.totals.layout.dates)?;
        let figure = match profile {
            Profile::Cva => Figure::loss(Side::Bank),
            Profile::Dva | Profile::Bva => Figure::loss(Side::Counterparty),
            Profile::PositiveExposure => Figure::exposure(Side::Bank),
            Profile::NegativeExposure => Figure::exposure(Side::Counterparty),
            Profile::PostedCollateral => Figure::POSTED,
            Profile::OneNotchDowngrade => Figure::downgrade(1),
            Profile::TwoNotchDowngrade => Figure::downgrade(2),
            Profile::ThreeNotchDowngrade => Figure::downgrade(3),
            Profile::OneNotchTermination => Figure::termination(1),
            Profile::TwoNotchTermination => Figure::termination(2),
            Profile::ThreeNotchTermination => Figure::termination(3),
            Profile::EffectiveExposure => {
                out.iter_mut().zip(self.effective_exposures()).for_each(|(out, exposure)| *out = exposure);
                return Ok(());
            }
        };
        if !self.totals.layout.has(figure) {
            return Err(ErrorKind::NotRequested.of("termination_outflows"));
        }
        for (date, out) in out.iter_mut().enumerate() {
            *out = self.mean(figure, date)
                - if profile == Profile::Bva { self.mean(Figure::loss(Side::Bank), date) } else { 0.0 };
        }
        Ok(())
    }

    fn pfe(&self, level: f64, out: &mut [f64]) -> Result<f64> {
        if !self.totals.layout.quantiles {
            return Err(ErrorKind::NotRequested.of("quantiles"));
        }
        check::within("level", level, 0.0, 1.0)?;
        let out = check::output("out", out, self.totals.layout.dates)?;
        for (date, out) in out.iter_mut().enumerate() {
            let surviving_paths = self.totals.header.paths as f64 * self.joint_survival(date);
            *out = self.totals.histogram(self.csa, date).quantile((1.0 - level + LEVEL_SLACK) * surviving_paths);
        }
        Ok(out.iter().copied().fold(0.0, f64::max))
    }
}
