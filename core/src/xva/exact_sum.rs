//! Sums whose bits do not depend on the order of their terms.

use bytemuck::{Pod, Zeroable};

/// Terms are cut to a multiple of 2⁻¹²⁰.
const LEAST_EXPONENT: i32 = -120;

/// Terms must be smaller than this, 2¹²⁴.
pub(super) const LIMIT: f64 = (1u128 << 124) as f64;

/// A fixed-point number in four bins 64 bits apart. Each bin is a 128-bit integer, low word first, so no carry is needed.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub(super) struct ExactSum(pub [[u64; 2]; 4]);

impl ExactSum {
    fn bin(&self, bin: usize) -> i128 {
        (u128::from(self.0[bin][1]) << 64 | u128::from(self.0[bin][0])) as i128
    }

    #[inline]
    fn add_to_bin(&mut self, bin: usize, amount: i128) {
        let sum = self.bin(bin).wrapping_add(amount);
        self.0[bin] = [sum as u64, (sum >> 64) as u64];
    }

    /// The first of the two bins that a term falls in, and what it adds to each.
    #[inline(always)]
    fn split(term: f64) -> (usize, [i128; 2]) {
        let bits = term.to_bits();
        let shift = (bits >> 52 & 0x7ff) as i32 - 1075 - LEAST_EXPONENT;
        let mantissa = (bits & ((1 << 52) - 1) | 1 << 52).unbounded_shr((-shift).max(0) as u32) as i64;
        let shift = shift.max(0) as usize;
        let wide = i128::from(if term < 0.0 { -mantissa } else { mantissa }) << (shift % 64);
        ((shift / 64).min(2), [i128::from(wide as u64), wide >> 64])
    }

    #[inline(always)]
    pub fn add(&mut self, term: f64) {
        let (bin, [low, high]) = Self::split(term);
        self.add_to_bin(bin, low);
        self.add_to_bin(bin + 1, high);
    }

    /// Restores every bit that [`ExactSum::add`] changed.
    #[cold]
    pub fn undo(&mut self, term: f64) {
        let (bin, [low, high]) = Self::split(term);
        self.add_to_bin(bin, -low);
        self.add_to_bin(bin + 1, -high);
    }

    /// Whether this many terms could have given the sum. Each adds less than 2⁶⁴ to a bin.
    pub fn is_within_reach(&self, terms: u64) -> bool {
        (0..4).all(|bin| self.bin(bin).unsigned_abs() <= u128::from(terms) << 64)
    }

    pub fn merge(&mut self, other: &Self) {
        (0..4).for_each(|bin| self.add_to_bin(bin, other.bin(bin)));
    }

    pub fn to_f64(self) -> f64 {
        // Carries are made on the magnitude, so that a small negative sum is not the difference of large words.
        let magnitude = |sign: i128| {
            let (mut carry, mut total) = (0i128, 0.0);
            for bin in 0..4 {
                let value = self.bin(bin).wrapping_mul(sign).wrapping_add(carry);
                total += libm::scalbn(value as u64 as f64, LEAST_EXPONENT + 64 * bin as i32);
                carry = value >> 64;
            }
            total
                + libm::scalbn(carry as i64 as f64, LEAST_EXPONENT + 256)
                + if carry < 0 { f64::NEG_INFINITY } else { 0.0 }
        };
        match magnitude(1) {
            positive if positive >= 0.0 => positive,
            _ => -magnitude(-1).max(0.0),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sum(terms: &[f64]) -> f64 {
        let mut sum = ExactSum::zeroed();
        terms.iter().for_each(|&term| sum.add(term));
        sum.to_f64()
    }

    #[test]
    fn small_terms_survive_beside_large_ones() {
        assert_eq!(sum(&[1e36, 1e-9, -1e36]), 1e-9);
        assert_eq!(sum(&[1e36, -1e-9, -1e36]), -1e-9);
        assert_eq!(sum(&[0.1, -0.1, 0.0, -0.0, 1e-300]).to_bits(), 0);
    }

    #[test]
    fn one_term_comes_back_at_every_scale() {
        for exponent in -67..124 {
            let term = libm::scalbn(2.0 - f64::EPSILON, exponent);
            assert_eq!((sum(&[term]), sum(&[-term]), sum(&[term; 4])), (term, -term, 4.0 * term));
        }
    }
}
