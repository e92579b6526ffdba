//! The series for rates that depend on the path, with a path in each lane.

use super::series::Series;
use super::{Shape, Task};
use crate::arena::Carver;
use crate::simd::row::{BATCH, Bits, Row};
use crate::simd::{Lanes, Real, Vector, Widest, batch_kernel};

/// The first term left out changes a step's probability of default by less than this share of it.
const TOLERANCE: f64 = 1e-7;
/// A lane whose rates are past these, times the length, is left to [`exact`](super::exact).
const MAX_RADIUS: f64 = 128.0;
const MAX_MIGRATION: f64 = 16.0;
/// Enough rows for the terms of one share at those limits, and for those of every share of a panel.
const COEFFICIENTS: usize = 232;

pub(super) struct Driven<'a> {
    coefficients: &'a mut [Row],
    /// By rating: the diagonal of `2 P`, and the last two terms.
    rows: [&'a mut [Row]; 3],
}

impl<'a> Driven<'a> {
    pub fn new(shape: Shape, carver: &mut Carver<'a>) -> Self {
        let mut take = |rows: usize| carver.take(if shape.width > 1 { rows } else { 0 });
        Self { coefficients: take(COEFFICIENTS), rows: [(); 3].map(|()| take(shape.ratings)) }
    }

    /// [`Flow::evolve`](super::Flow::evolve). It returns the lanes whose rates are too fast, and leaves those as they were.
    #[inline(always)]
    pub fn evolve(&mut self, cpu: Widest, task: &Task<'_>, cells: &[f64], factors: &Row, vectors: &mut [f64]) -> Bits {
        sum_series(cpu, task, cells, factors, self, bytemuck::cast_slice_mut(vectors))
    }
}

batch_kernel! {
    registers: [2, 4],
    fn sum_series(lanes, task: &Task<'_>, cells: &[f64], factors: &Row, scratch: &mut Driven<'_>, vectors: &mut [Row]) -> Bits {
        let (Task { rates, speed, scope, years, subject, shares }, [diagonal, term, earlier]) = (*task, &mut scratch.rows);
        let (ratings, count) = (diagonal.len(), scope.ratings().len());
        let coefficients = bytemuck::cast_slice_mut::<_, f64>(scratch.coefficients).as_chunks_mut::<N>().0;
        let (zero, mut too_fast) = (lanes.splat(0.0), Bits::NONE);
        for part in 0..BATCH / N {
            let factor = factors.get(lanes, part);
            let (radius, migration) = (speed.radius.in_lanes(lanes, factor), speed.migration.in_lanes(lanes, factor));
            let load = lanes.splat(years / MAX_RADIUS) * radius.greater(lanes.splat(MAX_RADIUS / MAX_MIGRATION) * migration);
            too_fast.add_part::<N>(part, lanes.splat(1.0).less_bits(load));
            let years = lanes.splat(1.0).if_less(load, zero, lanes.splat(years));
            let series = Series::new(lanes, [years * radius, years * migration], TOLERANCE, subject);
            for (at, &share) in shares.iter().enumerate() {
                series.write_coefficients(lanes, lanes.splat(1.0 / share), &mut coefficients[at..], shares.len());
            }
            let (scale, diagonal) = (years * series.scale, &mut diagonal[..count]);
            for (entry, rating) in diagonal.iter_mut().zip(scope.ratings()) {
                entry.set(part, lanes.splat(2.0) - scale * rates.exit(rating, scope).in_lanes(lanes, factor));
            }
            // What the rates from better and from worse entries are multiplied by.
            let downgrades = if rates.stresses_downgrades { scale * factor } else { scale };
            let (of_better, of_worse) = if subject.is_forward() { (downgrades, scale) } else { (scale, downgrades) };
            let (cells, stride) = (&cells[scope.first * (cells.len() / ratings + 1)..], cells.len() / ratings);

            for results in vectors.chunks_exact_mut(shares.len() * ratings) {
                let (mut term, mut earlier) = (&mut term[..count], &mut earlier[..count]);
                for (entry, start) in term.iter_mut().zip(&results[scope.first..]) {
                    entry.set(part, start.get(lanes, part));
                }
                for (k, coefficients) in coefficients.chunks_exact(shares.len()).take(series.last + 1).enumerate() {
                    if k > 0 {
                        let next = Recurrence { lanes, part, cells, stride, diagonal, of_better, of_worse, is_first: k == 1 };
                        // The scales of seven and eight states are unrolled, as in the matrix kernels.
                        match count {
                            6 if N > 4 => next.write(6, term, earlier),
                            7 if N > 4 => next.write(7, term, earlier),
                            _ => next.write(count, term, earlier),
                        }
                        core::mem::swap(&mut term, &mut earlier);
                    }
                    for (result, coefficient) in results.chunks_exact_mut(ratings).zip(coefficients) {
                        let coefficient = lanes.load(coefficient);
                        for (sum, entry) in result[scope.first..].iter_mut().zip(&*term) {
                            let added = coefficient * entry.get(lanes, part);
                            sum.set(part, if k == 0 { added } else { sum.get(lanes, part) + added });
                        }
                    }
                }
            }
        }
        too_fast
    }
}

/// Chebyshev's recurrence, `T(k + 1) = 2 P · T(k) − T(k − 1)`, in one part of the lanes.
struct Recurrence<'r, L: Lanes<N>, const N: usize> {
    lanes: L,
    part: usize,
    /// For each entry, `stride` apart: the rates that lead to it from the others.
    cells: &'r [f64],
    stride: usize,
    diagonal: &'r [Row],
    of_better: L::Vector,
    of_worse: L::Vector,
    /// The first term after the start is `P · T(0)`.
    is_first: bool,
}

impl<L: Lanes<N>, const N: usize> Recurrence<'_, L, N> {
    /// Writes the next term over the `earlier` one. Entries go two at a time, which halves the loads.
    #[inline(always)]
    fn write(&self, count: usize, term: &[Row], earlier: &mut [Row]) {
        let (term, earlier) = (&term[..count], &mut earlier[..count]);
        for pair in 0..count / 2 {
            self.write_entries::<2>(2 * pair, term, earlier);
        }
        if count % 2 == 1 {
            self.write_entries::<1>(count - 1, term, earlier);
        }
    }

    #[inline(always)]
    fn write_entries<const R: usize>(&self, first: usize, term: &[Row], earlier: &mut [Row]) {
        let (lanes, part, mut cells) = (self.lanes, self.part, [self.cells; R]);
        for at in 0..R {
            cells[at] = &self.cells[(first + at) * self.stride..][..term.len()];
        }
        // An entry's rate to itself is zero, so both of a pair can split the others at the same place.
        let mut sums = [[lanes.splat(-0.0); R]; 2];
        for (sums, others) in sums.iter_mut().zip([0..first + R - 1, first + 1..term.len()]) {
            for other in others {
                let entry = term[other].get(lanes, part);
                for at in 0..R {
                    sums[at] = sums[at] + lanes.splat(cells[at][other]) * entry;
                }
            }
        }
        for at in 0..R {
            let kept = self.diagonal[first + at].get(lanes, part) * term[first + at].get(lanes, part);
            let (twice, next) =
                (self.of_better * sums[0][at] + self.of_worse * sums[1][at] + kept, &mut earlier[first + at]);
            next.set(part, if self.is_first { lanes.splat(0.5) * twice } else { twice - next.get(lanes, part) });
        }
    }
}
