//! What each party should have posted, and what it stands to lose, for one number or a vector of them.
//!
//! With `V` the bank's value, `m` a multiplier, `I` an independent amount with its share of the notional, and `T` a
//! threshold:
//!
//! ```text
//! owed    = m(counterparty) · max(V, 0) + m(bank) · min(V, 0) + I(counterparty) − I(bank)
//! balance = max(owed − T(counterparty), 0) − max(−owed − T(bank), 0)
//! ```

use bytemuck::{Pod, Zeroable};

use super::{PerSide, Side};
use crate::simd::Real;

/// A party's terms at one rating that change what it is taken to owe.
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct Buffers<T>([T; 3]);

impl<T> Buffers<T> {
    #[inline(always)]
    pub const fn new(multiplier: T, independent_amount: T, notional_share: T) -> Self {
        Self([multiplier, independent_amount, notional_share])
    }
}

impl Buffers<f64> {
    pub const NONE: Self = Self::new(1.0, 0.0, 0.0);

    pub const fn multiplier(&self) -> f64 {
        self.0[0]
    }

    pub const fn independent_amount(&self) -> f64 {
        self.0[1]
    }

    pub const fn notional_share(&self) -> f64 {
        self.0[2]
    }
}

/// What the counterparty is taken to owe the bank, before thresholds.
#[inline(always)]
pub(crate) fn owed<T: Real>(value: T, buffers: PerSide<Buffers<T>>, notional: T, zero: T) -> T {
    let [Buffers([bank_multiplier, bank_amount, bank_share]), Buffers([multiplier, amount, share])] = buffers.0;
    let multiplied = multiplier * value.greater(zero) + bank_multiplier * value.lesser(zero);
    multiplied + ((amount + share * notional) - (bank_amount + bank_share * notional))
}

/// An amount of the bank's as `side` sees it.
#[inline(always)]
pub(crate) fn seen_by<T: Real>(side: Side, amount: T, zero: T) -> T {
    match side {
        Side::Bank => amount,
        Side::Counterparty => zero.sub_fused(amount),
    }
}

/// Where `poster`'s threshold lies on the scale of what the bank is owed.
#[inline(always)]
pub(crate) fn bound(poster: Side, threshold: f64) -> f64 {
    seen_by(poster.other(), threshold, 0.0)
}

/// The bank's balance when each party has posted this much.
#[inline(always)]
pub(crate) fn balance<T: Real>(posted: PerSide<T>) -> T {
    posted[Side::Counterparty] - posted[Side::Bank]
}

/// The bank's balance when each party has posted what is due, given their [`bound`]s.
#[inline(always)]
pub(crate) fn required<T: Real>(owed: T, bounds: PerSide<T>) -> T {
    owed.sub_fused(owed.lesser(bounds[Side::Counterparty]).greater(bounds[Side::Bank]))
}

/// What `poster` has posted when the bank's balance is this.
#[inline(always)]
pub(crate) fn posted<T: Real>(poster: Side, balance: T, zero: T) -> T {
    seen_by(poster.other(), balance, zero).greater(zero)
}

/// What `loser` stands to lose if the other party defaults. The least balance at risk is zero where it gets its own
/// collateral back, and minus infinity where the holder may reuse it.
#[inline(always)]
pub(crate) fn exposure<T: Real>(loser: Side, value: T, balance: T, least_at_risk: T, zero: T) -> T {
    match loser {
        Side::Bank => (value - balance.greater(least_at_risk)).greater(zero),
        Side::Counterparty => (balance.lesser(zero - least_at_risk) - value).greater(zero),
    }
}

/// [`exposure`] against what a `threshold` alone requires, in two operations fewer. The value, and its rise since the
/// call, are as the loser sees them.
#[inline(always)]
pub(crate) fn exposure_under_threshold<T: Real>(value: T, rise: T, threshold: T, zero: T) -> T {
    rise.add_fused(threshold).lesser(value).positive_part(zero)
}
