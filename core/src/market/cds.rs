//! Par spreads to default probabilities and back.
//!
//! The premium is paid quarterly, counting back from maturity, and what has accrued is paid on
//! default. Hazard and forward rates are piecewise flat, so both legs are integrated exactly.

use heapless::Vec;

use super::default_curves::{DefaultCurves, integrated_hazard};
use super::discount::DiscountCurve;
use crate::check;
use crate::error::{ErrorKind, Result};
use crate::limits::MAX_PERIODS;

const COUPON_YEARS: f64 = 0.25;
/// Beyond this much hazard in all, the default probability rounds to one.
const MAX_INTEGRATED_HAZARD: f64 = 34.0;
const MAX_ROOT_STEPS: usize = 200;

/// How the premium accrues.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Accrual {
    /// A year pays one spread.
    #[default]
    YearFraction,
    /// The market's convention: a year pays 365/360 spreads, which implies about 1.4% more hazard.
    Act360,
}

/// What turns a curve of par spreads into default probabilities.
///
/// ```
/// use rxva_core::market::CdsTerms;
///
/// let mut probabilities = [0.0; 2];
/// CdsTerms::new(0.4).default_probabilities(&[1.0, 5.0], &[0.006, 0.006], &mut probabilities)?;
/// // With no discounting, the hazard rate is spread / (1 − recovery).
/// assert!((probabilities[1] - (1.0 - (-0.05f64).exp())).abs() < 1e-14);
/// # Ok::<(), rxva_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct CdsTerms<'a> {
    /// The share of the notional that is recovered, from 0 to below 1.
    pub recovery: f64,
    /// The discount curve of both legs.
    pub discount: DiscountCurve<'a>,
    /// How the premium accrues.
    pub accrual: Accrual,
}

/// A move in one rating's par spread at one tenor, with its other spreads held.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SpreadShift<'a> {
    /// The rating whose curve moves.
    pub rating: usize,
    /// The index of the tenor among the default probabilities' tenors.
    pub tenor: usize,
    /// The move, as a fraction per year.
    pub size: f64,
    /// What links the spreads to the default probabilities.
    pub terms: CdsTerms<'a>,
}

type Curve = Vec<f64, MAX_PERIODS>;

impl<'a> SpreadShift<'a> {
    /// A rise of one basis point.
    pub const fn new(rating: usize, tenor: usize, terms: CdsTerms<'a>) -> Self {
        Self { rating, tenor, size: 1e-4, terms }
    }

    /// Shifts a checked table of default probabilities in place.
    pub(crate) fn apply(&self, tenors: &[f64], probabilities: &mut [f64]) -> Result<()> {
        check::index("shift.rating", self.rating, probabilities.len() / tenors.len())?;
        check::index("shift.tenor", self.tenor, tenors.len())?;
        check::within("shift.size", self.size, -1.0, 1.0)?;
        let curve = &mut probabilities[self.rating * tenors.len()..][..tenors.len()];
        let mut spreads = [0.0; MAX_PERIODS];
        self.terms.par_spreads(tenors, curve, &mut spreads)?;
        spreads[self.tenor] += self.size;
        let mut shifted = [0.0; MAX_PERIODS];
        self.terms
            .default_probabilities(tenors, &spreads[..tenors.len()], &mut shifted)
            .map_err(|error| error.row(self.rating))?;
        // Earlier probabilities do not move, so they are spared the rounding of the way to spreads and back.
        let mut least = 0.0;
        for (index, (probability, shifted)) in curve.iter_mut().zip(shifted).enumerate() {
            *probability = if index < self.tenor { *probability } else { shifted.max(least) };
            least = *probability;
        }
        Ok(())
    }
}

impl CdsTerms<'_> {
    /// Terms with plain year fractions and no discounting.
    pub const fn new(recovery: f64) -> Self {
        Self { recovery, discount: DiscountCurve::NONE, accrual: Accrual::YearFraction }
    }

    /// Writes the flat hazard rate up to each tenor that reprices the par spreads (fractions per year).
    pub fn hazard_rates(&self, tenors: &[f64], par_spreads: &[f64], out: &mut [f64]) -> Result<()> {
        let hazards = self.bootstrap(tenors, par_spreads)?;
        check::output("out", out, tenors.len())?.copy_from_slice(&hazards);
        Ok(())
    }

    /// Writes the cumulative default probability at each tenor that reprices the par spreads (fractions per year).
    pub fn default_probabilities(&self, tenors: &[f64], par_spreads: &[f64], out: &mut [f64]) -> Result<()> {
        let hazards = self.bootstrap(tenors, par_spreads)?;
        let (mut start, mut integral) = (0.0, 0.0);
        for ((out, hazard), &tenor) in check::output("out", out, tenors.len())?.iter_mut().zip(hazards).zip(tenors) {
            integral += hazard * (tenor - start);
            *out = -libm::expm1(-integral);
            start = tenor;
        }
        Ok(())
    }

    /// Writes the par spread at each tenor, as a fraction per year, of a curve of default probabilities.
    pub fn par_spreads(&self, tenors: &[f64], default_probabilities: &[f64], out: &mut [f64]) -> Result<()> {
        check::proper_fraction("recovery", self.recovery)?;
        DefaultCurves::new(1, tenors, default_probabilities)?;
        let out = check::output("out", out, tenors.len())?;
        let (mut hazards, mut spreads) = ([0.0; MAX_PERIODS], [0.0; MAX_PERIODS]);
        let (mut start, mut before) = (0.0, 0.0);
        for (k, (&tenor, &probability)) in tenors.iter().zip(default_probabilities).enumerate() {
            let integral = integrated_hazard(probability);
            hazards[k] = (integral - before).max(0.0) / (tenor - start);
            spreads[k] = self.par_spread(&tenors[..=k], &hazards[..=k])?;
            (start, before) = (tenor, integral);
        }
        out.copy_from_slice(&spreads[..tenors.len()]);
        Ok(())
    }

    fn bootstrap(&self, tenors: &[f64], par_spreads: &[f64]) -> Result<Curve> {
        check::proper_fraction("recovery", self.recovery)?;
        check::tenors("tenors", tenors)?;
        check::length("par_spreads", par_spreads.len(), tenors.len())?;
        let mut hazards: Curve = tenors.iter().map(|_| 0.0).collect();
        let (mut start, mut integral) = (0.0, 0.0);
        for (k, (&tenor, &quote)) in tenors.iter().zip(par_spreads).enumerate() {
            let ceiling = (MAX_INTEGRATED_HAZARD - integral) / (tenor - start);
            hazards[k] = check::within("par_spreads", quote, 0.0, f64::MAX)
                .and_then(|()| self.last_hazard(&tenors[..=k], &mut hazards[..=k], quote, ceiling))
                .map_err(|error| error.tenor(k, tenor))?;
            integral += hazards[k] * (tenor - start);
            start = tenor;
        }
        Ok(hazards)
    }

    /// The last hazard rate, up to `ceiling`, that gives the quote; by false position (Illinois).
    fn last_hazard(&self, tenors: &[f64], hazards: &mut [f64], quote: f64, ceiling: f64) -> Result<f64> {
        /// A hazard rate, and by how much its par spread exceeds the quote.
        #[derive(Clone, Copy)]
        struct Guess {
            hazard: f64,
            excess: f64,
        }
        let mut guess = |hazard: f64| {
            hazards[tenors.len() - 1] = hazard;
            self.par_spread(tenors, hazards).map(|spread| Guess { hazard, excess: spread - quote })
        };
        let mut old = guess(0.0)?;
        if old.excess > 1e-12 * quote {
            return Err(ErrorKind::NegativeHazard.of("par_spreads"));
        }
        if old.excess >= 0.0 {
            return Ok(0.0);
        }
        let mut new = guess(ceiling)?;
        if new.excess < 0.0 {
            return Err(ErrorKind::UnreachableSpread.of("par_spreads"));
        }
        for _ in 0..MAX_ROOT_STEPS {
            let width = (new.hazard - old.hazard).abs();
            if new.excess.abs() <= f64::EPSILON * quote || width <= f64::EPSILON * new.hazard {
                break;
            }
            let next = guess((old.hazard * new.excess - new.hazard * old.excess) / (new.excess - old.excess))?;
            // An end of the bracket that stays has its excess halved, so that it cannot stay for long.
            old =
                if (next.excess < 0.0) == (new.excess < 0.0) { Guess { excess: 0.5 * old.excess, ..old } } else { new };
            new = next;
        }
        Ok(new.hazard)
    }

    /// The par spread of a contract that matures at the last tenor.
    fn par_spread(&self, tenors: &[f64], hazards: &[f64]) -> Result<f64> {
        let maturity = tenors[tenors.len() - 1];
        let coupons = libm::ceil(maturity / COUPON_YEARS - check::SAME_TIME).max(1.0) as usize;
        let (mut protection_leg, mut annuity) = (0.0, 0.0);
        // `risky_discount` is survival times the discount factor at `time`.
        let (mut time, mut risky_discount, mut tenor) = (0.0, 1.0, 0);
        for remaining in (0..coupons).rev() {
            let (coupon_start, coupon_end) = (time, maturity - remaining as f64 * COUPON_YEARS);
            while time < coupon_end {
                tenor += usize::from(tenors[tenor] <= time);
                let end = coupon_end.min(tenors[tenor]).min(self.discount.next_tenor(time));
                let hazard = hazards[tenor] * (end - time);
                let decay = hazard + (self.discount.integrated_rate(end) - self.discount.integrated_rate(time));
                let (mean, first_moment) = decay_moments(decay);
                protection_leg += risky_discount * hazard * mean;
                annuity += risky_discount * hazard * ((time - coupon_start) * mean + (end - time) * first_moment);
                risky_discount *= libm::exp(-decay);
                time = end;
            }
            annuity += risky_discount * (coupon_end - coupon_start);
        }
        let day_count = match self.accrual {
            Accrual::YearFraction => 1.0,
            Accrual::Act360 => 365.0 / 360.0,
        };
        let spread = (1.0 - self.recovery) * protection_leg / (annuity * day_count);
        if spread.is_finite() && annuity.is_finite() { Ok(spread) } else { Err(ErrorKind::Overflow.of("zero_rates")) }
    }
}

/// `∫₀¹ exp(−x s) ds` and `∫₀¹ s exp(−x s) ds`.
fn decay_moments(x: f64) -> (f64, f64) {
    if x.abs() < 1e-3 {
        let mean = 1.0 - x * (1.0 / 2.0 - x * (1.0 / 6.0 - x * (1.0 / 24.0 - x / 120.0)));
        return (mean, 1.0 / 2.0 - x * (1.0 / 3.0 - x * (1.0 / 8.0 - x * (1.0 / 30.0 - x / 144.0))));
    }
    let mean = -libm::expm1(-x) / x;
    (mean, (mean - libm::exp(-x)) / x)
}
