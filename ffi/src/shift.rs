//! Changes to a party's credit, whose effect is priced on the same paths.

use core::ptr;

use rxva_core::xva::{CreditShift, Shift, Side};

use crate::array::{read_all, rxva_array};
use crate::boundary::failure::{Result, choice};
use crate::boundary::pointers::plain_elements;
use crate::boundary::scratch::List;
use crate::boundary::versioned::versioned;
use crate::defaults::fill;
use crate::model::{read_chain, rxva_measure, rxva_model};
use crate::party::{RXVA_PARTY_COUNTERPARTY, SIDES, read_side, rxva_party};
use crate::status::rxva_status;

/// Another model for one party, with the same states and periods, whose effect is priced on the same paths.
/// A party with a slope needs an `rxva_credit_shift`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rxva_shift {
    /// Usually the party's market calibrated again with `shift_terms` set.
    pub model: *const rxva_model,
    /// Whose model it replaces.
    pub party: rxva_party,
}

plain_elements!(rxva_shift);

impl rxva_shift {
    /// # Safety
    /// The model lasts as long as `shifts` is used.
    #[inline(never)]
    pub(crate) unsafe fn add_to(&self, shifts: &mut List<'_, Shift<'_>>, measure: rxva_measure) -> Result<()> {
        let chain = unsafe { read_chain("shifts", self.model, measure) }?;
        shifts.push(match choice("shifts", self.party, SIDES)? {
            Side::Bank => Shift::Bank(chain),
            Side::Counterparty => Shift::Counterparty(chain),
        });
        Ok(())
    }
}

/// A change to any of one party's model, own curve and levels. What is left out stays as it is in the job.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rxva_credit_shift {
    /// Set by `rxva_credit_shift_defaults`.
    pub size: usize,
    /// Another model with the same states and periods, or null.
    pub model: *const rxva_model,
    /// Other default probabilities at the tenors of the party's own curve, or none.
    pub default_probabilities: rxva_array,
    /// If the party has a slope, the levels of the shifted party, fitted on the same paths as the job's. Otherwise none.
    pub levels: rxva_array,
    /// Whose credit changes. The default is the counterparty's.
    pub party: rxva_party,
}

versioned!(rxva_credit_shift, first released up to party);

impl Default for rxva_credit_shift {
    fn default() -> Self {
        Self {
            size: size_of::<Self>(),
            model: ptr::null(),
            default_probabilities: rxva_array::EMPTY,
            levels: rxva_array::EMPTY,
            party: RXVA_PARTY_COUNTERPARTY,
        }
    }
}

impl rxva_credit_shift {
    /// # Safety
    /// The model and the arrays last as long as `shifts` is used.
    pub(crate) unsafe fn add_to(&self, shifts: &mut List<'_, Shift<'_>>, measure: rxva_measure) -> Result<()> {
        let mut shift = CreditShift::new(read_side(self.party)?);
        unsafe {
            if !self.model.is_null() {
                shift.chain = Some(read_chain("credit_shifts", self.model, measure)?);
            }
            [shift.default_probabilities, shift.levels] =
                read_all([("default_probabilities", self.default_probabilities), ("levels", self.levels)])?;
        }
        shifts.push(Shift::Credit(shift));
        Ok(())
    }
}

/// Fills `shift`, whose sizeof is `size`, with no change.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_credit_shift_defaults(shift: *mut rxva_credit_shift, size: usize) -> rxva_status {
    unsafe { fill(shift, size, Ok(rxva_credit_shift::default())) }
}
