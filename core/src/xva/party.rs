//! A party's credit, and shifts of it.

use crate::chain::Chain;
use crate::check;
use crate::collateral::{Side, field_of};
use crate::error::{Error, ErrorKind, Result};
use crate::market::DefaultCurves;

/// Which rates an own curve and a slope multiply.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stress {
    /// Every rate to a worse state, default included.
    #[default]
    Downgrades,
    /// Only the rates into default. Triggers then save less where the rates are raised, and more where they are lowered.
    Default,
}

/// What a party's rates move with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Driver {
    /// The netting set's value to the bank, not discounted.
    #[default]
    Exposure,
    /// [`Block::drivers`](super::Block::drivers).
    Cube,
}

/// One name's default probabilities. The hazard rate is flat between tenors, and the last one goes on.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct OwnCurve<'a> {
    /// In years, increasing.
    pub tenors: &'a [f64],
    /// Cumulative, one for each tenor.
    pub default_probabilities: &'a [f64],
}

impl<'a> OwnCurve<'a> {
    /// A curve. The job that uses it checks it.
    pub const fn new(tenors: &'a [f64], default_probabilities: &'a [f64]) -> Self {
        Self { tenors, default_probabilities }
    }

    /// For our own crates: the probability of default within `years`, as the levels are fitted to it.
    #[doc(hidden)]
    pub fn probability(&self, years: f64) -> Result<f64> {
        Ok(DefaultCurves::new(1, self.tenors, self.default_probabilities)?.probability(0, years))
    }

    pub(super) fn checked(&self, side: Side) -> Result<DefaultCurves<'a>> {
        DefaultCurves::new(1, self.tenors, self.default_probabilities).map_err(|error| {
            let input = match error.input {
                "default_tenors" => field_of!(side, "curve.tenors"),
                _ => field_of!(side, "curve.default_probabilities"),
            };
            Error { input, row: None, ..error }
        })
    }
}

/// The bank or its counterparty.
///
/// With a curve or a slope, the stressed rates of each step are multiplied by `exp(level + slope · driver)`, where
/// the driver is read on the date that ends the step. The levels make the party's survival, averaged over the paths,
/// that of its curve, or else of its chain.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Party<'a> {
    /// The party's ratings, normally under the risk-neutral measure.
    pub chain: Chain<'a>,
    /// Its rating today.
    pub rating: usize,
    /// The share of an exposure that is lost in its default.
    pub loss_given_default: f64,
    /// Its own default probabilities, in place of its rating's.
    pub curve: Option<OwnCurve<'a>>,
    /// Which rates are multiplied.
    pub stress: Stress,
    /// `ln F / A` multiplies the rates by `F` for each `A` that the driver rises. Zero is independence.
    pub slope: f64,
    /// What the slope applies to.
    pub driver: Driver,
    /// One for each step, from [`fit_levels`](super::fit_levels). Without a slope there are none.
    pub levels: &'a [f64],
}

impl<'a> Party<'a> {
    /// A party with one rating, which cannot default.
    pub const DEFAULT_FREE: Self = Self::new(Chain::DEFAULT_FREE, 0, 0.0);

    /// A party on a chain, independent of exposure.
    pub const fn new(chain: Chain<'a>, rating: usize, loss_given_default: f64) -> Self {
        let (stress, driver) = (Stress::Downgrades, Driver::Exposure);
        Self { chain, rating, loss_given_default, curve: None, stress, slope: 0.0, driver, levels: &[] }
    }

    /// The number of states less default.
    pub(super) const fn ratings(&self) -> usize {
        self.chain.states() - 1
    }

    /// Whether its rates depend on the path.
    pub(super) fn is_driven(&self) -> bool {
        self.slope != 0.0
    }

    pub(super) fn is_stressed(&self) -> bool {
        self.is_driven() || self.curve.is_some()
    }

    pub(super) fn reads_driver_cube(&self) -> bool {
        self.is_driven() && self.driver == Driver::Cube
    }

    /// Checks all but the levels.
    pub(super) fn check(&self, side: Side) -> Result<()> {
        check::index(field_of!(side, "rating"), self.rating, self.ratings())?;
        check::within(field_of!(side, "loss_given_default"), self.loss_given_default, 0.0, 1.0)?;
        check::finite(field_of!(side, "slope"), self.slope)?;
        self.curve.map_or(Ok(()), |curve| curve.checked(side).map(drop))
    }

    pub(super) fn check_levels(&self, side: Side, steps: usize) -> Result<()> {
        let name = field_of!(side, "levels");
        check::length(name, self.levels.len(), if self.is_driven() { steps } else { 0 })?;
        (self.levels.iter().enumerate())
            .try_for_each(|(step, &level)| check::finite(name, level).map_err(|error| error.index(step)))
    }
}

/// A change in one party's credit. What is left empty stays as it is.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct CreditShift<'a> {
    /// Whose credit changes.
    pub side: Side,
    /// Another chain, with the same states and periods.
    pub chain: Option<Chain<'a>>,
    /// Other default probabilities at the tenors of its own curve.
    pub default_probabilities: &'a [f64],
    /// The levels of the changed party, fitted on the same paths as its own. A party with a slope needs them.
    pub levels: &'a [f64],
}

impl CreditShift<'_> {
    /// No change yet.
    pub const fn new(side: Side) -> Self {
        Self { side, chain: None, default_probabilities: &[], levels: &[] }
    }
}

/// Other credit for one party, whose effect is priced on the same paths. A chain has the same states and periods.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Shift<'a> {
    /// Replaces the bank's chain.
    Bank(Chain<'a>),
    /// Replaces the counterparty's chain.
    Counterparty(Chain<'a>),
    /// Replaces a party's chain, its own curve or its levels.
    Credit(CreditShift<'a>),
}

impl<'a> Shift<'a> {
    #[inline(never)]
    pub(super) const fn parts(&self) -> CreditShift<'a> {
        match *self {
            Self::Bank(chain) => CreditShift { chain: Some(chain), ..CreditShift::new(Side::Bank) },
            Self::Counterparty(chain) => CreditShift { chain: Some(chain), ..CreditShift::new(Side::Counterparty) },
            Self::Credit(shift) => shift,
        }
    }
}

impl<'a> CreditShift<'a> {
    #[inline(never)]
    pub(super) fn applied_to(&self, base: Party<'a>) -> Party<'a> {
        let shifted = |curve: OwnCurve<'a>| OwnCurve::new(curve.tenors, self.default_probabilities);
        let curve = if self.default_probabilities.is_empty() { base.curve } else { base.curve.map(shifted) };
        Party { chain: self.chain.unwrap_or(base.chain), curve, levels: self.levels, ..base }
    }

    #[inline(never)]
    pub(super) fn check(&self, base: Party<'a>, steps: usize) -> Result<()> {
        let shifted = self.applied_to(base);
        if !is_reweighting(&base.chain, &shifted.chain) {
            return Err(ErrorKind::IncompatibleShift.of("shifts"));
        }
        if base.curve.is_none() {
            check::length("shifts.default_probabilities", self.default_probabilities.len(), 0)?;
        }
        shifted.check(self.side).map_err(|error| Error { input: "shifts.default_probabilities", ..error })?;
        shifted.check_levels(self.side, steps).map_err(|error| Error { input: "shifts.levels", ..error })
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
