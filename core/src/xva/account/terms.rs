//! The terms that set the required balance, for a rating or for each path's own.

use bytemuck::{Pod, Zeroable};

use super::{CallInputs, Position};
use crate::collateral::rule::{self, Buffers};
use crate::collateral::{Agreement, PerSide, Side};
use crate::simd::Lanes;
use crate::simd::row::{InLanes, Row};

/// A party's [`rule::bound`], multiplier, independent amount and share of the notional.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub(in crate::xva) struct RatedTerms<T>([T; 4]);

impl RatedTerms<f64> {
    #[inline(always)]
    pub fn new(agreement: &Agreement, side: Side, rating: usize) -> Self {
        let terms = agreement.terms[side].at(rating);
        let (bound, buffers) = (rule::bound(side, terms.threshold), &terms.buffers);
        Self([bound, buffers.multiplier(), buffers.independent_amount(), buffers.notional_share()])
    }
}

impl RatedTerms<Row> {
    #[inline(always)]
    pub fn set_lane(&mut self, lane: usize, agreement: &Agreement, side: Side, rating: usize) {
        let ([bound, buffers @ ..], [own_bound, own_buffers @ ..]) =
            (&mut self.0, RatedTerms::new(agreement, side, rating).0);
        bound.0[lane] = own_bound;
        if agreement.has_buffers() {
            buffers.iter_mut().zip(own_buffers).for_each(|(row, own)| row.0[lane] = own);
        }
    }
}

impl<T: InLanes> RatedTerms<T> {
    #[inline(always)]
    pub fn bound<L: Lanes<N>, const N: usize>(&self, lanes: L, part: usize) -> L::Vector {
        self.0[0].in_lanes(lanes, part)
    }

    #[inline(always)]
    fn buffers<L: Lanes<N>, const N: usize>(&self, lanes: L, part: usize) -> Buffers<L::Vector> {
        let [_, multiplier, amount, share] = &self.0;
        Buffers::new(multiplier.in_lanes(lanes, part), amount.in_lanes(lanes, part), share.in_lanes(lanes, part))
    }
}

/// What a call asks for under the bank's and the counterparty's terms, before minimum transfers and rounding.
#[inline(always)]
pub(in crate::xva) fn required<T: InLanes, L: Lanes<N>, const N: usize>(
    lanes: L,
    part: usize,
    [bank, counterparty]: [&RatedTerms<T>; 2],
    call: &CallInputs<'_>,
) -> Position<L::Vector> {
    let mut owed = call.value.get(lanes, part);
    if call.has_buffers {
        let buffers = PerSide([bank.buffers(lanes, part), counterparty.buffers(lanes, part)]);
        owed = rule::owed(owed, buffers, lanes.splat(call.notional), lanes.splat(0.0));
    }
    Position {
        owed,
        balance: rule::required(owed, PerSide([bank.bound(lanes, part), counterparty.bound(lanes, part)])),
    }
}
