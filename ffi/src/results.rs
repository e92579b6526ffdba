//! Estimates from a job's totals.

use rxva_core::xva::{Profile, TracePoint, Xva};

use crate::accumulator::{read_block, rxva_accumulator, rxva_block, totals, totals_mut};
use crate::boundary::failure::choice;
use crate::boundary::pointers::{output, same_layout};
use crate::boundary::versioned::{slot, versioned};
use crate::error::{call, rxva_error};
use crate::status::rxva_status;

/// A result with a value per date: `RXVA_PROFILE_*`. Exposures and collateral are expected values given no default.
pub type rxva_profile = i32;
/// The CVA from defaults since the previous date. It sums to the CVA.
pub const RXVA_PROFILE_CVA: rxva_profile = 0;
/// The DVA from defaults since the previous date.
pub const RXVA_PROFILE_DVA: rxva_profile = 1;
/// Their difference, DVA - CVA.
pub const RXVA_PROFILE_BVA: rxva_profile = 2;
/// What the bank would lose in a close-out on the date, after collateral, discounted.
pub const RXVA_PROFILE_POSITIVE_EXPOSURE: rxva_profile = 3;
/// What the counterparty would lose, as a positive amount.
pub const RXVA_PROFILE_NEGATIVE_EXPOSURE: rxva_profile = 4;
/// The collateral that the bank has posted after the date's call, not discounted.
pub const RXVA_PROFILE_POSTED_COLLATERAL: rxva_profile = 5;
/// What more it would have to post if it were one notch lower at that call.
pub const RXVA_PROFILE_ONE_NOTCH_DOWNGRADE: rxva_profile = 6;
/// The same for two notches. A downgrade stops at the worst rating short of default.
pub const RXVA_PROFILE_TWO_NOTCH_DOWNGRADE: rxva_profile = 7;
/// The same for three notches.
pub const RXVA_PROFILE_THREE_NOTCH_DOWNGRADE: rxva_profile = 8;
const PROFILES: &[Profile] = &[
    Profile::Cva,
    Profile::Dva,
    Profile::Bva,
    Profile::PositiveExposure,
    Profile::NegativeExposure,
    Profile::PostedCollateral,
    Profile::OneNotchDowngrade,
    Profile::TwoNotchDowngrade,
    Profile::ThreeNotchDowngrade,
];

/// Present values in currency units, with their Monte Carlo standard errors. V is the value at close-out and C the
/// balance that it meets.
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
            slot("xva", xva)?.write(rxva_xva::of(totals("accumulator", accumulator)?.xva(csa)?));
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
            slot("change", change)?.write(rxva_xva::of(totals("accumulator", accumulator)?.sensitivity(csa, shift)?));
            Ok(())
        })
    }
}

/// Writes a value per date. The job must have set `profiles`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_accumulator_profile(
    accumulator: *const rxva_accumulator,
    csa: usize,
    profile: rxva_profile,
    out: *mut f64,
    capacity: usize,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe {
        call(error, || {
            let (profile, out) = (choice("profile", profile, PROFILES)?, output("out", out, capacity)?);
            Ok(totals("accumulator", accumulator)?.profile(csa, profile, out)?)
        })
    }
}

/// Writes the CVA by the counterparty's rating at the last call before its default: a value per rating but default.
/// The job must have set `profiles`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_accumulator_cva_by_rating(
    accumulator: *const rxva_accumulator,
    csa: usize,
    out: *mut f64,
    capacity: usize,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe {
        call(error, || Ok(totals("accumulator", accumulator)?.cva_by_rating(csa, output("out", out, capacity)?)?))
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
