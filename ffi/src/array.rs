//! A pointer to numbers, with their count.

use core::ptr;

use crate::boundary::failure::Result;
use crate::boundary::pointers::input;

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

    /// # Safety
    /// The numbers are set, and nothing writes or frees them during `'a`.
    pub(crate) unsafe fn read<'a>(self, name: &'static str) -> Result<&'a [f64]> {
        unsafe { input(name, self.values, self.count) }
    }
}

/// An array, and the name that an error gives it.
pub(crate) type Named = (&'static str, rxva_array);

/// Reads several arrays with one way out for an error, which is far less code than a way for each.
///
/// # Safety
/// As for [`rxva_array::read`], for each array.
#[inline(always)]
pub(crate) unsafe fn read_all<'a, const N: usize>(arrays: [Named; N]) -> Result<[&'a [f64]; N]> {
    #[inline(never)]
    unsafe fn read_into(arrays: &[Named], slices: &mut [&[f64]]) -> Result<()> {
        for (&(name, array), slice) in arrays.iter().zip(slices) {
            *slice = unsafe { array.read(name) }?;
        }
        Ok(())
    }
    let mut slices = [&[][..]; N];
    unsafe { read_into(&arrays, &mut slices) }.map(|()| slices)
}
