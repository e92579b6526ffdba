//! A failed call, and how it is told to C.

use core::ffi::c_char;
use core::fmt::{self, Write};

use rxva_core::{Bound, Error};

use crate::float_control::in_standard_mode;
use crate::status::{RXVA_ERROR_BUFFER_TOO_SMALL, RXVA_ERROR_UNKNOWN_OPTION, RXVA_OK, description, rxva_status};
use crate::versioned::{slot, versioned};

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

pub(crate) enum Failure {
    Core(Error),
    /// A fault that only C can commit.
    Call {
        status: rxva_status,
        input: &'static str,
        bound: Option<Bound>,
    },
}

pub(crate) type Result<T> = core::result::Result<T, Failure>;

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Core(error)
    }
}

impl Failure {
    pub const fn new(status: rxva_status, input: &'static str) -> Self {
        Self::Call { status, input, bound: None }
    }

    pub const fn too_small(input: &'static str, needed: usize) -> Self {
        Self::Call { status: RXVA_ERROR_BUFFER_TOO_SMALL, input, bound: Some(Bound::AtLeast(needed as f64)) }
    }

    const fn summary(&self) -> (rxva_status, &'static str, Option<Bound>) {
        match *self {
            Self::Core(Error { kind, input, bound, .. }) => (kind as rxva_status, input, bound),
            Self::Call { status, input, bound } => (status, input, bound),
        }
    }

    fn to_c(&self) -> rxva_error {
        let (status, input, bound) = self.summary();
        let core = if let Self::Core(error) = self { Some(error) } else { None };
        let position = |of: fn(&Error) -> Option<u32>| core.and_then(of).map_or(-1, |position| position as i32);
        rxva_error {
            size: 0,
            status,
            index: position(|error| error.index),
            row: position(|error| error.row),
            column: position(|error| error.column),
            date: position(|error| error.date).into(),
            path: core.and_then(|error| error.path).map_or(-1, |path| path as i64),
            years: core.and_then(|error| error.years).unwrap_or(-1.0),
            limit: bound.map_or(0.0, Bound::value),
            input: c_text(&input),
            message: c_text(self),
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Core(error) => error.fmt(f),
            Self::Call { status, input, bound } => {
                write!(f, "{input}: ")?;
                description(*status).to_bytes().iter().try_for_each(|&byte| f.write_char(byte.into()))?;
                bound.iter().try_for_each(|bound| write!(f, " ({bound})"))
            }
        }
    }
}

/// Text with a terminating zero, cut short if need be.
fn c_text<const N: usize>(text: &dyn fmt::Display) -> [c_char; N] {
    let mut buffer = heapless::String::<N>::new();
    write!(buffer, "{text}").ok();
    let mut out = [0; N];
    out.iter_mut().zip(buffer.bytes().take(N - 1)).for_each(|(slot, byte)| *slot = byte as c_char);
    out
}

/// The body of every entry point that can fail. `error` may be null.
#[inline(always)]
pub(crate) unsafe fn call(error: *mut rxva_error, work: impl FnOnce() -> Result<()>) -> rxva_status {
    // SAFETY: the pointer contract.
    in_standard_mode(|| work().map_or_else(|failure| unsafe { report(&failure, error) }, |()| RXVA_OK))
}

#[cold]
#[inline(never)]
unsafe fn report(failure: &Failure, error: *mut rxva_error) -> rxva_status {
    // SAFETY: the pointer contract.
    if let Ok(slot) = unsafe { slot("error", error) } {
        slot.write(failure.to_c());
    }
    failure.summary().0
}

/// The choice that a C integer names, where `choices` are numbered from zero.
pub(crate) fn choice<T: Copy>(input: &'static str, value: i32, choices: &[T]) -> Result<T> {
    choices.get(value as usize).copied().ok_or(Failure::new(RXVA_ERROR_UNKNOWN_OPTION, input))
}

/// The reverse of [`choice`].
pub(crate) fn number_of<T: PartialEq>(choice: T, choices: &[T]) -> i32 {
    choices.iter().position(|known| *known == choice).map_or(-1, |number| number as i32)
}
