//! Sums the ratings out, date by date.
//!
//! With `s` the time of the call that a close-out meets, the weight of the counterparty's default in a step is
//!
//! ```text
//! ∫ P(the bank is live at t, with a rating in its set at min(s, t))
//!     · P(the counterparty defaults in dt, with a rating in its set at min(s, t))
//! ```
//!
//! over the step. A party is live until it defaults or reaches its termination rating. Under a cure period `c`, the
//! rating at `s` is the best one in `s − c..s`.

mod cohort;
mod entries;
mod first_default;
mod gauss;
mod party;
mod products;
mod window;

use core::ops::Range;

use super::event::{Event, Occasion};
use super::flow::{Flow, Shape};
use super::rates::{Credit, last_date_by};
use crate::arena::Carver;
use crate::check::SAME_TIME;
use crate::collateral::{Agreement, PerSide, Side};
use crate::simd::Real;
use crate::simd::row::{Bits, Row};
use crate::xva::account::Schedule;
use crate::xva::grid::{Grid, Interest};
use crate::xva::job::Job;
use cohort::{ByRating, write_masses};
use first_default::{Basis, add_first_defaults, default_rates};
use gauss::Rule;
use party::{FundedFrom, Tracked, Which};
use products::{Products, Wanted};
use window::Windows;

/// The most steps of stressed rates that a call may look back over.
const MAX_LOOK_BACK: usize = 256;
/// The most panels on which a step's defaults before its call are integrated, under a cure period.
const MAX_PANELS: f64 = 256.0;

/// The most steps over which a party's rates change between a close-out and the start of its call's cure period.
pub(in crate::xva) fn look_back(job: &Job<'_>, agreement: &Agreement, side: Side) -> usize {
    let years = job.margin_period_of_risk.unwrap_or(0.0) + agreement.terms[side].cure_period;
    let dates = if job.party(side).is_stressed() { job.dates } else { &[] };
    let steps = dates.iter().enumerate().map(|(date, &time)| date - last_date_by(dates, (time - years).max(0.0)));
    steps.max().unwrap_or(0)
}

/// Whether [`Walk`] can follow an agreement's cure periods and the margin period exactly and in good time.
pub(in crate::xva) fn can_sum_out(job: &Job<'_>, agreement: &Agreement) -> bool {
    let longest_step = job.dates.windows(2).map(|times| times[1] - times[0]).fold(0.0, f64::max);
    let needs_panels = job.margin_period_of_risk.is_some_and(|lag| lag + SAME_TIME < longest_step)
        && agreement.terms.any(|terms| terms.cure_period > 0.0);
    let fastest =
        |side: Side| job.party(side).chain.all_rates().iter().fold(0.0, |fastest: f64, rate| fastest.max(-rate));
    // Most of the panels are kept for the stress of an own curve.
    let panels_serve = !job.is_driven() && longest_step * (fastest(Side::Bank) + fastest(Side::Counterparty)) <= 32.0;
    Side::BOTH.iter().all(|&side| look_back(job, agreement, side) <= MAX_LOOK_BACK) && (!needs_panels || panels_serve)
}

/// What is to be summed.
#[derive(Clone, Copy)]
pub(in crate::xva) struct Sums<'a> {
    pub agreement: &'a Agreement,
    pub schedule: Schedule<'a>,
    /// They are empty while memory is only measured.
    pub events: &'a [Event],
    pub event_count: usize,
    /// The first rating of each class, which is a run of a party's ratings that no event tells apart.
    pub classes: PerSide<Bits>,
    pub look_backs: PerSide<usize>,
}

impl Sums<'_> {
    fn windows<'a>(&self, side: Side, shape: Shape, carver: &mut Carver<'a>) -> Windows<'a> {
        let terms = &self.agreement.terms[side];
        let classes = if terms.cure_period > 0.0 { self.classes[side] } else { Bits::only(0) };
        Windows::new(shape, classes, terms.live_ratings(), self.look_backs[side], carver)
    }

    /// The memory that [`Walk::new`] takes from `large`, for parties with these `ratings` and no slope.
    pub fn large_len(&self, ratings: PerSide<usize>) -> usize {
        Carver::measure(|carver| {
            for side in Side::BOTH {
                self.windows(side, Shape::new(ratings[side], false), carver);
            }
            carver.take::<f64>(self.event_count);
        })
    }
}

pub(in crate::xva) struct Walk<'a> {
    grid: &'a Grid<'a>,
    schedule: Schedule<'a>,
    occasions: Bits,
    parties: PerSide<Tracked<'a>>,
    wanted: Wanted<'a>,
}

impl<'a> Walk<'a> {
    /// For each party, `factors` has a row for each step if it has a slope, and `known` may have its probability of
    /// each rating on each date. What grows with the job comes from `large`, if that is given.
    #[inline(never)]
    pub fn new(
        grid: &'a Grid<'a>,
        sums: &Sums<'a>,
        parties: PerSide<(Credit<'a>, &'a [Row], &'a [f64])>,
        carver: &mut Carver<'a>,
        mut large: Option<&mut Carver<'a>>,
    ) -> Self {
        let parties = PerSide::from_fn(|side| {
            let (credit, factors, known) = parties[side];
            let flow = Flow::new(credit, factors, carver);
            let windows = sums.windows(side, flow.shape, large.as_deref_mut().unwrap_or(carver));
            Tracked::new(flow, &sums.agreement.terms[side], sums.classes[side], known, windows, carver)
        });
        let (events, width) =
            (sums.events, parties[Side::Bank].flow.shape.width.max(parties[Side::Counterparty].flow.shape.width));
        let wanted = Wanted { events, weights: large.unwrap_or(carver).take(sums.event_count * width), width };
        let occasions = events.iter().fold(Bits::NONE, |all, event| all.or(Bits::only(event.occasion.at())));
        Self { grid, schedule: sums.schedule, occasions, parties, wanted }
    }

    /// The probability of each event on a date: one number, or under a slope a row. The dates must come in turn.
    pub fn weights_on(&mut self, date: usize) -> &[f64] {
        self.wanted.weights.fill(0.0);
        if date == 0 {
            let wants_rated = self.wants(Occasion::RATED);
            self.parties.0.iter_mut().for_each(|party| party.start(wants_rated));
        } else {
            self.step(date);
        }
        let time = self.grid.dates[date];
        self.weigh_open(Occasion::FACING, Which::Called, time);
        if let Some(call) = self.schedule.after_close_out(date) {
            self.parties.0.iter_mut().for_each(|party| party.call(call.time));
        }
        self.weigh_open(Occasion::HELD, Which::Called, time);
        self.weigh_open(Occasion::RATED, Which::Rated, time);
        self.wanted.weights
    }

    const fn wants(&self, occasion: Occasion) -> bool {
        self.occasions.has(occasion.at())
    }

    /// Adds the product of what the parties have just weighed, times `years`, to the events of some occasions.
    fn add_products(&mut self, occasions: &[Occasion], years: f64) {
        let parties = PerSide::from_fn(|side| self.parties[side].at_nodes());
        Products { parties, occasions, node_weights: &[1.0], years }.add_to(&mut self.wanted);
    }

    #[inline]
    fn weigh_open(&mut self, occasion: Occasion, which: Which, time: f64) {
        if self.wants(occasion) {
            self.parties.0.iter_mut().for_each(|party| party.weigh_live(which, time));
            self.add_products(&[occasion], 1.0);
        }
    }

    /// The funding and the defaults of the step up to `date`.
    fn step(&mut self, date: usize) {
        let (start, end, call) = (self.grid.dates[date - 1], self.grid.dates[date], self.schedule.facing(date));
        let wants_defaults = Side::BOTH.into_iter().any(|side| self.wants(Occasion::default_of(side)));
        if call.time > start {
            self.parties.0.iter_mut().for_each(|party| party.prepare_for(start));
            self.fund(date, Some(call.time));
            if wants_defaults {
                self.add_defaults_before_call(start..call.time, date);
            }
        }
        if call.date() == date {
            self.parties.0.iter_mut().for_each(|party| party.call(call.time));
        }
        if call.time <= start {
            self.fund(date, None);
        }
        if wants_defaults {
            self.add_defaults(Which::Called, Basis::Call, start.greater(call.time)..end, date);
        }
    }

    /// `later_call` is the time of the step's call, if that comes after its start.
    fn fund(&mut self, date: usize, later_call: Option<f64>) {
        let (start, mut sides) = (self.grid.dates[date - 1], &Side::BOTH[..]);
        for interest in Interest::ALL {
            if !self.wants(Occasion::funded(interest)) {
                continue;
            }
            // Only the bank's rating sets the interest, so the counterparty is weighed once.
            for &side in core::mem::replace(&mut sides, &[Side::Bank]) {
                let (party, weights) = (&mut self.parties[side], self.grid.growth_by_rating(interest, date));
                let weights = weights.filter(|_| side == Side::Bank);
                if let Some(call) = later_call {
                    party.look(Which::Trial, call, Some(FundedFrom { time: start, weights }));
                    party.weigh(Which::Trial, call, ByRating::Ones);
                } else {
                    party.weigh(Which::Called, start, weights.map_or(ByRating::Ones, ByRating::Shared));
                }
            }
            self.add_products(&[Occasion::funded(interest)], 1.0);
        }
    }

    fn add_defaults(&mut self, which: Which, basis: Basis, mut times: Range<f64>, date: usize) {
        while times.start < times.end {
            let pieces = PerSide::from_fn(|side| {
                self.parties[side].bring(which, times.start, basis == Basis::Call);
                self.parties[side].flow.piece_at(times.start)
            });
            let end = pieces.0.iter().fold(times.end, |end, piece| end.lesser(piece.end));
            // A whole step has the grid's own length, so that on an even grid its samples serve the next one too.
            let is_whole = self.grid.dates[date - 1..=date] == [times.start, end];
            let years = if is_whole { self.grid.years[date] } else { end - times.start };
            let spell = |side: Side| self.parties[side].flow.spell(&pieces[side], self.parties[side].live, years);
            let spells = PerSide::from_fn(spell);
            add_first_defaults(&mut self.parties, which, basis, &spells, &mut self.wanted);
            times.start = end;
        }
    }

    /// A default that comes before the step's call meets a call made the moment before it.
    fn add_defaults_before_call(&mut self, times: Range<f64>, date: usize) {
        if !self.parties.any(|party| party.cure_period > 0.0) {
            self.parties.0.iter_mut().for_each(|party| party.look(Which::Trial, times.start, None));
            return self.add_defaults(Which::Trial, Basis::LastRatings, times, date);
        }
        // That call's cure periods move with the time of default, so each node has cohorts of its own.
        let mut from = times.start;
        while from + SAME_TIME < times.end {
            let (to, rate) = self.smooth_from(from, times.end);
            let rule = Rule::for_size((to - from) * rate, false);
            let panels = libm::ceil((to - from) * rate / rule.reach(false)).clamp(1.0, MAX_PANELS);
            let years = (to - from) / panels;
            for (panel, node) in (0..panels as u32).flat_map(|panel| (0..rule.nodes).map(move |node| (panel, node))) {
                let time = from + (f64::from(panel) + rule.shares()[node]) * years;
                for party in &mut self.parties.0 {
                    party.prepare_for(time);
                    party.look(Which::Trial, time, None);
                    party.weigh(Which::Trial, time, ByRating::Ones);
                    let Tracked { flow, cohorts, panel, live, .. } = party;
                    let piece = flow.piece_at(time);
                    let factor = flow.credit.factor(piece.step);
                    let hazards = default_rates(flow.rates(piece.period), factor);
                    write_masses(
                        1,
                        &cohorts[Which::Trial as usize],
                        live.end,
                        ByRating::Shared(&hazards),
                        panel.density,
                    );
                }
                self.add_products(&Occasion::DEFAULTS, years * rule.weights()[node]);
            }
            from = to;
        }
    }

    /// How long the rates stay the same at both ends of the cure periods, and a bound on how fast the integrand changes.
    fn smooth_from(&mut self, from: f64, mut to: f64) -> (f64, f64) {
        let mut rate = 0.0;
        for Tracked { flow, cure_period, live, .. } in &mut self.parties.0 {
            let mut radius = 0.0f64;
            for back in [0.0, *cure_period] {
                // Looking a moment ahead keeps rounding from giving a piece of no length.
                let time = from + 0.5 * SAME_TIME - back;
                let piece = flow.piece_at(time.max(0.0));
                to = to.min(back + if time < 0.0 { 0.0 } else { piece.end });
                radius = radius.max(flow.speed(piece.period, *live).radius.at(flow.credit.factor(piece.step)));
            }
            rate += 2.0 * radius;
        }
        (to, rate)
    }
}
