//! The exponential, its derivative and the logarithm.

use rxva_core::ErrorKind;
use rxva_core::matrix::{expm_frechet_into, expm_into, logm_into};

use crate::support::{Random, flat, json, largest_gap};

fn apply(function: fn(usize, &[f64], &mut [f64]) -> rxva_core::Result<()>, a: &[f64]) -> rxva_core::Result<Vec<f64>> {
    let mut out = vec![0.0; a.len()];
    function(a.len().isqrt(), a, &mut out).map(|()| out)
}

fn row_norm(a: &[f64]) -> f64 {
    a.chunks(a.len().isqrt()).map(|row| row.iter().map(|value| value.abs()).sum()).fold(0.0, f64::max)
}

#[test]
fn every_sixty_digit_case_is_met() {
    for case in json("matrix-functions.json").as_array().unwrap() {
        let input = flat(&case["input"]);
        let result = apply(if case["function"] == "expm" { expm_into } else { logm_into }, &input);
        if case["expected"].is_null() {
            assert_eq!(result.unwrap_err().kind, ErrorKind::NoRealLogarithm, "{}", case["name"]);
            continue;
        }
        let expected = flat(&case["expected"]);
        let errors: Vec<f64> = result.unwrap().iter().zip(&expected).map(|(a, b)| a - b).collect();
        let budget = 2e-14 * row_norm(&input).max(row_norm(&expected)).max(1.0);
        assert!(row_norm(&errors) <= budget, "{}: {:e} of {budget:e}", case["name"], row_norm(&errors));
    }
}

#[test]
fn the_logarithm_undoes_the_exponential_at_every_order_and_scale() {
    let mut random = Random::new(1);
    for order in 1..=24 {
        for scale in [1e-9, 1e-3, 0.03, 0.1, 0.3, 1.0, 2.5] {
            let dense = (0..order * order).map(|_| random.between(-scale, scale) / order as f64).collect();
            for a in [dense, random.generator(order, scale / 2.0)] {
                let gap = largest_gap(&apply(logm_into, &apply(expm_into, &a).unwrap()).unwrap(), &a);
                assert!(gap < 1e-13, "order {order}, scale {scale}: {gap:e}");
            }
        }
    }
}

#[test]
fn rotations_match_their_closed_form() {
    for angle in [1e-3, 0.2, 0.9, 2.0, 3.1f64] {
        let (generator, rotation) = ([0.0, -angle, angle, 0.0], [angle.cos(), -angle.sin(), angle.sin(), angle.cos()]);
        assert!(largest_gap(&apply(expm_into, &generator).unwrap(), &rotation) < 1e-15);
        assert!(largest_gap(&apply(logm_into, &rotation).unwrap(), &generator) < 2e-14);
    }
}

#[test]
fn a_stiff_generator_keeps_its_slow_rate() {
    let transition = apply(expm_into, &[-1e-9, 0.0, 1e-9, 0.0, -1e9, 1e9, 0.0, 0.0, 0.0]).unwrap();
    assert!((transition[2] / -(-1e-9f64).exp_m1() - 1.0).abs() < 1e-14);
}

/// The derivative is the upper right block of `exp([[a, direction], [0, a]])`.
#[test]
fn the_derivative_matches_the_block_exponential() {
    let mut random = Random::new(2);
    for order in [1, 2, 7, 12] {
        for scale in [1e-3, 0.05, 0.2, 1.0, 8.0] {
            let a = random.generator(order, scale);
            let direction: Vec<f64> = a.iter().map(|_| random.between(-1.0, 1.0)).collect();
            let mut block = vec![0.0; 4 * order * order];
            for cell in 0..order * order {
                let at = cell / order * 2 * order + cell % order;
                (block[at], block[at + order], block[at + order + 2 * order * order]) =
                    (a[cell], direction[cell], a[cell]);
            }
            let whole = apply(expm_into, &block).unwrap();
            let expected: Vec<f64> =
                whole.chunks(2 * order).take(order).flat_map(|row| &row[order..]).copied().collect();
            let mut derivative = vec![0.0; order * order];
            expm_frechet_into(order, &a, &direction, &mut derivative).unwrap();
            assert!(largest_gap(&derivative, &expected) < 1e-14, "order {order}, scale {scale}");
        }
    }
}

#[test]
fn extreme_input_is_an_error_and_not_a_nan() {
    assert_eq!(apply(expm_into, &[1e3]).unwrap_err().kind, ErrorKind::Overflow);
    assert_eq!(apply(expm_into, &[f64::MAX; 4]).unwrap_err().kind, ErrorKind::Overflow);
    assert_eq!(apply(expm_into, &[-1e300]).unwrap(), [0.0]);
    for no_logarithm in [&[0.0][..], &[-1.0], &[-1.0, 0.0, 0.0, -1.0], &[0.5, 0.5, 0.5, 0.5], &[0.0, 1.0, 1.0, 0.0]] {
        assert_eq!(apply(logm_into, no_logarithm).unwrap_err().kind, ErrorKind::NoRealLogarithm);
    }
    for function in [expm_into, logm_into] {
        for cell in 0..49 {
            for (bad, kind) in [(f64::NAN, ErrorKind::NotANumber), (f64::NEG_INFINITY, ErrorKind::Infinite)] {
                let mut a = crate::support::Inputs::fitch().matrices[..49].to_vec();
                a[cell] = bad;
                let error = apply(function, &a).unwrap_err();
                assert_eq!((error.kind, error.row, error.column), (kind, Some(cell as u32 / 7), Some(cell as u32 % 7)));
            }
        }
    }
}
