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
            let alike = own.ratings_where(|next| next.threshold == terms.threshold && next.buffers == terms.buffers);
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

    #[inline(always)]
    pub fn owed<L: Lanes<N>, const N: usize>(&self, lanes: L, call: &CallInputs<'_>, part: usize) -> L::Vector {
        let value = call.value.get(lanes, part);
        if self.has_buffers == 0 {
            return value;
        }
        let buffers = PerSide([self.buffers[Side::Bank].splat(lanes), self.buffers[Side::Counterparty].splat(lanes)]);
        rule::owed(value, buffers, lanes.splat(call.notional), lanes.splat(0.0))
    }

    /// The bank's balance if only `poster`, whose leg this is, ever posted.
    #[inline(always)]
    pub fn required<L: Lanes<N>, const N: usize>(&self, lanes: L, poster: Side, owed: L::Vector) -> L::Vector {
        let zero = lanes.splat(0.0);
        rule::seen_by(poster.other(), rule::due(poster, owed, lanes.splat(self.threshold), zero), zero)
    }
}
