//! Taylor's series for a vector times the exponential of a generator that differs from lane to lane.
//!
//! With `A` the generator times the spell's length, the terms are `t(k) = t(k − 1) · A / k`. So `Σ t(k) uᵏ` is the
//! vector a share `u` of the way through. Each lane takes as many terms as its own rates need, and zeros after them,
//! so that no path's bits depend on its neighbours.

mod unrolled;

use super::rates::{Rates, Scope, Split};
use crate::limits::MAX_STATES;
use crate::simd::row::{BATCH, PerLane, Row, take};
use crate::simd::{Lanes, Real, Vector, Widest, batch_kernel};

/// The size of a spell is its length times its fastest exit rate. Past this, a lane is left to matrix exponentials.
pub(super) const MAX_SIZE: f64 = 4.0;
/// The first term left out changes the probability of default by less than this share of it.
const TOLERANCE: f64 = 1e-7;
/// Enough for that at the largest size.
const MAX_TERMS: usize = 33;
pub(super) const MAX_MOMENTS: usize = 6;

type Coefficients = [f64; MAX_TERMS];

/// The size past which a density needs its term `k`: where `(2 · size)ᵏ / (k + 1)!` reaches [`TOLERANCE`], since a
/// generator's norm is at most twice its fastest exit rate.
pub(super) static LEAST_SIZES: Coefficients = {
    let (mut sizes, mut k) = ([0.0; MAX_TERMS], 1);
    while k < MAX_TERMS {
        let (mut step, mut size) = (MAX_SIZE, 0.0);
        while step > 1e-12 {
            let (mut bound, mut power) = (1.0, 1);
            while power <= k {
                bound *= 2.0 * (size + step) / (power + 1) as f64;
                power += 1;
            }
            size += if bound < TOLERANCE { step } else { 0.0 };
            step /= 2.0;
        }
        sizes[k] = size;
        k += 1;
    }
    assert!(sizes[MAX_TERMS - 2] > MAX_SIZE);
    sizes
};

/// `∫₀¹ uᵏ P(j, 2u − 1) du = k!² / ((k − j)! (k + j + 1)!)`, by Legendre polynomial `j` and power `k`.
pub(super) static MOMENTS: [Coefficients; MAX_MOMENTS] = {
    let mut table = [[0.0; MAX_TERMS]; MAX_MOMENTS];
    let mut k = 0;
    while k < MAX_TERMS {
        let (mut moment, mut j) = (1.0 / (k + 1) as f64, 0);
        while j < MAX_MOMENTS && j <= k {
            table[j][k] = moment;
            moment *= (k - j) as f64 / (k + j + 2) as f64;
            j += 1;
        }
        k += 1;
    }
    table
};

/// A party's rates over a time in which they do not change, with a factor for each lane.
#[derive(Clone, Copy)]
pub(super) struct LaneSpell<'a> {
    pub rates: Rates<'a>,
    pub factors: PerLane<'a>,
    pub scope: Scope,
    pub years: f64,
}

/// What a series is of.
#[derive(Clone, Copy)]
pub(super) enum Subject<'a> {
    /// A distribution over the ratings, carried forward.
    Distribution(&'a [Row]),
    /// The density of default, from each rating at the start.
    Defaults,
    /// The same for default and termination together.
    Closures,
}

/// What a series needs of one rating's rates.
#[derive(Clone, Copy, Default)]
struct RatesOf {
    pub exit: Split,
    default: f64,
    closure: Split,
}

pub(in crate::xva) struct Series<'a> {
    ratings: usize,
    /// By term and rating.
    terms: &'a mut [Row],
    exits: &'a mut [Row],
    /// The number of terms in each part of a row.
    counts: [u8; BATCH],
    /// The generator and the scope that `rates` are for.
    rates_for: Option<(*const f64, Scope)>,
    rates: [RatesOf; MAX_STATES],
    cells: unrolled::Cells<'a>,
}

impl<'a> Series<'a> {
    pub const fn rows(ratings: usize) -> usize {
        (MAX_TERMS + 1) * ratings + unrolled::Cells::ROWS
    }

    /// It serves any party with this many ratings or fewer.
    pub fn new(ratings: usize, rows: &mut &'a mut [Row]) -> Self {
        Self {
            ratings,
            terms: take(rows, MAX_TERMS * ratings),
            exits: take(rows, ratings),
            counts: [0; BATCH],
            rates_for: None,
            rates: [RatesOf::default(); MAX_STATES],
            cells: unrolled::Cells::new(rows),
        }
    }

    #[inline(always)]
    fn prepare(&mut self, spell: &LaneSpell<'_>) {
        if self.rates_for != Some((spell.rates.cells.as_ptr(), spell.scope)) {
            self.look_up(spell.rates, spell.scope);
        }
    }

    #[inline(never)]
    fn look_up(&mut self, rates: Rates<'_>, scope: Scope) {
        for rating in scope.ratings() {
            let (default, termination) = (rates.default_rate(rating), rates.down_to(rating, scope.end));
            let closure = Split { stressed: termination.stressed + default, ..termination };
            self.rates[rating] = RatesOf { exit: rates.exit(rating, scope), default, closure };
        }
        self.rates_for = Some((rates.cells.as_ptr(), scope));
    }

    /// Writes a distribution as it is at the end of the spell, and each lane's size. It tells whether any is too
    /// large, and leaves those lanes as they were.
    pub(super) fn write_end(
        &mut self,
        cpu: Widest,
        spell: &LaneSpell<'_>,
        start: &[Row],
        end: &mut [Row],
        sizes: &mut Row,
    ) -> bool {
        self.prepare(spell);
        if unrolled::serves(spell) {
            unrolled::write_end(cpu, spell, self, start, end, sizes)
        } else {
            write_end(cpu, spell, self, start, end, sizes)
        }
    }

    /// Writes the first `count` Legendre moments of each rating's entry, at `rating · count + moment`, and each lane's
    /// size. Where that is too large, only the first term counts. Densities that are the same in every lane are
    /// written only in the first.
    pub(super) fn write_moments(
        &mut self,
        cpu: Widest,
        spell: &LaneSpell<'_>,
        start: Subject<'_>,
        count: usize,
        moments: &mut [Row],
        sizes: &mut Row,
    ) {
        self.prepare(spell);
        let is_shared = !cfg!(feature = "compact")
            && matches!((spell.factors, start), (PerLane::Same(_), Subject::Defaults | Subject::Closures));
        let lanes = if is_shared { 1 } else { BATCH };
        expand(cpu, self, spell, start, lanes, sizes);
        combine(cpu, self, spell.scope, &MOMENTS[..count], lanes, moments);
        if is_shared {
            *sizes = Row::splat(sizes.0[0]);
        }
    }
}

/// Records the lanes' sizes, and returns them with those that are too large made negative.
#[inline(always)]
fn size_for_series<L: Lanes<N>, const N: usize>(lanes: L, size: L::Vector, part: usize, sizes: &mut Row) -> L::Vector {
    sizes.set(part, size);
    lanes.splat(MAX_SIZE).if_less(size, lanes.splat(-1.0), size)
}

/// The size past which a lane needs term `k`. A density already has one factor of the rates, so it needs a term fewer
/// than a distribution.
#[inline(always)]
fn least_size(k: usize, is_forward: bool) -> f64 {
    LEAST_SIZES[k - usize::from(is_forward)]
}

/// The number of terms that some lane needs.
#[inline(always)]
fn term_count<L: Lanes<N>, const N: usize>(lanes: L, is_forward: bool, size: L::Vector) -> usize {
    let mut count = 1;
    while count < MAX_TERMS && lanes.splat(least_size(count, is_forward)).any_less(size) {
        count += 1;
    }
    count
}

/// Term `k` of a series, as every part of a row meets it.
struct Term<L: Lanes<N>, const N: usize> {
    lanes: L,
    least_size: L::Vector,
    step: L::Vector,
}

impl<L: Lanes<N>, const N: usize> Term<L, N> {
    #[inline(always)]
    fn new(lanes: L, k: usize, is_forward: bool, years: f64) -> Self {
        Self { lanes, least_size: lanes.splat(least_size(k, is_forward)), step: lanes.splat(years * MOMENTS[0][k - 1]) }
    }

    /// `years / k` in the lanes that need the term, and zero in the rest.
    #[inline(always)]
    fn steps(&self, size: L::Vector) -> L::Vector {
        self.least_size.if_less(size, self.step, self.lanes.splat(0.0))
    }
}

impl Series<'_> {
    /// Writes each rating's exit rate, and returns [`size_for_series`].
    #[cfg_attr(not(feature = "compact"), inline(always))]
    fn write_exits<L: Lanes<N>, const N: usize>(
        &mut self,
        lanes: L,
        part: usize,
        spell: &LaneSpell<'_>,
        sizes: &mut Row,
    ) -> L::Vector {
        let (factors, mut fastest) = (spell.factors.get(lanes, part), lanes.splat(0.0));
        for rating in spell.scope.ratings() {
            let exit = self.rates[rating].exit.in_lanes(lanes, factors);
            self.exits[rating].set(part, exit);
            fastest = fastest.greater(exit);
        }
        size_for_series(lanes, lanes.splat(spell.years) * fastest, part, sizes)
    }
}

batch_kernel! {
    registers: [4, 4],
    /// By Horner's rule, `start + (start + (start + …) · A / 2) · A`.
    fn write_end(lanes, spell: &LaneSpell<'_>, series: &mut Series<'_>, start: &[Row], end: &mut [Row], sizes: &mut Row) -> bool {
        let mut is_too_large = false;
        for part in 0..BATCH / N {
            let (factors, size) = (spell.factors.get(lanes, part), series.write_exits(lanes, part, spell, sizes));
            is_too_large |= size.any_less(lanes.splat(0.0));
            // Taking at least one term, which may be of no length, leaves the result in `end`.
            let count = term_count(lanes, true, size).max(2);
            for k in (1..count).rev() {
                let (other, next) = if k % 2 == 1 { (&mut *series.terms, &mut *end) } else { (&mut *end, &mut *series.terms) };
                let (last, steps) = (if k + 1 == count { start } else { &*other }, Term::new(lanes, k, true, spell.years).steps(size));
                multiply::<L, N, true>(lanes, part, spell, [factors, steps], series.exits, (last, Some(start)), next);
            }
        }
        is_too_large
    }
}

batch_kernel! {
    fn expand(lanes, series: &mut Series<'_>, spell: &LaneSpell<'_>, start: Subject<'_>, wanted_lanes: usize, sizes: &mut Row) {
        let (LaneSpell { scope, years, .. }, ratings) = (*spell, series.ratings);
        let is_forward = matches!(start, Subject::Distribution(_));
        for part in 0..wanted_lanes.min(BATCH).div_ceil(N) {
            let (factors, size) = (spell.factors.get(lanes, part), series.write_exits(lanes, part, spell, sizes));
            for rating in scope.ratings() {
                let RatesOf { default, closure, .. } = series.rates[rating];
                series.terms[rating].set(part, match start {
                    Subject::Distribution(vector) => vector[rating].get(lanes, part),
                    Subject::Defaults => factors * lanes.splat(years * default),
                    Subject::Closures => lanes.splat(years) * closure.in_lanes(lanes, factors),
                });
            }
            let count = term_count(lanes, is_forward, size);
            for k in 1..count {
                let (steps, (last, next)) =
                    (Term::new(lanes, k, is_forward, years).steps(size), series.terms[(k - 1) * ratings..].split_at_mut(ratings));
                if is_forward {
                    multiply::<L, N, true>(lanes, part, spell, [factors, steps], series.exits, (last, None), next);
                } else {
                    multiply::<L, N, false>(lanes, part, spell, [factors, steps], series.exits, (last, None), next);
                }
            }
            series.counts[part] = count as u8;
        }
    }
}

/// `next = steps · last · Q` going forward, and `steps · Q · last` going back, on top of `base` if there is one.
#[cfg_attr(not(feature = "compact"), inline(always))]
fn multiply<L: Lanes<N>, const N: usize, const FORWARD: bool>(
    lanes: L,
    part: usize,
    spell: &LaneSpell<'_>,
    [factors, steps]: [L::Vector; 2],
    exits: &[Row],
    (last, base): (&[Row], Option<&[Row]>),
    next: &mut [Row],
) {
    let LaneSpell { rates, scope, .. } = *spell;
    let downgrade_factors = if rates.stresses_downgrades() { factors } else { lanes.splat(1.0) };
    let (last, exits, next) = (&last[..scope.end], &exits[..scope.end], &mut next[..scope.end]);
    let cells = &rates.cells[..rates.states * rates.states];
    for own in scope.ratings() {
        let (better, worse) = (scope.first..own, own + 1..scope.end);
        let (downgrades, upgrades) = if FORWARD { (better, worse) } else { (worse, better) };
        let cell = |other: usize| if FORWARD { other * rates.states + own } else { own * rates.states + other };
        let mut sum = lanes.splat(0.0);
        for other in downgrades {
            sum = sum + lanes.splat(cells[cell(other)]) * last[other].get(lanes, part);
        }
        sum = sum * downgrade_factors - exits[own].get(lanes, part) * last[own].get(lanes, part);
        for other in upgrades {
            sum = sum + lanes.splat(cells[cell(other)]) * last[other].get(lanes, part);
        }
        next[own].set(part, if let Some(base) = base { base[own].get(lanes, part) + sum * steps } else { sum * steps });
    }
}

batch_kernel! {
    /// Each set of coefficients is zero before its own place in the list.
    fn combine(lanes, series: &Series<'_>, scope: Scope, sets: &[Coefficients], wanted_lanes: usize, out: &mut [Row]) {
        for part in 0..wanted_lanes.min(BATCH).div_ceil(N) {
            let count = usize::from(series.counts[part]).min(MAX_TERMS);
            for rating in scope.ratings() {
                for (set, coefficients) in sets.iter().enumerate() {
                    let mut sum = lanes.splat(0.0);
                    for k in set..count {
                        sum = sum + lanes.splat(coefficients[k]) * series.terms[k * series.ratings + rating].get(lanes, part);
                    }
                    out[rating * sets.len() + set].set(part, sum);
                }
            }
        }
    }
}
