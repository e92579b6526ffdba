//! Carries distributions forward under rates that differ from lane to lane.

use super::rates::{Credit, Scope};
use super::series::{LaneSpell, Series};
use super::stiff::{self, stiff_lanes};
use crate::simd::row::{BATCH, Bits, PerLane, Row, take, take_record};
use crate::simd::{Widest, batch_kernel};

pub(in crate::xva) struct Carrier<'a> {
    cpu: Widest,
    pub(super) series: Series<'a>,
    start: &'a mut [Row],
    sizes: &'a mut Row,
}

impl<'a> Carrier<'a> {
    pub const fn rows(ratings: usize) -> usize {
        Series::rows(ratings) + ratings + 1
    }

    /// It serves any party with this many ratings or fewer.
    pub fn new(cpu: Widest, ratings: usize, rows: &mut &'a mut [Row]) -> Self {
        Self { cpu, series: Series::new(ratings, rows), start: take(rows, ratings), sizes: take_record(rows) }
    }

    /// Carries some of the vectors over a spell.
    pub(super) fn carry(&mut self, spell: &LaneSpell<'_>, vectors: &mut [Row], which: Bits) {
        let ratings = spell.rates.states - 1;
        for vector in which {
            let (start, vector) = (&mut self.start[..ratings], &mut vectors[vector * ratings..][..ratings]);
            start.copy_from_slice(vector);
            self.series.write_end(self.cpu, spell, start, vector, self.sizes);
        }
        if !which.is_empty() {
            self.carry_stiff_lanes(spell, vectors, which);
        }
    }

    /// The series has left these lanes as they were.
    fn carry_stiff_lanes(&self, spell: &LaneSpell<'_>, vectors: &mut [Row], which: Bits) {
        for lane in stiff_lanes(self.cpu, [self.sizes; 2], f64::INFINITY) {
            stiff::carry(spell, lane, vectors, which);
        }
    }

    /// Carries the probabilities of all of a party's ratings from the `start` of the step up to `date` to its `end`.
    pub fn carry_through_step(
        &mut self,
        credit: &Credit<'_>,
        date: usize,
        factors: &Row,
        start: &[Row],
        end: &mut [Row],
    ) {
        let (factors, scope) = (PerLane::Each(factors), Scope::best(credit.ratings()));
        for (at, (period, years)) in credit.chain.pieces(credit.dates[date - 1], credit.dates[date]).enumerate() {
            let spell = LaneSpell { rates: credit.rates(period), factors, scope, years };
            if at == 0 {
                self.series.write_end(self.cpu, &spell, start, end, self.sizes);
                self.carry_stiff_lanes(&spell, end, Bits::only(0));
            } else {
                self.carry(&spell, end, Bits::only(0));
            }
        }
    }
}

batch_kernel! {
    /// The sum of some rows.
    pub(in crate::xva) fn write_total(lanes, rows: &[Row], total: &mut Row) {
        for part in 0..BATCH / N {
            let mut sum = lanes.splat(0.0);
            for row in rows {
                sum = sum + row.get(lanes, part);
            }
            total.set(part, sum);
        }
    }
}
