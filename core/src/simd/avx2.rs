//! Four lanes in AVX2, on CPUs that also have FMA and BMI, as all but a few do.
//!
//! An intrinsic is safe to run where the CPU has it. [`Avx2`] is made only after the CPU check,
//! and a [`Register`] only from an `Avx2`, so holding either one is the proof.
#![allow(unsafe_code)]

use core::arch::x86_64::{
    __m256d, _MM_HINT_T1, _mm_prefetch, _mm256_add_pd, _mm256_andnot_pd, _mm256_castpd_si256, _mm256_castsi256_pd,
    _mm256_fmadd_pd, _mm256_loadu_pd, _mm256_max_epi32, _mm256_max_epu32, _mm256_max_pd, _mm256_min_pd,
    _mm256_movemask_pd, _mm256_mul_pd, _mm256_set1_pd, _mm256_storeu_pd, _mm256_sub_pd,
};
use core::ops::{Add, Mul, Sub};

use super::{Lanes, Quad, Real};

cpufeatures::new!(cpuid, "avx2", "fma", "bmi1", "bmi2");

#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx2(());

impl Avx2 {
    #[inline]
    pub fn detect() -> Option<Self> {
        cpuid::get().then_some(Self(()))
    }

    #[cfg(not(feature = "compact"))]
    #[inline(always)]
    pub fn compiled<T>(self, work: impl FnOnce(super::Cpu) -> T) -> T {
        #[target_feature(enable = "avx2,fma,bmi1,bmi2")]
        fn run<T>(avx2: Avx2, work: impl FnOnce(super::Cpu) -> T) -> T {
            work(super::Cpu::Avx2(avx2))
        }
        // SAFETY: `self` proves AVX2.
        unsafe { run(self, work) }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Register(__m256d);

impl Lanes for Avx2 {
    type Quad = Register;

    #[inline(always)]
    fn load(self, values: &[f64; 4]) -> Register {
        // SAFETY: `self` proves AVX2, and the unaligned load reads the array's four values.
        Register(unsafe { _mm256_loadu_pd(values.as_ptr()) })
    }

    #[inline(always)]
    fn splat(self, value: f64) -> Register {
        // SAFETY: `self` proves AVX2.
        Register(unsafe { _mm256_set1_pd(value) })
    }

    /// If the compiler saw the sign, it would put the sum back on the adders.
    #[inline(always)]
    fn sign(self, sign: f64) -> Register {
        self.splat(core::hint::black_box(sign))
    }

    #[inline(always)]
    fn prefetch(self, values: &[f64], at: usize) {
        // SAFETY: a prefetch reads nothing and never faults, whatever the address.
        unsafe { _mm_prefetch::<_MM_HINT_T1>(values.as_ptr().wrapping_add(at).cast()) }
    }
}

macro_rules! intrinsic {
    ($method:ident, $intrinsic:ident) => {
        #[inline(always)]
        fn $method(self, other: Self) -> Self {
            // SAFETY: `self` proves AVX2.
            Self(unsafe { $intrinsic(self.0, other.0) })
        }
    };
    ($method:ident, $intrinsic:ident on bits) => {
        #[inline(always)]
        fn $method(self, other: Self) -> Self {
            // SAFETY: `self` proves AVX2.
            Self(unsafe { _mm256_castsi256_pd($intrinsic(_mm256_castpd_si256(self.0), _mm256_castpd_si256(other.0))) })
        }
    };
}

impl Add for Register {
    type Output = Self;
    intrinsic!(add, _mm256_add_pd);
}

impl Sub for Register {
    type Output = Self;
    intrinsic!(sub, _mm256_sub_pd);
}

impl Mul for Register {
    type Output = Self;
    intrinsic!(mul, _mm256_mul_pd);
}

impl Real for Register {
    intrinsic!(greater, _mm256_max_pd);
    intrinsic!(lesser, _mm256_min_pd);
}

impl Quad for Register {
    intrinsic!(unsigned_max, _mm256_max_epu32 on bits);
    intrinsic!(signed_max, _mm256_max_epi32 on bits);

    #[inline(always)]
    fn add_signed(self, sign: Self, other: Self) -> Self {
        // SAFETY: `self` proves FMA.
        Self(unsafe { _mm256_fmadd_pd(sign.0, other.0, self.0) })
    }

    #[inline(always)]
    fn abs(self) -> Self {
        // SAFETY: `self` proves AVX2.
        Self(unsafe { _mm256_andnot_pd(_mm256_set1_pd(-0.0), self.0) })
    }

    #[inline(always)]
    fn to_array(self) -> [f64; 4] {
        let mut values = [0.0; 4];
        // SAFETY: `self` proves AVX2, and the unaligned store writes the array's four values.
        unsafe { _mm256_storeu_pd(values.as_mut_ptr(), self.0) };
        values
    }

    #[inline(always)]
    fn signs(self) -> u64 {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_movemask_pd(self.0) as u64 }
    }
}
