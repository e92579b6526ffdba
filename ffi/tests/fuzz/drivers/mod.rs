//! Drives the C interface for the fuzz targets and the seeded tests. Whatever succeeds must be free of NaN.
//!
//! Every pointer passed here comes from a live slice of the stated length, which is all that the interface asks.

mod input;
mod job;
mod model;
pub mod numbers;
mod paths;
pub mod pricing;
pub mod saved;
mod totals;

use input::Input;
use job::Job;
use model::{Model, calibrate, from_generators, load};
use paths::Paths;
use pricing::price;
use rxva_ffi::{RXVA_OK, rxva_array, rxva_array_of, rxva_result_defaults, rxva_status};
use totals::Totals;

/// Evaluates a call of the interface.
macro_rules! c {
    ($call:expr) => {
        // SAFETY: see the module's docs.
        unsafe { $call }
    };
}
use c;

/// One of the interface's structs, which hold only numbers and pointers, as its defaults function fills it.
fn filled<T>(defaults: impl FnOnce(*mut T, usize) -> rxva_status) -> T {
    let mut value = c!(std::mem::zeroed());
    assert_eq!(defaults(&mut value, size_of::<T>()), RXVA_OK);
    value
}

fn defaults<T>(function: unsafe extern "C" fn(*mut T, usize) -> rxva_status) -> T {
    filled(|value, size| c!(function(value, size)))
}

fn result<T>() -> T {
    filled(|value: *mut T, size| c!(rxva_result_defaults(value.cast(), size)))
}

fn array(values: &[f64]) -> rxva_array {
    rxva_array_of(values.as_ptr(), values.len())
}

fn text(characters: &[std::ffi::c_char]) -> String {
    characters.iter().take_while(|&&character| character != 0).map(|&character| char::from(character as u8)).collect()
}

/// Checks that a call writes `len` finite numbers or, if it fails, nothing.
#[track_caller]
fn finite_or_untouched(len: usize, call: impl FnOnce(*mut f64) -> rxva_status) -> Option<Vec<f64>> {
    let mut out = vec![f64::NAN; len];
    let succeeded = call(out.as_mut_ptr()) == RXVA_OK;
    assert!(out.iter().all(|value| if succeeded { value.is_finite() } else { value.is_nan() }), "{out:?}");
    succeeded.then_some(out)
}
