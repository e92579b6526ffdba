//! Carries distributions forward under rates that differ from lane to lane.

use super::rates::{Credit, Piece, Scope};
use super::series::{LaneSpell, Series};
use super::stiff::{self, stiff_lanes};
use crate::simd::row::{BATCH, Bits, PerLane, Row, take, take_record};
use crate::simd::{Real, Widest, batch_kernel};

pub(in crate::xva) struct Carrier<'a> {
    cpu: Widest,
    pub(super) series: Series<'a>,
    start: &'a mut [Row],
    sizes: &'a mut Row,
    /// Of the last step that was carried through.
    first_piece: Piece,
}

impl<'a> Carrier<'a> {
    pub const fn rows(ratings: usize) -> usize {
        Series::rows(ratings) + ratings + 1
    }

    /// It serves any party with this many ratings or fewer.
    pub fn new(cpu: Widest, ratings: usize, rows: &mut &'a mut [Row]) -> Self {
        Self {
            cpu,
            series: Series::new(ratings, rows),
            start: take(rows, ratings),
            sizes: take_record(rows),
            first_piece: Piece::default(),
        }
    }

    /// Carries some of the vectors over a spell.
    pub(super) fn carry(&mut self, spell: &LaneSpell<'_>, vectors: &mut [Row], which: Bits) {
        let (ratings, mut may_be_stiff) = (spell.rates.states - 1, false);
        for vector in which {
            let (start, vector) = (&mut self.start[..ratings], &mut vectors[vector * ratings..][..ratings]);
            start.copy_from_slice(vector);
            may_be_stiff = self.series.write_end(self.cpu, spell, start, vector, self.sizes);
        }
        if may_be_stiff {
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
    /// The steps must be those of one party, in order.
    pub fn carry_through_step(
        &mut self,
        credit: &Credit<'_>,
        date: usize,
        factors: &Row,
        start: &[Row],
        end: &mut [Row],
    ) {
        let (factors, scope) = (PerLane::Each(factors), Scope::best(credit.ratings()));
        let (mut from, to) = (credit.dates[date - 1], credit.dates[date]);
        credit.move_on(&mut self.first_piece, from);
        let (mut piece, mut is_first) = (self.first_piece, true);
        loop {
            let years = piece.end.lesser(to) - from;
            let spell = LaneSpell { rates: credit.rates(piece.period), factors, scope, years };
            if core::mem::take(&mut is_first) {
                if self.series.write_end(self.cpu, &spell, start, end, self.sizes) {
                    self.carry_stiff_lanes(&spell, end, Bits::only(0));
                }
            } else {
                self.carry(&spell, end, Bits::only(0));
            }
            if to <= piece.end {
                return;
            }
            from = piece.end;
            credit.move_on(&mut piece, from);
        }
    }
}

batch_kernel! {
    registers: [8, 4],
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
