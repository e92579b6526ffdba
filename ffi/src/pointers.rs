//! C pointers as checked references and slices.

use core::{ptr, slice};

use crate::error::{Failure, Result};
use crate::status::{RXVA_ERROR_LIMIT_EXCEEDED, RXVA_ERROR_MISALIGNED, RXVA_ERROR_NULL_POINTER, RXVA_OK, rxva_status};

/// Numbers that a call reads. `values` may be null if `count` is zero.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rxva_array {
    /// The first number.
    pub values: *const f64,
    /// How many there are.
    pub count: usize,
}

/// Pairs a pointer with its count. Nothing is copied.
#[unsafe(no_mangle)]
pub const extern "C" fn rxva_array_of(values: *const f64, count: usize) -> rxva_array {
    rxva_array { values, count }
}

impl rxva_array {
    pub(crate) const EMPTY: Self = rxva_array_of(ptr::null(), 0);

    pub(crate) const fn of(values: &[f64]) -> Self {
        rxva_array_of(values.as_ptr(), values.len())
    }

    pub(crate) unsafe fn read<'a>(self, name: &'static str) -> Result<&'a [f64]> {
        // SAFETY: the pointer contract.
        unsafe { input(name, self.values, self.count) }
    }
}

/// All that can be checked about `count` elements at `pointer`.
#[inline]
pub(crate) fn check<T>(name: &'static str, pointer: *const T, count: usize) -> Result<()> {
    #[cfg_attr(feature = "compact", inline(never))]
    fn status(address: usize, alignment: usize, bytes: usize) -> rxva_status {
        match address {
            0 => RXVA_ERROR_NULL_POINTER,
            _ if address & (alignment - 1) != 0 => RXVA_ERROR_MISALIGNED,
            _ if bytes > (isize::MAX as usize).min(usize::MAX - address) => RXVA_ERROR_LIMIT_EXCEEDED,
            _ => RXVA_OK,
        }
    }
    match status(pointer.addr(), align_of::<T>(), count.saturating_mul(size_of::<T>())) {
        RXVA_OK => Ok(()),
        status => Err(Failure::new(status, name)),
    }
}

#[inline]
pub(crate) unsafe fn input<'a, T>(name: &'static str, pointer: *const T, count: usize) -> Result<&'a [T]> {
    if count == 0 {
        return Ok(&[]);
    }
    // SAFETY: `check` and the pointer contract.
    check(name, pointer, count).map(|()| unsafe { slice::from_raw_parts(pointer, count) })
}

/// The core writes an output before it reads any of it, so C need not have initialised it.
#[inline]
pub(crate) unsafe fn output<'a, T>(name: &'static str, pointer: *mut T, count: usize) -> Result<&'a mut [T]> {
    if count == 0 {
        return Ok(&mut []);
    }
    // SAFETY: `check` and the pointer contract.
    check(name, pointer, count).map(|()| unsafe { slice::from_raw_parts_mut(pointer, count) })
}

/// One value to write.
pub(crate) unsafe fn out<'a, T>(name: &'static str, pointer: *mut T) -> Result<&'a mut T> {
    // SAFETY: `check` and the pointer contract.
    check(name, pointer, 1).map(|()| unsafe { &mut *pointer })
}

/// Runs `work` from `count` inputs to as many outputs, which may be the same memory. `count` is at most `N`.
#[inline(always)]
pub(crate) unsafe fn in_place<const N: usize>(
    (name, from): (&'static str, *const f64),
    to: *mut f64,
    count: usize,
    work: impl Fn(&[f64], &mut [f64]) -> rxva_core::Result<()>,
) -> Result<()> {
    #[cold]
    #[inline(never)]
    fn with_copy<const N: usize>(from: *const f64, count: usize, work: &dyn Fn(&[f64]) -> Result<()>) -> Result<()> {
        let mut copy = [0.0; N];
        // SAFETY: `in_place` has checked `from`, and no output slice exists yet.
        copy[..count].copy_from_slice(unsafe { slice::from_raw_parts(from, count) });
        work(&copy[..count])
    }
    check(name, from, count)?;
    // SAFETY: the pointer contract; by now `from` is a copy or lies apart from `to`.
    let run = |from: &[f64]| Ok(work(from, unsafe { output("out", to, count) }?)?);
    if from.addr().abs_diff(to.addr()) < count * size_of::<f64>() {
        return with_copy::<N>(from, count, &run);
    }
    // SAFETY: `check` and the pointer contract.
    run(unsafe { slice::from_raw_parts(from, count) })
}

/// Asserts that a struct of the header is laid out as the core's, so that arrays of them can be cast.
macro_rules! same_layout {
    ($c:ty, $core:ty: $($field:ident),+) => {
        const _: () = {
            assert!(size_of::<$c>() == size_of::<$core>() && align_of::<$c>() == align_of::<$core>());
            $(assert!(core::mem::offset_of!($c, $field) == core::mem::offset_of!($core, $field));)+
        };
    };
}
pub(crate) use same_layout;
