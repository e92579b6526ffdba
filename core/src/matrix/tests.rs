//! Vector against portable code, and the two forms of each gradient against each other.

use rand_core::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use super::{Algebra, Columns, Square};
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
                algebra.exp_gradients(
                    &b,
                    &a,
                    algebra.norm(&a),
                    Columns { count: 1, get: &|_| b[0] },
                    &mut |_, _, each| gradient = *each,
                );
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
        algebra.exp_gradients(
            &b,
            &a,
            algebra.norm(&a),
            Columns { count: 6, get: &|column| b[column] },
            &mut |column, row, gradient| {
                assert_close(
                    gradient,
                    &algebra.exp_derivative(&a.transposed(), &Square::outer(&b[row], &b[column])),
                    1e-11,
                );
            },
        );
        let integral = algebra.sandwich_integral(&a, &b, &algebra.scaled(-1.0, &a));
        assert_close(&algebra.product(&integral, &algebra.exp(6, &a)), &algebra.exp_derivative(&a, &b), 1e-13);
    }
}

fn check_generator_gradients<const W: usize>(rows: usize) {
    let (mut seed, algebra) = (Pcg64::seed_from_u64(2), Algebra::<W>::new(rows));
    for greatest_exit in [0.0, 1e-3, 1.0, 5.0, 10.99, 30.0] {
        let (mut a, b) = (random::<W>(&mut seed, rows, rows + 1, 1.0), random::<W>(&mut seed, rows, rows, 1.0));
        for (i, row) in a.0[..rows].iter_mut().enumerate() {
            row[i] = 0.0;
            let (exit, total) = (greatest_exit / (1 + i) as f64, row.iter().map(|rate| rate.abs()).sum::<f64>());
            *row = row.map(|rate| rate.abs() * exit / total);
            row[i] = -exit;
        }
        let mut count = 0;
        let columns = Columns { count: rows, get: &|column| b[column] };
        algebra.generator_gradients(&b, &a, columns, &mut |column, row, gradient| {
            let exact = algebra.exp_derivative(&a.transposed(), &Square::outer(&b[row], &b[column]));
            let mut gaps = (0..rows * rows).map(|at| gradient[at / rows][at % rows] - exact[at / rows][at % rows]);
            assert!(gaps.all(|gap| gap.abs() < 1e-9 * algebra.norm(&exact)), "{rows} rows, exit rate {greatest_exit}");
            count += 1;
        });
        assert_eq!(count, rows * rows);
    }
}

#[test]
fn a_generators_shifted_series_agrees_with_the_frechet_derivative() {
    (1..8).for_each(check_generator_gradients::<8>);
    [9, 15].into_iter().for_each(check_generator_gradients::<16>);
    check_generator_gradients::<24>(17);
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
            let column = |a: &Square<8>| algebra.absorbing_column(a, algebra.norm(a));
            let (series, whole) = (column(&a).unwrap(), algebra.exp(states, &a).column(states - 1));
            assert!((0..states - 1).all(|i| (series[i] / whole[i] - 1.0).abs() < 2e-15), "{states}, {size}");
            assert_eq!(column(&algebra.scaled(10.0 / size, &a)), None);
        }
    }
}
