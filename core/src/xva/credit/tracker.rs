//! Each party's probabilities in the course of a [`Walk`]: one set for the job, or one for each path of a batch.

use core::ops::Range;

use super::cohort::{Basis, Cohort, Flow, Number, Stretch, Weight};
use super::event::{Occasion, classes};
use super::rates::{Piece, Scope};
use super::walk::{Funded, Tracker, Walk, Which};
use crate::collateral::{PerSide, Side, Terms};
use crate::error::Result;
use crate::simd::row::{Bits, take};

/// Takes a date and the weight of each event.
pub(in crate::xva) type Visit<'v, T> = &'v mut dyn FnMut(usize, &[T]) -> Result<()>;

/// The numbers that [`walk`] works in.
pub(in crate::xva) fn walk_len(ratings: PerSide<usize>) -> usize {
    ratings.0.iter().map(|ratings| ratings * (2 + 3 * ratings)).sum::<usize>()
}

/// Visits some dates in turn. `memory` holds [`walk_len`] numbers, and `weights` one for each event.
#[inline(never)]
pub(in crate::xva) fn walk<'a, T: Number>(
    walk: &'a Walk<'a>,
    dates: Range<usize>,
    flow: &'a mut dyn Flow<T>,
    mut memory: &'a mut [T],
    weights: &'a mut [T],
    visit: Visit<'a, T>,
) -> Result<()> {
    let wants_rated = walk.occasions().has(Occasion::RATED.0 as usize);
    let parties = PerSide::from_fn(|side| Tracked::new(walk, side, wants_rated, &mut memory));
    weights.fill(T::of(0.0));
    let tracker = &mut BothTracked { walk, flow, parties, weights, visit };
    // The small build has one copy of the walk for both kinds of number.
    if cfg!(feature = "compact") { walk.direct::<dyn Tracker>(tracker, dates) } else { walk.direct(tracker, dates) }
}

struct BothTracked<'a, T> {
    walk: &'a Walk<'a>,
    flow: &'a mut dyn Flow<T>,
    parties: PerSide<Tracked<'a, T>>,
    weights: &'a mut [T],
    visit: Visit<'a, T>,
}

impl<T: Number> Tracker for BothTracked<'_, T> {
    fn call(&mut self, time: f64) {
        self.parties.0.iter_mut().for_each(|party| party.call(self.flow, time));
    }

    fn prepare_for(&mut self, time: f64) {
        self.parties.0.iter_mut().for_each(|party| party.prepare_for(self.flow, time));
    }

    fn try_call(&mut self, side: Side, time: f64, funded: Funded<'_>) {
        self.parties[side].look(self.flow, Which::Trial, time, funded);
    }

    fn weigh(&mut self, side: Side, which: Which, time: f64, weight: Weight<'_>) {
        let party = &mut self.parties[side];
        let which = if which == Which::Rated && !party.keeps_rated { Which::Called } else { which };
        party.bring(self.flow, which, time, Basis::Call);
        party.cohorts[which as usize].write_masses(weight, party.masses);
    }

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

    fn add_defaults(&mut self, which: Which, basis: Basis, pieces: &PerSide<Piece>, times: Range<f64>) {
        self.parties.0.iter_mut().for_each(|party| party.bring(self.flow, which, times.start, basis));
        let cohorts = PerSide::from_fn(|side| &self.parties[side].cohorts[which as usize]);
        let scopes = PerSide([self.parties[Side::Bank].live(), self.parties[Side::Counterparty].live()]);
        let stretch = Stretch { cohorts, basis, scopes, pieces, from: times.start, to: times.end };
        self.flow.add_defaults(&stretch, self.walk.events, self.weights);
    }

    fn finish(&mut self, date: usize) -> Result<()> {
        let visited = (self.visit)(date, self.weights);
        self.weights.fill(T::of(0.0));
        visited
    }
}

struct Tracked<'a, T> {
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

impl<'a, T: Number> Tracked<'a, T> {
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

    fn add_mass_of(&self, ratings: Bits, sign: f64, total: &mut T) {
        let classes = ratings.and(self.cohorts[0].classes);
        if !classes.is_empty() {
            total.add_weighted(self.masses, classes, Weight::Same(sign));
        }
    }
}
