//! A pair of drawn rating paths in each lane, and their events.
//!
//! A round takes every lane to its own next event or to a common time, whichever is first. A lane that is already
//! there moves by nothing, which changes no bit of it. So registers in which nothing has changed can be left out.

use core::ops::Range;

use bytemuck::Zeroable;

use super::decay::{DrawnRows, Factors, Span, Stops, advance, restart, write_quiet_span};
use super::history::{Defaults, History, JumpRoom, Source};
use crate::collateral::{Agreement, PerSide, Side, Terms};
use crate::error::Result;
use crate::simd::row::{BATCH, Bits, PerLane, Row};
use crate::simd::{Lanes, Real, Vector, Widest, batch_kernel};
use crate::xva::batch::Batch;

/// A party's rating path, and when it would close the netting set out.
#[derive(Clone)]
pub(in crate::xva) struct Standing<'a> {
    pub history: History<'a>,
    /// When its termination cure period runs out, if it stays at or below its termination rating.
    pub closes_at: f64,
}

impl<'a> Standing<'a> {
    #[cfg_attr(feature = "compact", inline(never))]
    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn new(history: History<'a>, terms: &Terms) -> Self {
        let mut standing = Self { history, closes_at: f64::INFINITY };
        standing.note_rating(terms, 0.0);
        standing
    }

    fn note_rating(&mut self, terms: &Terms, time: f64) {
        let is_live = self.history.rating() < terms.live_ratings();
        self.closes_at = if is_live { f64::INFINITY } else { self.closes_at.min(time + terms.termination_cure_period) };
    }

    pub fn next_event(&self) -> f64 {
        self.history.next_time.lesser(self.closes_at)
    }

    /// Goes through the next event, and tells whether the netting set is still open.
    pub fn pass_event(&mut self, terms: &Terms) -> Result<bool> {
        let time = self.history.next_time;
        if self.closes_at <= time {
            return Ok(false);
        }
        self.history.jump()?;
        self.note_rating(terms, time);
        Ok(!self.history.defaulted)
    }
}

/// Prices under another source for one party than the one that drew the paths, by their likelihood ratio.
#[derive(Clone, Copy)]
pub(in crate::xva) struct Reweighting<'a> {
    pub side: Side,
    pub priced: Source<'a>,
}

pub(in crate::xva) struct Drawn<'a> {
    cpu: Widest,
    sources: &'a PerSide<Source<'a>>,
    reweighting: Option<Reweighting<'a>>,
    agreement: &'a Agreement,
    defaults: Defaults,
    pub lanes: heapless::Vec<PerSide<Standing<'a>>, BATCH>,
    pub rows: &'a mut DrawnRows,
    pub ratings: PerSide<[u8; BATCH]>,
    periods: PerSide<usize>,
    /// When either party's period ends.
    period_end: f64,
    /// The first of the lanes' next events.
    earliest: f64,
    /// The lanes whose sets have not closed out.
    open: Bits,
    has_factors: bool,
    factors: Factors<'a>,
    /// What the length of the last span counts as.
    years: f64,
    /// The lanes whose decay is not that of a span of this length, with no event in it, at rates that still hold.
    stale: Bits,
}

impl<'a> Drawn<'a> {
    /// It has no paths yet.
    #[inline(never)]
    pub fn new(
        cpu: Widest,
        sources: &'a PerSide<Source<'a>>,
        reweighting: Option<Reweighting<'a>>,
        agreement: &'a Agreement,
        defaults: Defaults,
        rows: &'a mut DrawnRows,
    ) -> Self {
        *rows = DrawnRows { next_event: Row::splat(f64::INFINITY), ..DrawnRows::zeroed() };
        let severities = PerSide::from_fn(|side| sources[side].loss_given_default);
        let factors = Factors { priced: PerSide([PerLane::Same(1.0); 2]), reweighted: None, severities };
        let (lanes, periods) = (heapless::Vec::new(), PerSide([0; 2]));
        let ratings = PerSide::from_fn(|side| [sources[side].credit.rating as u8; BATCH]);
        Self {
            cpu,
            sources,
            reweighting,
            agreement,
            defaults,
            lanes,
            rows,
            ratings,
            periods,
            period_end: 0.0,
            earliest: 0.0,
            open: Bits::NONE,
            has_factors: reweighting.is_some() || sources.any(|source| source.credit.is_stressed()),
            factors,
            years: 0.0,
            stale: Bits::ALL,
        }
    }

    /// Starts a lane for each path. Where there are `rooms`, the jumps are drawn ahead.
    #[inline(never)]
    pub fn start(&mut self, batch: &Batch<'_>, rooms: &'a mut [PerSide<JumpRoom>]) -> Result<()> {
        // Every path is written before any is read, since the CPU would otherwise wait for each in turn.
        let (PerSide([bank, counterparty]), terms) = (self.sources, &self.agreement.terms);
        for lane in 0..batch.offsets.len() {
            let path = batch.path(lane);
            // There is room for a batch. The parties are spelt out, since a closure would copy each of them.
            let _ = self.lanes.push(PerSide([
                Standing::new(History::new(bank, path, lane, self.defaults), &terms[Side::Bank]),
                Standing::new(History::new(counterparty, path, lane, self.defaults), &terms[Side::Counterparty]),
            ]));
        }
        for (parties, PerSide(rooms)) in self.lanes.iter_mut().zip(rooms).filter(|_| !cfg!(feature = "compact")) {
            parties.0.iter_mut().zip(rooms).try_for_each(|(party, room)| party.history.draw_ahead(room))?;
        }
        for party in self.lanes.iter_mut().flat_map(|parties| &mut parties.0) {
            party.history.jump()?;
        }
        // Every path starts from the same ratings.
        if !self.lanes[0].any(|party| party.closes_at == 0.0) {
            self.open = Bits::below(self.lanes.len());
            for (lane, PerSide([bank, counterparty])) in self.lanes.iter().enumerate() {
                self.rows.weight.0[lane] = 1.0;
                self.rows.next_event.0[lane] = bank.next_event().lesser(counterparty.next_event());
            }
        }
        Ok(())
    }

    fn priced(&self, side: Side) -> &Source<'a> {
        self.reweighting.as_ref().filter(|shift| shift.side == side).map_or(&self.sources[side], |shift| &shift.priced)
    }

    /// Takes up the factors of the step that ends on `date`.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn enter_step(&mut self, date: usize) {
        if !self.has_factors {
            return;
        }
        self.stale = Bits::ALL;
        for side in Side::BOTH {
            self.factors.priced[side] = self.sources[side].factor(date);
        }
        if let Some(Reweighting { side, priced }) = &self.reweighting {
            let drawn = core::mem::replace(&mut self.factors.priced[*side], priced.factor(date));
            self.factors.reweighted = Some([self.factors.priced[*side], drawn]);
        }
    }

    /// Takes every lane through `times`, which count as this many `years`, and leaves the decay over them.
    #[inline(always)]
    pub fn cover<L: Lanes<N>, const N: usize>(&mut self, lanes: L, times: Range<f64>, years: f64) -> Result<()> {
        if years.to_bits() != self.years.to_bits() {
            (self.years, self.stale) = (years, Bits::ALL);
        }
        let is_quiet = times.end < self.earliest && times.end <= self.period_end;
        if !(is_quiet && self.stale.is_empty()) {
            if is_quiet && self.defaults == Defaults::Integrated && !cfg!(feature = "compact") {
                write_quiet_span(lanes, self.rows, core::mem::take(&mut self.stale), &self.factors, years);
            } else {
                self.cover_in_rounds(times)?;
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn cover_in_rounds(&mut self, times: Range<f64>) -> Result<()> {
        let eventful = if times.end <= self.period_end {
            lanes_due(self.cpu, &self.rows.next_event, PerLane::Same(times.end))
        } else {
            Bits::ALL
        };
        let (chosen, mut time) = (core::mem::replace(&mut self.stale, eventful).or(eventful), times.start);
        let span = Span { exact: times.end - times.start, years: self.years };
        restart(self.cpu, self.rows, chosen, Some(time));
        while time < times.end {
            time = self.enter_periods(time).lesser(times.end);
            let (mut behind, stops) = (chosen, Stops { common: time, own: PerLane::Same(time) });
            while !behind.is_empty() {
                advance(self.cpu, self.rows, behind, &self.factors, stops, span, self.defaults);
                behind = self.pass_events(time)?;
            }
        }
        Ok(())
    }

    /// Starts a span at `time`, which every lane has reached.
    pub fn start_span(&mut self, time: f64) {
        restart(self.cpu, self.rows, Bits::ALL, Some(time));
        self.stale = Bits::ALL;
    }

    /// Starts a span at each lane's own time.
    pub fn restart_span(&mut self) {
        restart(self.cpu, self.rows, Bits::ALL, None);
    }

    /// Takes up the periods that apply just after `time`, which every lane has reached, and returns when one ends.
    pub fn enter_periods(&mut self, time: f64) -> f64 {
        if self.period_end <= time {
            self.periods = PerSide::from_fn(|side| self.sources[side].credit.chain.period_at(time));
            let end = |side: Side| self.sources[side].credit.chain.period_end(self.periods[side]);
            self.period_end = end(Side::Bank).lesser(end(Side::Counterparty));
            Side::BOTH.into_iter().for_each(|side| self.look_up_rates(self.open, side));
        }
        self.period_end
    }

    fn look_up_rates(&mut self, lanes: Bits, side: Side) {
        let (period, ratings) = (self.periods[side], &self.ratings[side]);
        let priced = self.priced(side).credit.rates(period);
        for lane in lanes {
            self.rows.hazards[side].0[lane] = priced.default_rate(ratings[lane].into());
        }
        for lane in if self.reweighting.as_ref().is_some_and(|shift| shift.side == side) { lanes } else { Bits::NONE } {
            let rating = ratings[lane].into();
            let (priced, drawn) = (priced.migration(rating), self.sources[side].credit.rates(period).migration(rating));
            self.rows.steady_change.0[lane] = priced.steady - drawn.steady;
            (self.rows.stressed_priced.0[lane], self.rows.stressed_drawn.0[lane]) = (priced.stressed, drawn.stressed);
        }
    }

    /// A round up to `until`, in which a lane also stops at its entry in `stops`.
    pub fn advance(&mut self, until: f64, stops: &Row) {
        let stops = Stops { common: until, own: PerLane::Each(stops) };
        let no_whole_span = Span { exact: f64::INFINITY, years: 0.0 };
        advance(self.cpu, self.rows, Bits::ALL, &self.factors, stops, no_whole_span, self.defaults);
    }

    /// Passes the events that lanes have reached, and returns those lanes. They count in the decay.
    pub fn pass_events(&mut self, until: f64) -> Result<Bits> {
        if until < self.earliest {
            return Ok(Bits::NONE);
        }
        let due = lanes_due(self.cpu, &self.rows.next_event, PerLane::Each(&self.rows.time));
        due.into_iter().try_for_each(|lane| self.pass_event(lane))?;
        self.earliest = self.rows.next_event.least();
        Ok(due)
    }

    fn pass_event(&mut self, lane: usize) -> Result<()> {
        let [bank, counterparty] = self.lanes[lane].0.each_ref().map(Standing::next_event);
        let (side, others_event) =
            if bank <= counterparty { (Side::Bank, counterparty) } else { (Side::Counterparty, bank) };
        let party = &mut self.lanes[lane][side];
        let from = party.history.rating();
        if !party.pass_event(&self.agreement.terms[side])? {
            let DrawnRows { decay, next_event, steady_change, stressed_priced, stressed_drawn, .. } = &mut *self.rows;
            let kept = core::mem::take(&mut decay.kept.0[lane]);
            decay.losses[side].0[lane] +=
                if party.history.defaulted { kept * self.sources[side].loss_given_default } else { 0.0 };
            // A likelihood ratio that went on growing could overflow.
            [steady_change, stressed_priced, stressed_drawn].into_iter().for_each(|rates| rates.0[lane] = 0.0);
            (next_event.0[lane], self.open) = (f64::INFINITY, self.open.without(Bits::only(lane)));
            return Ok(());
        }
        self.rows.next_event.0[lane] = party.next_event().lesser(others_event);
        let to = party.history.rating();
        self.ratings[side][lane] = to as u8;
        if let Some((shift, [priced, drawn])) =
            self.reweighting.as_ref().filter(|shift| shift.side == side).zip(self.factors.reweighted)
        {
            let rate = |source: &Source<'_>, factor: PerLane<'_>| {
                source.credit.rates(self.periods[side]).between(from, to).at(factor.at(lane))
            };
            let drawn = rate(&self.sources[side], drawn);
            // A jump that rounding puts on a period's very start may have no rate in the period before.
            self.rows.decay.kept.0[lane] *= if drawn > 0.0 { rate(&shift.priced, priced) / drawn } else { 1.0 };
        }
        self.look_up_rates(Bits::only(lane), side);
        Ok(())
    }
}

batch_kernel! {
    /// The lanes whose entry in `times` is at most `now`.
    pub(in crate::xva) fn lanes_due(lanes, times: &Row, now: PerLane<'_>) -> Bits {
        let mut later = Bits::NONE;
        for part in 0..BATCH / N {
            later.add_part::<N>(part, now.get(lanes, part).less_bits(times.get(lanes, part)));
        }
        Bits::ALL.without(later)
    }
}
