//! One party's probabilities in the course of a [`Walk`](super::Walk).

use core::ops::Range;

use super::super::flow::{Flow, Shape, Subject};
use super::super::rates::Scope;
use super::cohort::{ByRating, Cohort, write_masses};
use super::first_default::Panel;
use super::products::AtNodes;
use super::window::Windows;
use crate::arena::Carver;
use crate::collateral::Terms;
use crate::simd::row::Bits;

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

/// The start of a funded step. From then on no default or termination counts, and each probability is weighted by the
/// rating then.
#[derive(Clone, Copy)]
pub(super) struct FundedFrom<'a> {
    pub time: f64,
    pub weights: Option<&'a [f64]>,
}

pub(super) struct Tracked<'a> {
    pub flow: Flow<'a>,
    /// The ratings above its termination rating.
    pub live: Scope,
    pub cure_period: f64,
    /// The probability of each live rating, at a time that no later call looks back past.
    base: &'a mut [f64],
    base_time: f64,
    /// The same on each date, if it is at hand, and the first date that has not been passed.
    known: &'a [f64],
    next_known: usize,
    pub cohorts: [Cohort<'a>; 3],
    keeps_rated: bool,
    windows: Windows<'a>,
    /// From each rating at the start of these times, the probability of being live at their end.
    survival: (&'a mut [f64], Range<f64>),
    pub panel: Panel<'a>,
    /// Room for one path whose rates are too fast for a single panel.
    pub one_path: Cohort<'a>,
}

impl<'a> Tracked<'a> {
    /// `known` is empty, or has the probability of each rating on each date.
    #[inline(never)]
    pub fn new(
        flow: Flow<'a>,
        terms: &Terms,
        classes: Bits,
        known: &'a [f64],
        windows: Windows<'a>,
        carver: &mut Carver<'a>,
    ) -> Self {
        let (shape, single) = (flow.shape, Shape::new(flow.shape.ratings, false));
        Self {
            flow,
            live: Scope::best(terms.live_ratings()),
            cure_period: terms.cure_period,
            base: carver.take(shape.len()),
            base_time: 0.0,
            // What is at hand leaves no termination out.
            known: if terms.live_ratings() == terms.ratings() { known } else { &[] },
            next_known: 1,
            cohorts: [(); 3].map(|()| Cohort::new(shape, classes, carver)),
            keeps_rated: false,
            windows,
            survival: (carver.take(shape.len()), 0.0..0.0),
            panel: Panel::new(shape, carver),
            one_path: Cohort::new(single, classes, carver),
        }
    }

    #[inline(always)]
    pub fn at_nodes(&self) -> AtNodes<'_> {
        self.panel.at_nodes(&self.cohorts[0])
    }

    /// Starts from today's rating.
    pub fn start(&mut self, wants_rated: bool) {
        let today = self.flow.credit.rating;
        self.keeps_rated = wants_rated && self.cure_period > 0.0;
        self.base.fill(0.0);
        self.base[self.flow.shape.entries(today..today + 1)].fill(f64::from(today < self.live.end));
        self.call(0.0);
    }

    /// Moves the base up to where a call at `time` looks back to.
    pub fn prepare_for(&mut self, time: f64) {
        let (window, dates) = (time - self.cure_period, self.flow.credit.dates);
        let passed = dates[self.next_known..].iter().take_while(|&&date| date <= window).count();
        self.next_known += passed;
        if passed > 0 && !self.known.is_empty() {
            self.base.copy_from_slice(&self.known[(self.next_known - 1) * self.base.len()..][..self.base.len()]);
            self.base_time = dates[self.next_known - 1];
        }
        if self.base_time < window {
            self.flow.carry(self.base, self.base_time..window, self.live);
            self.base_time = window;
        }
    }

    /// Without a cure period, a trial cohort that is not split is the base at a later time.
    pub fn take_trial_as_base(&mut self) {
        let trial = &mut self.cohorts[Which::Trial as usize];
        self.base.copy_from_slice(trial.vector_mut(0));
        self.base_time = trial.time;
    }

    pub fn call(&mut self, time: f64) {
        self.prepare_for(time);
        self.look(Which::Called, time, None);
        if self.keeps_rated {
            self.look(Which::Rated, time, None);
        }
    }

    /// Fills a cohort for a call at `time`. Under a cure period a party is in a class or a worse one if it has stayed
    /// within those ratings throughout the period.
    pub fn look(&mut self, which: Which, time: f64, funded: Option<FundedFrom<'_>>) {
        let Self { flow, windows, cohorts, .. } = self;
        let (cohort, shape) = (&mut cohorts[which as usize], flow.shape);
        let window = if which == Which::Rated { time } else { (time - self.cure_period).max(self.base_time) };
        let FundedFrom { time: switch, weights } = funded.unwrap_or(FundedFrom { time: f64::INFINITY, weights: None });
        let mut carry = |vector: &mut [f64], times: Range<f64>, first: usize| {
            windows.carry(flow, vector, times.start..times.end.min(switch), first);
            for (rating, weight) in weights.filter(|_| times.contains(&switch)).into_iter().flatten().enumerate() {
                vector[shape.entries(rating..rating + 1)].iter_mut().for_each(|entry| *entry *= weight);
            }
            flow.carry(
                vector,
                times.start.max(switch)..times.end,
                Scope { first, end: shape.ratings, defaults: false },
            );
        };
        cohort.vector_mut(0).copy_from_slice(self.base);
        (cohort.is_split, cohort.time) = (false, time);
        if self.base_time < window {
            carry(cohort.vector_mut(0), self.base_time..window, 0);
        }
        if window < time {
            cohort.split(true);
            cohort.classes.into_iter().for_each(|class| carry(cohort.vector_mut(class), window..time, class));
            cohort.take_out_worse();
        }
    }

    /// Moves a cohort on to `time`. Its classes are kept apart, unless they are to go by the last ratings.
    #[inline]
    pub fn bring(&mut self, which: Which, time: f64, keeps_classes: bool) {
        let cohort = &mut self.cohorts[which as usize];
        if cohort.time < time {
            if keeps_classes && !cohort.is_split {
                cohort.split(false);
            }
            let times = core::mem::replace(&mut cohort.time, time)..time;
            self.windows.carry(&mut self.flow, cohort.vectors_within(self.live.end), times, 0);
        }
    }

    /// Writes each class's probability at `time`, weighted by the rating then, as that of being live.
    pub fn weigh(&mut self, which: Which, time: f64, weights: ByRating<'_>) {
        self.bring(which, time, true);
        let shape = self.flow.shape;
        write_masses(shape.width, &self.cohorts[which as usize], shape.ratings, weights, self.panel.live);
    }

    /// [`Tracked::weigh`] without weights. Over the last piece, one backward series then serves every class.
    pub fn weigh_live(&mut self, which: Which, time: f64) {
        let which = if self.keeps_rated { which } else { Which::Called };
        if self.cohorts[which as usize].time >= time {
            return self.weigh(which, time, ByRating::Ones);
        }
        let piece = self.flow.piece_at(time.next_down());
        self.bring(which, piece.start, true);
        let (cohort, (survival, known_for), shape) =
            (&self.cohorts[which as usize], &mut self.survival, self.flow.shape);
        if *known_for != (cohort.time..time) {
            *known_for = cohort.time..time;
            survival.fill(0.0);
            survival[shape.entries(self.live.ratings())].fill(1.0);
            self.flow.evolve(
                &self.flow.spell(&piece, self.live, time - cohort.time),
                Subject::Survival,
                &[1.0],
                survival,
            );
        }
        write_masses(shape.width, cohort, self.live.end, ByRating::Own(survival), self.panel.live);
    }
}
