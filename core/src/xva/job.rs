//! What is to be priced.

use crate::chain::Chain;
use crate::check::{self, SAME_TIME};
use crate::collateral::{BANK, COUNTERPARTY, Csa};
use crate::error::{Bound, ErrorKind, Result};
use crate::limits::{MAX_CSAS, MAX_SHIFTS, MAX_YEARS};
use crate::market::DiscountCurve;

/// How the parties' ratings are averaged over.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Estimator {
    /// Sums over the ratings exactly, so that only the exposure's noise is left. Under a minimum transfer
    /// amount or rounding it draws the migrations and integrates the default.
    #[default]
    Integrated,
    /// Draws both rating paths and pays the loss where one defaults, as in Kamm's paper. It is far noisier.
    Simulated,
}

/// The bank or its counterparty.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Party<'a> {
    /// The party's ratings, normally under the risk-neutral measure.
    pub chain: Chain<'a>,
    /// Its rating today.
    pub rating: usize,
    /// The share of an exposure that is lost in its default.
    pub loss_given_default: f64,
}

impl<'a> Party<'a> {
    /// A party with one rating, which cannot default.
    pub const DEFAULT_FREE: Self = Self::new(Chain::DEFAULT_FREE, 0, 0.0);

    /// A party on a chain.
    pub const fn new(chain: Chain<'a>, rating: usize, loss_given_default: f64) -> Self {
        Self { chain, rating, loss_given_default }
    }
}

/// Another chain for one party, whose effect is priced on the same paths. It has the same states and periods.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Shift<'a> {
    /// Replaces the bank's chain.
    Bank(Chain<'a>),
    /// Replaces the counterparty's chain.
    Counterparty(Chain<'a>),
}

impl<'a> Shift<'a> {
    pub(super) const fn parts(&self) -> (usize, Chain<'a>) {
        match *self {
            Self::Bank(chain) => (BANK, chain),
            Self::Counterparty(chain) => (COUNTERPARTY, chain),
        }
    }
}

/// A netting set's dates, parties and agreements.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Job<'a> {
    /// The dates of the exposure paths, in years. The first is zero.
    pub dates: &'a [f64],
    /// The bank.
    pub bank: Party<'a>,
    /// The counterparty.
    pub counterparty: Party<'a>,
    /// The agreements to price on the same paths.
    pub csas: &'a [Csa<'a>],
    /// The shifts whose effect is wanted.
    pub shifts: &'a [Shift<'a>],
    /// The estimator.
    pub estimator: Estimator,
    /// The seed of the rating paths, where any are drawn.
    pub seed: u64,
    /// The curve that losses are discounted on.
    pub discount: DiscountCurve<'a>,
    /// The paths are already discounted. The curve then only undoes that, so that thresholds meet real values.
    pub values_are_discounted: bool,
    /// If set, each date's collateral comes from the values and ratings this many years earlier,
    /// and blocks carry those values. If not, it comes from the previous date.
    pub margin_period_of_risk: Option<f64>,
    /// Also accumulates the profiles over time and the CVA by rating, which takes longer.
    pub profiles: bool,
}

/// Bounds the discount factors to about 10⁻¹³..10¹³.
const MAX_INTEGRATED_RATE: f64 = 30.0;

impl<'a> Job<'a> {
    /// An integrated estimate of the totals, with no discounting.
    pub const fn new(dates: &'a [f64], bank: Party<'a>, counterparty: Party<'a>, csas: &'a [Csa<'a>]) -> Self {
        Self {
            dates,
            bank,
            counterparty,
            csas,
            shifts: &[],
            estimator: Estimator::Integrated,
            seed: 0,
            discount: DiscountCurve::NONE,
            values_are_discounted: false,
            margin_period_of_risk: None,
            profiles: false,
        }
    }

    pub(super) const fn parties(&self) -> [Party<'a>; 2] {
        [self.bank, self.counterparty]
    }

    /// Checks all but the agreements' terms.
    pub(super) fn check(&self) -> Result<()> {
        check::dates(self.dates)?;
        if self.dates[0] != 0.0 {
            return Err(ErrorKind::OutOfRange.of("dates").index(0).bound(Bound::Exactly(0.0)));
        }
        if self.dates.len() < 2 {
            return Err(ErrorKind::LengthMismatch.of("dates").bound(Bound::AtLeast(2.0)));
        }
        let names =
            [("bank.rating", "bank.loss_given_default"), ("counterparty.rating", "counterparty.loss_given_default")];
        for (party, (rating, loss)) in self.parties().iter().zip(names) {
            check::index(rating, party.rating, party.chain.states() - 1)?;
            check::within(loss, party.loss_given_default, 0.0, 1.0)?;
        }
        if self.csas.is_empty() {
            return Err(ErrorKind::Empty.of("csas"));
        }
        check::at_most("csas", self.csas.len(), MAX_CSAS)?;
        check::at_most("shifts", self.shifts.len(), MAX_SHIFTS)?;
        for (index, (party, shifted)) in self.shifts.iter().map(Shift::parts).enumerate() {
            if !is_reweighting(&self.parties()[party].chain, &shifted) {
                return Err(ErrorKind::IncompatibleShift.of("shifts").index(index));
            }
        }
        if let Some(period) = self.margin_period_of_risk {
            check::within("margin_period_of_risk", period, 0.0, MAX_YEARS)?;
        }
        for (date, &time) in self.dates.iter().enumerate() {
            if [time, self.call_time(date)]
                .iter()
                .any(|&time| self.discount.integrated_rate(time).abs() > MAX_INTEGRATED_RATE)
            {
                return Err(ErrorKind::Overflow.of("zero_rates").date(date));
            }
        }
        Ok(())
    }

    /// When the value and the ratings of a date's margin call are read.
    pub(super) fn call_time(&self, date: usize) -> f64 {
        let time = self.dates[date] - self.margin_period_of_risk.unwrap_or(0.0);
        if time < SAME_TIME { 0.0 } else { time }
    }
}

/// Whether the base chain's migrations can stand for the shifted chain's, once reweighted.
fn is_reweighting(base: &Chain<'_>, shifted: &Chain<'_>) -> bool {
    let states = base.states();
    let mut rates = base.all_rates().iter().zip(shifted.all_rates()).enumerate();
    shifted.states() == states
        && shifted.period_ends() == base.period_ends()
        && rates.all(|(cell, (&base, &shifted))| base > 0.0 || shifted <= 0.0 || cell % states == states - 1)
}
