//! Agency transition matrices and their withdrawn ratings.

use crate::check;
use crate::error::{ErrorKind, Result};
use crate::matrix::{Square, with_width};

/// Published rows are rounded, so they may sum to a little over one.
const MAX_ROW_SUM: f64 = 1.01;

/// The weight of a zero entry when withdrawals are shared out, as in Kamm's Algorithm 1.
const ZERO_WEIGHT: f64 = 1e-10;

/// Where the issuers whose rating was withdrawn are taken to have gone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Withdrawals {
    /// They moved like the others in their row: each row is scaled to one.
    #[default]
    ProRata,
    /// They kept their rating, which gives less migration and fewer defaults.
    Diagonal,
}

/// Non-negative entries, rows that sum to one, and an absorbing last state.
pub(crate) struct TransitionMatrix<const W: usize>(Square<W>);

impl<const W: usize> TransitionMatrix<W> {
    /// Checks an agency's matrix and fills its rows up to one. Also returns the mass that each row lacked.
    pub fn new(states: usize, published: &[f64], withdrawals: Withdrawals) -> Result<(Self, [f64; W])> {
        let mut matrix = Square::from_rows(states, published);
        let mut withdrawn = [0.0; W];
        let default = states - 1;
        for (i, row) in matrix.0.iter_mut().enumerate().take(states) {
            let row = &mut row[..states];
            for (j, &value) in row.iter().enumerate() {
                check::probability("matrices", value).map_err(|error| error.cell(i, j))?;
            }
            if i == default {
                let stray = (0..states).find(|&j| (row[j] - f64::from(j == default)).abs() > 1e-9);
                if let Some(j) = stray {
                    return Err(ErrorKind::DefaultNotAbsorbing.of("matrices").cell(i, j));
                }
                row.fill(0.0);
                row[default] = 1.0;
                continue;
            }
            let sum: f64 = row.iter().sum();
            if sum > MAX_ROW_SUM {
                return Err(ErrorKind::RowSumTooLarge.of("matrices").row(i));
            }
            if sum < f64::MIN_POSITIVE {
                return Err(ErrorKind::EmptyRow.of("matrices").row(i));
            }
            withdrawn[i] = (1.0 - sum).max(0.0);
            fill_row(row, i, sum, withdrawals);
        }
        Ok((Self(matrix), withdrawn))
    }

    /// Reads back the rows of a matrix that [`TransitionMatrix::new`] made.
    pub fn from_adjusted(states: usize, rows: &[f64]) -> Self {
        Self(Square::from_rows(states, rows))
    }

    pub const fn probabilities(&self) -> &Square<W> {
        &self.0
    }
}

fn fill_row(row: &mut [f64], diagonal: usize, sum: f64, withdrawals: Withdrawals) {
    let missing = 1.0 - sum;
    if missing <= 0.0 {
        row.iter_mut().for_each(|value| *value /= sum);
        return;
    }
    match withdrawals {
        Withdrawals::Diagonal => row[diagonal] += missing,
        Withdrawals::ProRata => {
            let weight = |value: f64| if value == 0.0 { ZERO_WEIGHT } else { value };
            let total: f64 = row.iter().map(|&value| weight(value)).sum();
            row.iter_mut().for_each(|value| *value += weight(*value) / total * missing);
        }
    }
}

/// Checks a row-major agency matrix and writes it with every row filled up to one.
pub fn adjust_withdrawals(states: usize, matrix: &[f64], withdrawals: Withdrawals, out: &mut [f64]) -> Result<()> {
    #[inline(never)]
    fn sized<const W: usize>(states: usize, matrix: &[f64], withdrawals: Withdrawals, out: &mut [f64]) -> Result<()> {
        let (adjusted, _) = TransitionMatrix::<W>::new(states, matrix, withdrawals)?;
        adjusted.probabilities().write_rows(states, out);
        Ok(())
    }
    check::states(states)?;
    check::length("matrices", matrix.len(), states * states)?;
    let out = check::output("out", out, states * states)?;
    with_width!(states, sized(states, matrix, withdrawals, out))
}
