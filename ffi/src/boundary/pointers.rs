//! C pointers as checked references and slices.

use core::mem::MaybeUninit;
use core::{ptr, slice};

use super::failure::{Failure, Result};
use crate::status::{RXVA_ERROR_LIMIT_EXCEEDED, RXVA_ERROR_MISALIGNED, RXVA_ERROR_NULL_POINTER, RXVA_OK, rxva_status};

/// An element of an array that C passes.
///
/// # Safety
/// `InCore` has the same layout, and any bits are a valid one.
pub(crate) unsafe trait Element {
    /// The type that the core knows it as.
    type InCore;
}

/// Declares types that the core takes as they are.
macro_rules! plain_elements {
    ($($name:ty),+) => {$(
        // SAFETY: it is the same type, and holds only numbers and raw pointers.
        unsafe impl $crate::boundary::pointers::Element for $name {
            type InCore = Self;
        }
    )+};
}
pub(crate) use plain_elements;

plain_elements!(f64, u8);

/// Declares that a struct of the header is the core's struct of numbers with the same fields.
macro_rules! same_layout {
    ($c:ty, $core:ty: $($field:ident),+) => {
        // SAFETY: the assertions below compare the layouts, and the fields are numbers.
        unsafe impl $crate::boundary::pointers::Element for $c {
            type InCore = $core;
        }
        const _: () = {
            assert!(size_of::<$c>() == size_of::<$core>() && align_of::<$c>() == align_of::<$core>());
            $(assert!(core::mem::offset_of!($c, $field) == core::mem::offset_of!($core, $field));)+
        };
    };
}
pub(crate) use same_layout;

/// Checks all that can be checked about `count` elements at `pointer`: that it is not null, that it is aligned, and
/// that they fit in the address space.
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

/// An array that the call reads.
///
/// # Safety
/// `pointer` is null or reaches `count` initialised elements, which nothing writes or frees during `'a`.
#[inline]
pub(crate) unsafe fn input<'a, T: Element>(
    name: &'static str,
    pointer: *const T,
    count: usize,
) -> Result<&'a [T::InCore]> {
    if count == 0 {
        return Ok(&[]);
    }
    // SAFETY: `check` covers the pointer and the length, and `Element` the cast. The caller has promised that the
    // elements are set, and that nothing writes them during the call.
    check(name, pointer, count).map(|()| unsafe { slice::from_raw_parts(pointer.cast(), count) })
}

/// One value that the call writes. C need not have initialised it.
///
/// # Safety
/// `pointer` is null or reaches a `T`, which nothing else uses during `'a`.
pub(crate) unsafe fn out<'a, T>(name: &'static str, pointer: *mut T) -> Result<&'a mut MaybeUninit<T>> {
    // SAFETY: `check` covers the pointer, and the caller has promised that nothing else uses the value.
    check(name, pointer, 1).map(|()| unsafe { &mut *pointer.cast() })
}

/// An array that the core writes. C need not have initialised it.
///
/// # Safety
/// `pointer` is null or reaches `count` elements, which nothing else uses during `'a`.
#[inline]
pub(crate) unsafe fn output<'a, T: Element>(
    name: &'static str,
    pointer: *mut T,
    count: usize,
) -> Result<&'a mut [T::InCore]> {
    if count == 0 {
        return Ok(&mut []);
    }
    check(name, pointer, count)?;
    // SAFETY: `check` covers the pointer and the length, and the caller has promised that nothing else uses the
    // elements. `MaybeUninit` asks nothing of their contents.
    Ok(initialised::<T>(unsafe { slice::from_raw_parts_mut(pointer.cast(), count) }))
}

/// Makes memory hold some value in every element, which a slice of numbers requires, without changing a byte of it.
///
/// Filling it with zeros would spoil an output that a failed call must leave alone, and would touch every page of a
/// workspace that most calibrations use little of. So the memory is lent to an empty assembly block. The compiler has
/// to assume that the block wrote every element. The core writes before it reads, so the values never matter.
#[inline(always)]
pub(super) fn initialised<T: Element>(memory: &mut [MaybeUninit<T::InCore>]) -> &mut [T::InCore] {
    #[cfg(any(target_arch = "x86_64", target_arch = "x86", target_arch = "aarch64", target_arch = "arm"))]
    // SAFETY: the block has no instructions.
    unsafe {
        core::arch::asm!("/* {} */", in(reg) memory.as_mut_ptr(), options(nostack, preserves_flags));
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "x86", target_arch = "aarch64", target_arch = "arm")))]
    core::hint::black_box(memory.as_mut_ptr());
    // SAFETY: every element now counts as written, and `Element` says that any bits are valid.
    unsafe { &mut *(ptr::from_mut(memory) as *mut [T::InCore]) }
}

/// Runs `work` from `count` inputs to as many outputs, which may be the same memory. `count` is at most `N`.
///
/// # Safety
/// Each pointer is null or reaches `count` numbers, which nothing else uses during the call. Those at `from` are
/// initialised.
#[inline(always)]
pub(crate) unsafe fn in_place<const N: usize>(
    (name, from): (&'static str, *const f64),
    to: *mut f64,
    count: usize,
    work: impl Fn(&[f64], &mut [f64]) -> rxva_core::Result<()>,
) -> Result<()> {
    /// Apart, so that a call whose arrays do not overlap needs no room for the copy.
    #[cold]
    #[inline(never)]
    unsafe fn with_copy<const N: usize>(
        from: *const f64,
        count: usize,
        work: &dyn Fn(&[f64]) -> Result<()>,
    ) -> Result<()> {
        let mut copy = [0.0; N];
        // SAFETY: `in_place` has checked `from`, and this borrow ends before `work` makes the output's slice.
        copy[..count].copy_from_slice(unsafe { slice::from_raw_parts(from, count) });
        work(&copy[..count])
    }
    check(name, from, count)?;
    // SAFETY: by the time that this runs, its input is a copy or lies apart from `to`.
    let run = |from: &[f64]| Ok(work(from, unsafe { output("out", to, count) }?)?);
    if from.addr().abs_diff(to.addr()) < count * size_of::<f64>() {
        // SAFETY: `from` has been checked.
        return unsafe { with_copy::<N>(from, count, &run) };
    }
    // SAFETY: `from` has been checked, and does not overlap the output.
    run(unsafe { slice::from_raw_parts(from, count) })
}
