//! What is to be priced.

use super::party::{Party, Shift};
use crate::check::{self, SAME_TIME};
use crate::collateral::{Csa, PerSide, Side};
use crate::error::{Bound, ErrorKind, Result};
use crate::limits::{MAX_CSAS, MAX_SHIFTS, MAX_YEARS};
use crate::market::DiscountCurve;

/// How the parties' ratings are averaged over.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Estimator {
    /// Sums over the ratings exactly, so that only the exposure's noise is left. Under a minimum transfer amount,
    /// rounding or a termination cure period it draws the migrations and integrates the default.
    #[default]
    Integrated,
    /// Draws both rating paths and pays the loss where one defaults, as in Kamm's paper. It is far noisier.
    Simulated,
    /// [`Estimator::Integrated`] with a control variate, where that draws the migrations. The same agreement without
    /// the terms that have memory is priced with the ratings summed out, and the draws give only the difference.
    Controlled,
}

/// The ways in which the integrated estimator can price an agreement, from the quickest to the most general.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Route {
    /// [`Route::Summed`], with a kernel of its own for the losses, each of which goes by one threshold alone.
    Thresholds,
    /// The ratings are summed out once, into a table of weights.
    Summed,
    /// They are summed out for each path.
    Driven,
    /// The migrations are drawn.
    Drawn,
}

/// What the bank pays or earns above the discount rate.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum FundingRate<'a> {
    /// Continuously compounded, by the bank's rating at the start of each step. One applies to every rating, and
    /// none means zero.
    Spreads(&'a [f64]),
    /// The whole rate, from which the job's discount rate is taken.
    Curve(DiscountCurve<'a>),
}

/// The rates at which the bank funds what collateral does not cover.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Funding<'a> {
    /// For FCA.
    pub borrowing: FundingRate<'a>,
    /// For FBA.
    pub lending: FundingRate<'a>,
}

impl<'a> Funding<'a> {
    const FREE: Self = Self::new(FundingRate::Spreads(&[]), FundingRate::Spreads(&[]));

    /// Both rates.
    pub const fn new(borrowing: FundingRate<'a>, lending: FundingRate<'a>) -> Self {
        Self { borrowing, lending }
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
    /// Also accumulates FCA, FBA and COLVA. An agreement with a collateral spread does so too.
    pub funding: Option<Funding<'a>>,
    /// Also accumulates the distribution of the exposure, for PFE: 24 kB for each date and agreement.
    pub quantiles: bool,
    /// Adds termination payments to the profiles, which the job must ask for too.
    pub termination_outflows: bool,
    /// The paths are divided by a numeraire, which blocks carry. It takes the place of the discount factor, and a
    /// discount curve serves only as the base of the funding rates.
    pub numeraire: bool,
    /// For our own tests: no agreement takes a quicker route than this.
    #[doc(hidden)]
    pub least_route: Route,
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
            funding: None,
            quantiles: false,
            termination_outflows: false,
            numeraire: false,
            least_route: Route::Thresholds,
        }
    }

    pub(super) const fn party(&self, side: Side) -> &Party<'a> {
        match side {
            Side::Bank => &self.bank,
            Side::Counterparty => &self.counterparty,
        }
    }

    pub(super) fn ratings(&self) -> PerSide<usize> {
        PerSide::from_fn(|side| self.party(side).ratings())
    }

    pub(super) fn is_driven(&self) -> bool {
        self.bank.is_driven() || self.counterparty.is_driven()
    }

    /// The borrowing and lending rates with their names, if any funding measure is wanted.
    #[inline(never)]
    pub(super) fn funding_rates(&self) -> Option<[(&'static str, FundingRate<'a>); 2]> {
        let has_spread = self.csas.iter().any(|csa| csa.collateral_spread != 0.0);
        let funding = self.funding.or(has_spread.then_some(Funding::FREE))?;
        Some([("funding.borrowing", funding.borrowing), ("funding.lending", funding.lending)])
    }

    /// Whether the discount curve must be undone to give real amounts.
    pub(super) const fn undoes_discounting(&self) -> bool {
        self.values_are_discounted && !self.numeraire && !self.discount.tenors.is_empty()
    }

    /// Checks the dates, the margin period and the discount curve.
    pub(super) fn check_times(&self) -> Result<()> {
        check::dates(self.dates)?;
        if self.dates[0] != 0.0 {
            return Err(ErrorKind::OutOfRange.of("dates").index(0).bound(Bound::Exactly(0.0)));
        }
        if self.dates.len() < 2 {
            return Err(ErrorKind::LengthMismatch.of("dates").bound(Bound::AtLeast(2.0)));
        }
        if let Some(period) = self.margin_period_of_risk {
            check::within("margin_period_of_risk", period, 0.0, MAX_YEARS)?;
        }
        self.check_curve("zero_rates", &self.discount)
    }

    fn check_curve(&self, name: &'static str, curve: &DiscountCurve<'_>) -> Result<()> {
        let is_extreme = |time: f64| curve.integrated_rate(time).abs() > MAX_INTEGRATED_RATE;
        match (0..self.dates.len()).find(|&date| is_extreme(self.dates[date]) || is_extreme(self.call_time(date))) {
            Some(date) => Err(ErrorKind::Overflow.of(name).date(date)),
            None => Ok(()),
        }
    }

    /// Checks all but the agreements' terms.
    #[inline(never)]
    pub(super) fn check(&self) -> Result<()> {
        self.check_times()?;
        let steps = self.dates.len() - 1;
        for side in Side::BOTH {
            self.party(side).check(side)?;
            self.party(side).check_levels(side, steps)?;
        }
        if self.csas.is_empty() {
            return Err(ErrorKind::Empty.of("csas"));
        }
        check::at_most("csas", self.csas.len(), MAX_CSAS)?;
        check::at_most("shifts", self.shifts.len(), MAX_SHIFTS)?;
        for (index, shift) in self.shifts.iter().map(Shift::parts).enumerate() {
            shift.check(*self.party(shift.side), steps).map_err(|error| error.index(index))?;
        }
        if self.termination_outflows && !self.profiles {
            return Err(ErrorKind::NoProfiles.of("termination_outflows"));
        }
        self.funding_rates().iter().flatten().try_for_each(|(name, rate)| match rate {
            FundingRate::Curve(curve) => self.check_curve(name, curve),
            FundingRate::Spreads(spreads) => check::by_rating(name, spreads, self.bank.ratings(), |name, spread| {
                check::within(name, spread, -1.0, 2.0)
            }),
        })
    }

    /// When the value and the ratings of a date's margin call are read.
    pub(super) fn call_time(&self, date: usize) -> f64 {
        let time = self.dates[date] - self.margin_period_of_risk.unwrap_or(0.0);
        if time < SAME_TIME { 0.0 } else { time }
    }
}
