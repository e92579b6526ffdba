//! The balance of each path of a batch, from call to call.

use bytemuck::{Pod, Zeroable};

use super::{CallInputs, RatedTerms, required};
use crate::collateral::transfers::Transfer;
use crate::collateral::{Agreement, PerSide, Side, rule};
use crate::simd::row::{Bits, Row, spread_first_lane};
use crate::simd::{Real, Vector, Widest, batch_kernel};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(in crate::xva) struct Ledger {
    terms: PerSide<RatedTerms<Row>>,
    minimum_transfers: PerSide<Row>,
    /// What each party has posted. It is kept only where each holding is a balance of its own.
    posted: PerSide<Row>,
    /// The bank's balance after the last call.
    pub balance: Row,
    /// What [`Ledger::try_call`] gave.
    pub trial_balance: Row,
}

impl Ledger {
    /// Starts every path at today's ratings, with the opening balance or a call at time zero.
    pub fn open(&mut self, cpu: Widest, agreement: &Agreement, today: PerSide<usize>, call: &CallInputs<'_>) {
        let balance = call.opening_balance.unwrap_or(0.0);
        self.balance = Row::splat(balance);
        for side in Side::BOTH {
            self.posted[side] = Row::splat(rule::posted(side, balance, 0.0));
            self.rate(0, agreement, side, today[side]);
        }
        spread_first_lane(self);
        if call.opening_balance.is_none() {
            self.call(cpu, agreement, call);
        }
    }

    /// Sets the rating that a party's next calls on one path go by.
    #[inline(always)]
    pub fn rate(&mut self, lane: usize, agreement: &Agreement, side: Side, rating: usize) {
        self.terms[side].set_lane(lane, agreement, side, rating);
        self.minimum_transfers[side].0[lane] = agreement.terms[side].at(rating).minimum_transfer;
    }

    #[inline(always)]
    pub fn call(&mut self, cpu: Widest, agreement: &Agreement, call: &CallInputs<'_>) {
        make_call(cpu, self, agreement, call, Bits::ALL, true);
    }

    /// Works out the balance that a call would give in some lanes at the present ratings, and moves nothing.
    #[inline(always)]
    pub fn try_call(&mut self, cpu: Widest, agreement: &Agreement, call: &CallInputs<'_>, lanes: Bits) {
        make_call(cpu, self, agreement, call, lanes, false);
    }
}

batch_kernel! {
    fn make_call(lanes, ledger: &mut Ledger, agreement: &Agreement, inputs: &CallInputs<'_>, chosen: Bits, settles: bool) {
        inputs.value.fetch_ahead(lanes, 2);
        let Ledger { terms: PerSide([bank, counterparty]), minimum_transfers: PerSide(minimums), posted, balance, trial_balance } = ledger;
        for part in chosen.parts::<N>() {
            let (value, owed) = (inputs.value.get(lanes, part), required(lanes, part, [bank, counterparty], inputs).owed);
            let call = Transfer {
                lanes,
                owed,
                magnitude: if inputs.has_buffers { value.abs().greater(owed.abs()) } else { value.abs() },
                bounds: PerSide([bank.bound(lanes, part), counterparty.bound(lanes, part)]),
                minimum_transfers: PerSide([minimums[0].get(lanes, part), minimums[1].get(lanes, part)]),
                lot: &agreement.lot,
            };
            let called = if agreement.has_separate_holdings() {
                let by_bank = call.separate(Side::Bank, posted[Side::Bank].get(lanes, part));
                let by_counterparty = call.separate(Side::Counterparty, posted[Side::Counterparty].get(lanes, part));
                if settles {
                    posted[Side::Bank].set(part, by_bank);
                    posted[Side::Counterparty].set(part, by_counterparty);
                }
                rule::balance(PerSide([by_bank, by_counterparty]))
            } else {
                call.net(balance.get(lanes, part))
            };
            if settles { &mut *balance } else { &mut *trial_balance }.set(part, called);
        }
    }
}
