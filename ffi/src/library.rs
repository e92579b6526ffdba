//! The library's version, limits and self-test.

use core::ffi::c_char;
use core::ptr;

use rxva_core::limits;

use crate::boundary::float_mode;
use crate::error::call;
use crate::status::{RXVA_ERROR_SELF_TEST_FAILED, rxva_status};

/// Most states in a scale, default included. A small build takes fewer: see `rxva_max_states`.
pub const RXVA_MAX_STATES: usize = 24;
/// Most periods in a model, and most tenors in a curve.
pub const RXVA_MAX_PERIODS: usize = 48;
/// Most jumps on one rating path.
pub const RXVA_MAX_JUMPS: usize = 100000;

const _: () = assert!(
    limits::MAX_STATES <= RXVA_MAX_STATES
        && limits::MAX_PERIODS == RXVA_MAX_PERIODS
        && limits::MAX_JUMPS == RXVA_MAX_JUMPS
);

/// The release, such as "0.1.0". The text is static.
#[unsafe(no_mangle)]
pub extern "C" fn rxva_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// Most states that this build takes: 24, or 8 in a small build.
#[unsafe(no_mangle)]
pub extern "C" fn rxva_max_states() -> usize {
    limits::MAX_STATES
}

/// Runs a small calibration, simulation and pricing, and succeeds if this machine gives the reference bits.
/// It fails if the calling thread does not round to nearest, since the host's own inputs would then differ.
#[unsafe(no_mangle)]
pub extern "C" fn rxva_self_test() -> rxva_status {
    if float_mode::host_changed_rounding() {
        return RXVA_ERROR_SELF_TEST_FAILED;
    }
    // SAFETY: there is no pointer but the null error.
    unsafe { call(ptr::null_mut(), || Ok(rxva_core::self_test()?)) }
}
