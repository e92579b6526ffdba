//! The two sides of a netting set.

use rxva_core::xva::Side;

use crate::boundary::failure::{Result, choice};

/// One side of the netting set: `RXVA_PARTY_*`.
pub type rxva_party = i32;
/// The bank, whose values and balances these are.
pub const RXVA_PARTY_BANK: rxva_party = 0;
/// Its counterparty.
pub const RXVA_PARTY_COUNTERPARTY: rxva_party = 1;
pub(crate) const SIDES: &[Side] = &[Side::Bank, Side::Counterparty];

pub(crate) fn read_side(party: rxva_party) -> Result<Side> {
    choice("party", party, SIDES)
}
