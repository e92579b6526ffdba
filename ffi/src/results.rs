//! Estimates from a job's totals.

use rxva_core::xva::{FundingXva, TracePoint, Xva};

use crate::accumulator::{rxva_accumulator, totals, totals_mut};
use crate::block::{read_block, rxva_block};
use crate::boundary::pointers::{output, same_layout};
use crate::boundary::versioned::{out_struct, versioned};
use crate::error::{call, rxva_error};
use crate::status::rxva_status;

/// Present values in currency units, with their Monte Carlo standard errors. V is the value at close-out and C the
/// balance that it meets.
///
/// Here and in every other result, the errors take the levels of wrong-way risk as given. Levels that were fitted on
/// paths have an error of their own, so the true error can be half of that reported, or twice it. docs/c-api.md says how
/// to measure it.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rxva_xva {
    /// Set by `rxva_result_defaults`.
    pub size: usize,
    /// LGD x E[max(V - max(C, 0), 0), where the counterparty defaults first].
    pub cva: f64,
    /// Its standard error.
    pub cva_se: f64,
    /// The same from the counterparty's side, where the bank defaults first.
    pub dva: f64,
    /// Its standard error.
    pub dva_se: f64,
    /// dva - cva.
    pub bva: f64,
    /// Its standard error.
    pub bva_se: f64,
}

versioned!(rxva_xva, first released up to bva_se);

impl rxva_xva {
    const fn of(Xva { cva, cva_se, dva, dva_se, bva, bva_se, .. }: Xva) -> Self {
        Self { size: 0, cva, cva_se, dva, dva_se, bva, bva_se }
    }
}

/// The funding adjustments, as present values with their standard errors. Each sums over the steps that the netting
/// set starts open.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rxva_funding_xva {
    /// Set by `rxva_result_defaults`.
    pub size: usize,
    /// The cost of borrowing max(V - C, 0).
    pub fca: f64,
    /// Its standard error.
    pub fca_se: f64,
    /// The benefit of lending max(C - V, 0).
    pub fba: f64,
    /// Its standard error.
    pub fba_se: f64,
    /// fba - fca.
    pub fva: f64,
    /// Its standard error.
    pub fva_se: f64,
    /// What the collateral spread earns the bank; negative where the bank holds collateral and pays it.
    pub colva: f64,
    /// Its standard error.
    pub colva_se: f64,
}

versioned!(rxva_funding_xva, first released up to colva_se);

impl rxva_funding_xva {
    const fn of(FundingXva { fca, fca_se, fba, fba_se, fva, fva_se, colva, colva_se, .. }: FundingXva) -> Self {
        Self { size: 0, fca, fca_se, fba, fba_se, fva, fva_se, colva, colva_se }
    }
}

/// A path on one date.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rxva_trace_point {
    /// The netting set's value to the bank, not discounted.
    pub value: f64,
    /// The balance after the date's call, positive where the bank holds it.
    pub collateral: f64,
    /// The bank's threshold at its rating, or at its last rating if it has defaulted.
    pub bank_threshold: f64,
    /// The counterparty's.
    pub counterparty_threshold: f64,
    /// The bank's state.
    pub bank_rating: u32,
    /// The counterparty's state.
    pub counterparty_rating: u32,
    /// One until a default or a termination closes the netting set out, and zero from then on.
    pub open: u32,
}

same_layout!(rxva_trace_point, TracePoint: value, collateral, bank_threshold, counterparty_threshold, bank_rating, counterparty_rating, open);

/// CVA, DVA and BVA under the job's agreement number `csa`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_accumulator_xva(
    accumulator: *const rxva_accumulator,
    csa: usize,
    xva: *mut rxva_xva,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe {
        call(error, || {
            out_struct("xva", xva)?.write(rxva_xva::of(totals("accumulator", accumulator)?.xva(csa)?));
            Ok(())
        })
    }
}

/// Their change under the job's shift number `shift`, path by path, with no rating noise between the two prices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_accumulator_sensitivity(
    accumulator: *const rxva_accumulator,
    csa: usize,
    shift: usize,
    change: *mut rxva_xva,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe {
        call(error, || {
            out_struct("change", change)?
                .write(rxva_xva::of(totals("accumulator", accumulator)?.sensitivity(csa, shift)?));
            Ok(())
        })
    }
}

/// FCA, FBA, FVA and COLVA. The job must have `funding`, or an agreement with a `collateral_spread`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_accumulator_funding(
    accumulator: *const rxva_accumulator,
    csa: usize,
    funding: *mut rxva_funding_xva,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe {
        call(error, || {
            out_struct("funding", funding)?
                .write(rxva_funding_xva::of(totals("accumulator", accumulator)?.funding(csa)?));
            Ok(())
        })
    }
}

/// Writes a point per date for the first path of `block`, as the simulated estimator sees it. The totals do not change.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_accumulator_trace(
    accumulator: *mut rxva_accumulator,
    csa: usize,
    block: *const rxva_block,
    points: *mut rxva_trace_point,
    capacity: usize,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe {
        call(error, || {
            Ok(totals_mut(accumulator)?.trace(csa, &read_block(block)?, output("points", points, capacity)?)?)
        })
    }
}
