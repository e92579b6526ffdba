//! The standard normal quantile, to 16 digits, with the coefficients of Wichura's algorithm AS 241 (1988).

use crate::simd::Cpu;

/// The coefficients of a ratio of polynomials, with the constant terms first.
struct Rational {
    numerator: [f64; 8],
    denominator: [f64; 8],
}

/// In `0.425² − offset²`.
const CENTRE: Rational = Rational {
    numerator: [
        3.3871328727963665,
        133.14166789178438,
        1971.5909503065513,
        13731.69376550946,
        45921.95393154987,
        67265.7709270087,
        33430.57558358813,
        2509.0809287301227,
    ],
    denominator: [
        1.0,
        42.31333070160091,
        687.1870074920579,
        5394.196021424751,
        21213.794301586597,
        39307.89580009271,
        28729.085735721943,
        5226.495278852854,
    ],
};
/// In `√(−log tail) − 1.6`.
const TAIL: Rational = Rational {
    numerator: [
        1.4234371107496835,
        4.630337846156546,
        5.769497221460691,
        3.6478483247632045,
        1.2704582524523684,
        0.2417807251774506,
        0.022723844989269184,
        0.0007745450142783414,
    ],
    denominator: [
        1.0,
        2.053191626637759,
        1.6763848301838038,
        0.6897673349851,
        0.14810397642748008,
        0.015198666563616457,
        0.0005475938084995345,
        1.0507500716444169e-09,
    ],
};
/// In `√(−log tail) − 5`.
const FAR_TAIL: Rational = Rational {
    numerator: [
        6.657904643501103,
        5.463784911164114,
        1.7848265399172913,
        0.29656057182850487,
        0.026532189526576124,
        0.0012426609473880784,
        2.7115555687434876e-05,
        2.0103343992922881e-07,
    ],
    denominator: [
        1.0,
        0.599832206555888,
        0.1369298809227358,
        0.014875361290850615,
        0.0007868691311456133,
        1.8463183175100548e-05,
        1.421511758316446e-07,
        2.0442631033899397e-15,
    ],
};

#[cfg_attr(feature = "compact", inline(never))]
#[cfg_attr(not(feature = "compact"), inline(always))]
fn evaluate(rational: &Rational, x: f64) -> f64 {
    let (square, fourth) = (x * x, (x * x) * (x * x));
    // Estrin's scheme is half as deep as Horner's.
    let polynomial = |c: &[f64; 8]| {
        ((c[0] + c[1] * x) + (c[2] + c[3] * x) * square) + ((c[4] + c[5] * x) + (c[6] + c[7] * x) * square) * fourth
    };
    polynomial(&rational.numerator) / polynomial(&rational.denominator)
}

const CENTRE_WIDTH: f64 = 0.425;

#[inline(always)]
fn central_quantile(offset: f64) -> f64 {
    offset * evaluate(&CENTRE, 0.180625 - offset * offset)
}

/// The quantile of the probability `½ + offset`, which lies strictly between zero and one.
pub(super) fn quantile(offset: f64) -> f64 {
    if offset.abs() <= CENTRE_WIDTH {
        return central_quantile(offset);
    }
    let root = libm::sqrt(-libm::log(0.5 - offset.abs()));
    libm::copysign(if root <= 5.0 { evaluate(&TAIL, root - 1.6) } else { evaluate(&FAR_TAIL, root - 5.0) }, offset)
}

/// Many at once: the centre in vector registers, and then the few in the tails.
pub(super) fn quantiles(offsets: &[f64; 32]) -> [f64; 32] {
    let (mut quantiles, mut tails) = ([0.0; 32], 0u32);
    Cpu::best().compiled(
        #[inline(always)]
        |_| {
            for (quantile, &offset) in quantiles.iter_mut().zip(offsets) {
                *quantile = central_quantile(offset);
            }
            for (at, offset) in offsets.iter().enumerate() {
                tails |= u32::from(offset.abs() > CENTRE_WIDTH) << at;
            }
        },
    );
    while tails != 0 {
        let at = tails.trailing_zeros() as usize;
        quantiles[at] = quantile(offsets[at]);
        tails &= tails - 1;
    }
    quantiles
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_inverts_the_error_function() {
        for tail in (2..=54).map(|power| libm::scalbn(1.0, -power)).chain((1..64).map(|step| f64::from(step) / 128.0)) {
            let quantile = super::quantile(0.5 - tail);
            assert!((0.5 * libm::erfc(quantile / core::f64::consts::SQRT_2) / tail - 1.0).abs() < 1e-13, "{tail}");
            assert_eq!(super::quantile(tail - 0.5), -quantile);
        }
    }
}
