//! The change of measure `Qᵢⱼ = Aᵢⱼ · factorsᵢⱼ`, and its derivatives.
#![allow(clippy::needless_range_loop, reason = "the loops index several rows")]

use super::variables::diagonal;
use crate::matrix::{Algebra, Square};
use crate::simd::exp::exp;
use crate::simd::scalar::Scalar;
use crate::simd::{Vector, kernel};

pub(super) struct Scaling<const W: usize> {
    algebra: Algebra<W>,
    is_exponential: bool,
    /// One for default, and for the padding.
    pub h: [f64; W],
    /// `hⱼ / hᵢ` under the exponential change of measure, and `hᵢ` under JLT's.
    pub factors: Square<W>,
}

impl<const W: usize> Scaling<W> {
    #[inline]
    pub fn new(states: usize, is_exponential: bool) -> Self {
        Self { algebra: Algebra::new(states - 1), is_exponential, h: [1.0; W], factors: Square::ZERO }
    }

    /// Takes `log h` from the variables. The loops go over whole padded rows, which the compiler vectorises.
    pub fn move_to(&mut self, x: &[f64]) {
        self.algebra.tuned(
            #[inline(always)]
            |Algebra { rows: ratings, .. }| {
                let mut h = [0.0; W];
                for rating in 0..ratings {
                    h[rating] = x[diagonal(ratings + 1, rating)];
                }
                for h in &mut h {
                    *h = exp(Scalar, *h);
                }
                let (by_row, by_column) = if self.is_exponential { (h.map(|h| 1.0 / h), h) } else { (h, [1.0; W]) };
                for i in 0..ratings {
                    for j in 0..W {
                        self.factors[i][j] = by_row[i] * by_column[j];
                    }
                }
                self.h = h;
            },
        );
    }

    /// Turns `entries`, a function's derivatives in the entries of `q`, into `weight` times those in the variables.
    #[inline(always)]
    pub fn write_slopes(&self, q: &Square<W>, weight: f64, entries: &Square<W>, out: &mut [f64]) {
        match self.algebra.rows {
            6 if Algebra::<W>::UNROLLED => slopes::<W, 7>(self.algebra.cpu, self, q, weight, entries, out),
            _ => slopes::<W, 0>(self.algebra.cpu, self, q, weight, entries, out),
        }
    }
}

kernel! {
    /// `STATES` is the number of states, or zero where that is not known in advance.
    ///
    /// ```text
    /// dᵢⱼ = weight · (entriesᵢⱼ − entriesᵢᵢ)         since a rate also moves its row's diagonal
    /// slope in Aᵢⱼ    = dᵢⱼ · factorsᵢⱼ
    /// slope in log hₖ = Σᵢ dᵢₖ Qᵢₖ − Σⱼ dₖⱼ Qₖⱼ      the inflow less the outflow; under JLT's change, the outflow
    /// ```
    fn slopes<const W: usize, const STATES: usize>(
        lanes, scaling: &Scaling<W>, q: &Square<W>, weight: f64, entries: &Square<W>, out: &mut [f64]
    ) {
        let states = if STATES == 0 { scaling.algebra.rows + 1 } else { STATES };
        let (out, mut inflows, mut outflows) = (&mut out[..(states - 1) * states], [0.0; W], [0.0; W]);
        for i in 0..states - 1 {
            let (mut outflow, mut slopes) = (lanes.splat(0.0), [0.0; W]);
            for (quad, inflow) in inflows.as_chunks_mut().0.iter_mut().enumerate() {
                let excess = lanes.load(&entries[i].as_chunks().0[quad]) - lanes.splat(entries[i][i]);
                let d = lanes.splat(weight) * excess;
                let flow = d * lanes.load(&q[i].as_chunks().0[quad]);
                (outflow, *inflow) = (outflow + flow, (lanes.load(inflow) + flow).to_array());
                slopes.as_chunks_mut().0[quad] = (d * lanes.load(&scaling.factors[i].as_chunks().0[quad])).to_array();
            }
            outflows[i] = outflow.sum();
            // Whole registers are quicker to write, and the next row goes over what they spill into it.
            let row = &mut out[i * states..];
            match row.first_chunk_mut() {
                Some(whole) => *whole = slopes,
                None => row[..states].copy_from_slice(&slopes[..states]),
            }
        }
        for k in 0..states - 1 {
            out[diagonal(states, k)] = if scaling.is_exponential { inflows[k] - outflows[k] } else { outflows[k] };
        }
    }
}
