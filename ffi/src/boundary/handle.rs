//! Opaque handles in the caller's memory.

use core::ffi::c_void;
use core::mem::MaybeUninit;
use core::ops::Range;
use core::{ptr, slice};

use super::failure::{Failure, Result};
use super::pointers::{check, initialised};
use crate::status::{RXVA_ERROR_BAD_HANDLE, RXVA_ERROR_OVERLAP};

/// A cache line, so that vector loads do not straddle two and threads' accumulators share none.
const ALIGNMENT: usize = 64;

/// What C holds a pointer to.
pub(crate) trait Opaque {
    /// It may borrow the numbers that follow it in the handle's memory, for `'m`.
    type Value<'m>;
    /// Tells one kind of handle from another.
    const KIND: usize;
}

/// The start of a handle's memory. The numbers that the value borrows follow it.
#[repr(C)]
struct HandleHeader<T> {
    /// The kind mixed with the address, so that a copy of the memory is refused. Zero while it is being built.
    tag: usize,
    end: usize,
    value: T,
}

const fn header_bytes<H: Opaque>() -> usize {
    size_of::<HandleHeader<H::Value<'_>>>().next_multiple_of(ALIGNMENT)
}

/// The bytes of a handle with `numbers` of `f64`. On 32 bits a job within the limits can need more than there can be.
pub(crate) const fn bytes<H: Opaque>(numbers: usize) -> Result<usize> {
    const LARGEST: usize = isize::MAX as usize;
    match numbers.saturating_mul(size_of::<f64>()).saturating_add(header_bytes::<H>() + 2 * ALIGNMENT) {
        bytes @ ..=LARGEST => Ok(bytes),
        _ => Err(Failure::too_many("memory", LARGEST)),
    }
}

/// The caller's memory, ready to hold a handle.
pub(crate) struct Site<H: Opaque> {
    header: *mut H,
    numbers: usize,
}

impl<H: Opaque> Site<H> {
    pub fn new(memory: *mut c_void, size: usize, numbers: usize) -> Result<Self> {
        check("memory", memory.cast::<u8>(), size)?;
        let needed = bytes::<H>(numbers)?;
        if size < needed {
            return Err(Failure::too_small("memory", needed));
        }
        Ok(Self { header: memory.map_addr(|address| address.next_multiple_of(ALIGNMENT)).cast(), numbers })
    }

    fn range(&self) -> Range<usize> {
        self.header.addr()..self.header.addr() + header_bytes::<H>() + self.numbers * size_of::<f64>()
    }

    /// Refuses to build over a handle that the building reads.
    ///
    /// # Safety
    /// As for [`get`].
    #[inline(never)]
    pub unsafe fn check_apart<Other: Opaque>(&self, name: &'static str, other: *const Other) -> Result<()> {
        // SAFETY: the tag shows that `build` wrote this header.
        self.check_apart_from(other.addr()..unsafe { (*header(name, other)?).end })
    }

    pub fn check_apart_from(&self, other: Range<usize>) -> Result<()> {
        if other.start < self.range().end && self.range().start < other.end {
            return Err(Failure::new(RXVA_ERROR_OVERLAP, "memory"));
        }
        Ok(())
    }

    /// Ends any handle that the memory held, and builds a new one.
    ///
    /// # Safety
    /// The memory that [`Site::new`] was given is as long as it was said to be, and nothing else uses it during `'m`.
    #[inline(always)]
    pub unsafe fn build<'m>(self, make: impl FnOnce(&'m mut [f64]) -> Result<H::Value<'m>>) -> Result<*mut H> {
        // SAFETY: the caller's promise is passed on.
        unsafe { self.build_in_place(|numbers, slot| Ok(slot.write(make(numbers)?))) }
    }

    /// The same for a value too large to pass along on a small stack. `make` writes it into the slot, and returns it.
    ///
    /// # Safety
    /// As for [`Site::build`].
    #[inline(always)]
    pub unsafe fn build_in_place<'m>(
        self,
        make: impl for<'s> FnOnce(&'m mut [f64], &'s mut MaybeUninit<H::Value<'m>>) -> Result<&'s mut H::Value<'m>>,
    ) -> Result<*mut H> {
        let header = self.header.cast::<HandleHeader<H::Value<'m>>>();
        // SAFETY: `new` has checked that the aligned header and the numbers fit in the memory, which nothing else uses
        // during the call. It may be uninitialised, so the header is written through raw pointers.
        unsafe {
            (&raw mut (*header).tag).write(0);
            let numbers = slice::from_raw_parts_mut(header.byte_add(header_bytes::<H>()).cast(), self.numbers);
            make(initialised::<f64>(numbers), &mut *(&raw mut (*header).value).cast())?;
            (&raw mut (*header).end).write(self.range().end);
            (&raw mut (*header).tag).write(H::KIND ^ header.addr());
        }
        Ok(self.header)
    }
}

/// Checks the tag, which is all that can be checked: nothing shows that the numbers behind it were overwritten.
///
/// # Safety
/// `handle` is null or reaches a word that can be read.
unsafe fn header<'a, H: Opaque>(name: &'static str, handle: *const H) -> Result<*mut HandleHeader<H::Value<'a>>> {
    let tag = handle.cast::<usize>();
    check(name, tag, 1)?;
    // SAFETY: `check` covers the pointer, and a handle of any kind starts with its tag.
    if unsafe { tag.read() } != H::KIND ^ handle.addr() {
        return Err(Failure::new(RXVA_ERROR_BAD_HANDLE, name));
    }
    Ok(handle.cast_mut().cast())
}

/// Lends a handle's value for one call.
///
/// # Safety
/// `handle` is null or reaches a word that can be read. If that is a handle's tag, the rest of its memory is as this
/// library left it, and is not freed or rebuilt during `'a`.
pub(crate) unsafe fn get<'a, H: Opaque>(name: &'static str, handle: *const H) -> Result<&'a H::Value<'a>> {
    // SAFETY: the tag shows that `Site::build` wrote the value here. What it borrows lies in the same memory.
    unsafe { header(name, handle).map(|header| &(*header).value) }
}

/// The numbers that follow the header.
///
/// # Safety
/// As for [`get`].
unsafe fn numbers<H: Opaque>(name: &'static str, handle: *const H) -> Result<*mut [f64]> {
    // SAFETY: the tag shows that `Site::build` wrote this header, with the end of the numbers that follow it.
    unsafe {
        let header = header(name, handle)?;
        let first = header.byte_add(header_bytes::<H>()).cast::<f64>();
        Ok(ptr::slice_from_raw_parts_mut(first, ((*header).end - first.addr()) / size_of::<f64>()))
    }
}

/// A handle whose value does not borrow its numbers, so that they can be lent by themselves.
pub(crate) trait Detached: Opaque {}

/// Lends a handle's numbers for one call that reads them.
///
/// # Safety
/// As for [`get`], and nothing writes the numbers during `'a`.
pub(crate) unsafe fn get_numbers<'a, H: Detached>(name: &'static str, handle: *const H) -> Result<&'a [f64]> {
    // SAFETY: `Site::build` initialised them, and the caller has promised that nothing writes them during the call.
    unsafe { numbers(name, handle).map(|numbers| &*numbers) }
}

/// Lends a handle's numbers for one call that writes them.
///
/// # Safety
/// As for [`get`], and nothing else uses the numbers during `'a`.
pub(crate) unsafe fn get_numbers_mut<'a, H: Detached>(name: &'static str, handle: *mut H) -> Result<&'a mut [f64]> {
    // SAFETY: `Site::build` initialised them, the value holds no reference to them, and the caller has promised that
    // nothing else uses the handle during the call.
    unsafe { numbers(name, handle).map(|numbers| &mut *numbers) }
}
