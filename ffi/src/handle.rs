//! Opaque handles in the caller's memory.

use core::ffi::c_void;
use core::ops::Range;
use core::slice;

use crate::error::{Failure, Result};
use crate::pointers::check;
use crate::status::{RXVA_ERROR_BAD_HANDLE, RXVA_ERROR_OVERLAP};

/// A cache line, so that vector loads do not straddle two and threads' accumulators share none.
const ALIGNMENT: usize = 64;

/// What C holds a pointer to.
pub(crate) trait Opaque {
    type Value;
    /// Tells one kind of handle from another.
    const KIND: usize;
}

/// The start of a handle's memory. The numbers that the value borrows follow it.
#[repr(C)]
struct Header<T> {
    /// The kind mixed with the address, so that a copy of the memory is refused. Zero while it is being built.
    tag: usize,
    end: usize,
    value: T,
}

const fn header_bytes<H: Opaque>() -> usize {
    size_of::<Header<H::Value>>().next_multiple_of(ALIGNMENT)
}

/// The bytes of a handle with `numbers` of `f64`. It saturates, so that no memory is large enough.
pub(crate) const fn bytes<H: Opaque>(numbers: usize) -> usize {
    numbers.saturating_mul(size_of::<f64>()).saturating_add(header_bytes::<H>() + 2 * ALIGNMENT)
}

/// The caller's memory, ready to hold a handle.
pub(crate) struct Site<H: Opaque> {
    header: *mut Header<H::Value>,
    numbers: usize,
}

impl<H: Opaque> Site<H> {
    pub fn new(memory: *mut c_void, size: usize, numbers: usize) -> Result<Self> {
        check("memory", memory.cast::<u8>(), size)?;
        if size < bytes::<H>(numbers) {
            return Err(Failure::too_small("memory", bytes::<H>(numbers)));
        }
        Ok(Self { header: memory.map_addr(|address| address.next_multiple_of(ALIGNMENT)).cast(), numbers })
    }

    fn range(&self) -> Range<usize> {
        self.header.addr()..self.header.addr() + header_bytes::<H>() + self.numbers * size_of::<f64>()
    }

    /// Refuses to build over a handle that the building reads.
    pub unsafe fn check_apart<Other: Opaque>(&self, name: &'static str, other: *const Other) -> Result<()> {
        // SAFETY: the pointer contract.
        self.check_apart_from(other.addr()..unsafe { (*header(name, other)?).end })
    }

    pub fn check_apart_from(&self, other: Range<usize>) -> Result<()> {
        if other.start < self.range().end && self.range().start < other.end {
            return Err(Failure::new(RXVA_ERROR_OVERLAP, "memory"));
        }
        Ok(())
    }

    /// Ends any handle that the memory held, and builds a new one.
    #[inline(always)]
    pub unsafe fn build(self, make: impl FnOnce(&'static mut [f64]) -> Result<H::Value>) -> Result<*mut H> {
        // SAFETY: `new` has checked that the aligned header and the numbers fit in the memory, which by the pointer
        // contract is ours for as long as the handle is used.
        unsafe {
            (&raw mut (*self.header).tag).write(0);
            let numbers = slice::from_raw_parts_mut(self.header.byte_add(header_bytes::<H>()).cast(), self.numbers);
            (&raw mut (*self.header).value).write(make(numbers)?);
            (&raw mut (*self.header).end).write(self.range().end);
            (&raw mut (*self.header).tag).write(H::KIND ^ self.header.addr());
        }
        Ok(self.header.cast())
    }
}

unsafe fn header<H: Opaque>(name: &'static str, handle: *const H) -> Result<*mut Header<H::Value>> {
    let tag = handle.cast::<usize>();
    check(name, tag, 1)?;
    // SAFETY: `check` and the pointer contract.
    if unsafe { tag.read() } != H::KIND ^ handle.addr() {
        return Err(Failure::new(RXVA_ERROR_BAD_HANDLE, name));
    }
    Ok(handle.cast_mut().cast())
}

pub(crate) unsafe fn get<'a, H: Opaque>(name: &'static str, handle: *const H) -> Result<&'a H::Value> {
    // SAFETY: the tag shows that `Site::build` wrote the value here.
    unsafe { header(name, handle).map(|header| &(*header).value) }
}

pub(crate) unsafe fn get_mut<'a, H: Opaque>(name: &'static str, handle: *mut H) -> Result<&'a mut H::Value> {
    // SAFETY: as in `get`, and the pointer contract allows one writer.
    unsafe { header(name, handle).map(|header| &mut (*header).value) }
}
