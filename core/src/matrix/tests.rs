//! Vector against portable code, and the two forms of each gradient against each other.

use rand_core::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use super::{Algebra, Square};
use crate::simd::Cpu;

fn random<const W: usize>(random: &mut Pcg64, rows: usize, order: usize, scale: f64) -> Square<W> {
    let mut matrix = Square::ZERO;
    for row in &mut matrix.0[..rows] {
        row[..order].fill_with(|| random.next_u32() as i32 as f64 / 2e9 * scale / order as f64);
    }
    matrix
}

fn bits<const W: usize>(matrix: &Square<W>) -> [[u64; W]; W] {
    matrix.0.map(|row| row.map(f64::to_bits))
}

fn compare_instruction_sets<const W: usize>() {
    let mut seed = Pcg64::seed_from_u64(W as u64);
    for (order, rows) in (2..=W).flat_map(|order| [(order, order), (order, order - 1)]) {
        for scale in [1e-3, 0.1, 0.5, 1.5, 3.0, 20.0] {
            let (a, b) = (random::<W>(&mut seed, rows, order, scale), random(&mut seed, rows, rows, 1.0));
            let [portable, best] = [Cpu::Portable, Cpu::best()].map(|cpu| {
                let algebra = Algebra { cpu, rows };
                let (exponential, mut gradient) = (algebra.exp(order, &a), Square::ZERO);
                algebra.exp_gradients(&b, &a, &b[0], &mut |_, each| gradient = *each);
                let log = algebra.log(order, &exponential, &mut { Square::ZERO }).copied().unwrap_or(Square::ZERO);
                [exponential, log, gradient, algebra.exp_derivative(&a, &b), algebra.sandwich_integral(&a, &b, &b)]
                    .map(|result| bits(&result))
            });
            assert!(portable == best, "order {order}, {rows} rows, scale {scale}");
        }
    }
}

#[test]
fn vector_and_portable_code_give_equal_bits() {
    compare_instruction_sets::<8>();
    compare_instruction_sets::<16>();
    compare_instruction_sets::<24>();
}

#[test]
fn the_series_agree_with_the_frechet_derivative() {
    let (mut seed, algebra) = (Pcg64::seed_from_u64(1), Algebra::<8>::new(6));
    let assert_close = |actual: &Square<8>, expected: &Square<8>, relative: f64| {
        let gap = algebra.norm(&algebra.combination(0.0, [(1.0, actual), (-1.0, expected)]));
        assert!(gap <= relative * algebra.norm(expected), "{gap:e}");
    };
    for scale in [1e-3, 0.3, 2.0, 7.0] {
        let (a, b) = (random(&mut seed, 6, 6, scale), random(&mut seed, 6, 6, 1.0));
        algebra.exp_gradients(&b, &a, &b[0], &mut |row, gradient| {
            assert_close(gradient, &algebra.exp_derivative(&a.transposed(), &Square::outer(&b[row], &b[0])), 1e-11);
        });
        let integral = algebra.sandwich_integral(&a, &b, &algebra.scaled(-1.0, &a));
        assert_close(&algebra.product(&integral, &algebra.exp(6, &a)), &algebra.exp_derivative(&a, &b), 1e-13);
    }
}

#[test]
fn the_series_for_the_default_column_matches_the_exponential() {
    for states in 2..=8 {
        for size in [1e-9, 1e-3, 0.03, 0.1, 0.14] {
            let (algebra, mut a) = (Algebra::<8>::new(states - 1), Square::ZERO);
            for i in 0..states - 1 {
                (0..states).filter(|&j| j != i).for_each(|j| a[i][j] = size / (1 + (3 * i + j) % 5) as f64);
                a[i][i] = -a[i].iter().sum::<f64>();
            }
            let (series, whole) = (algebra.absorbing_column(&a).unwrap(), algebra.exp(states, &a).column(states - 1));
            assert!((0..states - 1).all(|i| (series[i] / whole[i] - 1.0).abs() < 2e-15), "{states}, {size}");
            assert_eq!(algebra.absorbing_column(&algebra.scaled(10.0 / size, &a)), None);
        }
    }
}
