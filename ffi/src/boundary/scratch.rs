//! Lists that last for one call, on the stack or in the caller's memory.

use core::mem::{self, MaybeUninit};
use core::{ptr, slice};

/// Room that is not yet in a list.
pub(crate) struct Scratch<'a>(&'a mut [MaybeUninit<f64>]);

/// A list that takes no more than the capacity that it was made with.
pub(crate) struct List<'a, T> {
    slots: &'a mut [MaybeUninit<T>],
    len: usize,
}

impl<'a> Scratch<'a> {
    /// The number of `f64` that a list of `capacity` values takes.
    pub const fn len_for<T>(capacity: usize) -> usize {
        (capacity * size_of::<T>()).div_ceil(size_of::<f64>())
    }

    pub const fn new(room: &'a mut [MaybeUninit<f64>]) -> Self {
        Self(room)
    }

    /// # Safety
    /// A list's padding leaves `numbers` uninitialised, so they must not be read afterwards.
    pub const unsafe fn over(numbers: &'a mut [f64]) -> Self {
        // SAFETY: the layouts are the same, and the caller has given up the values.
        Self(unsafe { &mut *(ptr::from_mut(numbers) as *mut [MaybeUninit<f64>]) })
    }

    /// Takes the room for a list, which must be there.
    pub fn list<T: Copy>(&mut self, capacity: usize) -> List<'a, T> {
        const { assert!(align_of::<T>() <= align_of::<f64>()) };
        let (room, rest) = mem::take(&mut self.0).split_at_mut(Self::len_for::<T>(capacity));
        self.0 = rest;
        // SAFETY: the room is aligned for `T` and holds `capacity` of them, and `MaybeUninit` takes any contents.
        List { slots: unsafe { slice::from_raw_parts_mut(room.as_mut_ptr().cast(), capacity) }, len: 0 }
    }
}

impl<'a, T> List<'a, T> {
    /// Returns the new element.
    pub const fn push(&mut self, value: T) -> &mut T {
        let slot = self.slots[self.len].write(value);
        self.len += 1;
        slot
    }

    pub const fn into_slice(self) -> &'a [T] {
        // SAFETY: `push` has written the first `len` slots.
        unsafe { slice::from_raw_parts(self.slots.as_ptr().cast(), self.len) }
    }
}
