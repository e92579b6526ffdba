//! The flow of probability where the rates depend on the path, for a batch of paths at once.

use core::ops::Range;

use super::carrier::Carrier;
use super::cohort::{Flow, Stretch};
use super::event::Event;
use super::moments::{FEW, FirstDefaults, MANY, Moments, SumRoom, add_first_defaults};
use super::polynomial::Polynomials;
use super::rates::{Credit, Piece, Scope, last_date_by};
use super::series::{LaneSpell, MAX_SIZE};
use super::short_step::ShortSteps;
use super::stiff::{self, stiff_lanes};
use super::walk::Walk;
use crate::collateral::{PerSide, Side};
use crate::simd::row::{BATCH, Bits, PerLane, Row, rows_in, take_record};
use crate::simd::{Real, Widest, batch_kernel};
use crate::xva::grid::Grid;

/// Few moments are used where they would serve under this much stress.
const HEADROOM: f64 = 100.0;

/// A party's probability of each rating on each date, where it is at hand.
#[derive(Clone, Copy)]
pub(in crate::xva) enum Known<'a> {
    Nothing,
    Shared(&'a [f64]),
    ByLane(&'a [Row]),
}

pub(in crate::xva) struct Driven<'a> {
    cpu: Widest,
    grid: &'a Grid<'a>,
    credits: &'a PerSide<Credit<'a>>,
    /// A row for each step, or none for a party without a slope.
    factors: PerSide<&'a [Row]>,
    known: PerSide<Known<'a>>,
    recalled: PerSide<usize>,
    carrier: Carrier<'a>,
    moments: PerSide<Moments<'a>>,
    room: &'a mut SumRoom,
    /// The periods for which the number of moments was last chosen, and the product of their fastest rates.
    fastest: ([usize; 2], f64),
}

impl<'a> Driven<'a> {
    pub fn rows(ratings: PerSide<usize>) -> usize {
        let [bank, counterparty] = ratings.0;
        Carrier::rows(bank.max(counterparty)) + Moments::rows(bank) + Moments::rows(counterparty) + rows_in::<SumRoom>()
    }

    #[inline(never)]
    pub fn new(
        cpu: Widest,
        Walk { grid, credits, .. }: &'a Walk<'a>,
        factors: PerSide<&'a [Row]>,
        known: PerSide<Known<'a>>,
        rows: &mut &'a mut [Row],
    ) -> Self {
        let carrier = Carrier::new(cpu, credits[Side::Bank].ratings().max(credits[Side::Counterparty].ratings()), rows);
        let moments = PerSide::from_fn(|side| Moments::new(credits[side].ratings(), factors[side].is_empty(), rows));
        Self {
            cpu,
            grid,
            credits,
            factors,
            known,
            recalled: PerSide([0; 2]),
            carrier,
            moments,
            room: take_record(rows),
            fastest: ([usize::MAX; 2], 0.0),
        }
    }

    #[cfg_attr(feature = "compact", inline(never))]
    #[cfg_attr(not(feature = "compact"), inline(always))]
    fn spell(&self, side: Side, piece: &Piece, scope: Scope, years: f64) -> LaneSpell<'a> {
        let credit = &self.credits[side];
        let factors = self.factors[side].get(piece.date.wrapping_sub(1));
        let factors = factors.map_or_else(|| PerLane::Same(credit.factor(piece.date)), PerLane::Each);
        LaneSpell { rates: credit.rates(piece.period), factors, scope, years }
    }

    /// Both parties over `times`. A whole step has the grid's own length, so that its moments serve the next one too.
    #[cfg_attr(feature = "compact", inline(never))]
    #[cfg_attr(not(feature = "compact"), inline(always))]
    fn spells(&self, pieces: &PerSide<Piece>, scopes: PerSide<Scope>, times: Range<f64>) -> PerSide<LaneSpell<'a>> {
        let date = pieces[Side::Bank].date.max(pieces[Side::Counterparty].date);
        let is_whole = times == (self.grid.dates[date - 1]..self.grid.dates[date]);
        let years = if is_whole { self.grid.years[date] } else { times.end - times.start };
        PerSide::from_fn(|side| self.spell(side, &pieces[side], scopes[side], years))
    }

    /// [`FEW`] or [`MANY`].
    #[cfg_attr(feature = "compact", inline(never))]
    #[cfg_attr(not(feature = "compact"), inline(always))]
    fn moments_for(&mut self, pieces: &PerSide<Piece>, spells: &PerSide<LaneSpell<'_>>) -> (usize, f64) {
        let (periods, years) = (pieces.0.map(|piece| piece.period), spells[Side::Bank].years);
        if self.fastest.0 != periods {
            self.fastest = (periods, spells.0.iter().map(|spell| spell.rates.fastest(1.0)).product());
        }
        if HEADROOM * years * years * self.fastest.1 <= FEW.1 { FEW } else { MANY }
    }

    /// The driven party's spell in the step up to `date`, if that is short and has no change of period, and only one
    /// party has a slope. Neither may have a termination rating. `pieces` are those of an earlier step, and are moved on.
    fn short_spell(&mut self, date: usize, pieces: &mut PerSide<Piece>) -> Option<(Side, LaneSpell<'a>)> {
        let driven = match self.known.0 {
            [Known::ByLane(_), Known::Shared(_)] => Side::Bank,
            [Known::Shared(_), Known::ByLane(_)] => Side::Counterparty,
            _ => return None,
        };
        let (times, steady) = (self.grid.dates[date - 1]..self.grid.dates[date], driven.other());
        Side::BOTH.into_iter().for_each(|side| self.credits[side].move_on(&mut pieces[side], times.start));
        if pieces.any(|piece| piece.end < times.end) {
            return None;
        }
        let spells = self.spells(pieces, PerSide::from_fn(|side| Scope::best(self.credits[side].ratings())), times);
        if self.moments_for(pieces, &spells) != FEW {
            return None;
        }
        self.moments[steady].write_densities(self.cpu, &mut self.carrier.series, &spells[steady], FEW.0);
        (Polynomials::MAX_SIZE * self.moments[steady].largest_size <= FEW.1).then_some((driven, spells[driven]))
    }

    /// Whether [`Driven::short_steps`] would give any.
    pub fn is_short(&mut self, date: usize, pieces: &mut PerSide<Piece>) -> bool {
        self.short_spell(date, pieces).is_some()
    }

    /// The step up to `first` if it is short, and those after it that are just like it.
    pub fn short_steps(&mut self, first: usize, pieces: &mut PerSide<Piece>) -> Option<ShortSteps<'_>> {
        let (driven, spell) = self.short_spell(first, pieces)?;
        let (Grid { dates, years, .. }, steady) = (self.grid, driven.other());
        let (Known::ByLane(distributions), Known::Shared(steady_distributions)) =
            (self.known[driven], self.known[steady])
        else {
            return None;
        };
        let period_end = |side: Side| self.credits[side].chain.period_end(pieces[side].period);
        let (end, factor) = (period_end(driven).lesser(period_end(steady)), |date| self.credits[steady].factor(date));
        let is_alike =
            |&date: &usize| dates[date] <= end && years[date] == years[first] && factor(date) == factor(first);
        let count = (first + 1..dates.len()).take_while(is_alike).count();
        self.moments[driven].polynomials.prepare(&spell);
        Some(ShortSteps {
            driven,
            dates: first..first + 1 + count,
            polynomials: &self.moments[driven].polynomials,
            factors: self.factors[driven],
            distributions,
            steady_distributions,
            ratings: PerSide::from_fn(|side| self.credits[side].ratings()),
            steady_moments: self.moments[steady].defaults,
        })
    }
}

impl Flow<Row> for Driven<'_> {
    fn carry(&mut self, side: Side, vectors: &mut [Row], which: Bits, times: Range<f64>, scope: Scope) {
        for (piece, years) in self.credits[side].pieces(times.start, times.end) {
            let spell = self.spell(side, &piece, scope, years);
            self.carrier.carry(&spell, vectors, which);
        }
    }

    fn recall(&mut self, side: Side, times: Range<f64>, vector: &mut [Row]) -> Option<f64> {
        let dates = self.credits[side].dates;
        // Most often it is the date after the last one, which saves a search.
        let next = self.recalled[side] + 1;
        self.recalled[side] = if dates.get(next) == Some(&times.end) { next } else { last_date_by(dates, times.end) };
        let date = Some(self.recalled[side]).filter(|&date| dates[date] > times.start)?;
        let ratings = date * vector.len()..(date + 1) * vector.len();
        match self.known[side] {
            Known::Nothing => return None,
            Known::Shared(table) => spread(self.cpu, &table[ratings], vector),
            Known::ByLane(table) => copy_and_fetch_next(self.cpu, &table[ratings], vector),
        }
        Some(dates[date])
    }

    fn add_defaults(&mut self, stretch: &Stretch<'_, Row>, events: &[Event], weights: &mut [Row]) {
        let spells = self.spells(stretch.pieces, stretch.scopes, stretch.from..stretch.to);
        let (count, largest_product) = self.moments_for(stretch.pieces, &spells);
        for side in Side::BOTH {
            self.moments[side].weigh(self.cpu, &mut self.carrier.series, &spells[side], stretch, side, count);
        }
        let [bank, counterparty] = &self.moments.0;
        let wanted = FirstDefaults {
            events,
            classes: PerSide::from_fn(|side| stretch.cohorts[side].classes),
            count,
            smooth: None,
        };
        if bank.largest_size.greater(counterparty.largest_size) <= MAX_SIZE
            && bank.largest_size * counterparty.largest_size <= largest_product
        {
            return add_first_defaults(self.cpu, &self.moments, &wanted, self.room, weights);
        }
        let mut smooth = Row::ONE;
        for lane in stiff_lanes(self.cpu, [bank.sizes, counterparty.sizes], largest_product) {
            smooth.0[lane] = 0.0;
            stiff::add_defaults(&spells, lane, stretch, events, weights);
        }
        add_first_defaults(
            self.cpu,
            &self.moments,
            &FirstDefaults { smooth: Some(&smooth), ..wanted },
            self.room,
            weights,
        );
    }
}

batch_kernel! {
    fn spread(lanes, numbers: &[f64], rows: &mut [Row]) {
        for (row, &number) in rows.iter_mut().zip(numbers) {
            for part in 0..BATCH / N {
                row.set(part, lanes.splat(number));
            }
        }
    }
}

batch_kernel! {
    fn copy_and_fetch_next(lanes, known: &[Row], rows: &mut [Row]) {
        for (row, probabilities) in rows.iter_mut().zip(known) {
            probabilities.fetch_ahead(lanes, known.len());
            for part in 0..BATCH / N {
                row.set(part, probabilities.get(lanes, part));
            }
        }
    }
}
