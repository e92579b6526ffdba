//! The balances that an agreement without memory can give, by the ratings at the call.
//!
//! Only the party that owes posts, so on any path the balance goes by one party's threshold and not by both. A tier
//! therefore pairs a band of each party's ratings, and stands for the counterparty's band on the paths where it owes,
//! and for the bank's on the rest. There are as many tiers as either party has thresholds, and not as many as their
//! product. Multipliers and independent amounts do count on both sides, so each pair of those has tiers of its own.

use super::RatedTerms;
use crate::collateral::{Agreement, PerSide, Side};
use crate::simd::row::Bits;

/// Takes a tier's terms and, for each party that may be the one to post, the pairs of ratings that it then stands for.
type VisitTier<'v> = &'v mut dyn FnMut(PerSide<RatedTerms<f64>>, PerSide<PerSide<Bits>>);

/// Visits the tiers that cover these ratings, from the best bands down.
pub(in crate::xva) fn each_tier(agreement: &Agreement, ratings: PerSide<Bits>, visit: VisitTier<'_>) {
    let [bank, counterparty] = &agreement.terms.0;
    for banks in ratings[Side::Bank].groups(&|a, b| bank.at(a).buffers == bank.at(b).buffers) {
        for others in
            ratings[Side::Counterparty].groups(&|a, b| counterparty.at(a).buffers == counterparty.at(b).buffers)
        {
            let (buffered, mut left) = (PerSide([banks, others]), PerSide([banks, others]));
            while left.any(|left| !left.is_empty()) {
                let bands = PerSide::from_fn(|side| {
                    let terms = &agreement.terms[side];
                    let band = left[side].groups(&|a, b| terms.at(a).threshold == terms.at(b).threshold).next();
                    left[side] = left[side].without(band.unwrap_or_default());
                    band.unwrap_or_default()
                });
                // A party that has run out of bands still needs its buffers.
                let first = |side: Side| if bands[side].is_empty() { buffered[side] } else { bands[side] }.first();
                visit(
                    PerSide::from_fn(|side| RatedTerms::new(agreement, side, first(side))),
                    PerSide::from_fn(|poster| {
                        PerSide::from_fn(|side| if side == poster { bands[side] } else { buffered[side] })
                    }),
                );
            }
        }
    }
}
