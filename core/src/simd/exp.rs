//! The exponential function in lanes.

use super::{Lanes, Real, Vector};

/// Below this the result is zero, which keeps its products clear of slow subnormal numbers.
const LEAST_ARGUMENT: f64 = -200.0;
/// Above this the result stops growing.
const GREATEST_ARGUMENT: f64 = 700.0;

/// `exp(x)` within two units in the last place.
#[inline(always)]
pub(crate) fn exp<L: Lanes<N>, const N: usize>(lanes: L, x: L::Vector) -> L::Vector {
    let (power, rest) = parts(lanes, x);
    power * (lanes.splat(1.0) + rest)
}

/// `exp(x)` as `2ᵏ · (1 + rest)`, from which `exp(x) − 1` follows without cancellation.
#[inline(always)]
pub(crate) fn parts<L: Lanes<N>, const N: usize>(lanes: L, x: L::Vector) -> (L::Vector, L::Vector) {
    // The first part of ln 2 is so short that its product with k is exact.
    const LN_2: [f64; 2] = [6.931_471_803_691_238e-1, 1.908_214_929_270_587_7e-10];
    // Adding this rounds to a whole number, and leaves that number's exponent field in the lowest bits.
    const SHIFT: f64 = 1.5 * (1u64 << 52) as f64 + 1023.0;
    let within = x.greater(lanes.splat(LEAST_ARGUMENT)).lesser(lanes.splat(GREATEST_ARGUMENT));
    let shifted = within * lanes.splat(core::f64::consts::LOG2_E) + lanes.splat(SHIFT);
    let k = shifted - lanes.splat(SHIFT);
    let rest = within - k * lanes.splat(LN_2[0]) - k * lanes.splat(LN_2[1]);
    // Taylor's even and odd terms make two short chains of operations in place of a long one.
    let (square, mut even, mut odd) =
        (rest * rest, lanes.splat(1.0 / 479_001_600.0), lanes.splat(1.0 / 6_227_020_800.0));
    for (even_factorial, odd_factorial) in
        [(3_628_800.0, 39_916_800.0), (40_320.0, 362_880.0), (720.0, 5040.0), (24.0, 120.0), (2.0, 6.0)]
    {
        even = even * square + lanes.splat(1.0 / even_factorial);
        odd = odd * square + lanes.splat(1.0 / odd_factorial);
    }
    let power = x.if_less(lanes.splat(LEAST_ARGUMENT), lanes.splat(0.0), shifted.low_bits_as_exponent());
    (power, rest + square * (even + rest * odd))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::scalar::Scalar;

    #[test]
    fn it_matches_libm() {
        for x in (-20_000..70_000).map(|at| 0.009_999 * f64::from(at)) {
            let (ours, theirs) = (exp(Scalar, x), libm::exp(x));
            assert!((ours / theirs - 1.0).abs() <= 2.0 * f64::EPSILON, "{x}");
        }
        assert_eq!([0.0, -201.0, f64::NEG_INFINITY, 1e-300].map(|x| exp(Scalar, x)), [1.0, 0.0, 0.0, 1.0]);
    }
}
