//! Four lanes in AVX2, and eight in AVX-512.
//!
//! An intrinsic is safe to run where the CPU has it. [`Avx2`] and [`Avx512`] are made only after the CPU check,
//! and a register only from one of them, so holding either is the proof.
#![allow(unsafe_code)]

use core::arch::x86_64::*;
use core::ops::{Add, Div, Mul, Sub};

use super::{Lanes, Real, Vector};

// All but a few CPUs with AVX2 have FMA and BMI.
cpufeatures::new!(has_avx2, "avx2", "fma", "bmi1", "bmi2");
// VBMI2 also rules out the early CPUs on which wide registers would slow the host's clock.
cpufeatures::new!(has_avx512, "avx512f", "avx512dq", "avx512bw", "avx512vbmi2");

#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx2(());

#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx512(());

impl Avx2 {
    #[inline]
    pub fn detect() -> Option<Self> {
        has_avx2::get().then_some(Self(()))
    }

    #[inline]
    pub fn widened(self) -> Option<Avx512> {
        (!cfg!(any(feature = "compact", rxva_without_avx512)) && has_avx512::get()).then_some(Avx512(()))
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

/// Makes the caller align its frame to a cache line. The compiler does not do that just for the registers that it spills,
/// which would then straddle two lines or not by the luck of each run.
#[cfg(not(feature = "compact"))]
#[inline(always)]
pub(crate) fn align_stack() {
    #[repr(align(64))]
    struct Line(#[allow(dead_code, reason = "only its address is used")] u8);
    core::hint::black_box(&mut core::mem::MaybeUninit::<Line>::uninit());
}

/// A one that the compiler cannot see. If it could, it would put a fused sum back on the adders.
#[inline(always)]
fn hidden_one() -> f64 {
    let mut one = 1.0;
    // SAFETY: there is no instruction.
    unsafe { core::arch::asm!("/* {0} */", inout(xmm_reg) one, options(pure, nomem, nostack, preserves_flags)) };
    one
}

/// Hides where a register came from. The compiler would otherwise merge a blend with its store, or a shuffle with its sum,
/// into instructions that are slow on AMD's CPUs.
#[target_feature(enable = "avx")]
#[inline]
fn hidden(mut register: __m256d) -> __m256d {
    // SAFETY: there is no instruction.
    unsafe { core::arch::asm!("/* {0} */", inout(ymm_reg) register, options(pure, nomem, nostack, preserves_flags)) };
    register
}

macro_rules! intrinsic {
    ($method:ident, $intrinsic:ident) => {
        #[inline(always)]
        fn $method(self, other: Self) -> Self {
            // SAFETY: `self` proves the instruction set.
            Self(unsafe { $intrinsic(self.0, other.0) })
        }
    };
    ($method:ident, $intrinsic:ident, $to_bits:ident, $from_bits:ident) => {
        #[inline(always)]
        fn $method(self, other: Self) -> Self {
            // SAFETY: `self` proves the instruction set.
            Self(unsafe { $from_bits($intrinsic($to_bits(self.0), $to_bits(other.0))) })
        }
    };
}

macro_rules! instruction_set {
    (
        $set:ident, $register:ident($raw:ty), $width:literal,
        [$load:ident, $store:ident, $splat:ident, $add:ident, $sub:ident, $mul:ident, $div:ident],
        [$fused:ident, $negated_fused:ident, $sqrt:ident],
        [$max:ident, $min:ident, $xor:ident, $and_not:ident],
        [$to_bits:ident, $from_bits:ident, $unsigned_max:ident, $signed_min:ident, $shift_left:ident],
        [$add_integers:ident, $sub_integers:ident],
        [$($part:ident: $integer_part:ident),*],
        $transposed:item
        $exact_sums:item
        $($method:item)*
    ) => {
        #[derive(Clone, Copy)]
        pub(crate) struct $register($raw);

        impl Lanes<$width> for $set {
            type Vector = $register;

            #[inline(always)]
            fn load(self, values: &[f64; $width]) -> $register {
                // SAFETY: `self` proves the instruction set, and the unaligned load reads just the array.
                $register(unsafe { $load(values.as_ptr()) })
            }

            #[inline(always)]
            fn splat(self, value: f64) -> $register {
                // SAFETY: `self` proves the instruction set.
                $register(unsafe { $splat(value) })
            }

            #[inline(always)]
            $transposed

            #[inline(always)]
            $exact_sums

            #[inline(always)]
            fn prefetch<const LEVEL: u8>(self, values: &[f64], at: usize) {
                let address = values.as_ptr().wrapping_add(at).cast();
                // SAFETY: a prefetch reads nothing and never faults, whatever the address.
                unsafe {
                    if LEVEL == 1 { _mm_prefetch::<_MM_HINT_T0>(address) } else { _mm_prefetch::<_MM_HINT_T1>(address) }
                }
            }
        }

        impl Add for $register {
            type Output = Self;
            intrinsic!(add, $add);
        }

        impl Sub for $register {
            type Output = Self;
            intrinsic!(sub, $sub);
        }

        impl Mul for $register {
            type Output = Self;
            intrinsic!(mul, $mul);
        }

        impl Div for $register {
            type Output = Self;
            intrinsic!(div, $div);
        }

        impl Real for $register {
            intrinsic!(greater, $max);
            intrinsic!(lesser, $min);
            $(intrinsic!($part, $integer_part, $to_bits, $from_bits);)*

            #[inline(always)]
            fn add_fused(self, other: Self) -> Self {
                // SAFETY: `self` proves the instruction set.
                Self(unsafe { $fused($splat(hidden_one()), other.0, self.0) })
            }

            #[inline(always)]
            fn sub_fused(self, other: Self) -> Self {
                // SAFETY: `self` proves the instruction set.
                Self(unsafe { $negated_fused($splat(hidden_one()), other.0, self.0) })
            }
        }

        impl Vector<$width> for $register {
            intrinsic!(xor, $xor);
            intrinsic!(unsigned_max, $unsigned_max, $to_bits, $from_bits);
            intrinsic!(add_integers, $add_integers, $to_bits, $from_bits);
            intrinsic!(sub_integers, $sub_integers, $to_bits, $from_bits);
            intrinsic!(signed_min, $signed_min, $to_bits, $from_bits);

            #[inline(always)]
            fn negated_product(self, other: Self) -> Self {
                // SAFETY: `self` proves the instruction set.
                Self(unsafe { $negated_fused(self.0, other.0, $splat(0.0)) })
            }

            #[inline(always)]
            fn abs(self) -> Self {
                // SAFETY: `self` proves the instruction set.
                Self(unsafe { $and_not($splat(-0.0), self.0) })
            }

            #[inline(always)]
            fn to_array(self) -> [f64; $width] {
                let mut values = [0.0; $width];
                // SAFETY: `self` proves the instruction set, and the unaligned store writes just the array.
                unsafe { $store(values.as_mut_ptr(), self.0) };
                values
            }

            #[inline(always)]
            fn low_bits_as_exponent(self) -> Self {
                // SAFETY: `self` proves the instruction set.
                Self(unsafe { $from_bits($shift_left::<52>($to_bits(self.0))) })
            }

            #[inline(always)]
            fn sqrt(self) -> Self {
                // SAFETY: `self` proves the instruction set.
                Self(unsafe { $sqrt(self.0) })
            }

            $(#[inline(always)] $method)*
        }
    };
}

instruction_set! {
    Avx2, Quad(__m256d), 4,
    [_mm256_loadu_pd, _mm256_storeu_pd, _mm256_set1_pd, _mm256_add_pd, _mm256_sub_pd, _mm256_mul_pd, _mm256_div_pd],
    [_mm256_fmadd_pd, _mm256_fnmadd_pd, _mm256_sqrt_pd],
    [_mm256_max_pd, _mm256_min_pd, _mm256_xor_pd, _mm256_andnot_pd],
    [_mm256_castpd_si256, _mm256_castsi256_pd, _mm256_max_epu32, _mm256_min_epi32, _mm256_slli_epi64],
    [_mm256_add_epi64, _mm256_sub_epi64],
    [],

    fn transposed(self, [Quad(a), Quad(b), Quad(c), Quad(d)]: [Quad; 4]) -> [Quad; 4] {
        // SAFETY: `self` proves the instruction set.
        unsafe {
            let (even_ab, odd_ab) = (_mm256_unpacklo_pd(a, b), _mm256_unpackhi_pd(a, b));
            let (even_cd, odd_cd) = (_mm256_unpacklo_pd(c, d), _mm256_unpackhi_pd(c, d));
            [
                Quad(_mm256_permute2f128_pd::<0x20>(even_ab, even_cd)),
                Quad(_mm256_permute2f128_pd::<0x20>(odd_ab, odd_cd)),
                Quad(_mm256_permute2f128_pd::<0x31>(even_ab, even_cd)),
                Quad(_mm256_permute2f128_pd::<0x31>(odd_ab, odd_cd)),
            ]
        }
    }

    fn exact_sums(self, [Quad(a), Quad(b), Quad(c), Quad(d)]: [Quad; 4]) -> Quad {
        // SAFETY: `self` proves the instruction set.
        unsafe {
            let ab = _mm256_add_pd(_mm256_blend_pd::<0b1010>(a, b), hidden(_mm256_shuffle_pd::<0b0101>(a, b)));
            let cd = _mm256_add_pd(_mm256_blend_pd::<0b1010>(c, d), hidden(_mm256_shuffle_pd::<0b0101>(c, d)));
            Quad(_mm256_add_pd(_mm256_blend_pd::<0b1100>(ab, cd), _mm256_permute2f128_pd::<0x21>(ab, cd)))
        }
    }

    fn signs(self) -> u64 {
        // SAFETY: `self` proves the instruction set.
        unsafe { _mm256_movemask_pd(self.0) as u64 }
    }

    fn ceil(self) -> Self {
        // SAFETY: `self` proves the instruction set.
        Self(unsafe { _mm256_round_pd::<UPWARD>(self.0) })
    }

    fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self {
        // SAFETY: `self` proves the instruction set.
        Self(unsafe { _mm256_blendv_pd(otherwise.0, then.0, _mm256_cmp_pd::<_CMP_LT_OQ>(self.0, other.0)) })
    }

    fn if_negative(self, then: Self, otherwise: Self) -> Self {
        // SAFETY: `self` proves the instruction set.
        Self(unsafe { hidden(_mm256_blendv_pd(otherwise.0, then.0, self.0)) })
    }

    fn less_bits(self, other: Self) -> u64 {
        // SAFETY: `self` proves the instruction set.
        Self(unsafe { _mm256_cmp_pd::<_CMP_LT_OQ>(self.0, other.0) }).signs()
    }
}

instruction_set! {
    Avx512, Octet(__m512d), 8,
    [_mm512_loadu_pd, _mm512_storeu_pd, _mm512_set1_pd, _mm512_add_pd, _mm512_sub_pd, _mm512_mul_pd, _mm512_div_pd],
    [_mm512_fmadd_pd, _mm512_fnmadd_pd, _mm512_sqrt_pd],
    [_mm512_max_pd, _mm512_min_pd, _mm512_xor_pd, _mm512_andnot_pd],
    [_mm512_castpd_si512, _mm512_castsi512_pd, _mm512_max_epu32, _mm512_min_epi32, _mm512_slli_epi64],
    [_mm512_add_epi64, _mm512_sub_epi64],
    [positive_part: _mm512_max_epi64],

    fn transposed(self, rows: [Octet; 8]) -> [Octet; 8] {
        // Each round takes the even and the odd parts of two registers: single numbers first, and then pairs twice.
        let (mut from, mut to) = (rows, rows);
        // SAFETY: `self` proves the instruction set.
        unsafe {
            for at in 0..4 {
                let (a, b) = (from[2 * at].0, from[2 * at + 1].0);
                (to[at], to[at + 4]) = (Octet(_mm512_unpacklo_pd(a, b)), Octet(_mm512_unpackhi_pd(a, b)));
            }
            for _ in 0..2 {
                from = to;
                for at in 0..4 {
                    let (a, b) = (from[2 * at].0, from[2 * at + 1].0);
                    to[at] = Octet(_mm512_shuffle_f64x2::<0x88>(a, b));
                    to[at + 4] = Octet(_mm512_shuffle_f64x2::<0xdd>(a, b));
                }
            }
        }
        to
    }

    fn exact_sums(self, mut sums: [Octet; 8]) -> Octet {
        // These are the rounds of a transposition, each on half as many registers as the last.
        // SAFETY: `self` proves the instruction set.
        unsafe {
            for at in 0..4 {
                let (a, b) = (sums[2 * at].0, sums[2 * at + 1].0);
                sums[at] = Octet(_mm512_unpacklo_pd(a, b)) + Octet(_mm512_unpackhi_pd(a, b));
            }
            for at in [0, 1, 0] {
                let (a, b) = (sums[2 * at].0, sums[2 * at + 1].0);
                sums[at] = Octet(_mm512_shuffle_f64x2::<0x88>(a, b)) + Octet(_mm512_shuffle_f64x2::<0xdd>(a, b));
            }
        }
        sums[0]
    }

    fn signs(self) -> u64 {
        // SAFETY: `self` proves the instruction set.
        unsafe { _mm512_movepi64_mask(_mm512_castpd_si512(self.0)).into() }
    }

    fn ceil(self) -> Self {
        // SAFETY: `self` proves the instruction set.
        Self(unsafe { _mm512_roundscale_pd::<UPWARD>(self.0) })
    }

    fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self {
        // SAFETY: `self` proves the instruction set.
        Self(unsafe { _mm512_mask_blend_pd(_mm512_cmp_pd_mask::<_CMP_LT_OQ>(self.0, other.0), otherwise.0, then.0) })
    }

    fn if_negative(self, then: Self, otherwise: Self) -> Self {
        // SAFETY: `self` proves the instruction set.
        Self(unsafe { _mm512_mask_blend_pd(self.signs() as u8, otherwise.0, then.0) })
    }

    fn less_bits(self, other: Self) -> u64 {
        // SAFETY: `self` proves the instruction set.
        unsafe { _mm512_cmp_pd_mask::<_CMP_LT_OQ>(self.0, other.0).into() }
    }
}

const UPWARD: i32 = _MM_FROUND_TO_POS_INF | _MM_FROUND_NO_EXC;
