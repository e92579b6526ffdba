//! How a failed call is told to C.

use core::ffi::c_char;
use core::fmt::Write;

use rxva_core::{Bound, Error};

use crate::boundary::failure::{Failure, Result};
use crate::boundary::float_mode::in_standard_mode;
use crate::boundary::versioned::{out_struct, versioned};
use crate::status::{RXVA_OK, rxva_status};

/// Where a call failed. Positions count from zero, and are -1 where they do not apply.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rxva_error {
    /// Set by `rxva_result_defaults`. An error whose size is not set is left alone.
    pub size: usize,
    /// What the call returned.
    pub status: rxva_status,
    /// Which matrix, tenor, period, CSA or shift.
    pub index: i32,
    /// The row, which is a rating.
    pub row: i32,
    /// The column.
    pub column: i32,
    /// The date's index on the grid.
    pub date: i64,
    /// The path's index.
    pub path: i64,
    /// The tenor, or -1.
    pub years: f64,
    /// The limit that was passed or the length that is needed, or zero.
    pub limit: f64,
    /// The name of the argument or field at fault.
    pub input: [c_char; 48],
    /// All of the above in one line.
    pub message: [c_char; 208],
}

versioned!(rxva_error, first released up to message);

impl rxva_error {
    fn of(failure: &Failure) -> Self {
        let (status, input, bound) = failure.summary();
        let core = if let Failure::Core(error) = failure { Some(error) } else { None };
        let position = |of: fn(&Error) -> Option<u32>| core.and_then(of).map_or(-1, |position| position as i32);
        let mut message = heapless::String::<208>::new();
        // A message that does not fit is cut short.
        write!(message, "{failure}").ok();
        Self {
            size: 0,
            status,
            index: failure.index().map_or(-1, |index| index as i32),
            row: position(|error| error.row),
            column: position(|error| error.column),
            date: position(|error| error.date).into(),
            path: core.and_then(|error| error.path).map_or(-1, |path| path as i64),
            years: core.and_then(|error| error.years).unwrap_or(-1.0),
            limit: bound.map_or(0.0, Bound::value),
            input: c_text(input),
            message: c_text(&message),
        }
    }
}

/// Text with a terminating zero, cut short if need be.
fn c_text<const N: usize>(text: &str) -> [c_char; N] {
    let mut out = [0; N];
    out.iter_mut().zip(text.bytes().take(N - 1)).for_each(|(slot, byte)| *slot = byte as c_char);
    out
}

/// An entry point's own work. `dyn FnMut` would do, but its vtable holds a second copy of each closure, for `FnOnce`.
trait Work {
    fn run(&mut self) -> Result<()>;
}

impl<F: FnMut() -> Result<()>> Work for F {
    fn run(&mut self) -> Result<()> {
        self()
    }
}

/// Runs `work` in the standard floating-point mode, and reports its failure.
///
/// # Safety
/// `error` is null, or reaches as many bytes as its `size` says and is not used by `work`.
#[inline(always)]
pub(crate) unsafe fn call(error: *mut rxva_error, mut work: impl FnMut() -> Result<()>) -> rxva_status {
    /// One copy serves every entry point.
    #[inline(never)]
    unsafe fn shared(error: *mut rxva_error, work: &mut dyn Work) -> rxva_status {
        let mut status = RXVA_OK;
        in_standard_mode(&mut || {
            if let Err(failure) = &work.run() {
                status = unsafe { report(failure, error) };
            }
        });
        status
    }
    unsafe { shared(error, &mut work) }
}

/// # Safety
/// As for [`call`].
#[cold]
#[inline(never)]
unsafe fn report(failure: &Failure, error: *mut rxva_error) -> rxva_status {
    if let Ok(out) = unsafe { out_struct("error", error) } {
        out.write(rxva_error::of(failure));
    }
    failure.status()
}
