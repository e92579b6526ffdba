//! Lanes whose rates are too fast for a series. Each goes by matrix exponentials, whose cost hardly grows with them.

use super::cohort::{Basis, Cohort, Stretch};
use super::event::Event;
use super::exact::{Pair, PathCohort, Spell, apply};
use super::series::{LaneSpell, MAX_SIZE};
use crate::collateral::{PerSide, Side};
use crate::matrix::with_width;
use crate::simd::row::{BATCH, Bits, Row};
use crate::simd::{Real, Vector, batch_kernel};

/// A path whose party is this unlikely to be live is dropped, so that it costs no more exponentials.
const NEGLIGIBLE: f64 = 1e-30;

impl<'a> LaneSpell<'a> {
    pub const fn in_lane(&self, lane: usize) -> Spell<'a> {
        Spell { rates: self.rates, factor: self.factors.at(lane), scope: self.scope, years: self.years }
    }
}

batch_kernel! {
    /// The lanes in which either party's size is too large, or their product is.
    pub(super) fn stiff_lanes(lanes, sizes: [&Row; 2], largest_product: f64) -> Bits {
        let mut stiff = Bits::NONE;
        for part in 0..BATCH / N {
            let (a, b) = (sizes[0].get(lanes, part), sizes[1].get(lanes, part));
            let excess = (a.greater(b) - lanes.splat(MAX_SIZE)).greater(a * b - lanes.splat(largest_product));
            if lanes.splat(0.0).any_less(excess) {
                stiff.add_part::<N>(part, lanes.splat(0.0).less_bits(excess));
            }
        }
        stiff
    }
}

fn is_negligible(vector: &[Row], lane: usize) -> bool {
    vector.iter().all(|row| row.0[lane].abs() < NEGLIGIBLE)
}

/// Carries one lane of some of the vectors over a spell.
pub(super) fn carry(spell: &LaneSpell<'_>, lane: usize, vectors: &mut [Row], which: Bits) {
    #[inline(never)]
    fn sized<const W: usize>(spell: &Spell<'_>, lane: usize, vectors: &mut [Row], which: Bits) {
        let mut moves = None;
        for vector in which {
            let (rows, mut vector) = (&mut vectors[vector * spell.ratings()..][..spell.ratings()], [0.0; W]);
            if !is_negligible(rows, lane) {
                vector.iter_mut().zip(&*rows).for_each(|(entry, row)| *entry = row.0[lane]);
                apply(moves.get_or_insert_with(|| spell.moves::<W>()), &mut vector[..rows.len()]);
            }
            rows.iter_mut().zip(vector).for_each(|(row, entry)| row.0[lane] = entry);
        }
    }
    with_width!(spell.rates.states, sized(&spell.in_lane(lane), lane, vectors, which));
}

/// [`Flow::add_defaults`](super::cohort::Flow::add_defaults) in one lane.
pub(super) fn add_defaults(
    spells: &PerSide<LaneSpell<'_>>,
    lane: usize,
    stretch: &Stretch<'_, Row>,
    events: &[Event],
    weights: &mut [Row],
) {
    #[inline(never)]
    fn sized<const W: usize>(
        spells: PerSide<Spell<'_>>,
        lane: usize,
        stretch: &Stretch<'_, Row>,
        events: &[Event],
        weights: &mut [Row],
    ) {
        let pair = Pair::<W>::new(spells);
        let first_defaults = (stretch.basis == Basis::Call).then(|| pair.first_defaults());
        let add = &mut |at: usize, weight: f64| weights[at].0[lane] += weight;
        let starts = PerSide(stretch.cohorts.0.map(|cohort| PathCohort::new(cohort, |row| row.0[lane])));
        pair.add_defaults(&starts, first_defaults.as_ref(), events, add);
    }
    let is_gone =
        |cohort: &&Cohort<'_, Row>| cohort.classes.into_iter().all(|class| is_negligible(cohort.class(class).0, lane));
    if !stretch.cohorts.any(is_gone) {
        let states = spells[Side::Bank].rates.states.max(spells[Side::Counterparty].rates.states);
        with_width!(states, sized(PerSide::from_fn(|side| spells[side].in_lane(lane)), lane, stretch, events, weights));
    }
}
