//! The matrix exponential, its derivative and the logarithm.
//!
//! ```
//! use rxva_core::matrix::{Matrix, expm, logm};
//!
//! let generator = Matrix::<2>::new(-0.02, 0.02, 0.0, 0.0);
//! let transition = expm(&generator)?;
//! assert!((transition[(0, 0)] - (-0.02f64).exp()).abs() < 1e-15);
//! assert!((logm(&transition)? - generator).amax() < 1e-15);
//! # Ok::<(), rxva_core::Error>(())
//! ```

mod algebra;
mod expm;
mod frechet;
mod gradients;
mod integrals;
mod kernels;
mod logm;
mod pade;
mod series;
mod square;
#[cfg(test)]
mod tests;

pub(crate) use algebra::Algebra;
pub(crate) use gradients::Columns;
pub(crate) use square::{Square, with_width};

use crate::check;
use crate::error::{Bound, Error, ErrorKind, Result};
use crate::limits::MAX_STATES;

/// A fixed-size square matrix. `Matrix<7>` is the tuned case.
pub type Matrix<const N: usize> = nalgebra::SMatrix<f64, N, N>;

/// `exp(a)`.
pub fn expm<const N: usize>(a: &Matrix<N>) -> Result<Matrix<N>> {
    from_rows(|out| expm_into(N, a.transpose().as_slice(), out))
}

/// The derivative of `exp(a + s · direction)` in `s` at zero.
pub fn expm_frechet<const N: usize>(a: &Matrix<N>, direction: &Matrix<N>) -> Result<Matrix<N>> {
    from_rows(|out| expm_frechet_into(N, a.transpose().as_slice(), direction.transpose().as_slice(), out))
}

/// The real principal logarithm of `a`, or [`ErrorKind::NoRealLogarithm`].
pub fn logm<const N: usize>(a: &Matrix<N>) -> Result<Matrix<N>> {
    from_rows(|out| logm_into(N, a.transpose().as_slice(), out))
}

pub(crate) fn from_rows<const N: usize>(write: impl FnOnce(&mut [f64]) -> Result<()>) -> Result<Matrix<N>> {
    let mut transposed = Matrix::<N>::zeros();
    write(transposed.as_mut_slice())?;
    Ok(transposed.transpose())
}

/// [`expm`] on row-major slices of `order × order` values.
#[inline]
pub fn expm_into(order: usize, a: &[f64], out: &mut [f64]) -> Result<()> {
    #[inline(never)]
    fn sized<const W: usize>(order: usize, a: &[f64], out: &mut [f64]) -> Result<()> {
        let written = with_rows_in_use::<W, _>(
            order,
            a,
            0.0,
            #[inline(always)]
            |algebra, order| {
                let (packed, result) = (&mut { Square::ZERO }, &mut { Square::ZERO });
                packed.read_rows(order, &a[..algebra.rows * order]);
                algebra.write_exp(order, packed, result);
                unpack(algebra, order, result, out)
            },
        );
        written.ok_or_else(|| cause(order, "a", a, ErrorKind::Overflow))
    }
    let out = checked_shape(order, a, out)?;
    with_width!(order, sized(order, a, out))
}

/// [`expm_frechet`] on row-major slices of `order × order` values.
pub fn expm_frechet_into(order: usize, a: &[f64], direction: &[f64], out: &mut [f64]) -> Result<()> {
    #[inline(never)]
    fn sized<const W: usize>(order: usize, a: &[f64], direction: &[f64], out: &mut [f64]) -> Result<()> {
        let algebra = Algebra::<W>::new(order);
        let derivative = algebra.exp_derivative(&Square::from_rows(order, a), &Square::from_rows(order, direction));
        unpack(algebra, order, &derivative, out).ok_or(ErrorKind::Overflow.of("a"))
    }
    let out = checked_shape(order, a, out)?;
    check::length("direction", direction.len(), a.len())?;
    all_finite(order, "a", a)?;
    all_finite(order, "direction", direction)?;
    with_width!(order, sized(order, a, direction, out))
}

/// [`logm`] on row-major slices of `order × order` values.
#[inline]
pub fn logm_into(order: usize, a: &[f64], out: &mut [f64]) -> Result<()> {
    #[inline(never)]
    fn sized<const W: usize>(order: usize, a: &[f64], out: &mut [f64]) -> Result<()> {
        let written = with_rows_in_use::<W, _>(
            order,
            a,
            1.0,
            #[inline(always)]
            |algebra, order| {
                let (packed, result) = (&mut { Square::ZERO }, &mut { Square::ZERO });
                packed.read_rows(order, &a[..order * order]);
                let log = algebra.log(order, packed, result).ok_or(ErrorKind::NoRealLogarithm)?;
                unpack(algebra, order, log, out).ok_or(ErrorKind::Overflow)
            },
        );
        written.map_err(|kind| cause(order, "a", a, kind))
    }
    let out = checked_shape(order, a, out)?;
    with_width!(order, sized(order, a, out))
}

#[inline]
fn checked_shape<'a>(order: usize, a: &[f64], out: &'a mut [f64]) -> Result<&'a mut [f64]> {
    match order {
        0 => return Err(ErrorKind::Empty.of("a")),
        1..=MAX_STATES => {}
        _ => return Err(ErrorKind::StateCount.of("a").bound(Bound::AtMost(MAX_STATES as f64))),
    }
    check::length("a", a.len(), order * order)?;
    check::output("out", out, order * order)
}

/// Runs `work` on an algebra that leaves out the last row, if that is zero but for `corner` on the diagonal.
/// It passes the order on, as a constant in the tuned case.
#[inline(always)]
fn with_rows_in_use<const W: usize, T>(
    order: usize,
    a: &[f64],
    corner: f64,
    work: impl FnOnce(Algebra<W>, usize) -> T,
) -> T {
    let absorbing = a[a.len() - order..]
        .split_last()
        .is_some_and(|(&last, rest)| last == corner && rest.iter().all(|&value| value == 0.0));
    if order > 1 && absorbing {
        Algebra::new(order - 1).tuned(
            #[inline(always)]
            |algebra| work(algebra, algebra.rows + 1),
        )
    } else {
        work(Algebra::new(order), order)
    }
}

/// Writes `result` only if it is finite.
#[inline(always)]
fn unpack<const W: usize>(algebra: Algebra<W>, order: usize, result: &Square<W>, out: &mut [f64]) -> Option<()> {
    if !algebra.norm(result).is_finite() {
        return None;
    }
    result.write_rows(order, &mut out[..order * order]);
    Some(())
}

/// Bad input always spoils the result, so it is only looked for after a failure.
#[cold]
fn cause(order: usize, input: &'static str, values: &[f64], otherwise: ErrorKind) -> Error {
    all_finite(order, input, values).err().unwrap_or(otherwise.of(input))
}

fn all_finite(order: usize, input: &'static str, values: &[f64]) -> Result<()> {
    values
        .iter()
        .enumerate()
        .try_for_each(|(at, &value)| check::finite(input, value).map_err(|error| error.cell(at / order, at % order)))
}
