//! What a margin call moves, under minimum transfers and rounding.

use super::rule::{balance, dues};
use super::{PerSide, Side};
use crate::simd::{Lanes, Real, Vector};

/// Amounts this close, as a share of those that they were worked out from, are the same amount. In binary, 0.07 is a
/// little over seven lots of 0.01, and a value that was discounted does not come back to the bit.
const SAME_AMOUNT: f64 = 256.0 * f64::EPSILON;

/// What is due at one margin call, in lanes.
#[derive(Clone, Copy)]
pub(crate) struct Transfer<L: Lanes<N>, const N: usize> {
    lanes: L,
    dues: PerSide<L::Vector>,
    /// By the party that would pay.
    minimum_transfers: PerSide<L::Vector>,
    /// Zero for no rounding.
    lot: f64,
    /// The size of the amounts that the dues came from.
    magnitude: L::Vector,
}

impl<L: Lanes<N>, const N: usize> Transfer<L, N> {
    #[inline(always)]
    pub fn new(
        lanes: L,
        [value, owed]: [L::Vector; 2],
        thresholds: PerSide<L::Vector>,
        minimum_transfers: PerSide<L::Vector>,
        lot: f64,
    ) -> Self {
        let magnitude = value.abs().greater(owed.abs());
        Self { lanes, dues: dues(owed, thresholds, lanes.splat(0.0)), minimum_transfers, lot, magnitude }
    }

    #[inline(always)]
    fn slack(&self, standing: L::Vector) -> L::Vector {
        self.magnitude.greater(standing.abs()) * self.lanes.splat(SAME_AMOUNT)
    }

    /// The least whole number of lots that reaches `amount`, which may be negative.
    #[inline(always)]
    fn rounded_up(&self, amount: L::Vector, slack: L::Vector) -> L::Vector {
        if self.lot == 0.0 {
            return amount;
        }
        let lanes = self.lanes;
        ((amount - slack.lesser(lanes.splat(0.5 * self.lot))) * lanes.splat(1.0 / self.lot)).ceil()
            * lanes.splat(self.lot)
    }

    /// The bank's one balance after the call.
    #[inline(always)]
    pub fn net(&self, standing: L::Vector) -> L::Vector {
        let (zero, required, slack) = (self.lanes.splat(0.0), balance(self.dues), self.slack(standing));
        let size = self.rounded_up(required.abs(), slack);
        let [bank, counterparty] = self.minimum_transfers.0;
        let least = standing.if_less(required, counterparty, bank);
        ((required - standing).abs() + slack).if_less(least, standing, required.if_less(zero, zero - size, size))
    }

    /// What `poster` has posted after the call, where each party's holding is a balance of its own.
    #[inline(always)]
    pub fn separate(&self, poster: Side, standing: L::Vector) -> L::Vector {
        let (due, slack) = (self.dues[poster], self.slack(standing));
        // A return is a negative delivery, so rounding it up returns less.
        let moved = if self.lot == 0.0 { due } else { standing + self.rounded_up(due - standing, slack) };
        let least = standing.if_less(due, self.minimum_transfers[poster], self.minimum_transfers[poster.other()]);
        let zero = self.lanes.splat(0.0);
        ((due - standing).abs() + slack).if_less(least, standing, moved.if_less(slack, zero, moved))
    }
}
