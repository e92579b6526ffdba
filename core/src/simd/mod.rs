//! Lanes of `f64`, in portable code, AVX2 or AVX-512, with the same bits in each.
//!
//! A kernel is written once against [`Lanes`]. Only correctly rounded lane-wise operations are
//! offered, and no fused one that rounds differently, so the kernel's source fixes the order of every sum.
#![allow(clippy::needless_range_loop, reason = "a kernel's loops must stay free of closures")]

pub(crate) mod exp;
pub(crate) mod pack;
pub(crate) mod row;
pub(crate) mod scalar;
pub(crate) mod slices;
#[cfg(target_arch = "x86_64")]
pub(crate) mod x86;

use core::ops::{Add, Div, Mul, Sub};

/// Whether this is the small build, which leaves out what only makes the full one faster. The bits are the same.
pub(crate) const COMPACT: bool = cfg!(feature = "compact");

/// One number, or several side by side.
pub(crate) trait Real: Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {
    /// `self` if it is greater than `other`, or else `other`, whatever zeros or NaNs they hold.
    fn greater(self, other: Self) -> Self;
    /// `self` if it is less than `other`, or else `other`.
    fn lesser(self, other: Self) -> Self;

    /// `self.greater(zero)` for anything but a NaN. AVX-512 compares the bits as integers, which any of its units can.
    #[inline(always)]
    fn positive_part(self, zero: Self) -> Self {
        self.greater(zero)
    }

    /// `self + 1 · other`. The product is exact, so a fused instruction gives the bits of a plain sum. It runs on the
    /// multipliers, which some CPUs keep apart from the busier units that add and compare.
    #[inline(always)]
    fn add_fused(self, other: Self) -> Self {
        self + other
    }

    /// `self − 1 · other`, likewise.
    #[inline(always)]
    fn sub_fused(self, other: Self) -> Self {
        self - other
    }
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

/// Four or eight numbers side by side.
pub(crate) trait Vector<const N: usize = 4>: Real + Div<Output = Self> {
    fn abs(self) -> Self;
    fn ceil(self) -> Self;
    fn sqrt(self) -> Self;
    /// The bits that only one has.
    fn xor(self, other: Self) -> Self;
    /// In each lane, `then` where `self < other`, and `otherwise` elsewhere.
    fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self;
    /// In each lane, `then` where the sign bit is set, and `otherwise` elsewhere.
    fn if_negative(self, then: Self, otherwise: Self) -> Self;
    /// A bit for each lane in which `self < other`.
    fn less_bits(self, other: Self) -> u64;
    /// Whether `self < other` in any lane. It is quicker than [`Vector::less_bits`] on a pack.
    #[inline(always)]
    fn any_less(self, other: Self) -> bool {
        self.less_bits(other) != 0
    }
    /// Moves the lowest twelve bits of each lane into its sign and exponent, and clears the rest.
    fn low_bits_as_exponent(self) -> Self;
    /// In each lane, the one whose bits are the greater integer. The lower 32 bits may be either's, so no result
    /// may depend on them.
    fn unsigned_max(self, other: Self) -> Self;
    fn signed_min(self, other: Self) -> Self;
    /// The wrapping sum and difference of the lanes' bits.
    fn add_integers(self, other: Self) -> Self;
    fn sub_integers(self, other: Self) -> Self;
    /// `0 − self · other`, in one instruction where there is one. Where the product underflows, the sign of the zero
    /// may differ between CPUs, so no result may depend on it.
    fn negated_product(self, other: Self) -> Self;
    fn to_array(self) -> [f64; N];
    /// The sign bits.
    fn signs(self) -> u64;

    #[inline(always)]
    fn store(self, values: &mut [f64; N]) {
        *values = self.to_array();
    }

    #[inline(always)]
    fn sum(self) -> f64 {
        slices::sum(&self.to_array())
    }
}

/// An instruction set that the CPU is known to have.
pub(crate) trait Lanes<const N: usize = 4>: Copy {
    type Vector: Vector<N>;
    fn load(self, values: &[f64; N]) -> Self::Vector;
    fn splat(self, value: f64) -> Self::Vector;

    /// Swaps the rows and columns of a square of numbers.
    fn transposed(self, rows: [Self::Vector; N]) -> [Self::Vector; N];

    /// The sum of each register's lanes, side by side. They are added in no set order, so it is for sums that are exact.
    #[inline(always)]
    fn exact_sums(self, registers: [Self::Vector; N]) -> Self::Vector {
        row::across_lanes!(self, registers, Add::add)
    }

    /// Hints that `values[at]` is wanted in the first or second level of cache. `at` may lie past the end.
    #[inline(always)]
    fn prefetch<const LEVEL: u8>(self, _values: &[f64], _at: usize) {}
}

/// Four lanes in plain Rust, which the compiler may put in whatever vector registers the target has.
pub(crate) const PORTABLE: pack::Packed<scalar::Scalar, 1, 4> = pack::Packed(scalar::Scalar);

/// The instruction set that kernels run on.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Cpu {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(x86::Avx2),
}

/// The same for kernels that can use eight lanes.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Widest {
    Four(Cpu),
    #[cfg(target_arch = "x86_64")]
    Eight(x86::Avx512),
}

impl Widest {
    #[inline]
    pub fn best() -> Self {
        Cpu::best().widest()
    }
}

impl Cpu {
    #[inline]
    pub fn best() -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = x86::Avx2::detect() {
            return Self::Avx2(avx2);
        }
        Self::Portable
    }

    #[inline(always)]
    pub fn widest(self) -> Widest {
        match self {
            Self::Portable => Widest::Four(self),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(avx2) => avx2.widened().map_or(Widest::Four(self), Widest::Eight),
        }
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
                generic::<_, $($constant),*>($crate::simd::PORTABLE $(, $argument)*)
            }

            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = "avx2,fma,bmi1,bmi2")]
            $(#[inline $($how)?])?
            fn vector<$(const $constant: $kind),*>(avx2: $crate::simd::x86::Avx2 $(, $argument: $type)*) $(-> $output)? {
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

/// Defines a kernel on [`Row`](row::Row)s, which hold a number for each path of a batch. It takes a [`Widest`] first.
///
/// Its body sees `N` lanes at a time, which on x86-64 are a pack of `registers`: two in AVX2 and four in AVX-512
/// unless it says otherwise.
/// The small build takes one lane at a time.
macro_rules! batch_kernel {
    (
        registers: [$avx2:literal, $avx512:literal],
        $(#[doc = $doc:literal])*
        $visibility:vis fn $name:ident($lanes:ident $(, $argument:ident: $type:ty)* $(,)?) $(-> $output:ty)? $body:block
    ) => {
        $(#[doc = $doc])*
        #[inline(always)]
        $visibility fn $name(widest: $crate::simd::Widest $(, $argument: $type)*) $(-> $output)? {
            #[inline(always)]
            fn any_width<L: $crate::simd::Lanes<N>, const N: usize>($lanes: L $(, $argument: $type)*) $(-> $output)? $body

            #[inline(never)]
            fn portable($($argument: $type),*) $(-> $output)? {
                #[cfg(feature = "compact")]
                return any_width::<_, 1>($crate::simd::scalar::Scalar $(, $argument)*);
                #[cfg(not(feature = "compact"))]
                any_width::<_, 4>($crate::simd::PORTABLE $(, $argument)*)
            }

            #[cfg(all(target_arch = "x86_64", not(feature = "compact")))]
            #[allow(unsafe_code)]
            {
                use $crate::simd::pack::Packed;
                use $crate::simd::x86::{Avx2, Avx512};

                #[target_feature(enable = "avx2,fma,bmi1,bmi2")]
                fn four(avx2: Avx2 $(, $argument: $type)*) $(-> $output)? {
                    $crate::simd::x86::align_stack();
                    any_width::<_, { 4 * $avx2 }>(Packed::<_, 4, $avx2>(avx2) $(, $argument)*)
                }

                #[target_feature(enable = "avx512f,avx512dq,bmi1,bmi2")]
                fn eight(avx512: Avx512 $(, $argument: $type)*) $(-> $output)? {
                    $crate::simd::x86::align_stack();
                    any_width::<_, { 8 * $avx512 }>(Packed::<_, 8, $avx512>(avx512) $(, $argument)*)
                }

                match widest {
                    // SAFETY: an `Avx512` value exists only where the CPU has these features.
                    $crate::simd::Widest::Eight(avx512) => return unsafe { eight(avx512 $(, $argument)*) },
                    // SAFETY: so does an `Avx2` value.
                    $crate::simd::Widest::Four($crate::simd::Cpu::Avx2(avx2)) => return unsafe { four(avx2 $(, $argument)*) },
                    $crate::simd::Widest::Four($crate::simd::Cpu::Portable) => {}
                }
            }
            let _ = widest;
            portable($($argument),*)
        }
    };
    ($($kernel:tt)*) => {
        $crate::simd::batch_kernel! { registers: [2, 4], $($kernel)* }
    };
}
pub(crate) use batch_kernel;
