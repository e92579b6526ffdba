//! A square matrix on rows padded to a whole number of vector registers.

use core::ops::{Index, IndexMut};

/// A row-major matrix of order `W` or less; the rest is zero. `W` is a multiple of four.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(align(32))]
pub(crate) struct Square<const W: usize>(pub [[f64; W]; W]);

impl<const W: usize> Square<W> {
    pub const ZERO: Self = Self([[0.0; W]; W]);

    #[cfg_attr(feature = "compact", inline(never))]
    pub fn identity(order: usize) -> Self {
        let mut identity = Self::ZERO;
        identity.add_to_diagonal(order, 1.0);
        identity
    }

    /// Packs the rows of `values`, each `order` long.
    #[inline]
    pub fn from_rows(order: usize, values: &[f64]) -> Self {
        let mut square = Self::ZERO;
        square.read_rows(order, values);
        square
    }

    /// [`Square::from_rows`] in place.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    #[cfg_attr(feature = "compact", inline(never))]
    pub fn read_rows(&mut self, order: usize, values: &[f64]) {
        for (row, values) in self.0.iter_mut().zip(values.chunks_exact(order)) {
            copy_short::<W>(&mut row[..order], values);
        }
    }

    /// Unpacks as many rows as `out` holds, each `order` long.
    #[cfg_attr(not(feature = "compact"), inline)]
    #[cfg_attr(feature = "compact", inline(never))]
    pub fn write_rows(&self, order: usize, out: &mut [f64]) {
        for (row, out) in self.0.iter().zip(out.chunks_exact_mut(order)) {
            copy_short::<W>(out, &row[..order]);
        }
    }

    #[cfg_attr(feature = "compact", inline(never))]
    pub fn add_to_diagonal(&mut self, rows: usize, value: f64) {
        for (i, row) in self.0.iter_mut().enumerate().take(rows) {
            row[i] += value;
        }
    }

    #[cfg_attr(feature = "compact", inline(never))]
    pub fn transposed(&self) -> Self {
        Self(core::array::from_fn(|i| self.column(i)))
    }

    pub fn column(&self, column: usize) -> [f64; W] {
        core::array::from_fn(|row| self.0[row][column])
    }

    /// The outer product `left · rightᵀ`.
    pub fn outer(left: &[f64; W], right: &[f64; W]) -> Self {
        Self(left.map(|factor| right.map(|value| factor * value)))
    }
}

/// Copies in fours, of which the last overlaps. On a row this is far quicker than calling `memcpy`.
#[inline(always)]
fn copy_short<const W: usize>(to: &mut [f64], from: &[f64]) {
    let (len, to) = (from.len(), &mut to[..from.len()]);
    if len < 4 || cfg!(feature = "compact") {
        return to.copy_from_slice(from);
    }
    to[len - 4..].copy_from_slice(&from[len - 4..]);
    for start in (0..W / 4 - 1).map(|quad| 4 * quad) {
        if start + 4 < len {
            to[start..start + 4].copy_from_slice(&from[start..start + 4]);
        }
    }
}

impl<const W: usize> Index<usize> for Square<W> {
    type Output = [f64; W];

    #[inline(always)]
    fn index(&self, row: usize) -> &[f64; W] {
        &self.0[row]
    }
}

impl<const W: usize> IndexMut<usize> for Square<W> {
    #[inline(always)]
    fn index_mut(&mut self, row: usize) -> &mut [f64; W] {
        &mut self.0[row]
    }
}

/// Calls a function that is generic in the row width with the narrowest compiled width for `$order`.
///
/// The function should be `#[inline(never)]`, so that small scales do not pay for wide stack frames.
macro_rules! with_width {
    ($order:expr, $function:ident($($argument:expr),* $(,)?)) => {
        match $order {
            #[cfg(feature = "large-scales")]
            17.. => $function::<24>($($argument),*),
            #[cfg(feature = "large-scales")]
            9.. => $function::<16>($($argument),*),
            _ => $function::<8>($($argument),*),
        }
    };
}
pub(crate) use with_width;
