//! Two moments of the density of default over a short spell, as polynomials in the stress factor.
//!
//! The generator is `S + m · T` for a factor `m`, so the series' term `k` is `m` times a polynomial of degree `k` in it.
//! The coefficients are the same in every lane, which then costs a few operations a rating and no product of matrices.

use bytemuck::{Pod, Zeroable};

use super::rates::{Scope, Split};
use super::series::{LEAST_SIZES, LaneSpell, MOMENTS};
use crate::simd::row::{BATCH, PerLane, Row, take};
use crate::simd::{Real, Vector, Widest, batch_kernel};

const TERMS: usize = 6;
/// The second moment only corrects the first, so it needs fewer powers.
pub(super) const POWERS: [usize; 2] = [TERMS, 3];

/// One rating's numbers.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Coefficients {
    /// By term and power of the factor, for a spell of one year.
    terms: [[f64; TERMS]; TERMS],
    /// By moment and power, for the present spell.
    moments: [[f64; TERMS]; 2],
    /// The steady and the stressed exit rate.
    exit: [f64; 2],
}

pub(super) struct Polynomials<'a> {
    by_rating: &'a mut [Coefficients],
    /// The generator and the scope that the terms are for, and the length that the moments are for.
    rates_for: Option<(*const f64, Scope)>,
    years: f64,
    /// No rating's steady or stressed exit rate is above these.
    fastest: Split,
}

impl<'a> Polynomials<'a> {
    /// The size of spell up to which they are as good as the series.
    pub const MAX_SIZE: f64 = LEAST_SIZES[TERMS];

    pub const fn rows(ratings: usize) -> usize {
        (ratings * size_of::<Coefficients>()).div_ceil(size_of::<Row>())
    }

    pub fn new(ratings: usize, rows: &mut &'a mut [Row]) -> Self {
        let numbers: &mut [f64] = bytemuck::cast_slice_mut(take(rows, Self::rows(ratings)));
        let by_rating = bytemuck::cast_slice_mut(&mut numbers[..crate::arena::words::<Coefficients>(ratings)]);
        Self { by_rating, rates_for: None, years: 0.0, fastest: Split::default() }
    }

    /// Makes the coefficients those of a spell.
    #[cfg_attr(feature = "compact", inline(never))]
    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn prepare(&mut self, spell: &LaneSpell<'_>) {
        let rates_for = Some((spell.rates.cells.as_ptr(), spell.scope));
        if self.rates_for != rates_for {
            self.expand(spell);
            (self.rates_for, self.years) = (rates_for, 0.0);
        }
        if self.years != spell.years {
            self.stretch(spell.years);
        }
    }

    /// Writes the moments and each lane's size, and tells whether any size is past [`Polynomials::MAX_SIZE`].
    /// Such lanes keep the moments that they had.
    pub fn write(&mut self, cpu: Widest, spell: &LaneSpell<'_>, moments: &mut [Row], sizes: &mut Row) -> bool {
        self.prepare(spell);
        evaluate(cpu, self, spell, moments, sizes)
    }

    /// The factor up to which they serve the prepared spell.
    #[inline(always)]
    pub fn largest_factor(&self) -> f64 {
        (Self::MAX_SIZE / self.years - self.fastest.steady) / self.fastest.stressed.greater(f64::MIN_POSITIVE)
    }

    /// Those of each moment of the density of default from one rating, by power of the factor from the first.
    #[inline(always)]
    pub const fn coefficients(&self, rating: usize) -> &[[f64; TERMS]; 2] {
        &self.by_rating[rating].moments
    }

    #[inline(never)]
    fn expand(&mut self, &LaneSpell { rates, scope, .. }: &LaneSpell<'_>) {
        self.by_rating.fill(Coefficients::zeroed());
        self.fastest = Split::default();
        for rating in scope.ratings() {
            let (own, exit) = (&mut self.by_rating[rating], rates.exit(rating, scope));
            (own.terms[0][0], own.exit) = (rates.default_rate(rating), [exit.steady, exit.stressed]);
            self.fastest = Split {
                steady: self.fastest.steady.greater(exit.steady),
                stressed: self.fastest.stressed.greater(exit.stressed),
            };
        }
        for (k, from) in (1..TERMS).flat_map(|k| scope.ratings().map(move |from| (k, from))) {
            // The rates that are not stressed keep the powers, and the stressed ones raise them.
            let [mut kept, mut raised] = [[0.0; TERMS]; 2];
            for to in scope.ratings() {
                let (rate, exit, last) =
                    (rates.between(from, to), self.by_rating[from].exit, &self.by_rating[to].terms[k - 1]);
                let [steady, stressed] = if from == to { [-exit[0], -exit[1]] } else { [rate.steady, rate.stressed] };
                for power in 0..TERMS {
                    kept[power] += steady * last[power];
                    raised[power] += stressed * last[power];
                }
            }
            for power in 0..=k {
                let raised = if power > 0 { raised[power - 1] } else { 0.0 };
                self.by_rating[from].terms[k][power] = (kept[power] + raised) * MOMENTS[0][k - 1];
            }
        }
    }

    #[inline(never)]
    fn stretch(&mut self, years: f64) {
        for own in &mut *self.by_rating {
            let mut length = years;
            own.moments = [[0.0; TERMS]; 2];
            for k in 0..TERMS {
                for (moments, integrals) in own.moments.iter_mut().zip(&MOMENTS) {
                    moments
                        .iter_mut()
                        .zip(own.terms[k])
                        .for_each(|(moment, term)| *moment += length * integrals[k] * term);
                }
                length *= years;
            }
            own.moments[1][POWERS[1]..].fill(0.0);
        }
        self.years = years;
    }
}

batch_kernel! {
    registers: [2, 4],
    fn evaluate(lanes, polynomials: &Polynomials<'_>, spell: &LaneSpell<'_>, moments: &mut [Row], sizes: &mut Row) -> bool {
        if let PerLane::Each(factors) = spell.factors {
            factors.fetch_ahead(lanes, 1);
        }
        let (limit, mut any_past) = (lanes.splat(Polynomials::MAX_SIZE), false);
        for part in 0..BATCH / N {
            let factors = spell.factors.get(lanes, part);
            let size = lanes.splat(spell.years) * polynomials.fastest.in_lanes(lanes, factors);
            let is_past = limit.any_less(size);
            sizes.set(part, size);
            // Unlike Horner's rule, this leaves no long chain of operations for each rating.
            let mut powers = [factors; TERMS];
            for power in 1..TERMS {
                powers[power] = powers[power / 2] * powers[(power - 1) / 2];
            }
            for (rating, rows) in moments.as_chunks_mut::<2>().0.iter_mut().enumerate().take(spell.scope.end) {
                for j in 0..2 {
                    let coefficients = &polynomials.coefficients(rating)[j];
                    let mut sum = lanes.splat(coefficients[0]) * powers[0];
                    for power in 1..POWERS[j] {
                        sum = sum + lanes.splat(coefficients[power]) * powers[power];
                    }
                    rows[j].set(part, if is_past { limit.if_less(size, rows[j].get(lanes, part), sum) } else { sum });
                }
            }
            any_past |= is_past;
        }
        any_past
    }
}
