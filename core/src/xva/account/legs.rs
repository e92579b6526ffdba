//! The balances that an agreement without memory can give, by the ratings at the call.
//!
//! Only the party that owes posts, so the balance depends on one threshold and not on both. A leg is one party's
//! posting at some of its ratings, against those ratings of the other party that have the same buffers. For any pair
//! of ratings, one leg of each poster applies. So there are as many legs as the two parties have thresholds, and not
//! as many as their product.

use bytemuck::{Pod, Zeroable};

use super::CallInputs;
use crate::collateral::rule::{self, Buffers};
use crate::collateral::{Agreement, PerSide, Side};
use crate::simd::Lanes;
use crate::simd::row::Bits;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(in crate::xva) struct Leg {
    /// The poster's.
    pub threshold: f64,
    buffers: PerSide<Buffers<f64>>,
    /// The ratings at which the leg applies.
    pub ratings: PerSide<Bits>,
    bank_posts: u32,
    has_buffers: u32,
}

/// Visits the counterparty's legs, and then the bank's, each from the best rating down.
pub(in crate::xva) fn each_leg(agreement: &Agreement, visit: &mut dyn FnMut(&Leg)) {
    for poster in [Side::Counterparty, Side::Bank] {
        let (own, other) = (&agreement.terms[poster], &agreement.terms[poster.other()]);
        for (rating, terms) in own.all().iter().enumerate() {
            let alike = own.ratings_where(|next| next.asks_as_much_as(terms));
            for (other_rating, other_terms) in other.all().iter().enumerate().filter(|_| alike.first() == rating) {
                let others_alike = other.ratings_where(|next| next.buffers == other_terms.buffers);
                if others_alike.first() == other_rating {
                    visit(&Leg {
                        threshold: terms.threshold,
                        buffers: PerSide::from_fn(|side| if side == poster { terms } else { other_terms }.buffers),
                        ratings: PerSide::from_fn(|side| if side == poster { alike } else { others_alike }),
                        bank_posts: (poster == Side::Bank).into(),
                        has_buffers: agreement.has_buffers().into(),
                    });
                }
            }
        }
    }
}

impl Leg {
    pub const fn poster(&self) -> Side {
        if self.bank_posts != 0 { Side::Bank } else { Side::Counterparty }
    }

    /// What the counterparty is taken to owe at a call.
    #[inline(always)]
    pub fn owed<L: Lanes<N>, const N: usize>(&self, lanes: L, part: usize, call: &CallInputs<'_>) -> L::Vector {
        let value = call.value.get(lanes, part);
        if self.has_buffers == 0 {
            return value;
        }
        let buffers = PerSide([self.buffers[Side::Bank].splat(lanes), self.buffers[Side::Counterparty].splat(lanes)]);
        rule::owed(value, buffers, lanes.splat(call.notional), lanes.splat(0.0))
    }

    /// What `poster`, whose leg this is, should have posted.
    #[inline(always)]
    pub fn due<L: Lanes<N>, const N: usize>(&self, lanes: L, poster: Side, owed: L::Vector) -> L::Vector {
        rule::due(poster, owed, lanes.splat(rule::bound(poster, self.threshold)), lanes.splat(0.0))
    }
}
