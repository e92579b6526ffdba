//! The collateral balance: when margin is called, at which ratings, and what moves.
//!
//! A balance with no memory follows from the last call's value and ratings, so a few [`tiers`] list all that it can be.
//! One with memory is kept path by path in a [`Ledger`].

mod cure;
mod ledger;
mod schedule;
mod terms;
mod tiers;

pub(super) use cure::Departures;
pub(super) use ledger::Ledger;
pub(super) use schedule::{Call, CallInputs, Schedule};
pub(super) use terms::{RatedTerms, required};
pub(super) use tiers::each_tier;

/// Outflows are measured for downgrades of one notch up to this many.
pub(super) const NOTCHES: usize = 3;

/// What a call has led to, in some lanes.
#[derive(Clone, Copy)]
pub(super) struct Position<V> {
    /// It is above zero where the counterparty is the party that posts.
    pub owed: V,
    pub balance: V,
}
