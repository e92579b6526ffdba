//! The balance of each path of a batch, from call to call.

use bytemuck::{Pod, Zeroable};

use super::CallInputs;
use crate::collateral::rule::{self, Buffers};
use crate::collateral::transfers::Transfer;
use crate::collateral::{Agreement, PerSide, Side};
use crate::simd::row::{BATCH, Row, spread_first_lane};
use crate::simd::{Lanes, Real, Vector, Widest, batch_kernel};

/// A party's threshold and buffers at the rating that it has on each path.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(in crate::xva) struct RatedTerms {
    /// From [`rule::bound`].
    pub bound: Row,
    buffers: Buffers<Row>,
}

impl RatedTerms {
    pub fn set_lane(&mut self, lane: usize, agreement: &Agreement, side: Side, rating: usize) {
        let terms = agreement.terms[side].at(rating);
        self.bound.0[lane] = rule::bound(side, terms.threshold);
        if agreement.has_buffers() {
            self.buffers.set_lane(lane, &terms.buffers);
        }
    }

    /// [`rule::owed`] under both parties' terms.
    #[inline(always)]
    pub fn owed<L: Lanes<N>, const N: usize>(
        lanes: L,
        has_buffers: bool,
        [bank, counterparty]: [&Self; 2],
        call: &CallInputs<'_>,
        part: usize,
    ) -> L::Vector {
        let value = call.value.get(lanes, part);
        if !has_buffers {
            return value;
        }
        let buffers = PerSide([bank.buffers.get(lanes, part), counterparty.buffers.get(lanes, part)]);
        rule::owed(value, buffers, lanes.splat(call.notional), lanes.splat(0.0))
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(in crate::xva) struct Ledger {
    terms: PerSide<RatedTerms>,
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
    pub fn rate(&mut self, lane: usize, agreement: &Agreement, side: Side, rating: usize) {
        self.terms[side].set_lane(lane, agreement, side, rating);
        self.minimum_transfers[side].0[lane] = agreement.terms[side].at(rating).minimum_transfer;
    }

    pub fn call(&mut self, cpu: Widest, agreement: &Agreement, call: &CallInputs<'_>) {
        make_call(cpu, self, agreement, call, true);
    }

    /// Works out the balance that a call would give at the present ratings, and moves nothing.
    pub fn try_call(&mut self, cpu: Widest, agreement: &Agreement, call: &CallInputs<'_>) {
        make_call(cpu, self, agreement, call, false);
    }

    /// A call from within a kernel. Only one that `settles` moves anything.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn call_in_lanes<L: Lanes<N>, const N: usize>(
        &mut self,
        lanes: L,
        agreement: &Agreement,
        inputs: &CallInputs<'_>,
        settles: bool,
    ) {
        inputs.value.fetch_ahead(lanes, 2);
        let Self {
            terms: PerSide([bank, counterparty]),
            minimum_transfers: PerSide(minimums),
            posted,
            balance,
            trial_balance,
        } = self;
        let (has_buffers, lot) = (agreement.has_buffers(), agreement.lot);
        macro_rules! transfer {
            ($part:expr, $has_buffers:expr) => {{
                let (value, owed) = (
                    inputs.value.get(lanes, $part),
                    RatedTerms::owed(lanes, $has_buffers, [bank, counterparty], inputs, $part),
                );
                Transfer {
                    lanes,
                    owed,
                    magnitude: if $has_buffers { value.abs().greater(owed.abs()) } else { value.abs() },
                    bounds: PerSide([bank.bound.get(lanes, $part), counterparty.bound.get(lanes, $part)]),
                    minimum_transfers: PerSide([minimums[0].get(lanes, $part), minimums[1].get(lanes, $part)]),
                    lot: &lot,
                }
            }};
        }
        if settles
            && lot.size != 0.0
            && !(has_buffers || agreement.has_separate_holdings() || cfg!(feature = "compact"))
        {
            // The usual call is compiled apart, since choices within the loop would push its numbers out of the registers.
            for part in 0..BATCH / N {
                balance.set(part, transfer!(part, false).net(balance.get(lanes, part)));
            }
            return;
        }
        for part in 0..BATCH / N {
            let call = transfer!(part, has_buffers);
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

batch_kernel! {
    fn make_call(lanes, ledger: &mut Ledger, agreement: &Agreement, inputs: &CallInputs<'_>, settles: bool) {
        ledger.call_in_lanes(lanes, agreement, inputs, settles);
    }
}
