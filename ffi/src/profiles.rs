//! Results by date and by rating.

use rxva_core::xva::Profile;

use crate::accumulator::{rxva_accumulator, totals};
use crate::boundary::failure::choice;
use crate::boundary::pointers::{self, output};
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
/// The collateral that it would have to post or return if it were one notch lower at that call.
pub const RXVA_PROFILE_ONE_NOTCH_DOWNGRADE: rxva_profile = 6;
/// The same for two notches. A downgrade stops at the worst rating short of default.
pub const RXVA_PROFILE_TWO_NOTCH_DOWNGRADE: rxva_profile = 7;
/// The same for three notches.
pub const RXVA_PROFILE_THREE_NOTCH_DOWNGRADE: rxva_profile = 8;
/// What the bank would pay on top of that collateral, if one notch reached its termination rating. The job must have
/// set `termination_outflows`.
pub const RXVA_PROFILE_ONE_NOTCH_TERMINATION: rxva_profile = 9;
/// The same for two notches.
pub const RXVA_PROFILE_TWO_NOTCH_TERMINATION: rxva_profile = 10;
/// The same for three notches.
pub const RXVA_PROFILE_THREE_NOTCH_TERMINATION: rxva_profile = 11;
/// Effective EE: the running maximum of the expected positive exposure, not discounted.
pub const RXVA_PROFILE_EFFECTIVE_EXPOSURE: rxva_profile = 12;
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
    Profile::OneNotchTermination,
    Profile::TwoNotchTermination,
    Profile::ThreeNotchTermination,
    Profile::EffectiveExposure,
];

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

/// Writes the CVA by the counterparty's rating that set the last call before its default: a value per rating but default.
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

/// Effective EPE: the time average of effective EE over the first year, or up to the last date on which either party
/// has any exposure if that is sooner. The job must have set `profiles`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_accumulator_effective_epe(
    accumulator: *const rxva_accumulator,
    csa: usize,
    effective_epe: *mut f64,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe {
        call(error, || {
            pointers::out("effective_epe", effective_epe)?
                .write(totals("accumulator", accumulator)?.effective_epe(csa)?);
            Ok(())
        })
    }
}

/// Writes the PFE on each date: the quantile at `level` (0.95 is 95%) of the positive exposure, not discounted, within
/// 0.5%. `peak` gets the largest, and may be null. The job must have set `quantiles`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_accumulator_pfe(
    accumulator: *const rxva_accumulator,
    csa: usize,
    level: f64,
    out: *mut f64,
    capacity: usize,
    peak: *mut f64,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe {
        call(error, || {
            let peak = if peak.is_null() { None } else { Some(pointers::out("peak", peak)?) };
            let largest = totals("accumulator", accumulator)?.pfe(csa, level, output("out", out, capacity)?)?;
            if let Some(peak) = peak {
                peak.write(largest);
            }
            Ok(())
        })
    }
}
