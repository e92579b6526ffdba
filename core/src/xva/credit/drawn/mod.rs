//! A pair of drawn rating paths in each lane.
//!
//! Time passes in rounds. A round takes each lane to its own next event or to a common time, whichever is first. A lane
//! that is already there moves by nothing, which changes no bit of it, so registers of such lanes can be left out.

mod clock;
mod decay;
mod events;
mod log;
mod source;

use core::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::rates::Rates;
use crate::collateral::{Agreement, PerSide, Side};
use crate::error::Result;
use crate::simd::row::{BATCH, Bits, PerLane, Row, rows_in, take, take_record};
use crate::simd::{Lanes, Real, Vector};
use crate::simulation::Draws;
use crate::xva::account::{Call, Departures, Schedule};
use crate::xva::batch::Batch;
use crate::xva::grid::Grid;
use clock::Clock;
pub(in crate::xva) use decay::Decay;
use decay::{Factors, Hazards};
use log::Log;
pub(in crate::xva) use log::Ratings;
pub(in crate::xva) use source::Source;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::xva) enum Defaults {
    /// The migrations go on as though no default had come. Its probability is integrated instead.
    Integrated,
    /// A default closes the set out. The migrations go on to the end of its step, whose funding reads them.
    Drawn,
    /// A default also ends the party's migrations, and the other's go on to the last date.
    Traced,
}

/// Prices under another source for one party than the one that drew the paths, by their likelihood ratio.
#[derive(Clone, Copy)]
pub(in crate::xva) struct Reweighting<'a> {
    pub side: Side,
    pub priced: Source<'a>,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(in crate::xva) struct DrawnRows {
    /// Of the last round.
    pub decay: Decay,
    hazards: Hazards,
    jumps: PerSide<Clock>,
    /// Of a stressed party's default, where that is drawn.
    defaults: PerSide<Clock>,
    /// When each party's termination cure period runs out, if it stays at or below its termination rating.
    closes_at: PerSide<Row>,
    /// When the first cure period of either kind runs out.
    next_lapse: Row,
    next_event: Row,
    /// How far each lane has come in the last round.
    time: Row,
}

/// Some time that is being covered in rounds.
pub(in crate::xva) struct Progress {
    times: Range<f64>,
    /// What the length counts as, which on an even grid is the same for every step.
    years: f64,
    /// The time that all lanes are heading for, and those that stopped short of it for an event.
    stop: f64,
    behind: Bits,
}

impl Progress {
    pub const fn new(times: Range<f64>, years: f64) -> Self {
        Self { stop: times.start, times, years, behind: Bits::NONE }
    }

    #[inline(always)]
    pub fn is_done(&self) -> bool {
        self.behind.is_empty() && self.stop >= self.times.end
    }
}

pub(in crate::xva) struct Drawn<'a> {
    batch: &'a Batch<'a>,
    sources: &'a PerSide<Source<'a>>,
    reweighting: Option<(Reweighting<'a>, Rates<'a>)>,
    agreement: &'a Agreement,
    defaults: Defaults,
    pub rows: &'a mut DrawnRows,
    draws: heapless::Vec<PerSide<(Draws, u32)>, BATCH>,
    pub ratings: [Ratings; BATCH],
    departures: PerSide<Departures<'a>>,
    log: Log<'a>,
    /// The lanes whose sets have not closed out, and those in which the ratings are still followed.
    pub open: Bits,
    followed: Bits,
    pub defaulted: PerSide<Bits>,
    /// The lanes in which a party has been at its termination rating, for however short a time.
    pub triggered: Bits,
    rates: PerSide<Rates<'a>>,
    factors: Factors<'a>,
    /// When the clocks were last set, and when the rates next change.
    set_at: f64,
    changes_at: f64,
    /// The lanes whose decay is not that of a round of this length, with no event in it, at rates that still hold.
    stale: Bits,
    years: f64,
}

impl<'a> Drawn<'a> {
    pub fn rows(grid: &Grid<'_>, agreement: &Agreement) -> usize {
        let departures = agreement.terms.0.iter().map(|terms| Departures::rows(terms.cure_period, terms.ratings()));
        rows_in::<DrawnRows>() + Log::rows(grid.calls_ahead) + departures.sum::<usize>()
    }

    /// Starts every path of a batch at today's ratings.
    #[inline(never)]
    pub fn new(
        batch: &'a Batch<'a>,
        (sources, reweighting): (&'a PerSide<Source<'a>>, Option<Reweighting<'a>>),
        (agreement, schedule): (&'a Agreement, Schedule<'a>),
        defaults: Defaults,
        rows: &mut &'a mut [Row],
    ) -> Self {
        let (today, lead) = (PerSide::from_fn(|side| sources[side].credit.rating as u8), batch.grid.calls_ahead);
        let (lanes, unstressed) = (Bits::below(batch.offsets.len()), PerSide([PerLane::Same(1.0); 2]));
        let mut drawn = Self {
            batch,
            sources,
            reweighting: reweighting.map(|shift| (shift, Rates::new(&shift.priced.credit))),
            agreement,
            defaults,
            rows: take_record(rows),
            draws: heapless::Vec::new(),
            ratings: [Ratings { held: today, in_force: today }; BATCH],
            departures: PerSide::from_fn(|side| {
                let terms = &agreement.terms[side];
                Departures::new(terms.cure_period, take(rows, Departures::rows(terms.cure_period, terms.ratings())))
            }),
            log: Log::new(schedule, lead, take(rows, Log::rows(lead))),
            open: lanes,
            followed: lanes,
            defaulted: PerSide([Bits::NONE; 2]),
            triggered: Bits::NONE,
            rates: PerSide::from_fn(|side| Rates::new(&sources[side].credit)),
            factors: Factors { drawn: unstressed, priced: unstressed, shifted: reweighting.map(|shift| shift.side) },
            set_at: 0.0,
            changes_at: 0.0,
            stale: Bits::ALL,
            years: 0.0,
        };
        drawn.start();
        drawn
    }

    /// Takes up the factors of the step that starts on a date, which every lane has reached.
    #[inline(always)]
    pub fn enter_step(&mut self, step: usize) {
        if self.followed != self.open && self.defaults != Defaults::Traced {
            self.stop_closed_lanes();
        }
        if self.sources.any(|source| source.credit.is_stressed()) {
            self.factors.drawn = PerSide::from_fn(|side| self.sources[side].factor(step));
            self.factors.priced = self.factors.drawn;
            if let Some((Reweighting { side, priced }, _)) = &self.reweighting {
                self.factors.priced[*side] = priced.factor(step);
            }
            self.changes_at = 0.0;
        }
    }

    /// The lanes whose ratings have changed for a call since this was last asked, and their ratings.
    #[inline(always)]
    pub fn changes_for(&mut self, call: &Call) -> (Bits, &[Ratings; BATCH]) {
        self.log.take(call)
    }

    /// Makes the next round, and returns the lanes whose registers it has left a decay in.
    #[inline(always)]
    pub fn round<L: Lanes<N>, const N: usize>(&mut self, lanes: L, progress: &mut Progress) -> Result<Bits> {
        let (start, is_first) = (progress.stop, progress.behind.is_empty());
        let (moved, mut written) = (if is_first { Bits::ALL } else { progress.behind }, progress.behind);
        if is_first {
            if self.changes_at <= start {
                self.set_clocks(lanes, start);
            }
            progress.stop = self.changes_at.lesser(progress.times.end);
            let years = if (start..progress.stop) == progress.times { progress.years } else { progress.stop - start };
            if core::mem::replace(&mut self.years, years) != years {
                self.stale = Bits::ALL;
            }
        }
        let (rows, stop, mut later) = (&mut *self.rows, lanes.splat(progress.stop), Bits::NONE);
        for part in 0..BATCH / N {
            later.add_part::<N>(part, stop.less_bits(rows.next_event.get(lanes, part)));
        }
        progress.behind = Bits::ALL.without(later);
        if is_first {
            written = core::mem::replace(&mut self.stale, progress.behind).or(progress.behind);
        }
        for part in written.parts::<N>() {
            let (from, next) = (
                if is_first { lanes.splat(start) } else { rows.time.get(lanes, part) },
                rows.next_event.get(lanes, part),
            );
            let time = next.lesser(stop).greater(from);
            let years = if is_first { stop.if_less(next, lanes.splat(self.years), time - from) } else { time - from };
            rows.time.set(part, time);
            rows.decay.write(lanes, part, &rows.hazards, &self.factors, years);
        }
        if !progress.behind.is_empty() {
            self.log.pass(progress.times.start);
            self.pass_events(progress.behind)?;
        }
        Ok(moved)
    }

    /// Takes up the rates that apply just after `time`, which every lane has reached.
    #[inline(always)]
    fn set_clocks<L: Lanes<N>, const N: usize>(&mut self, lanes: L, time: f64) {
        self.changes_at = self.enter_periods(time);
        let elapsed = time - core::mem::replace(&mut self.set_at, time);
        self.rows.next_event = self.rows.next_lapse;
        for side in Side::BOTH {
            let (count, DrawnRows { jumps, defaults, next_event, .. }) =
                (1 + usize::from(self.has_default_clock(side)), &mut *self.rows);
            for clock in [&mut jumps[side], &mut defaults[side]].into_iter().take(count) {
                clock.set(lanes, self.factors.drawn[side], time, elapsed);
                for part in 0..BATCH / N {
                    next_event.set(part, next_event.get(lanes, part).lesser(clock.expiry.get(lanes, part)));
                }
            }
        }
        self.stale = Bits::ALL;
    }

    #[inline(always)]
    fn has_default_clock(&self, side: Side) -> bool {
        self.defaults != Defaults::Integrated && self.sources[side].credit.is_stressed()
    }
}
