//! One lane, which takes the least code.

use super::{Lanes, Vector};

#[derive(Clone, Copy)]
pub(crate) struct Scalar;

impl Lanes<1> for Scalar {
    type Vector = f64;

    #[inline(always)]
    fn load(self, &[value]: &[f64; 1]) -> f64 {
        value
    }

    #[inline(always)]
    fn splat(self, value: f64) -> f64 {
        value
    }

    #[inline(always)]
    fn transposed(self, rows: [f64; 1]) -> [f64; 1] {
        rows
    }
}

impl Vector<1> for f64 {
    #[inline(always)]
    fn abs(self) -> Self {
        self.abs()
    }

    #[inline(always)]
    fn ceil(self) -> Self {
        libm::ceil(self)
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        libm::sqrt(self)
    }

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        Self::from_bits(self.to_bits() ^ other.to_bits())
    }

    #[inline(always)]
    fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self {
        if self < other { then } else { otherwise }
    }

    #[inline(always)]
    fn if_negative(self, then: Self, otherwise: Self) -> Self {
        if self.is_sign_negative() { then } else { otherwise }
    }

    #[inline(always)]
    fn less_bits(self, other: Self) -> u64 {
        (self < other).into()
    }

    #[inline(always)]
    fn low_bits_as_exponent(self) -> Self {
        Self::from_bits(self.to_bits() << 52)
    }

    #[inline(always)]
    fn unsigned_max(self, other: Self) -> Self {
        Self::from_bits(self.to_bits().max(other.to_bits()))
    }

    #[inline(always)]
    fn signed_min(self, other: Self) -> Self {
        Self::from_bits((self.to_bits() as i64).min(other.to_bits() as i64) as u64)
    }

    #[inline(always)]
    fn add_integers(self, other: Self) -> Self {
        Self::from_bits(self.to_bits().wrapping_add(other.to_bits()))
    }

    #[inline(always)]
    fn sub_integers(self, other: Self) -> Self {
        Self::from_bits(self.to_bits().wrapping_sub(other.to_bits()))
    }

    #[inline(always)]
    fn negated_product(self, other: Self) -> Self {
        0.0 - self * other
    }

    #[inline(always)]
    fn to_array(self) -> [f64; 1] {
        [self]
    }

    #[inline(always)]
    fn signs(self) -> u64 {
        self.to_bits() >> 63
    }
}
