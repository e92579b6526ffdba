//! A small sum whose bits do not depend on the order of its terms (after Demmel and Nguyen's binned summation).
//!
//! A book keeps one for each path and measure, and an exact sum would take many times the memory.

const BIN_BITS: u32 = 32;
/// Any one `f64` fits in this many bins, so each term is kept to the last bit of the largest.
const BINS: usize = 3;
const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
/// An `f64` is its significand, as an integer, times two to the power of its exponent field less this.
const BIAS: i32 = 1075;

/// The exponents are cut into fixed bins. Each of the highest bins that any term has reached holds the exact sum of
/// the terms' bits in it. It takes up to 2³⁰ finite terms.
#[derive(Clone, Copy, Default)]
pub struct BinnedSum {
    /// The bin of `sums[0]`.
    lowest_bin: usize,
    sums: [i64; BINS],
}

impl BinnedSum {
    pub fn add(&mut self, term: f64) {
        let bits = term.abs().to_bits();
        let exponent = ((bits >> FRACTION_BITS) as u32).max(1);
        let significand = bits - (u64::from(exponent - 1) << FRACTION_BITS);
        let bin = (exponent / BIN_BITS) as usize;
        if bin > self.lowest_bin {
            let rise = bin - self.lowest_bin;
            self.sums = std::array::from_fn(|index| self.sums.get(index + rise).copied().unwrap_or(0));
            self.lowest_bin = bin;
        }
        let dropped_bits = (self.lowest_bin - bin) as u32 * BIN_BITS;
        let mut digits = (u128::from(significand) << (exponent % BIN_BITS)).checked_shr(dropped_bits).unwrap_or(0);
        for sum in &mut self.sums {
            let digit = i64::from(digits as u32);
            *sum += if term < 0.0 { -digit } else { digit };
            digits >>= BIN_BITS;
        }
    }

    pub fn value(&self) -> f64 {
        let whole = self.sums.iter().rev().fold(0, |higher: i128, &sum| (higher << BIN_BITS) + i128::from(sum));
        libm::scalbn(whole as f64, (self.lowest_bin as u32 * BIN_BITS) as i32 - BIAS)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sum(terms: &[f64]) -> f64 {
        let mut sum = BinnedSum::default();
        terms.iter().for_each(|&term| sum.add(term));
        sum.value()
    }

    #[test]
    fn one_term_comes_back_as_it_was() {
        for term in [0.0, 1.0, -0.1, 1234.5678e9, f64::MAX, f64::MIN_POSITIVE, -5e-324] {
            assert_eq!(sum(&[term]), term);
        }
    }

    #[test]
    fn any_order_gives_the_same_bits_near_the_true_sum() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            // Whole numbers of up to 100 bits, whose true sum an i128 holds, in units of 2⁻⁶⁰.
            let mut term = || (random.f64() - 0.5) * libm::scalbn(1.0, random.i32(54..100));
            let mut terms: Vec<f64> = (0..50).map(|_| libm::scalbn(term().round(), -60)).collect();
            let exact: i128 = terms.iter().map(|&term| libm::scalbn(term, 60) as i128).sum();
            let largest = terms.iter().fold(0.0, |largest: f64, term| largest.max(term.abs()));
            let first = sum(&terms);
            assert!((first - libm::scalbn(exact as f64, -60)).abs() <= 50.0 * f64::EPSILON * largest);
            random.shuffle(&mut terms);
            assert_eq!(sum(&terms).to_bits(), first.to_bits());
        }
    }
}
