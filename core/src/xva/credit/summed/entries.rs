//! Kernels on arrays whose entries are one number each, or under a slope a row of them.

use crate::simd::{Lanes, Vector};

/// The same lanes of every entry.
#[derive(Clone, Copy)]
pub(super) struct Part<L, const N: usize> {
    pub lanes: L,
    /// Which register of an entry it is, and how many an entry fills.
    pub part: usize,
    pub parts: usize,
}

impl<L: Lanes<N>, const N: usize> Part<L, N> {
    #[inline(always)]
    pub fn get(self, entries: &[f64], at: usize) -> L::Vector {
        self.lanes.load(&entries.as_chunks().0[at * self.parts + self.part])
    }

    #[inline(always)]
    pub fn set(self, entries: &mut [f64], at: usize, value: L::Vector) {
        value.store(&mut entries.as_chunks_mut().0[at * self.parts + self.part]);
    }
}

/// Defines a function that takes the entries' width first, and runs its body for each [`Part`] of them.
macro_rules! entries_kernel {
    ($(#[doc = $doc:literal])* $visibility:vis fn $name:ident($part:ident $(, $argument:ident: $type:ty)* $(,)?) $body:block) => {
        $(#[doc = $doc])*
        $visibility fn $name(width: usize $(, $argument: $type)*) {
            #[inline(always)]
            fn one_part<L: $crate::simd::Lanes<N>, const N: usize>($part: Part<L, N> $(, $argument: $type)*) $body

            $crate::simd::batch_kernel! {
                registers: [4, 4],
                fn every_part(lanes $(, $argument: $type)*) {
                    let parts = $crate::simd::row::BATCH / N;
                    for part in 0..parts {
                        one_part(Part { lanes, part, parts } $(, $argument)*);
                    }
                }
            }

            if width == 1 {
                one_part(Part { lanes: $crate::simd::scalar::Scalar, part: 0, parts: 1 } $(, $argument)*)
            } else {
                every_part($crate::simd::Widest::best() $(, $argument)*)
            }
        }
    };
}
pub(super) use entries_kernel;
