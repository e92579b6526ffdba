//! Structs that start with their own size, so that a later release can add fields.

use core::ptr;

use super::failure::{Failure, Result};
use super::pointers::check;
use crate::status::RXVA_ERROR_STRUCT_SIZE;

/// # Safety
/// The type is `repr(C)`, its first field is a `usize`, and any bits are valid in its fields.
pub(crate) unsafe trait Versioned: Copy {
    /// The size in the first release that had the struct.
    const FIRST_SIZE: usize;
}

/// Marks a struct of the header as one that can grow. `$last` stays the same when it does.
macro_rules! versioned {
    ($name:ty, first released up to $last:ident) => {
        // SAFETY: the header's structs are `repr(C)` and hold only numbers and raw pointers.
        unsafe impl $crate::boundary::versioned::Versioned for $name {
            const FIRST_SIZE: usize = {
                assert!(core::mem::offset_of!($name, size) == 0);
                let last = $crate::boundary::versioned::size_of_field(|value: &$name| &value.$last);
                (core::mem::offset_of!($name, $last) + last).next_multiple_of(align_of::<$name>())
            };
        }
    };
}
pub(crate) use versioned;

pub(crate) const fn size_of_field<T, F>(_: fn(&T) -> &F) -> usize {
    size_of::<F>()
}

/// A caller's struct, checked and ready to be written.
pub(crate) struct OutStruct<T> {
    pointer: *mut T,
    size: usize,
}

impl<T: Versioned> OutStruct<T> {
    /// For a struct of `size` bytes that need not be initialised.
    ///
    /// # Safety
    /// `pointer` is null or reaches `size` bytes, which nothing else uses until the struct is written.
    pub unsafe fn new(name: &'static str, pointer: *mut T, size: usize) -> Result<Self> {
        check(name, pointer, 1)?;
        if !(T::FIRST_SIZE..=size_of::<T>()).contains(&size) || !size.is_multiple_of(align_of::<usize>()) {
            return Err(Failure::new(RXVA_ERROR_STRUCT_SIZE, name));
        }
        Ok(Self { pointer, size })
    }

    /// Writes the fields that the caller knows, and its size.
    pub fn write(self, value: T) {
        // SAFETY: `new` was promised `size` bytes, which are no more than `value` has and start with a `usize`.
        unsafe {
            ptr::copy_nonoverlapping((&raw const value).cast::<u8>(), self.pointer.cast(), self.size);
            self.pointer.cast::<usize>().write(self.size);
        }
    }
}

/// A struct whose size the caller has set.
///
/// # Safety
/// `pointer` is null, or reaches as many bytes as its `size` says. Nothing else uses them until the struct is written.
pub(crate) unsafe fn out_struct<T: Versioned>(name: &'static str, pointer: *mut T) -> Result<OutStruct<T>> {
    check(name, pointer, 1)?;
    // SAFETY: `check` covers the pointer. `Versioned` says that the struct starts with its size, which the caller has
    // set to the bytes that it has.
    unsafe { OutStruct::new(name, pointer, pointer.cast::<usize>().read()) }
}

/// Copies the caller's struct over `value`, which keeps the fields that the caller's header did not have yet.
///
/// # Safety
/// `pointer` is null, or reaches as many initialised bytes as its `size` says.
#[inline(never)]
pub(crate) unsafe fn read_over<T: Versioned>(name: &'static str, pointer: *const T, value: &mut T) -> Result<()> {
    // SAFETY: `out_struct` has checked that the size fits `value`, in which any bits are valid. Nothing is written back.
    unsafe {
        let size = out_struct(name, pointer.cast_mut())?.size;
        ptr::copy_nonoverlapping(pointer.cast::<u8>(), ptr::from_mut(value).cast(), size);
    }
    Ok(())
}

/// The caller's struct, with defaults in the fields that its header did not have yet.
///
/// # Safety
/// As for [`read_over`].
#[inline(always)]
pub(crate) unsafe fn read<T: Versioned + Default>(name: &'static str, pointer: *const T) -> Result<T> {
    let mut value = T::default();
    // SAFETY: the caller's promise is passed on.
    unsafe { read_over(name, pointer, &mut value) }.map(|()| value)
}

/// Gives `each` the `count` structs of an array. A failure names the index.
///
/// # Safety
/// `count` structs lie end to end from `pointer` on, each as for [`read_over`].
#[inline(never)]
pub(crate) unsafe fn read_each<T: Versioned + Default>(
    name: &'static str,
    mut pointer: *const T,
    count: usize,
    each: &mut dyn FnMut(&T) -> Result<()>,
) -> Result<()> {
    for index in 0..count {
        let mut value = T::default();
        // SAFETY: the array's elements lie the caller's own sizeof apart. `read_over` has checked that size, and the
        // caller has promised `count` of them, so the pointer ends at most one past the last.
        unsafe {
            let mut outcome = read_over(name, pointer, &mut value).and_then(|()| each(&value));
            if let Err(failure) = &mut outcome {
                failure.set_index(index);
                return outcome;
            }
            pointer = pointer.byte_add(pointer.cast::<usize>().read());
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A struct that has gained its last field since it was released.
    #[repr(C)]
    #[derive(Clone, Copy)]
    struct Grown([usize; 3]);

    // SAFETY: it is three `usize`.
    unsafe impl Versioned for Grown {
        const FIRST_SIZE: usize = 2 * size_of::<usize>();
    }

    impl Default for Grown {
        fn default() -> Self {
            Self([0, 1, 2])
        }
    }

    #[test]
    fn an_older_struct_gets_defaults_and_is_not_overrun() {
        let mut older = Grown([Grown::FIRST_SIZE, 7, 99]);
        // SAFETY: the pointers are to a whole `Grown`.
        unsafe {
            assert_eq!(read("older", &older).ok().map(|read| read.0), Some([Grown::FIRST_SIZE, 7, 2]));
            out_struct("older", &mut older).ok().unwrap().write(Grown::default());
            assert_eq!(older.0, [Grown::FIRST_SIZE, 1, 99]);
            for size in [0, size_of::<usize>(), Grown::FIRST_SIZE + 1, 4 * size_of::<usize>()] {
                assert!(read("other", &Grown([size, 0, 0])).is_err());
            }
        }
    }
}
