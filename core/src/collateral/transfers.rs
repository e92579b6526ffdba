//! What a margin call moves, under minimum transfers and rounding.

use bytemuck::{Pod, Zeroable};

use super::{PerSide, Side, rule};
use crate::simd::{Lanes, Real, Vector};

/// Amounts this close, as a share of those that they were worked out from, are the same amount. In binary, 0.07 is a
/// little over seven lots of 0.01, and a value that was discounted does not come back to the bit.
const SAME_AMOUNT: f64 = 256.0 * f64::EPSILON;

/// The size to which transfers are rounded.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Lot {
    /// Zero for no rounding.
    pub size: f64,
    half: f64,
    inverse: f64,
}

impl Lot {
    pub fn new(size: f64) -> Self {
        Self { size, half: 0.5 * size, inverse: if size == 0.0 { 0.0 } else { 1.0 / size } }
    }
}

/// What is due at one margin call, in lanes.
#[derive(Clone, Copy)]
pub(crate) struct Transfer<'a, L: Lanes<N>, const N: usize> {
    pub lanes: L,
    /// From [`rule::owed`].
    pub owed: L::Vector,
    /// The size of the amounts that it came from.
    pub magnitude: L::Vector,
    /// From [`rule::bound`].
    pub bounds: PerSide<L::Vector>,
    /// By the party that would pay.
    pub minimum_transfers: PerSide<L::Vector>,
    pub lot: &'a Lot,
}

impl<L: Lanes<N>, const N: usize> Transfer<'_, L, N> {
    #[inline(always)]
    fn slack(&self, standing: L::Vector) -> L::Vector {
        self.magnitude.greater(standing.abs()) * self.lanes.splat(SAME_AMOUNT)
    }

    /// The least whole number of lots that reaches `amount`, which may be negative.
    #[inline(always)]
    fn rounded_up(&self, amount: L::Vector, slack: L::Vector) -> L::Vector {
        let (lanes, Lot { size, half, inverse }) = (self.lanes, *self.lot);
        if size == 0.0 {
            return amount;
        }
        ((amount - slack.lesser(lanes.splat(half))) * lanes.splat(inverse)).ceil() * lanes.splat(size)
    }

    /// The bank's one balance after the call.
    #[inline(always)]
    pub fn net(&self, standing: L::Vector) -> L::Vector {
        let (required, slack) = (rule::required(self.owed, self.bounds), self.slack(standing));
        let (size, change) = (self.rounded_up(required.abs(), slack), standing.sub_fused(required));
        let [bank, counterparty] = self.minimum_transfers.0;
        let (least, rounded) = (change.if_negative(counterparty, bank), size.xor(required.xor(required.abs())));
        (change.abs() + slack).sub_fused(least).if_negative(standing, rounded)
    }

    /// What `poster` has posted after the call, where each party's holding is a balance of its own.
    #[inline(always)]
    pub fn separate(&self, poster: Side, standing: L::Vector) -> L::Vector {
        let zero = self.lanes.splat(0.0);
        let (due, slack) = (rule::posted(poster, rule::required(self.owed, self.bounds), zero), self.slack(standing));
        // A return is a negative delivery, so rounding it up returns less.
        let moved = if self.lot.size == 0.0 { due } else { standing + self.rounded_up(due - standing, slack) };
        let least = standing.if_less(due, self.minimum_transfers[poster], self.minimum_transfers[poster.other()]);
        ((due - standing).abs() + slack).if_less(least, standing, moved.if_less(slack, zero, moved))
    }
}
