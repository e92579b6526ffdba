//! Taylor's series for a vector times the exponential of a generator that differs from lane to lane.
//!
//! With `A` the generator times the spell's length, the terms are `t(k) = t(k − 1) · A / k`. So `Σ t(k) uᵏ` is the
//! vector a share `u` of the way through. Each lane takes as many terms as its own rates need, and zeros after them,
//! so that no path's bits depend on its neighbours.

use super::rates::{Rates, Scope};
use crate::simd::row::{BATCH, PerLane, Row, take};
use crate::simd::{Lanes, Real, Vector, Widest, batch_kernel};

/// The size of a spell is its length times its fastest exit rate. Past this, a lane is left to matrix exponentials.
pub(super) const MAX_SIZE: f64 = 4.0;
/// The first term left out changes the probability of default by less than this share of it.
const TOLERANCE: f64 = 1e-9;
/// Enough for that at the largest size.
const MAX_TERMS: usize = 36;
pub(super) const MAX_MOMENTS: usize = 6;

type Coefficients = [f64; MAX_TERMS];

/// `∫₀¹ uᵏ P(j, 2u − 1) du = k!² / ((k − j)! (k + j + 1)!)`, by Legendre polynomial `j` and power `k`.
static MOMENTS: [Coefficients; MAX_MOMENTS] = {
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
pub(super) enum Start<'a> {
    /// A distribution over the ratings, carried forward.
    Distribution(&'a [Row]),
    /// The density of default, from each rating at the start.
    Defaults,
    /// The same for default and termination together.
    Closures,
}

pub(in crate::xva) struct Series<'a> {
    ratings: usize,
    /// By term and rating.
    terms: &'a mut [Row],
    exits: &'a mut [Row],
    count: usize,
    /// Each lane's size. Where it is too large, all but the first term are zero.
    pub(super) sizes: Row,
}

impl<'a> Series<'a> {
    pub const fn rows(ratings: usize) -> usize {
        (MAX_TERMS + 1) * ratings
    }

    /// It serves any party with this many ratings or fewer.
    pub fn new(ratings: usize, rows: &mut &'a mut [Row]) -> Self {
        Self { ratings, terms: take(rows, MAX_TERMS * ratings), exits: take(rows, ratings), count: 0, sizes: Row::ZERO }
    }

    pub(super) fn expand(&mut self, cpu: Widest, spell: &LaneSpell<'_>, start: Start<'_>) {
        expand(cpu, self, spell, start);
    }

    /// Writes the vector at the end of the spell.
    pub(super) fn write_end(&self, cpu: Widest, scope: Scope, vector: &mut [Row]) {
        combine(cpu, self, scope, &[[1.0; MAX_TERMS]], vector);
    }

    /// Writes the first `count` Legendre moments of each rating's entry, at `rating · count + moment`.
    pub(super) fn write_moments(&self, cpu: Widest, scope: Scope, count: usize, moments: &mut [Row]) {
        combine(cpu, self, scope, &MOMENTS[..count], moments);
    }
}

/// A whole row in registers. Only the first `BATCH / N` are used.
type Registers<V> = [V; BATCH / 4];

#[inline(always)]
fn add_scaled<L: Lanes<N>, const N: usize>(lanes: L, sums: &mut Registers<L::Vector>, factor: f64, row: &Row) {
    let factor = lanes.splat(factor);
    for part in 0..BATCH / N {
        sums[part] = sums[part] + factor * row.get(lanes, part);
    }
}

batch_kernel! {
    fn expand(lanes, series: &mut Series<'_>, spell: &LaneSpell<'_>, start: Start<'_>) {
        let (LaneSpell { rates, scope, years, .. }, zero) = (*spell, lanes.splat(0.0));
        let (mut factors, mut fastest) = ([zero; BATCH / 4], [zero; BATCH / 4]);
        for part in 0..BATCH / N {
            factors[part] = spell.factors.get(lanes, part);
        }
        for rating in scope.ratings() {
            let exit = rates.exit(rating, scope);
            for part in 0..BATCH / N {
                let exit = lanes.splat(exit.steady) + factors[part] * lanes.splat(exit.stressed);
                series.exits[rating].set(part, exit);
                fastest[part] = fastest[part].greater(exit);
            }
            if let Start::Distribution(vector) = start {
                series.terms[rating] = vector[rating];
                continue;
            }
            let others = rates.down_to(rating, if matches!(start, Start::Closures) { scope.end } else { rates.states - 1 });
            let (steady, stressed) = (years * others.steady, years * (others.stressed + rates.default_rate(rating)));
            for part in 0..BATCH / N {
                series.terms[rating].set(part, lanes.splat(steady) + factors[part] * lanes.splat(stressed));
            }
        }
        // A generator's norm is at most twice its fastest exit rate. `bounds` follows norm^k / (k + 1)!.
        let (mut norms, mut bounds) = ([zero; BATCH / 4], [zero; BATCH / 4]);
        for part in 0..BATCH / N {
            let size = lanes.splat(years) * fastest[part];
            series.sizes.set(part, size);
            norms[part] = size + size;
            bounds[part] = lanes.splat(MAX_SIZE).if_less(size, zero, lanes.splat(1.0));
        }
        // A density already has one factor of the rates, so it needs a term fewer than a distribution.
        let is_forward = matches!(start, Start::Distribution(_));
        series.count = 1;
        for k in 1..MAX_TERMS {
            let (mut steps, mut needed, power) = ([zero; BATCH / 4], 0, k - usize::from(is_forward));
            for part in 0..BATCH / N {
                if power > 0 {
                    bounds[part] = bounds[part] * norms[part] * lanes.splat(MOMENTS[0][power]);
                }
                steps[part] = lanes.splat(TOLERANCE).if_less(bounds[part], lanes.splat(years * MOMENTS[0][k - 1]), zero);
                needed |= lanes.splat(TOLERANCE).less_bits(bounds[part]);
            }
            if needed == 0 {
                break;
            }
            let (last, next) = series.terms[(k - 1) * series.ratings..].split_at_mut(series.ratings);
            if is_forward {
                multiply::<L, N, true>(lanes, spell, [&factors, &steps], series.exits, last, next);
            } else {
                multiply::<L, N, false>(lanes, spell, [&factors, &steps], series.exits, last, next);
            }
            series.count = k + 1;
        }
    }
}

/// `next = steps · last · Q` going forward, and `steps · Q · last` going back.
#[inline(always)]
fn multiply<L: Lanes<N>, const N: usize, const FORWARD: bool>(
    lanes: L,
    spell: &LaneSpell<'_>,
    [factors, steps]: [&Registers<L::Vector>; 2],
    exits: &[Row],
    last: &[Row],
    next: &mut [Row],
) {
    let (LaneSpell { rates, scope, .. }, stresses_downgrades) = (*spell, spell.rates.stresses_downgrades());
    let (last, exits, next) = (&last[..scope.end], &exits[..scope.end], &mut next[..scope.end]);
    for own in scope.ratings() {
        let (better, worse) = (scope.first..own, own + 1..scope.end);
        let (downgrades, upgrades) = if FORWARD { (better, worse) } else { (worse, better) };
        let cell = |other: usize| if FORWARD { other * rates.states + own } else { own * rates.states + other };
        let mut sums = [lanes.splat(0.0); BATCH / 4];
        for other in downgrades {
            add_scaled(lanes, &mut sums, rates.cells[cell(other)], &last[other]);
        }
        for part in 0..BATCH / N {
            let stressed = if stresses_downgrades { sums[part] * factors[part] } else { sums[part] };
            sums[part] = stressed - exits[own].get(lanes, part) * last[own].get(lanes, part);
        }
        for other in upgrades {
            add_scaled(lanes, &mut sums, rates.cells[cell(other)], &last[other]);
        }
        for part in 0..BATCH / N {
            next[own].set(part, sums[part] * steps[part]);
        }
    }
}

batch_kernel! {
    /// Each set of coefficients is zero before its own place in the list.
    fn combine(lanes, series: &Series<'_>, scope: Scope, sets: &[Coefficients], out: &mut [Row]) {
        for rating in scope.ratings() {
            for (set, coefficients) in sets.iter().enumerate() {
                let mut sums = [lanes.splat(0.0); BATCH / 4];
                for k in set..series.count.min(MAX_TERMS) {
                    add_scaled(lanes, &mut sums, coefficients[k], &series.terms[k * series.ratings + rating]);
                }
                for part in 0..BATCH / N {
                    out[rating * sets.len() + set].set(part, sums[part]);
                }
            }
        }
    }
}
