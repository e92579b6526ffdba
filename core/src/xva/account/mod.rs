//! The collateral balance: when margin is called, at which ratings, and what moves.
//!
//! A balance with no memory is a function of the last call's value and ratings, which [`legs`] lists. One with
//! memory is kept path by path in a [`Ledger`].

mod cure;
mod ledger;
mod legs;
mod schedule;

pub(super) use cure::Departures;
pub(super) use ledger::{Ledger, RatedTerms};
pub(super) use legs::{Leg, each_leg};
pub(super) use schedule::{Call, CallInputs, Schedule};

/// Outflows are measured for downgrades of one notch up to this many.
pub(super) const NOTCHES: usize = 3;
