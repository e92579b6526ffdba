//! [`Series::write_end`](super::Series::write_end) for scales of seven and eight states, with every term kept
//! in registers. It adds in the same order, and so gives the same bits.

use super::{LaneSpell, MAX_SIZE, Series, Term, size_for_series, term_count};
use crate::simd::row::{BATCH, Bits, PerLane, Row, rows_in, take};
use crate::simd::{Lanes, Real, Spread, Vector, batch_kernel};
use crate::xva::credit::rates::Scope;

const IS_USED: bool = !cfg!(feature = "compact");

pub(super) fn serves(spell: &LaneSpell<'_>) -> bool {
    let ratings = spell.rates.states - 1;
    IS_USED && matches!(ratings, 6 | 7) && spell.scope == Scope::best(ratings)
}

/// The last generator that was served, by row and column.
pub(super) struct Cells<'a> {
    spread: &'a mut [Spread],
    source: *const f64,
}

impl<'a> Cells<'a> {
    pub const ROWS: usize = if IS_USED { rows_in::<[Spread; 8 * 8]>() } else { 0 };

    pub fn new(rows: &mut &'a mut [Row]) -> Self {
        Self { spread: bytemuck::cast_slice_mut(take(rows, Self::ROWS)), source: core::ptr::null() }
    }

    #[inline(always)]
    fn of(&mut self, cells: &[f64]) -> &[Spread] {
        if self.source != cells.as_ptr() {
            self.source = cells.as_ptr();
            self.spread.iter_mut().zip(cells).for_each(|(spread, &cell)| *spread = Spread::of(cell));
        }
        self.spread
    }
}

batch_kernel! {
    registers: [1, 2],
    pub(super) fn write_end(lanes, spell: &LaneSpell<'_>, series: &mut Series<'_>, start: &[Row], end: &mut [Row], sizes: &mut Row) -> bool {
        if let PerLane::Each(factors) = spell.factors {
            factors.fetch_ahead(lanes, 1);
        }
        if spell.scope.end == 6 {
            sized::<L, N, 6>(lanes, spell, series, start, end, sizes)
        } else {
            sized::<L, N, 7>(lanes, spell, series, start, end, sizes)
        }
    }
}

#[inline(always)]
fn sized<L: Lanes<N>, const N: usize, const RATINGS: usize>(
    lanes: L,
    spell: &LaneSpell<'_>,
    series: &mut Series<'_>,
    start: &[Row],
    end: &mut [Row],
    sizes: &mut Row,
) -> bool {
    let (zero, years, states) = (lanes.splat(0.0), spell.years, RATINGS + 1);
    let (rates, exits, cells) = (
        &series.rates[..RATINGS],
        &mut series.exits[..RATINGS],
        &series.cells.of(spell.rates.cells)[..states * states],
    );
    let (start, end, mut largest, usable_sizes) = (&start[..RATINGS], &mut end[..RATINGS], zero, &mut series.terms[0]);
    for row in &*end {
        row.fetch_ahead(lanes, RATINGS);
    }
    // The sizes come first, so that the choice of each part's terms does not wait for them.
    for part in 0..BATCH / N {
        let (factors, mut fastest) = (spell.factors.get(lanes, part), [zero; 2]);
        for to in 0..RATINGS {
            let exit = rates[to].exit.in_lanes(lanes, factors);
            exits[to].set(part, exit);
            fastest[to % 2] = if to < 2 { exit } else { fastest[to % 2].greater(exit) };
        }
        let size = lanes.splat(years) * fastest[0].greater(fastest[1]);
        usable_sizes.set(part, size_for_series(lanes, size, part, sizes));
        largest = largest.greater(size);
    }
    let downgrade_factors = match spell.factors {
        _ if !spell.rates.stresses_downgrades() => &Row::ONE,
        PerLane::Each(factors) => factors,
        PerLane::Same(factor) => &Row::splat(factor),
    };
    // A part's term waits for its last one, so the parts take turns.
    let count = term_count(lanes, true, largest.lesser(lanes.splat(MAX_SIZE))).max(2);
    let mut started = Bits::NONE;
    for k in (1..count).rev() {
        let term = Term::new(lanes, k, true, years);
        for part in 0..BATCH / N {
            let size = usable_sizes.get(lanes, part);
            if k > 1 && !term.least_size.any_less(size) {
                continue;
            }
            let (last, mut sums) = (if started.has(part) { &*end } else { start }, [lanes.splat(-0.0); RATINGS]);
            started.set(part, true);
            // The sums take turns too. Minus zero changes none, so the compiler leaves the first additions out.
            macro_rules! add_each {
                ($($from:literal)*) => {$(
                    if $from < RATINGS {
                        let last = last[$from].get(lanes, part);
                        for to in 0..RATINGS {
                            sums[to] = if to == $from {
                                // So far the sum holds the downgrades, of which none reaches the best rating.
                                let downgraded = if to == 0 { sums[to] } else { downgrade_factors.get(lanes, part) * sums[to] };
                                downgraded - exits[to].get(lanes, part) * last
                            } else {
                                sums[to] + lanes.spread(&cells[$from * states + to]) * last
                            };
                        }
                    }
                )*};
            }
            add_each!(0 1 2 3 4 5 6);
            let steps = term.steps(size);
            for to in 0..RATINGS {
                end[to].set(part, start[to].get(lanes, part) + sums[to] * steps);
            }
        }
    }
    lanes.splat(MAX_SIZE).any_less(largest)
}
