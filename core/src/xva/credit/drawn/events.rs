//! What happens in one lane at a time: a jump, a default, or the end of a cure period.

use bytemuck::Zeroable;

use super::super::rates::Split;
use super::clock::Clock;
use super::{Defaults, Drawn, DrawnRows};
use crate::collateral::{PerSide, Side};
use crate::error::Result;
use crate::limits::MAX_JUMPS;
use crate::simd::Real;
use crate::simd::row::{Bits, Row};
use crate::simulation::{exponential, too_many_jumps};

impl Drawn<'_> {
    /// Makes each path's first draws. The clocks have no rate until they are first set.
    pub(super) fn start(&mut self) {
        let (never, clocks) = (Row::splat(f64::INFINITY), PerSide([Clock::stopped(); 2]));
        *self.rows = DrawnRows {
            jumps: clocks,
            defaults: clocks,
            closes_at: PerSide([never; 2]),
            next_lapse: never,
            ..DrawnRows::zeroed()
        };
        for lane in self.followed {
            let draws = PerSide::from_fn(|side| {
                let mut draws = self.sources[side].simulator.draws(self.batch.path(lane));
                let until_default = self.sources[side].credit.is_stressed().then(|| draws.uniform());
                if let Some(uniform) = until_default.filter(|_| self.has_default_clock(side)) {
                    self.rows.defaults[side].wind(lane, exponential(uniform), 1.0, 0.0, 0.0);
                }
                self.rows.jumps[side].wind(lane, exponential(draws.uniform()), 1.0, 0.0, 0.0);
                (draws, 0)
            });
            self.draws.extend([draws]);
        }
        // A party that is past its termination rating today has been there since today.
        for side in Side::BOTH {
            if self.sources[side].credit.rating >= self.agreement.terms[side].live_ratings() {
                for lane in self.followed {
                    self.note_rating(lane, side, 0.0);
                    self.note_lapses(lane, 0.0);
                }
            }
        }
    }

    /// Takes up the periods that apply just after `time`, and returns when one ends.
    #[inline(never)]
    pub(super) fn enter_periods(&mut self, time: f64) -> f64 {
        let mut end = f64::INFINITY;
        for side in Side::BOTH {
            let (chain, rates) = (&self.sources[side].credit.chain, &mut self.rates[side]);
            if rates.cells.is_empty() || chain.period_end(rates.period) <= time {
                rates.enter(chain, chain.period_at(time));
                if let Some((shift, priced)) = self.reweighting.as_mut().filter(|(shift, _)| shift.side == side) {
                    priced.enter(&shift.priced.credit.chain, rates.period);
                }
                self.followed.into_iter().for_each(|lane| self.look_up_rates(lane, side));
            }
            end = end.lesser(chain.period_end(self.rates[side].period));
        }
        end
    }

    #[inline(always)]
    fn look_up_rates(&mut self, lane: usize, side: Side) {
        let (rating, drawn, rows) = (self.ratings[lane].held[side].into(), &self.rates[side], &mut *self.rows);
        rows.jumps[side].split(lane, self.sources[side].jump_rate(drawn, rating));
        if self.defaults != Defaults::Integrated {
            return rows.defaults[side].split(lane, Split::default().with_default(drawn.default_rate(rating)));
        }
        rows.hazards.defaults[side].0[lane] = drawn.default_rate(rating);
        if let Some((_, priced)) = self.reweighting.as_ref().filter(|(shift, _)| shift.side == side) {
            rows.hazards.defaults[side].0[lane] = priced.default_rate(rating);
            // Once the set has closed out, a likelihood ratio that went on growing could overflow.
            let [priced, drawn] = [priced, drawn]
                .map(|rates| if self.open.has(lane) { rates.migration(rating) } else { Split::default() });
            rows.hazards.steady_change.0[lane] = priced.steady - drawn.steady;
            (rows.hazards.stressed_priced.0[lane], rows.hazards.stressed_drawn.0[lane]) =
                (priced.stressed, drawn.stressed);
        }
    }

    #[inline(never)]
    pub(super) fn stop_closed_lanes(&mut self) {
        let rows = &mut *self.rows;
        for lane in core::mem::replace(&mut self.followed, self.open).without(self.open) {
            rows.jumps.0.iter_mut().chain(&mut rows.defaults.0).for_each(|clock| clock.stop(lane));
            (rows.next_lapse.0[lane], rows.next_event.0[lane]) = (f64::INFINITY, f64::INFINITY);
        }
    }

    /// Passes the event that each of these lanes has reached. It counts in the round's decay.
    #[inline(never)]
    pub(super) fn pass_events(&mut self, lanes: Bits) -> Result<()> {
        for lane in lanes {
            let time = self.rows.time.0[lane];
            let first = |clocks: &PerSide<Clock>| {
                let [bank, counterparty] = clocks.0.each_ref().map(|clock| clock.expiry.0[lane]);
                (Side::BOTH[usize::from(counterparty < bank)], bank.lesser(counterparty))
            };
            let ((jumper, jump), (defaulter, default)) = (first(&self.rows.jumps), first(&self.rows.defaults));
            if default < jump.lesser(self.rows.next_lapse.0[lane]) {
                self.default(lane, defaulter);
            } else if jump < self.rows.next_lapse.0[lane] {
                self.jump(lane, jumper, time)?;
            }
            self.note_lapses(lane, time);
            self.log.note(lane, time, self.ratings[lane]);
            let rows = &mut *self.rows;
            rows.next_event.0[lane] =
                first(&rows.jumps).1.lesser(first(&rows.defaults).1).lesser(rows.next_lapse.0[lane]);
        }
        Ok(())
    }

    #[inline(always)]
    fn jump(&mut self, lane: usize, side: Side, time: f64) -> Result<()> {
        let (source, from, factor) =
            (&self.sources[side], self.ratings[lane].held[side].into(), self.factors.drawn[side].at(lane));
        let ((draws, jumps), elapsed) = (&mut self.draws[lane][side], time - self.set_at);
        let (to, wait) =
            (source.destination(&self.rates[side], from, factor, draws.uniform()), exponential(draws.uniform()));
        *jumps += 1;
        if *jumps as usize > MAX_JUMPS {
            return Err(too_many_jumps(self.batch.path(lane)));
        }
        if to < source.credit.ratings() {
            if let Some((_, priced)) =
                self.reweighting.as_ref().filter(|(shift, _)| shift.side == side && self.open.has(lane))
            {
                let priced = priced.between(from, to).at(self.factors.priced[side].at(lane));
                self.rows.decay.kept.0[lane] *= priced / self.rates[side].between(from, to).at(factor);
            }
            self.departures[side].note(lane, from, time);
            self.ratings[lane].held[side] = to as u8;
            self.note_rating(lane, side, time);
            self.look_up_rates(lane, side);
        }
        self.rows.jumps[side].wind(lane, wait, factor, time, elapsed);
        if self.has_default_clock(side) {
            let clock = &mut self.rows.defaults[side];
            clock.wind(lane, clock.left(lane, elapsed), factor, time, elapsed);
        } else if to == source.credit.ratings() && self.defaults != Defaults::Integrated {
            self.default(lane, side);
        }
        Ok(())
    }

    fn default(&mut self, lane: usize, side: Side) {
        self.rows.decay.defaults[side].0[lane] = self.rows.decay.kept.0[lane];
        self.defaulted[side].set(lane, true);
        self.rows.defaults[side].stop(lane);
        if self.defaults == Defaults::Traced {
            self.rows.jumps[side].stop(lane);
        }
        self.close(lane);
    }

    #[inline(never)]
    fn close(&mut self, lane: usize) {
        (self.rows.decay.kept.0[lane], self.open) = (0.0, self.open.without(Bits::only(lane)));
        if let Some(side) = self.factors.shifted.filter(|&side| !self.rates[side].cells.is_empty()) {
            self.look_up_rates(lane, side);
        }
    }

    /// Starts or ends the party's termination cure period.
    #[inline(always)]
    fn note_rating(&mut self, lane: usize, side: Side, time: f64) {
        let (terms, closes_at) = (&self.agreement.terms[side], &mut self.rows.closes_at[side].0[lane]);
        let is_triggered = usize::from(self.ratings[lane].held[side]) >= terms.live_ratings();
        *closes_at = if is_triggered { closes_at.lesser(time + terms.termination_cure_period) } else { f64::INFINITY };
        self.triggered = self.triggered.or(Bits(u32::from(is_triggered) << lane));
    }

    /// Applies the cure periods that have run out by `time`, and notes when the next will.
    #[inline(always)]
    fn note_lapses(&mut self, lane: usize, time: f64) {
        let [bank, counterparty] = self.rows.closes_at.0.each_ref().map(|times| times.0[lane]);
        let mut next = if self.open.has(lane) { bank.lesser(counterparty) } else { f64::INFINITY };
        if next <= time {
            self.close(lane);
            next = f64::INFINITY;
        }
        for side in Side::BOTH {
            let (in_force, lapses) = self.departures[side].in_force(lane, self.ratings[lane].held[side].into(), time);
            (self.ratings[lane].in_force[side], next) = (in_force as u8, next.lesser(lapses));
        }
        self.rows.next_lapse.0[lane] = next;
    }
}
