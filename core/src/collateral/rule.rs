//! The collateral rule and the loss on default, for one number or a vector of them.

use crate::simd::Real;

/// The terms that apply at one pair of ratings, as seen by one party.
#[derive(Clone, Copy)]
pub(crate) struct Triggers<T> {
    /// The other party's independent amount less this party's own.
    pub independent_amount: T,
    pub own_threshold: T,
    pub other_threshold: T,
}

/// What a party that owes `debt` must post.
#[inline(always)]
pub(crate) fn excess<T: Real>(debt: T, threshold: T, zero: T) -> T {
    (debt - threshold).greater(zero)
}

/// The balance that a party should hold when the netting set is worth `value` to it.
#[inline(always)]
pub(crate) fn required<T: Real>(value: T, triggers: &Triggers<T>, zero: T) -> T {
    let owed = value + triggers.independent_amount;
    excess(owed, triggers.other_threshold, zero) - excess(zero - owed, triggers.own_threshold, zero)
}

/// What a party stands to lose if the other defaults, where `at_risk` is the balance that it cannot unwind.
#[inline(always)]
pub(crate) fn exposure<T: Real>(value: T, at_risk: T, zero: T) -> T {
    excess(value, at_risk, zero)
}

/// `exposure(value, excess(value − change, threshold))`, in one operation fewer.
#[inline(always)]
pub(crate) fn exposure_under_threshold<T: Real>(value: T, change: T, threshold: T, zero: T) -> T {
    (change + threshold).lesser(value).greater(zero)
}
