//! Sums whose bits do not depend on the order of their terms.

use bytemuck::{Pod, Zeroable};

/// Terms are cut to a multiple of 2⁻¹²⁰.
pub(super) const LEAST_EXPONENT: i32 = -120;

/// The exponent field of a number whose last bit is worth that much.
const LEAST_FIELD: i32 = 1075 + LEAST_EXPONENT;

/// Terms must be smaller than 2¹²⁴.
const LIMIT: f64 = (1u128 << 124) as f64;

/// A fixed-point number in four bins 64 bits apart. Each bin is a 128-bit integer, low word first, so no carry is needed.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub(in crate::xva) struct ExactSum([[u64; 2]; 4]);

const fn mantissa(bits: u64) -> u64 {
    bits & ((1 << 52) - 1) | 1 << 52
}

impl ExactSum {
    fn bin(&self, bin: usize) -> i128 {
        (u128::from(self.0[bin][1]) << 64 | u128::from(self.0[bin][0])) as i128
    }

    fn add_to_bin(&mut self, bin: usize, amount: i128) {
        let sum = self.bin(bin).wrapping_add(amount);
        self.0[bin] = [sum as u64, (sum >> 64) as u64];
    }

    /// Adds `count · 2^unit`, for a unit from [`LEAST_EXPONENT`] up to that of the last bin.
    #[inline(always)]
    pub(super) fn add_units(&mut self, count: i64, unit: i32) {
        let shift = (unit - LEAST_EXPONENT) as usize;
        let (bin, shift) = (shift / 64, shift % 64);
        self.add_to_bin(bin, i128::from((count as u64) << shift));
        self.add_to_bin(bin + 1, i128::from(count >> 1 >> (63 - shift)));
    }

    /// Adds a term of any sign below [`LIMIT`].
    #[inline(never)]
    fn add_any(&mut self, term: f64) {
        let bits = term.to_bits();
        let shift = (bits >> 52 & 0x7ff) as i32 - LEAST_FIELD;
        let mantissa = mantissa(bits).unbounded_shr((-shift).max(0) as u32) as i64;
        self.add_units(if term < 0.0 { -mantissa } else { mantissa }, LEAST_EXPONENT + shift.max(0));
    }

    /// Adds every term, or else none, and returns the place of the first that is not below [`LIMIT`].
    #[inline(never)]
    pub fn add_all(&mut self, terms: &[f64]) -> Result<(), usize> {
        let mut sum = *self;
        terms.iter().position(|&term| !sum.add(term)).map_or(Ok(()), Err)?;
        *self = sum;
        Ok(())
    }

    /// Returns false, and adds nothing, unless the term is smaller than [`LIMIT`].
    #[inline(always)]
    fn add(&mut self, term: f64) -> bool {
        let bits = term.to_bits();
        // Most terms are positive and need no cutting, which one comparison shows.
        let shift = (bits >> 52).wrapping_sub(LEAST_FIELD as u64);
        if shift < 3 * 64 {
            let (bin, shift) = (shift as usize / 64, shift % 64);
            self.add_to_bin(bin, i128::from(mantissa(bits) << shift));
            self.add_to_bin(bin + 1, i128::from(mantissa(bits) >> 1 >> (63 - shift)));
        } else if term != 0.0 {
            if term.is_nan() || term.abs() >= LIMIT {
                return false;
            }
            self.add_any(term);
        }
        true
    }

    /// Whether this many terms could have given the sum. Each adds less than 2⁶⁴ to a bin.
    pub fn is_within_reach(&self, terms: u64) -> bool {
        (0..4).all(|bin| self.bin(bin).unsigned_abs() <= u128::from(terms) << 64)
    }

    /// The words with every carry made, which are the same however the terms were grouped.
    pub(super) fn canonical(&self) -> [u64; 8] {
        let (mut words, mut carry) = ([0; 8], 0i128);
        for bin in 0..4 {
            let value = self.bin(bin).wrapping_add(carry);
            (words[2 * bin], carry) = (value as u64, value >> 64);
        }
        words[7] = carry as u64;
        words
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
        terms.iter().for_each(|&term| assert!(sum.add(term)));
        sum.to_f64()
    }

    #[test]
    fn small_terms_survive_beside_large_ones() {
        assert_eq!(sum(&[1e36, 1e-9, -1e36]), 1e-9);
        assert_eq!(sum(&[1e36, -1e-9, -1e36]), -1e-9);
        assert_eq!(sum(&[0.1, -0.1, 0.0, -0.0, 1e-300]).to_bits(), 0);
    }

    #[test]
    fn a_refused_term_leaves_no_trace() {
        for bad in [LIMIT, -LIMIT, f64::INFINITY, f64::NAN] {
            let mut sum = ExactSum::zeroed();
            let mut terms: [f64; 400] = core::array::from_fn(|at| libm::scalbn(libm::sin(at as f64), at as i32 - 280));
            terms[399] = bad;
            assert_eq!(sum.add_all(&terms), Err(399));
            assert_eq!(sum.canonical(), [0; 8]);
        }
    }

    #[test]
    fn one_term_comes_back_at_every_scale() {
        for exponent in -67..124 {
            let term = libm::scalbn(2.0 - f64::EPSILON, exponent);
            assert_eq!((sum(&[term]), sum(&[-term]), sum(&[term; 4])), (term, -term, 4.0 * term));
        }
    }
}
