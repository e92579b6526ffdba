//! Filling a struct that can grow, before the caller sets its fields.

use core::ffi::c_void;
use core::ptr;

use crate::boundary::failure::{Failure, Result};
use crate::boundary::pointers::check;
use crate::boundary::versioned::{Slot, Versioned};
use crate::error::call;
use crate::status::{RXVA_ERROR_STRUCT_SIZE, rxva_status};

/// The body of every defaults function.
pub(crate) unsafe fn fill<T: Versioned>(pointer: *mut T, size: usize, value: impl Fn() -> Result<T>) -> rxva_status {
    unsafe {
        call(ptr::null_mut(), || {
            Slot::new("struct", pointer, size)?.write(value()?);
            Ok(())
        })
    }
}

/// Readies a result struct or an `rxva_error`: clears its `size` bytes and records the size.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_result_defaults(result: *mut c_void, size: usize) -> rxva_status {
    const LARGEST: usize = 4096;
    // SAFETY: the alignment and the size are checked before the bytes are written.
    unsafe {
        call(ptr::null_mut(), || {
            check("result", result.cast::<usize>(), 1)?;
            if !(2 * size_of::<usize>()..=LARGEST).contains(&size) {
                return Err(Failure::new(RXVA_ERROR_STRUCT_SIZE, "result"));
            }
            result.cast::<u8>().write_bytes(0, size);
            result.cast::<usize>().write(size);
            Ok(())
        })
    }
}
