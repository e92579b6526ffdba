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
//! rating at `s` is the best one in `s − c..s`. It is `k` or worse if the party stays within those ratings throughout.

use core::ops::Range;

use super::cohort::{Basis, Weight};
use super::event::{Event, Occasion};
use super::rates::{Credit, Piece, last_date_by};
use crate::check::SAME_TIME;
use crate::collateral::{Agreement, PerSide, Side};
use crate::error::Result;
use crate::limits::MAX_STATES;
use crate::simd::Real;
use crate::simd::row::Bits;
use crate::xva::account::Schedule;
use crate::xva::grid::{Grid, Interest};
use crate::xva::job::Job;

/// What is to be summed.
pub(in crate::xva) struct Walk<'a> {
    pub grid: &'a Grid<'a>,
    pub agreement: &'a Agreement,
    pub schedule: Schedule<'a>,
    pub credits: PerSide<Credit<'a>>,
    pub events: &'a [Event],
}

/// Stressed rates change on every date, so each call looks back over this many steps at most.
const MAX_LOOK_BACK: usize = 256;
/// A default before the call, under a cure period, is integrated on panels over which the fastest rates add up to this.
const PANEL_SIZE: f64 = 0.5;
const MAX_PANELS: f64 = 128.0;
/// Gauss and Legendre's five nodes in `0..1`, with their weights.
const NODES: [(f64, f64); 5] = [
    (0.046_910_077_030_668_004, 0.118_463_442_528_094_54),
    (0.230_765_344_947_158_45, 0.239_314_335_249_683_23),
    (0.5, 0.284_444_444_444_444_44),
    (0.769_234_655_052_841_5, 0.239_314_335_249_683_23),
    (0.953_089_922_969_332, 0.118_463_442_528_094_54),
];

/// Whether [`Walk`] can price an agreement exactly and in good time. If not, the migrations are drawn.
pub(in crate::xva) fn can_be_summed(job: &Job<'_>, agreement: &Agreement) -> bool {
    if agreement.has_memory() || agreement.terms.any(|terms| terms.termination_cure_period > 0.0) {
        return false;
    }
    let (dates, lag) = (job.dates, job.margin_period_of_risk);
    let looks_back_far = |side: Side| {
        let years = lag.unwrap_or(0.0) + agreement.terms[side].cure_period;
        job.party(side).is_stressed()
            && dates
                .iter()
                .enumerate()
                .any(|(date, &time)| date - last_date_by(dates, (time - years).max(0.0)) > MAX_LOOK_BACK)
    };
    let longest_step = dates.windows(2).map(|times| times[1] - times[0]).fold(0.0, f64::max);
    let needs_panels =
        lag.is_some_and(|lag| lag + SAME_TIME < longest_step) && agreement.terms.any(|terms| terms.cure_period > 0.0);
    let fastest =
        |side: Side| job.party(side).chain.all_rates().iter().fold(0.0, |fastest: f64, rate| fastest.max(-rate));
    // Half of the panels are kept for the stress of an own curve.
    let panels_serve = !job.is_driven()
        && longest_step * (fastest(Side::Bank) + fastest(Side::Counterparty)) <= 0.5 * MAX_PANELS * PANEL_SIZE;
    !Side::BOTH.into_iter().any(looks_back_far) && (!needs_panels || panels_serve)
}

/// The cohorts that a party has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Which {
    /// By the rating that set the last call.
    Called,
    /// By the rating that the party really had then. It is kept only where that can be another, and is asked for.
    Rated,
    /// For a call that is not yet made.
    Trial,
}

/// From this time on no default or termination counts, and each probability is weighted by the rating then.
pub(super) type Funded<'a> = Option<(f64, Option<&'a [f64]>)>;

/// Keeps both parties' probabilities and the events' weights, as the walk directs.
pub(super) trait Tracker {
    /// Makes a margin call at `time`.
    fn call(&mut self, time: f64);
    /// Says that no trial will be for an earlier time.
    fn prepare_for(&mut self, time: f64);
    /// Fills a party's trial cohort for a call at `time`.
    fn try_call(&mut self, side: Side, time: f64, funded: Funded<'_>);
    /// Works out the mass of each class of a party's cohort at `time`, weighted by the rating then.
    fn weigh(&mut self, side: Side, which: Which, time: f64, weight: Weight<'_>);
    /// Adds the product of the parties' masses to each event of an occasion.
    fn add_masses(&mut self, occasion: Occasion);
    /// Adds the defaults within `times`, over which each party is in one piece.
    fn add_defaults(&mut self, which: Which, basis: Basis, pieces: &PerSide<Piece>, times: Range<f64>);
    /// Hands the weights on, and clears them.
    fn finish(&mut self, date: usize) -> Result<()>;
}

impl Walk<'_> {
    pub(super) fn occasions(&self) -> Bits {
        Bits(self.events.iter().fold(0, |all, event| all | 1 << event.occasion.0))
    }

    /// Takes the tracker through some dates in turn. Only a tracker that can recall the ratings at a call may start
    /// past the first.
    pub(super) fn direct<T: Tracker + ?Sized>(&self, tracker: &mut T, dates: Range<usize>) -> Result<()> {
        let mut stepper =
            Stepper { walk: self, tracker, occasions: self.occasions(), pieces: PerSide([Piece::default(); 2]) };
        stepper.tracker.call(self.schedule.held(dates.start.saturating_sub(1)).time);
        for date in dates {
            let time = self.grid.dates[date];
            if date > 0 {
                stepper.step(date);
            }
            stepper.weigh_open(Occasion::FACING, Which::Called, time);
            if let Some(call) = self.schedule.after_close_out(date) {
                stepper.tracker.call(call.time);
            }
            stepper.weigh_open(Occasion::HELD, Which::Called, time);
            stepper.weigh_open(Occasion::RATED, Which::Rated, time);
            stepper.tracker.finish(date)?;
        }
        Ok(())
    }
}

struct Stepper<'a, T: ?Sized> {
    walk: &'a Walk<'a>,
    tracker: &'a mut T,
    occasions: Bits,
    /// Each party's at the time that the defaults have reached.
    pieces: PerSide<Piece>,
}

impl<T: Tracker + ?Sized> Stepper<'_, T> {
    const fn wants(&self, occasion: Occasion) -> bool {
        self.occasions.has(occasion.0 as usize)
    }

    fn try_call(&mut self, time: f64) {
        Side::BOTH.into_iter().for_each(|side| self.tracker.try_call(side, time, None));
    }

    /// The funding and the defaults of the step up to `date`.
    fn step(&mut self, date: usize) {
        let Walk { grid, schedule, .. } = self.walk;
        let (start, end, call) = (grid.dates[date - 1], grid.dates[date], schedule.facing(date));
        let wants_defaults = Side::BOTH.into_iter().any(|side| self.wants(Occasion::default_of(side)));
        if call.time > start {
            self.tracker.prepare_for(start);
            self.fund(date, Some(call.time));
            if wants_defaults {
                self.add_defaults_before_call(start..call.time);
            }
        }
        if call.date() == date {
            self.tracker.call(call.time);
        }
        if call.time <= start && self.wants(Occasion::funded(Interest::Borrowing)) {
            self.fund(date, None);
        }
        if wants_defaults {
            self.add_defaults(Which::Called, Basis::Call, start.greater(call.time)..end);
        }
    }

    #[cfg_attr(not(feature = "compact"), inline(always))]
    fn weigh_open(&mut self, occasion: Occasion, which: Which, time: f64) {
        if self.wants(occasion) {
            Side::BOTH.into_iter().for_each(|side| self.tracker.weigh(side, which, time, Weight::ONE));
            self.tracker.add_masses(occasion);
        }
    }

    /// `later_call` is the time of the step's call, if that comes after its start.
    fn fund(&mut self, date: usize, later_call: Option<f64>) {
        let (grid, start) = (self.walk.grid, self.walk.grid.dates[date - 1]);
        for interest in Interest::ALL {
            if !self.wants(Occasion::funded(interest)) {
                continue;
            }
            for side in Side::BOTH {
                let weights = grid.growth_by_rating(interest, date).filter(|_| side == Side::Bank);
                if let Some(call) = later_call {
                    self.tracker.try_call(side, call, Some((start, weights)));
                    self.tracker.weigh(side, Which::Trial, call, Weight::ONE);
                } else {
                    self.tracker.weigh(side, Which::Called, start, weights.map_or(Weight::ONE, Weight::Each));
                }
            }
            self.tracker.add_masses(Occasion::funded(interest));
        }
    }

    fn add_defaults(&mut self, which: Which, basis: Basis, times: Range<f64>) {
        let mut from = times.start;
        while from < times.end {
            self.walk.credits.0.iter().zip(&mut self.pieces.0).for_each(|(credit, piece)| credit.move_on(piece, from));
            let to = self.pieces.0.iter().fold(times.end, |to, piece| to.lesser(piece.end));
            self.tracker.add_defaults(which, basis, &self.pieces, from..to);
            from = to;
        }
    }

    /// A default that comes before the step's call meets a call made the moment before it.
    fn add_defaults_before_call(&mut self, times: Range<f64>) {
        if !self.walk.agreement.terms.any(|terms| terms.cure_period > 0.0) {
            self.try_call(times.start);
            return self.add_defaults(Which::Trial, Basis::LastRatings, times);
        }
        let mut from = times.start;
        while from + SAME_TIME < times.end {
            let (to, fastest) = self.smooth_from(from, times.end);
            let panels = libm::ceil((to - from) * fastest / PANEL_SIZE).clamp(1.0, MAX_PANELS);
            let width = (to - from) / panels;
            for (panel, (node, weight)) in (0..panels as u32).flat_map(|panel| NODES.map(|node| (panel, node))) {
                self.add_default_densities(from + (f64::from(panel) + node) * width, weight * width);
            }
            from = to;
        }
    }

    /// How long the rates stay the same at both ends of the cure periods' windows, and the sum of the parties' fastest.
    fn smooth_from(&self, from: f64, mut to: f64) -> (f64, f64) {
        let mut sum = 0.0;
        for (credit, terms) in self.walk.credits.0.iter().zip(&self.walk.agreement.terms.0) {
            let mut fastest = 0.0f64;
            for back in [0.0, terms.cure_period] {
                // Looking a moment ahead keeps rounding from giving a piece of no length.
                let time = from + 0.5 * SAME_TIME - back;
                let piece = credit.piece_at(time.max(0.0));
                to = to.min(back + if time < 0.0 { 0.0 } else { piece.end });
                fastest = fastest.max(credit.rates(piece.period).fastest(credit.factor(piece.date)));
            }
            sum += fastest;
        }
        (to, sum)
    }

    fn add_default_densities(&mut self, time: f64, years: f64) {
        self.try_call(time);
        for defaulter in Side::BOTH {
            let credit = &self.walk.credits[defaulter];
            let piece = credit.piece_at(time);
            let (rates, scale) = (credit.rates(piece.period), years * credit.factor(piece.date));
            let mut densities = [0.0; MAX_STATES];
            (0..credit.ratings()).for_each(|rating| densities[rating] = scale * rates.default_rate(rating));
            self.tracker.weigh(defaulter, Which::Trial, time, Weight::Each(&densities));
            self.tracker.weigh(defaulter.other(), Which::Trial, time, Weight::ONE);
            self.tracker.add_masses(Occasion::default_of(defaulter));
        }
    }
}
