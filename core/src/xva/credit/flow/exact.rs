//! The series for rates that are the same on every path, with a rating in each lane.

use super::super::rates::Rates;
use super::series::Series;
use super::{Shape, Task};
use crate::arena::Carver;
use crate::limits::MAX_STATES;
use crate::matrix::{Algebra, Square, with_width};
use crate::simd::scalar::Scalar;
use crate::simd::{Cpu, Vector, kernel};

const TOLERANCE: f64 = 4e-15;
/// Past this radius a matrix exponential is quicker, and past this much migration it is more accurate.
const MAX_RADIUS: f64 = 64.0;
const MAX_MIGRATION: f64 = 4.0;
/// Registers of coefficients. They hold the terms of one share at those limits, or of every share of a panel.
pub(super) const COEFFICIENTS: usize = 80;
/// A distribution that is this unlikely is dropped, so that it costs no more matrix exponentials.
const NEGLIGIBLE: f64 = 1e-200;

/// For each direction: the rates between ratings on padded rows, with no diagonal, and their period.
pub(super) struct Cells<'a> {
    tables: [(&'a mut [f64], usize); 2],
}

impl Cells<'_> {
    /// A row for each rating, with the rates out of it, or else with those into it.
    #[inline]
    pub fn rows(&mut self, rates: &Rates<'_>, outward: bool) -> &[f64] {
        let ((cells, period), ratings) = (&mut self.tables[usize::from(outward)], rates.states - 1);
        if core::mem::replace(period, rates.period) != rates.period {
            cells.fill(0.0);
            for (own, row) in cells.chunks_exact_mut(Shape::new(ratings, false).len()).enumerate() {
                for other in (0..ratings).filter(|&other| other != own) {
                    let (from, to) = if outward { (own, other) } else { (other, own) };
                    row[other] = rates.cells[from * rates.states + to];
                }
            }
        }
        cells
    }
}

pub(super) struct Exact<'a> {
    len: usize,
    pub cells: Cells<'a>,
    scratch: Scratch<'a>,
}

struct Scratch<'a> {
    /// `2 P` without its diagonal.
    off_diagonal: &'a mut [f64],
    coefficients: &'a mut [f64],
}

impl<'a> Exact<'a> {
    pub fn new(ratings: usize, carver: &mut Carver<'a>) -> Self {
        let len = Shape::new(ratings, false).len();
        let [forward, backward, off_diagonal] = [(); 3].map(|()| carver.take(ratings * len));
        Self {
            len,
            cells: Cells { tables: [(forward, usize::MAX), (backward, usize::MAX)] },
            scratch: Scratch { off_diagonal, coefficients: carver.take(4 * COEFFICIENTS) },
        }
    }

    /// [`Flow::evolve`](super::Flow::evolve) at one factor.
    pub fn evolve(&mut self, task: &Task<'_>, factor: f64, vectors: &mut [f64]) {
        let (Task { rates, speed, years, subject, shares, .. }, len) = (*task, self.len);
        let sizes = [speed.radius, speed.migration].map(|rate| years * rate.at(factor));
        let series = (sizes[0] <= MAX_RADIUS && sizes[1] <= MAX_MIGRATION)
            .then(|| Series::new(Scalar, sizes, TOLERANCE, subject));
        let Some(series) = series.filter(|series| (series.last + 1) * shares.len().div_ceil(4) <= COEFFICIENTS) else {
            return with_width!(rates.states, by_matrix_exponentials(task, factor, len, vectors));
        };
        let cells = self.cells.rows(rates, subject.is_forward());
        let sum = match task.scope.end.div_ceil(4) - task.scope.first / 4 {
            6 if MAX_STATES > 8 => sum_series::<6>,
            5 if MAX_STATES > 8 => sum_series::<5>,
            4 if MAX_STATES > 8 => sum_series::<4>,
            3 if MAX_STATES > 8 => sum_series::<3>,
            _ => sum_series::<2>,
        };
        sum(Cpu::best(), task, factor, series, cells, &mut self.scratch, vectors);
    }
}

kernel! {
    /// The ratings in scope lie within `R` registers of a vector.
    fn sum_series<const R: usize>(
        lanes, task: &Task<'_>, factor: f64, series: Series<f64>, cells: &[f64], scratch: &mut Scratch<'_>, vectors: &mut [f64]
    ) {
        let (Task { rates, scope, years, subject, shares, .. }, zero) = (*task, lanes.splat(0.0));
        let (coefficients, stride) = (scratch.coefficients.as_chunks_mut().0, shares.len().div_ceil(4));
        for at in 0..stride {
            let some = core::array::from_fn(|lane| shares.get(4 * at + lane).copied().unwrap_or(1.0));
            let parts = lanes.splat(1.0) / lanes.load(&some);
            Series::splat(lanes, series).write_coefficients(lanes, parts, &mut coefficients[at..], stride);
        }
        let (coefficients, len) = (coefficients.as_flattened(), Shape::new(rates.states - 1, false).len());
        let skipped = (scope.first / 4 * 4).min(len - 4 * R);
        macro_rules! registers {
            ($vector:expr) => {
                &mut $vector[skipped..][..4 * R].as_chunks_mut::<4>().0
            };
        }

        let (scale, mut diagonal, mut in_scope) = (years * series.scale, [[0.0; 4]; R], [[0.0; 4]; R]);
        for rating in scope.ratings() {
            diagonal.as_flattened_mut()[rating - skipped] = 2.0 - scale * rates.exit(rating, scope).at(factor);
            in_scope.as_flattened_mut()[rating - skipped] = scale;
        }
        let (one, downgrade) = (lanes.splat(1.0), lanes.splat(if rates.stresses_downgrades { factor } else { 1.0 }));
        let (before_own, after_own) = if subject.is_forward() { (one, downgrade) } else { (downgrade, one) };
        let rows = &mut scratch.off_diagonal.as_chunks_mut::<4>().0.as_chunks_mut::<R>().0[..scope.ratings().len()];
        for (row, own) in rows.iter_mut().zip(scope.ratings()) {
            let cells = cells[own * len + skipped..][..4 * R].as_chunks().0;
            for at in 0..R {
                let others = lanes.load(&core::array::from_fn(|lane| (4 * at + lane) as f64));
                let stress = others.if_less(lanes.splat((own - skipped) as f64), before_own, after_own);
                (lanes.load(&cells[at]) * stress * lanes.load(&in_scope[at])).store(&mut row[at]);
            }
        }

        for results in vectors.chunks_exact_mut(shares.len() * len) {
            let (mut term, mut earlier, mut next) = ([[0.0; 4]; R], [zero; R], [zero; R]);
            for at in 0..R {
                next[at] = lanes.load(&registers!(results)[at]);
            }
            for k in 0..series.last + 1 {
                for (share, &coefficient) in coefficients[4 * stride * k..][..shares.len()].iter().enumerate() {
                    let result = registers!(results[share * len..]);
                    for at in 0..R {
                        let added = lanes.splat(coefficient) * next[at];
                        if k == 0 { added } else { lanes.load(&result[at]) + added }.store(&mut result[at]);
                    }
                }
                if k == series.last {
                    break;
                }
                for at in 0..R {
                    next[at].store(&mut term[at]);
                    (next[at], earlier[at]) = (lanes.load(&diagonal[at]) * next[at] - earlier[at], next[at]);
                }
                for (row, &entry) in rows.iter().zip(&term.as_flattened()[scope.first - skipped..]) {
                    for at in 0..R {
                        next[at] = next[at] + lanes.splat(entry) * lanes.load(&row[at]);
                    }
                }
                for at in 0..if k == 0 { R } else { 0 } {
                    next[at] = lanes.splat(0.5) * next[at];
                }
            }
        }
    }
}

/// For rates that are too fast for the series. Its cost hardly grows with them.
#[inline(never)]
fn by_matrix_exponentials<const W: usize>(task: &Task<'_>, factor: f64, len: usize, vectors: &mut [f64]) {
    let (Task { rates, scope, years, subject, shares, .. }, algebra) =
        (*task, Algebra::<W>::new(task.rates.states - 1));
    if vectors
        .chunks_exact(shares.len() * len)
        .flat_map(|results| &results[..len])
        .all(|entry| entry.abs() < NEGLIGIBLE)
    {
        return vectors.fill(0.0);
    }
    // The first result holds the start, so it is written last.
    for (at, share) in shares.iter().enumerate().rev() {
        let mut generator = Square::ZERO;
        for (from, to) in scope.ratings().flat_map(|from| scope.ratings().map(move |to| (from, to))) {
            let rate =
                if from == to { -rates.exit(from, scope).at(factor) } else { rates.between(from, to).at(factor) };
            generator[from][to] = share * years * rate;
        }
        let moves = algebra.exp(algebra.rows, &generator);
        let moves = if subject.is_forward() { moves } else { moves.transposed() };
        for results in vectors.chunks_exact_mut(shares.len() * len) {
            let start = core::array::from_fn(|rating| if rating < algebra.rows { results[rating] } else { 0.0 });
            results[at * len..][..len].copy_from_slice(&algebra.vector_product(&start, &moves)[..len]);
        }
    }
}
