//! [`Series::write_end`](super::Series::write_end) for scales of seven and eight states, with every term kept
//! in registers. It adds in the same order, and so gives the same bits.

use super::{LaneSpell, MAX_TERMS, RatesOf, needed_steps, size_for_series};
use crate::simd::row::{BATCH, PerLane, Row};
use crate::simd::{Lanes, Real, batch_kernel};
use crate::xva::credit::rates::Scope;

pub(super) fn serves(spell: &LaneSpell<'_>) -> bool {
    let ratings = spell.rates.states - 1;
    !cfg!(feature = "compact") && matches!(ratings, 6 | 7) && spell.scope == Scope::best(ratings)
}

batch_kernel! {
    registers: [1, 2],
    pub(super) fn write_end(lanes, spell: &LaneSpell<'_>, rates: &[RatesOf], start: &[Row], end: &mut [Row], sizes: &mut Row) {
        if let PerLane::Each(factors) = spell.factors {
            factors.fetch_ahead(lanes, 1);
        }
        if spell.scope.end == 6 {
            sized::<L, N, 6>(lanes, spell, rates, start, end, sizes);
        } else {
            sized::<L, N, 7>(lanes, spell, rates, start, end, sizes);
        }
    }
}

#[inline(always)]
fn sized<L: Lanes<N>, const N: usize, const RATINGS: usize>(
    lanes: L,
    spell: &LaneSpell<'_>,
    rates: &[RatesOf],
    start: &[Row],
    end: &mut [Row],
    sizes: &mut Row,
) {
    let (zero, years, states) = (lanes.splat(0.0), spell.years, RATINGS + 1);
    let (rates, cells, start, end) =
        (&rates[..RATINGS], &spell.rates.cells[..states * states], &start[..RATINGS], &mut end[..RATINGS]);
    for part in 0..BATCH / N {
        let factors = spell.factors.get(lanes, part);
        let downgrade_factors = if spell.rates.stresses_downgrades() { factors } else { lanes.splat(1.0) };
        let ([mut exits, mut last], mut fastest) = ([[zero; RATINGS]; 2], zero);
        for to in 0..RATINGS {
            (exits[to], last[to]) = (rates[to].exit.in_lanes(lanes, factors), start[to].get(lanes, part));
            fastest = fastest.greater(exits[to]);
        }
        let (size, mut sums) = (size_for_series(lanes, lanes.splat(years) * fastest, part, sizes), last);
        for k in 1..MAX_TERMS {
            let Some(steps) = needed_steps(lanes, k, true, size, years) else { break };
            let mut next = last;
            for to in 0..RATINGS {
                // Minus zero changes no sum, so the compiler leaves this first addition out.
                let mut sum = lanes.splat(-0.0);
                for from in 0..RATINGS {
                    if from < to {
                        sum = sum + lanes.splat(cells[from * states + to]) * last[from];
                    }
                }
                sum = sum * downgrade_factors - exits[to] * last[to];
                for from in 0..RATINGS {
                    if from > to {
                        sum = sum + lanes.splat(cells[from * states + to]) * last[from];
                    }
                }
                next[to] = sum * steps;
                sums[to] = sums[to] + next[to];
            }
            last = next;
        }
        for to in 0..RATINGS {
            end[to].set(part, sums[to]);
        }
    }
}
