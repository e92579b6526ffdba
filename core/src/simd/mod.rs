//! Four lanes of `f64`, in portable code or AVX2, with the same bits in both.
//!
//! A kernel is written once against [`Lanes`]. Only correctly rounded lane-wise operations are
//! offered, and no fused one that rounds differently, so the kernel's source fixes the order of every sum.

#[cfg(target_arch = "x86_64")]
pub(crate) mod avx2;
pub(crate) mod portable;
pub(crate) mod slices;

use core::ops::{Add, Mul, Sub};

/// One number, or four side by side.
pub(crate) trait Real: Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {
    /// `self` if it is greater than `other`, or else `other`, whatever zeros or NaNs they hold.
    fn greater(self, other: Self) -> Self;
    /// `self` if it is less than `other`, or else `other`.
    fn lesser(self, other: Self) -> Self;
}

impl Real for f64 {
    #[inline(always)]
    fn greater(self, other: Self) -> Self {
        if self > other { self } else { other }
    }

    #[inline(always)]
    fn lesser(self, other: Self) -> Self {
        if self < other { self } else { other }
    }
}

/// Four numbers side by side.
pub(crate) trait Quad: Real {
    fn abs(self) -> Self;
    /// `self + sign · other`, where `sign` is ±1. The product is exact, so a fused instruction gives the same bits.
    /// It runs on the multipliers, which some CPUs keep apart from the units that add and compare.
    fn add_signed(self, sign: Self, other: Self) -> Self;
    /// In each lane, the one whose bits are the greater integer. The lower 32 bits may be either's, so no result
    /// may depend on them.
    fn unsigned_max(self, other: Self) -> Self;
    fn signed_max(self, other: Self) -> Self;
    fn to_array(self) -> [f64; 4];
    /// The four sign bits.
    fn signs(self) -> u64;

    #[inline(always)]
    fn sum(self) -> f64 {
        let [a, b, c, d] = self.to_array();
        (a + c) + (b + d)
    }
}

/// An instruction set that the CPU is known to have.
pub(crate) trait Lanes: Copy {
    type Quad: Quad;
    fn load(self, values: &[f64; 4]) -> Self::Quad;
    fn splat(self, value: f64) -> Self::Quad;

    /// ±1, as a sign for [`Quad::add_signed`].
    #[inline(always)]
    fn sign(self, sign: f64) -> Self::Quad {
        self.splat(sign)
    }

    /// Hints that `values[at]` will be read soon. `at` may lie past the end.
    #[inline(always)]
    fn prefetch(self, _values: &[f64], _at: usize) {}
}

/// The instruction set that kernels run on.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Cpu {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Avx2),
}

impl Cpu {
    #[inline]
    pub fn best() -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = avx2::Avx2::detect() {
            return Self::Avx2(avx2);
        }
        Self::Portable
    }

    /// Runs `work` compiled for this CPU, so that the kernels that it calls need no dispatch and its own loops use
    /// wide registers. The compiler keeps the order of every sum, so the bits do not change.
    ///
    /// Only what is inlined gains: mark the closure `#[inline(always)]`.
    #[inline(always)]
    pub fn compiled<T>(self, work: impl FnOnce(Self) -> T) -> T {
        match self {
            #[cfg(all(target_arch = "x86_64", not(feature = "compact")))]
            Self::Avx2(avx2) => avx2.compiled(work),
            _ => work(self),
        }
    }
}

/// Defines a function that takes a [`Cpu`] first and runs its body compiled for that CPU.
///
/// Bodies use plain loops: a closure that is not inlined would lose the instruction set.
macro_rules! kernel {
    (
        $(#[doc = $doc:literal])*
        $(#[inline $($how:tt)?])?
        $visibility:vis fn $name:ident<$(const $constant:ident: $kind:ty),*>(
            $lanes:ident $(, $argument:ident: $type:ty)* $(,)?
        ) $(-> $output:ty)? $body:block
    ) => {
        $(#[doc = $doc])*
        #[inline(always)]
        $visibility fn $name<$(const $constant: $kind),*>(cpu: $crate::simd::Cpu $(, $argument: $type)*) $(-> $output)? {
            #[inline(always)]
            fn generic<L: $crate::simd::Lanes, $(const $constant: $kind),*>($lanes: L $(, $argument: $type)*) $(-> $output)? $body

            #[inline(never)]
            fn portable<$(const $constant: $kind),*>($($argument: $type),*) $(-> $output)? {
                generic::<_, $($constant),*>($crate::simd::portable::Portable $(, $argument)*)
            }

            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = "avx2,fma,bmi1,bmi2")]
            $(#[inline $($how)?])?
            fn vector<$(const $constant: $kind),*>(avx2: $crate::simd::avx2::Avx2 $(, $argument: $type)*) $(-> $output)? {
                generic::<_, $($constant),*>(avx2 $(, $argument)*)
            }

            match cpu {
                $crate::simd::Cpu::Portable => portable::<$($constant),*>($($argument),*),
                #[cfg(target_arch = "x86_64")]
                #[allow(unsafe_code)]
                // SAFETY: an `Avx2` value exists only where the CPU has these features.
                $crate::simd::Cpu::Avx2(avx2) => unsafe { vector::<$($constant),*>(avx2 $(, $argument)*) },
            }
        }
    };
}
pub(crate) use kernel;
