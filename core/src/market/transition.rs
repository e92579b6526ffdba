//! Agency transition matrices and their withdrawn ratings.

use crate::check;
use crate::error::{ErrorKind, Result};
use crate::limits::MAX_STATES;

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

/// Checks an agency's row-major matrix, and writes it with rows that sum to one. The last state must be absorbing.
/// `withdrawn` gets the mass that each row lacked, for as many rows as it has room.
pub(crate) fn write_adjusted(
    states: usize,
    published: &[f64],
    withdrawals: Withdrawals,
    out: &mut [f64],
    withdrawn: &mut [f64],
) -> Result<()> {
    let sums = checked_sums(states, published)?;
    let (ratings, default) = out[..published.len()].split_at_mut(published.len() - states);
    ratings.copy_from_slice(&published[..ratings.len()]);
    for (i, row) in ratings.chunks_exact_mut(states).enumerate() {
        fill_row(row, i, sums[i], withdrawals);
    }
    default.fill(0.0);
    default[states - 1] = 1.0;
    withdrawn.iter_mut().zip(sums).for_each(|(withdrawn, sum)| *withdrawn = (1.0 - sum).max(0.0));
    Ok(())
}

/// The sum of each row.
#[inline(always)]
fn checked_sums(states: usize, published: &[f64]) -> Result<[f64; MAX_STATES]> {
    let mut sums = [0.0; MAX_STATES];
    for (i, (row, sum)) in published.chunks_exact(states).zip(&mut sums).enumerate() {
        for (j, &value) in row.iter().enumerate() {
            check::probability("matrices", value).map_err(|error| error.cell(i, j))?;
            *sum += value;
        }
        if i == states - 1 {
            if let Some(j) = (0..states).find(|&j| (row[j] - f64::from(j == i)).abs() > 1e-9) {
                return Err(ErrorKind::DefaultNotAbsorbing.of("matrices").cell(i, j));
            }
        } else if *sum > MAX_ROW_SUM {
            return Err(ErrorKind::RowSumTooLarge.of("matrices").row(i));
        } else if *sum < f64::MIN_POSITIVE {
            return Err(ErrorKind::EmptyRow.of("matrices").row(i));
        }
    }
    Ok(sums)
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
    check::states(states)?;
    check::length("matrices", matrix.len(), states * states)?;
    let out = check::output("out", out, states * states)?;
    write_adjusted(states, matrix, withdrawals, out, &mut [])
}
