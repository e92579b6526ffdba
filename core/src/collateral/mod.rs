//! Collateral agreements with rating triggers.
//!
//! Values and balances are the bank's: a positive balance is collateral that it holds.

mod agreement;
mod csa;
pub(crate) mod rule;
mod side;
pub(crate) mod transfers;

pub(crate) use agreement::{Agreement, Needs, Terms};
pub use csa::{Csa, PartyTerms, Transfers};
pub use side::Side;
pub(crate) use side::{PerSide, field_of};
