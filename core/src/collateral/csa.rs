//! The terms of a credit support annex.

use crate::check::SAME_TIME;

/// One party's terms, in currency units.
///
/// Each slice has a value per rating, from the best down; a last one for default is allowed and ignored.
/// One value applies to every rating, and none means zero.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct PartyTerms<'a> {
    /// How much the party may owe before it posts collateral. Infinite means that it never posts.
    pub thresholds: &'a [f64],
    /// The party delivers or returns nothing when less than this is due.
    pub minimum_transfers: &'a [f64],
    /// Added to what the party owes, and taken from what it is owed, before thresholds apply.
    pub independent_amounts: &'a [f64],
    /// At this rating or a worse one, the netting set closes out without loss.
    pub termination_rating: Option<usize>,
    /// What the party owes is multiplied by this, before independent amounts and thresholds. None means one.
    pub multipliers: &'a [f64],
    /// This share of the notional is added to the party's independent amount.
    pub notional_shares: &'a [f64],
    /// A downgrade changes the party's terms only once it has lasted this many years. An upgrade does so at once.
    pub cure_period: f64,
    /// The netting set closes out once the party has been at or below its termination rating for this many years
    /// without a break. For a party that is there today, they count from today.
    pub termination_cure_period: f64,
}

/// How minimum transfers and rounding apply.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Transfers {
    /// There is one balance. Its whole change is tested against the payer's minimum, and the balance is rounded.
    #[default]
    Net,
    /// Each party's holding is a balance of its own, as in ISDA's annex. A return and a delivery are tested
    /// separately, and the transfer is rounded: a delivery up, and a return down.
    Isda,
}

/// A collateral agreement.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Csa<'a> {
    /// The bank's terms.
    pub bank: PartyTerms<'a>,
    /// The counterparty's terms.
    pub counterparty: PartyTerms<'a>,
    /// The balance is a multiple of this, with deliveries rounded up and returns down. Zero for none.
    pub rounding: f64,
    /// The balance at time zero. Without one, a call at time zero sets it.
    pub opening_balance: Option<f64>,
    /// Margin is called on the first date at or after each multiple of this many years. Zero for every date.
    pub call_interval: f64,
    /// The holder may reuse collateral, so what was posted beyond the debt is lost in its default too.
    pub rehypothecation: bool,
    /// How minimum transfers and rounding apply.
    pub transfers: Transfers,
    /// What [`PartyTerms::notional_shares`] are shares of. Each holds from its date on.
    pub notionals: &'a [f64],
    /// Their dates in years, of which the first is zero. One notional needs none.
    pub notional_dates: &'a [f64],
    /// What the holder pays a year on collateral, above the discount rate. It gives COLVA, and does not move the balance.
    pub collateral_spread: f64,
    /// Holds each party's terms at today's rating, with no termination, while its credit still migrates.
    pub frozen_triggers: bool,
}

impl<'a> Csa<'a> {
    /// Neither party posts.
    pub fn uncollateralised() -> Self {
        Self::with_thresholds(&[f64::INFINITY], &[f64::INFINITY])
    }

    /// Both parties post all that they owe. This is the default.
    pub fn perfect() -> Self {
        Self::default()
    }

    /// Thresholds by rating, and no other term.
    pub fn with_thresholds(bank: &'a [f64], counterparty: &'a [f64]) -> Self {
        let terms = |thresholds| PartyTerms { thresholds, ..PartyTerms::default() };
        Self { bank: terms(bank), counterparty: terms(counterparty), ..Self::default() }
    }

    /// The notional that a call at `time` reads.
    pub(crate) fn notional_at(&self, time: f64) -> f64 {
        let begun = self.notional_dates.partition_point(|&date| date <= time + SAME_TIME);
        self.notionals.get(begun.saturating_sub(1)).copied().unwrap_or(0.0)
    }
}
