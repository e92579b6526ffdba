//! The collateral rule and the loss on default, for one number or a vector of them.

use core::hint::select_unpredictable;

use super::{BANK, COUNTERPARTY};
use crate::simd::Real;

/// The terms that apply at one pair of ratings, as seen by one party.
#[derive(Clone, Copy)]
pub(crate) struct Triggers<T> {
    /// The other party's independent amount less this party's own.
    pub independent_amount: T,
    pub own_threshold: T,
    pub other_threshold: T,
}

/// Tables hold [`Triggers`] as three numbers.
impl<T: Copy> Triggers<T> {
    #[inline(always)]
    pub const fn from_numbers([independent_amount, own_threshold, other_threshold]: [T; 3]) -> Self {
        Self { independent_amount, own_threshold, other_threshold }
    }

    pub const fn to_numbers(self) -> [T; 3] {
        [self.independent_amount, self.own_threshold, self.other_threshold]
    }
}

/// What a party that owes `debt` must post.
#[inline(always)]
fn excess<T: Real>(debt: T, threshold: T, zero: T) -> T {
    (debt - threshold).greater(zero)
}

/// The balance that a party should hold when the netting set is worth `value` to it.
#[inline(always)]
pub(crate) fn required<T: Real>(value: T, triggers: &Triggers<T>, zero: T) -> T {
    let owed = value + triggers.independent_amount;
    excess(owed, triggers.other_threshold, zero) - excess(zero - owed, triggers.own_threshold, zero)
}

/// Everything that a margin call goes by at one pair of ratings.
#[derive(Clone, Copy)]
pub(crate) struct CallTerms {
    /// The bank's.
    pub triggers: Triggers<f64>,
    /// By the party that would pay.
    pub minimum_transfers: [f64; 2],
    pub rounding: f64,
}

impl CallTerms {
    /// The bank's balance after the call.
    #[inline(always)]
    pub fn call(&self, balance: f64, value: f64) -> f64 {
        let required = required(value, &self.triggers, 0.0);
        let rounded = if self.rounding > 0.0 {
            libm::copysign(libm::ceil(required.abs() / self.rounding) * self.rounding, required)
        } else {
            required
        };
        let least = select_unpredictable(
            required > balance,
            self.minimum_transfers[COUNTERPARTY],
            self.minimum_transfers[BANK],
        );
        select_unpredictable((required - balance).abs() < least, balance, rounded)
    }
}

/// What a party stands to lose if the other defaults, where `at_risk` is the balance that it cannot unwind.
#[inline(always)]
fn exposure<T: Real>(value: T, at_risk: T, zero: T) -> T {
    excess(value, at_risk, zero)
}

/// The bank's exposure and the counterparty's, from the bank's value and balance.
#[inline(always)]
pub(crate) fn exposures_of_both<T: Real>(value: T, balance: T, least_at_risk: T, zero: T) -> [T; 2] {
    [
        exposure(value, balance.greater(least_at_risk), zero),
        exposure(zero - value, (zero - balance).greater(least_at_risk), zero),
    ]
}

/// A party's `exposure(value, excess(call_value, threshold))` in one operation fewer, from
/// `uncovered = value − call_value + threshold`. The counterparty's amounts are all negated, and so is its result.
#[inline(always)]
pub(crate) fn exposure_under_threshold<T: Real>(party: usize, value: T, uncovered: T, zero: T) -> T {
    if party == BANK { uncovered.lesser(value).greater(zero) } else { uncovered.greater(value).lesser(zero) }
}
