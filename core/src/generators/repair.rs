//! Turns a matrix logarithm with negative rates into a generator.

use super::Generator;
use crate::matrix::Square;

/// How a logarithm with negative off-diagonal rates is made a generator.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Repair {
    /// Negative rates become zero and the diagonal makes up for it (Kamm's Algorithm 2).
    #[default]
    Diagonal,
    /// Negative rates become zero and the row's other entries make up for it, in proportion to their
    /// size (Israel, Rosenthal and Wei).
    Weighted,
    /// Each row becomes the nearest valid row (Kreinin and Sidelnikova).
    QuasiOptimisation,
    /// The generator is fitted so that the chain is nearest to the matrix in the Frobenius norm.
    /// It gives the closest fit, takes the longest, and needs no logarithm.
    LeastSquares,
}

impl Repair {
    /// Sets `generator` from a logarithm, which is spoilt. For least squares this gives the point to start from.
    pub(super) fn apply<const W: usize>(self, rates: &mut Square<W>, generator: &mut Generator<W>) {
        let states = generator.states();
        for (i, row) in rates.0.iter_mut().enumerate().take(states - 1) {
            match self {
                Self::Diagonal => {}
                Self::Weighted => spread_negative_rates(&mut row[..states], i),
                Self::QuasiOptimisation | Self::LeastSquares => project(&mut row[..states], i),
            }
        }
        generator.set_rates(|_, i, j| rates[i][j]);
    }
}

/// The total size of the negative rates off a row's diagonal.
pub(super) fn negative_rate(row: &[f64], diagonal: usize) -> f64 {
    row.iter().enumerate().filter(|&(j, &rate)| j != diagonal && rate < 0.0).fold(0.0, |total, (_, rate)| total - rate)
}

fn spread_negative_rates(row: &mut [f64], diagonal: usize) {
    let negative = negative_rate(row, diagonal);
    let rest = row.iter().map(|rate| rate.abs()).sum::<f64>() - negative;
    let kept = if rest > negative { 1.0 - negative / rest } else { 0.0 };
    row.iter_mut().for_each(|rate| *rate *= kept);
}

/// The nearest valid row lowers every entry by one amount and clips the rates at zero.
fn project(row: &mut [f64], diagonal: usize) {
    // The amount only grows, and each round drops a rate or is the last.
    let mut amount = f64::NEG_INFINITY;
    for _ in 0..row.len() {
        let kept = row.iter().enumerate().filter(|&(j, &rate)| j == diagonal || rate > amount);
        let (sum, count) = kept.fold((0.0, 0.0), |(sum, count), (_, rate)| (sum + rate, count + 1.0));
        amount = sum / count;
    }
    row.iter_mut().for_each(|rate| *rate -= amount);
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rates(repair: Repair, states: usize, mut log: Square<8>) -> Square<8> {
        let mut generator = Generator::zero(states);
        repair.apply(&mut log, &mut generator);
        *generator.rates()
    }

    fn repaired(repair: Repair) -> [f64; 4] {
        let mut log = Square::<8>::ZERO;
        log[0][..4].copy_from_slice(&[-0.5, 0.4, -0.1, 0.2]);
        rates(repair, 4, log)[0][..4].try_into().unwrap()
    }

    /// The weighted repair's error is Israel, Rosenthal and Wei's figure. The other two are not published: they come
    /// from an independent computation. All are for the rows as printed, which the public interface would scale to one.
    #[test]
    #[ignore = "needs RXVA_PUBLIC_DATA"]
    fn the_errors_on_jarrow_lando_and_turnbulls_matrix_match_the_references() {
        extern crate std;
        let file = std::env::var("RXVA_PUBLIC_DATA").unwrap() + "/generators/jlt-1997.csv";
        let text = std::fs::read_to_string(file).unwrap();
        let cells = text.lines().skip(1).flat_map(|line| line.split(',')).map(|cell| cell.parse().unwrap());
        let matrix = Square::<8>::from_rows(8, &cells.collect::<std::vec::Vec<f64>>());
        let log = *crate::matrix::Algebra::new(7).log(8, &matrix, &mut { Square::ZERO }).unwrap();
        // Israel, Rosenthal and Wei keep each row's sum, which is not quite zero here.
        let mut weighted = rates(Repair::Weighted, 8, log);
        (0..8).for_each(|i| weighted[i][i] += log[i].iter().sum::<f64>());
        let [diagonal, quasi] = [Repair::Diagonal, Repair::QuasiOptimisation].map(|repair| rates(repair, 8, log));
        for (rates, expected) in [(diagonal, 0.002874), (weighted, 0.002686), (quasi, 0.002717)] {
            let chain = crate::matrix::Algebra::new(7).exp(8, &rates);
            let error: f64 =
                chain.0.as_flattened().iter().zip(matrix.0.as_flattened()).map(|(a, b)| (a - b).abs()).sum();
            assert!((error - expected).abs() < 5e-7, "{error} against {expected}");
        }
    }

    #[test]
    fn each_repair_matches_a_row_worked_by_hand() {
        let third = 0.1 / 3.0;
        let cases = [
            (Repair::Diagonal, [-0.6, 0.4, 0.0, 0.2]),
            (Repair::Weighted, [-6.0 / 11.0, 4.0 / 11.0, 0.0, 2.0 / 11.0]),
            (Repair::QuasiOptimisation, [-0.5 - third, 0.4 - third, 0.0, 0.2 - third]),
        ];
        for (repair, expected) in cases {
            for (actual, expected) in repaired(repair).iter().zip(expected) {
                assert!((actual - expected).abs() < 1e-15, "{repair:?}: {actual} against {expected}");
            }
        }
    }
}
