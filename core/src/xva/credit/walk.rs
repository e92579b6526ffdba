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

use super::cohort::{Basis, Cohort, Flow, Number, Stretch};
use super::event::{Event, Occasion, classes};
use super::rates::{Credit, Scope, last_date_by};
use crate::check::SAME_TIME;
use crate::collateral::{Agreement, PerSide, Side, Terms};
use crate::error::Result;
use crate::simd::Real;
use crate::simd::row::{Bits, take};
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

/// Takes a date and the weight of each event.
pub(in crate::xva) type Visit<'v, T> = &'v mut dyn FnMut(usize, &[T]) -> Result<()>;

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

/// Whether [`walk`] can price an agreement exactly and in good time. If not, the migrations are drawn.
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

/// The numbers that [`walk`] works in.
pub(in crate::xva) fn walk_len(ratings: PerSide<usize>) -> usize {
    ratings.0.iter().map(|ratings| ratings * (2 + 3 * ratings)).sum::<usize>()
}

/// The cohorts that a party has.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Which {
    /// By the rating that set the last call.
    Called,
    /// By the rating that the party really had then. It is kept only where that can be another, and is asked for.
    Rated,
    /// For a call that is not yet made.
    Trial,
}

struct Party<'a, T> {
    side: Side,
    terms: &'a Terms,
    /// The probability of each live rating, at a time that no later call looks back past.
    base: &'a mut [T],
    base_time: f64,
    cohorts: [Cohort<'a, T>; 3],
    keeps_rated: bool,
    /// By class.
    masses: &'a mut [T],
}

/// From this time on no default or termination counts, and each probability is weighted by the rating then.
type Funded<'a> = Option<(f64, Option<&'a [f64]>)>;

impl<'a, T: Number> Party<'a, T> {
    #[inline(never)]
    fn new(walk: &Walk<'a>, side: Side, wants_rated: bool, memory: &mut &'a mut [T]) -> Self {
        let terms = &walk.agreement.terms[side];
        let (ratings, today) = (terms.ratings(), walk.credits[side].rating);
        let (base, classes) = (take(memory, ratings), classes(walk.events, side, ratings));
        base.fill(T::of(0.0));
        base[today] = T::of(f64::from(today < terms.live_ratings()));
        let cohorts = [(); 3].map(|()| Cohort {
            vectors: take(memory, ratings * ratings),
            ratings,
            classes,
            is_split: false,
            time: 0.0,
        });
        let keeps_rated = wants_rated && terms.cure_period > 0.0;
        Self { side, terms, base, base_time: 0.0, cohorts, keeps_rated, masses: take(memory, ratings) }
    }

    const fn live(&self) -> Scope {
        Scope::best(self.terms.live_ratings())
    }

    /// What a flow has at hand leaves no termination out.
    const fn can_recall(&self) -> bool {
        self.terms.live_ratings() == self.terms.ratings()
    }

    /// Moves the base up to where a call at `time` looks back to.
    fn prepare_for(&mut self, flow: &mut dyn Flow<T>, time: f64) {
        let window = time - self.terms.cure_period;
        if window > self.base_time {
            let from = self.can_recall().then(|| flow.recall(self.side, self.base_time..window, self.base)).flatten();
            flow.carry(self.side, self.base, Bits::only(0), from.unwrap_or(self.base_time)..window, self.live());
            self.base_time = window;
        }
    }

    /// Fills a cohort for a call at `time`.
    fn look(&mut self, flow: &mut dyn Flow<T>, which: Which, time: f64, funded: Funded<'_>) {
        let (side, live, cohort) = (self.side, self.live(), &mut self.cohorts[which as usize]);
        let window = if which == Which::Rated { time } else { (time - self.terms.cure_period).max(self.base_time) };
        let mut carry = |vector: &mut [T], times: Range<f64>, first: usize| {
            let (switch, weights) = funded.unwrap_or((f64::INFINITY, None));
            flow.carry(side, vector, Bits::only(0), times.start..times.end.min(switch), Scope { first, ..live });
            for (entry, &weight) in vector.iter_mut().zip(weights.filter(|_| times.contains(&switch)).unwrap_or(&[])) {
                let unweighted = core::mem::replace(entry, T::of(0.0));
                entry.add_scaled(weight, &unweighted);
            }
            if switch < times.end {
                let free = Scope { first, end: vector.len(), defaults: false };
                flow.carry(side, vector, Bits::only(0), times.start.max(switch)..times.end, free);
            }
        };
        cohort.vector_mut(0).copy_from_slice(self.base);
        (cohort.is_split, cohort.time) = (false, time);
        if self.base_time < window {
            carry(cohort.vector_mut(0), self.base_time..window, 0);
        }
        if window < time {
            cohort.split(true);
            for class in cohort.classes {
                carry(cohort.vector_mut(class), window..time, class);
            }
            // Each vector now holds "this class or worse", so the next one is taken from it.
            for (class, next) in cohort.classes.into_iter().zip(cohort.classes.into_iter().skip(1)) {
                let (own, worse) = cohort.vectors.split_at_mut(next * cohort.ratings);
                let own = &mut own[class * cohort.ratings..][..cohort.ratings];
                own.iter_mut().zip(&*worse).for_each(|(own, worse)| own.add_scaled(-1.0, worse));
            }
        }
    }

    fn call(&mut self, flow: &mut dyn Flow<T>, time: f64) {
        let is_plain = self.terms.cure_period == 0.0 && self.can_recall();
        let cohort = &mut self.cohorts[Which::Called as usize];
        if is_plain && flow.recall(self.side, time.next_down()..time, cohort.vector_mut(0)).is_some() {
            (cohort.is_split, cohort.time) = (false, time);
            return;
        }
        self.prepare_for(flow, time);
        self.look(flow, Which::Called, time, None);
        if self.keeps_rated {
            self.look(flow, Which::Rated, time, None);
        }
    }

    /// Moves a cohort on to `time`. For defaults by last ratings, its classes are not kept apart.
    fn bring(&mut self, flow: &mut dyn Flow<T>, which: Which, time: f64, basis: Basis) {
        let (live, cohort) = (self.live(), &mut self.cohorts[which as usize]);
        if cohort.time < time {
            if basis == Basis::Call && !cohort.is_split {
                cohort.split(false);
            }
            let vectors = if cohort.is_split { cohort.classes.and(Bits::below(live.end)) } else { Bits::only(0) };
            flow.carry(self.side, cohort.vectors, vectors, cohort.time..time, live);
            cohort.time = time;
        }
    }

    fn weigh(&mut self, which: Which, weight: &dyn Fn(usize) -> f64) {
        self.cohorts[which as usize].write_masses(weight, self.masses);
    }

    fn add_mass_of(&self, ratings: Bits, sign: f64, total: &mut T) {
        for class in ratings.and(self.cohorts[0].classes) {
            total.add_scaled(sign, &self.masses[class]);
        }
    }
}

struct Walker<'a, T> {
    walk: &'a Walk<'a>,
    flow: &'a mut dyn Flow<T>,
    parties: PerSide<Party<'a, T>>,
    occasions: Bits,
    weights: &'a mut [T],
}

/// Visits every date in turn. `memory` holds [`walk_len`] numbers, and `weights` one for each event.
#[inline(never)]
pub(in crate::xva) fn walk<'a, T: Number>(
    walk: &'a Walk<'a>,
    flow: &'a mut dyn Flow<T>,
    mut memory: &'a mut [T],
    weights: &'a mut [T],
    visit: Visit<'_, T>,
) -> Result<()> {
    let occasions = Bits(walk.events.iter().fold(0, |all, event| all | 1 << event.occasion.0));
    let parties =
        PerSide::from_fn(|side| Party::new(walk, side, occasions.has(Occasion::RATED.0 as usize), &mut memory));
    let mut walker = Walker { walk, flow, parties, occasions, weights };
    walker.call(0.0);
    for (date, &time) in walk.grid.dates.iter().enumerate() {
        walker.weights.fill(T::of(0.0));
        if date > 0 {
            walker.step(date);
        }
        walker.weigh_open(Occasion::FACING, time);
        if let Some(call) = walk.schedule.after_close_out(date) {
            walker.call(call.time);
        }
        walker.weigh_open(Occasion::HELD, time);
        walker.weigh_open(Occasion::RATED, time);
        visit(date, walker.weights)?;
    }
    Ok(())
}

impl<T: Number> Walker<'_, T> {
    const fn wants(&self, occasion: Occasion) -> bool {
        self.occasions.has(occasion.0 as usize)
    }

    fn call(&mut self, time: f64) {
        self.parties.0.iter_mut().for_each(|party| party.call(self.flow, time));
    }

    /// The funding and the defaults of the step up to `date`.
    #[inline(never)]
    fn step(&mut self, date: usize) {
        let Walk { grid, schedule, .. } = self.walk;
        let (start, end, call) = (grid.dates[date - 1], grid.dates[date], schedule.facing(date));
        let wants_defaults = Side::BOTH.into_iter().any(|side| self.wants(Occasion::default_of(side)));
        if call.time > start {
            self.parties.0.iter_mut().for_each(|party| party.prepare_for(self.flow, start));
            self.fund(date, Some(call.time));
            if wants_defaults {
                self.add_defaults_before_call(start..call.time);
            }
        }
        if call.date() == date {
            self.call(call.time);
        }
        if call.time <= start && self.wants(Occasion::funded(Interest::Borrowing)) {
            self.fund(date, None);
        }
        if wants_defaults {
            self.add_defaults(Which::Called, Basis::Call, start.max(call.time)..end);
        }
    }

    /// Adds the product of the parties' masses to each event of an occasion.
    fn add_masses(&mut self, occasion: Occasion) {
        let [bank, counterparty] = &self.parties.0;
        let events = self.walk.events.iter().zip(&mut *self.weights);
        for (event, weight) in events.filter(|(event, _)| event.occasion == occasion) {
            let (mut banks, mut counterpartys) = (T::of(0.0), T::of(0.0));
            bank.add_mass_of(event.ratings[Side::Bank], 1.0, &mut banks);
            bank.add_mass_of(event.less, -1.0, &mut banks);
            counterparty.add_mass_of(event.ratings[Side::Counterparty], 1.0, &mut counterpartys);
            weight.add_product(&banks, &counterpartys);
        }
    }

    fn weigh_open(&mut self, occasion: Occasion, time: f64) {
        if self.wants(occasion) {
            for party in &mut self.parties.0 {
                let which = if occasion == Occasion::RATED && party.keeps_rated { Which::Rated } else { Which::Called };
                party.bring(self.flow, which, time, Basis::Call);
                party.weigh(which, &|_| 1.0);
            }
            self.add_masses(occasion);
        }
    }

    /// `later_call` is the time of the step's call, if that comes after its start.
    fn fund(&mut self, date: usize, later_call: Option<f64>) {
        let (grid, start) = (self.walk.grid, self.walk.grid.dates[date - 1]);
        for interest in Interest::ALL {
            if !self.wants(Occasion::funded(interest)) {
                continue;
            }
            for party in &mut self.parties.0 {
                let weights = grid.growth_by_rating(interest, date).filter(|_| party.side == Side::Bank);
                if let Some(call) = later_call {
                    party.look(self.flow, Which::Trial, call, Some((start, weights)));
                    party.weigh(Which::Trial, &|_| 1.0);
                } else {
                    party.bring(self.flow, Which::Called, start, Basis::Call);
                    party.weigh(Which::Called, &|rating| weights.map_or(1.0, |weights| weights[rating]));
                }
            }
            self.add_masses(Occasion::funded(interest));
        }
    }

    fn add_defaults(&mut self, which: Which, basis: Basis, times: Range<f64>) {
        let mut from = times.start;
        while from < times.end {
            let pieces = PerSide::from_fn(|side| self.walk.credits[side].piece_at(from));
            let to = pieces.0.iter().fold(times.end, |to, piece| to.lesser(piece.end));
            self.parties.0.iter_mut().for_each(|party| party.bring(self.flow, which, from, basis));
            let cohorts = PerSide::from_fn(|side| &self.parties[side].cohorts[which as usize]);
            let scopes = PerSide::from_fn(|side| self.parties[side].live());
            self.flow.add_defaults(
                &Stretch { cohorts, basis, scopes, pieces, from, to },
                self.walk.events,
                self.weights,
            );
            from = to;
        }
    }

    /// A default that comes before the step's call meets a call made the moment before it.
    fn add_defaults_before_call(&mut self, times: Range<f64>) {
        if !self.parties.any(|party| party.terms.cure_period > 0.0) {
            self.parties.0.iter_mut().for_each(|party| party.look(self.flow, Which::Trial, times.start, None));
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
        for (credit, party) in self.walk.credits.0.iter().zip(&self.parties.0) {
            let mut fastest = 0.0f64;
            for back in [0.0, party.terms.cure_period] {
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
        self.parties.0.iter_mut().for_each(|party| party.look(self.flow, Which::Trial, time, None));
        for defaulter in Side::BOTH {
            let credit = &self.walk.credits[defaulter];
            let piece = credit.piece_at(time);
            let (rates, scale) = (credit.rates(piece.period), years * credit.factor(piece.date));
            self.parties[defaulter].weigh(Which::Trial, &|rating| scale * rates.default_rate(rating));
            self.parties[defaulter.other()].weigh(Which::Trial, &|_| 1.0);
            self.add_masses(Occasion::default_of(defaulter));
        }
    }
}
