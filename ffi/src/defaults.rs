//! Filling a struct that can grow, before the caller sets its fields.

use core::ffi::c_void;

use crate::boundary::failure::Result;
use crate::boundary::pointers::check;
use crate::boundary::versioned::{OutStruct, Versioned};
use crate::status::{RXVA_ERROR_STRUCT_SIZE, RXVA_OK, rxva_status};

/// The body of every defaults function. It does no arithmetic, so the host's floating-point mode cannot matter.
///
/// # Safety
/// `pointer` is null or reaches `size` bytes.
#[inline(always)]
pub(crate) unsafe fn fill<T: Versioned>(pointer: *mut T, size: usize, value: Result<T>) -> rxva_status {
    let filled = unsafe { OutStruct::new("struct", pointer, size) }.and_then(|out| value.map(|value| out.write(value)));
    filled.map_or_else(|failure| failure.status(), |()| RXVA_OK)
}

/// Readies a result struct or an `rxva_error`: clears its `size` bytes and records the size.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_result_defaults(result: *mut c_void, size: usize) -> rxva_status {
    const LARGEST: usize = 4096;
    if let Err(failure) = check("result", result.cast::<usize>(), 1) {
        return failure.status();
    }
    if !(2 * size_of::<usize>()..=LARGEST).contains(&size) {
        return RXVA_ERROR_STRUCT_SIZE;
    }
    // SAFETY: the pointer is aligned, and the caller has promised `size` bytes, which hold a `usize`.
    unsafe {
        result.cast::<u8>().write_bytes(0, size);
        result.cast::<usize>().write(size);
    }
    RXVA_OK
}
