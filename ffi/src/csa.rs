//! A collateral agreement.

use rxva_core::collateral::{Csa, PartyTerms};

use crate::array::rxva_array;
use crate::boundary::failure::Result;
use crate::boundary::versioned::{read, versioned};
use crate::defaults::fill;
use crate::status::rxva_status;

/// A credit support annex, in currency units. An array has a value per rating of its party, or one for all of them,
/// or none for zero. With thresholds T alone, the balance is min(V + T(bank), 0) + max(V - T(counterparty), 0).
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rxva_csa {
    /// Set by `rxva_csa_defaults`.
    pub size: usize,
    /// How much the bank may owe before it posts collateral. Infinity means that it never posts.
    pub bank_thresholds: rxva_array,
    /// The bank delivers or returns nothing when less than this is due.
    pub bank_minimum_transfers: rxva_array,
    /// Added to what the bank owes, and taken from what it is owed, before thresholds apply.
    pub bank_independent_amounts: rxva_array,
    /// The counterparty's, likewise.
    pub counterparty_thresholds: rxva_array,
    /// The counterparty's, likewise.
    pub counterparty_minimum_transfers: rxva_array,
    /// The counterparty's, likewise.
    pub counterparty_independent_amounts: rxva_array,
    /// At this rating of the bank or a worse one, the netting set closes out without loss. -1 for never.
    pub bank_termination_rating: i32,
    /// The counterparty's, likewise.
    pub counterparty_termination_rating: i32,
    /// The balance is a multiple of this, with deliveries rounded up and returns down. Zero for none.
    pub rounding: f64,
    /// Margin is called on the first date at or after each multiple of this many years. Zero for every date.
    pub call_interval: f64,
    /// The balance at time zero, positive where the bank holds it.
    pub opening_balance: f64,
    /// Zero ignores `opening_balance`, and lets a call at time zero set it.
    pub has_opening_balance: i32,
    /// Not zero lets the holder reuse collateral, so that what was posted beyond the debt is lost in its default too.
    pub rehypothecation: i32,
}

versioned!(rxva_csa, first released up to rehypothecation);

impl Default for rxva_csa {
    fn default() -> Self {
        Self {
            size: size_of::<Self>(),
            bank_thresholds: rxva_array::EMPTY,
            bank_minimum_transfers: rxva_array::EMPTY,
            bank_independent_amounts: rxva_array::EMPTY,
            counterparty_thresholds: rxva_array::EMPTY,
            counterparty_minimum_transfers: rxva_array::EMPTY,
            counterparty_independent_amounts: rxva_array::EMPTY,
            bank_termination_rating: -1,
            counterparty_termination_rating: -1,
            rounding: 0.0,
            call_interval: 0.0,
            opening_balance: 0.0,
            has_opening_balance: 0,
            rehypothecation: 0,
        }
    }
}

pub(crate) unsafe fn read_csa<'a>(csa: *const rxva_csa) -> Result<Csa<'a>> {
    let party = |terms: &mut PartyTerms<'a>,
                 [thresholds, transfers, amounts]: [rxva_array; 3],
                 termination: i32|
     -> Result<()> {
        unsafe {
            terms.thresholds = thresholds.read("thresholds")?;
            terms.minimum_transfers = transfers.read("minimum_transfers")?;
            terms.independent_amounts = amounts.read("independent_amounts")?;
        }
        // Any other negative rating becomes huge, which the core refuses.
        terms.termination_rating = (termination != -1).then_some(termination as usize);
        Ok(())
    };
    let (given, mut csa) = (unsafe { read("csas", csa) }?, Csa::perfect());
    party(
        &mut csa.bank,
        [given.bank_thresholds, given.bank_minimum_transfers, given.bank_independent_amounts],
        given.bank_termination_rating,
    )?;
    party(
        &mut csa.counterparty,
        [given.counterparty_thresholds, given.counterparty_minimum_transfers, given.counterparty_independent_amounts],
        given.counterparty_termination_rating,
    )?;
    (csa.rounding, csa.call_interval) = (given.rounding, given.call_interval);
    csa.opening_balance = (given.has_opening_balance != 0).then_some(given.opening_balance);
    csa.rehypothecation = given.rehypothecation != 0;
    Ok(csa)
}

/// Fills `csa`, whose sizeof is `size`, with perfect collateral: both parties post all that they owe, on every date.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_csa_defaults(csa: *mut rxva_csa, size: usize) -> rxva_status {
    unsafe { fill(csa, size, || Ok(rxva_csa::default())) }
}

/// Fills `csa` with no collateral: both thresholds are infinite.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_csa_uncollateralised(csa: *mut rxva_csa, size: usize) -> rxva_status {
    let never = rxva_array::of(&[f64::INFINITY]);
    unsafe {
        fill(csa, size, || {
            Ok(rxva_csa { bank_thresholds: never, counterparty_thresholds: never, ..rxva_csa::default() })
        })
    }
}
