//! Collateral agreements with rating triggers.
//!
//! Values and balances are the bank's: a positive balance is collateral that it holds.

mod agreement;
mod csa;
pub(crate) mod rule;

pub(crate) use agreement::{Agreement, BANK, COUNTERPARTY};
pub use csa::{Csa, PartyTerms};
