//! The matrix exponential, its derivative and the logarithm.

use core::ptr;

use rxva_core::limits::MAX_STATES;
use rxva_core::matrix::{expm_frechet_into, expm_into, logm_into};

use crate::boundary::pointers::{in_place, input, output};
use crate::error::call;
use crate::status::rxva_status;

pub(crate) const MAX_CELLS: usize = MAX_STATES * MAX_STATES;

/// The number of cells to read. For too large an order it is none, and the core refuses the order.
#[inline]
pub(crate) const fn cells(order: usize) -> usize {
    if order <= MAX_STATES { order * order } else { 0 }
}

/// out = exp(a), for n x n matrices with n from 1 to `rxva_max_states()`. `out` may be `a`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_expm(n: usize, a: *const f64, out: *mut f64) -> rxva_status {
    unsafe { call(ptr::null_mut(), || in_place::<MAX_CELLS>(("a", a), out, cells(n), |a, out| expm_into(n, a, out))) }
}

/// out = the real principal logarithm of a, or `RXVA_ERROR_NO_REAL_LOGARITHM`. `out` may be `a`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_logm(n: usize, a: *const f64, out: *mut f64) -> rxva_status {
    unsafe { call(ptr::null_mut(), || in_place::<MAX_CELLS>(("a", a), out, cells(n), |a, out| logm_into(n, a, out))) }
}

/// out = d/ds exp(a + s direction) at s = 0, the Frechet derivative.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_expm_frechet(
    n: usize,
    a: *const f64,
    direction: *const f64,
    out: *mut f64,
) -> rxva_status {
    unsafe {
        call(ptr::null_mut(), || {
            let (a, direction) = (input("a", a, cells(n))?, input("direction", direction, cells(n))?);
            Ok(expm_frechet_into(n, a, direction, output("out", out, cells(n))?)?)
        })
    }
}
