//! A party's transition rates, with the stress of an own curve or a slope.

use crate::chain::Chain;
use crate::limits::MAX_STATES;
use crate::simd::{Lanes, Real};
use crate::xva::party::{Driver, Party, Stress};

/// The logarithm of the largest stress factor. Far below it, default is already certain.
pub(in crate::xva) const MAX_EXPONENT: f64 = 100.0;

/// A party in a compiled job.
#[derive(Clone, Copy)]
pub(in crate::xva) struct Credit<'a> {
    pub chain: Chain<'a>,
    pub rating: usize,
    pub stress: Stress,
    pub slope: f64,
    pub driver: Driver,
    pub dates: &'a [f64],
    /// One for each step, or none if no rate is stressed. Under a slope it is the level, and otherwise the factor itself.
    pub by_step: &'a [f64],
}

/// A time in which a party's rates do not change: a period of its chain, cut at the dates if its rates are stressed.
#[derive(Clone, Copy, Default)]
pub(super) struct Piece {
    pub period: usize,
    /// The date that starts its step.
    pub step: usize,
    pub start: f64,
    pub end: f64,
}

impl<'a> Credit<'a> {
    /// `chain` is the party's, or a copy of it.
    pub const fn new(party: &Party<'_>, chain: Chain<'a>, dates: &'a [f64], by_step: &'a [f64]) -> Self {
        let Party { rating, stress, slope, driver, .. } = *party;
        Self { chain, rating, stress, slope, driver, dates, by_step }
    }

    /// The number of states less default.
    pub const fn ratings(&self) -> usize {
        self.chain.states() - 1
    }

    pub const fn is_stressed(&self) -> bool {
        !self.by_step.is_empty()
    }

    pub fn is_driven(&self) -> bool {
        self.slope != 0.0
    }

    /// Makes `piece` the one that applies just after `time`. It looks from where it is, since that is seldom far off.
    #[inline]
    pub(super) fn seek(&self, piece: &mut Piece, time: f64) {
        if piece.start <= time && time < piece.end {
            return;
        }
        let (chain, dates) = (&self.chain, self.dates);
        if !(chain.period_start(piece.period)..chain.period_end(piece.period)).contains(&time) {
            piece.period = chain.period_at(time);
        }
        (piece.start, piece.end) = (chain.period_start(piece.period), chain.period_end(piece.period));
        if self.is_stressed() {
            let next = piece.step + 1;
            let is_next = dates.get(next + 1).is_some_and(|&end| (dates[next]..end).contains(&time));
            piece.step = if is_next { next } else { last_date_by(&dates[..dates.len() - 1], time) };
            piece.start = piece.start.greater(dates[piece.step]);
            piece.end = if piece.step + 2 < dates.len() { piece.end.lesser(dates[piece.step + 1]) } else { piece.end };
        }
    }

    /// What the stressed rates are multiplied by in the step that starts on a date, if the party has no slope.
    pub fn factor(&self, step: usize) -> f64 {
        self.by_step.get(step).map_or(1.0, |&factor| factor)
    }
}

/// The last date at or before `time`.
pub(super) fn last_date_by(dates: &[f64], time: f64) -> usize {
    dates.partition_point(|&date| date <= time).saturating_sub(1)
}

/// A rate of `steady + factor · stressed`.
#[derive(Clone, Copy, Default)]
pub(super) struct Split {
    pub steady: f64,
    pub stressed: f64,
}

impl Split {
    #[inline(always)]
    pub fn at(self, factor: f64) -> f64 {
        self.steady + factor * self.stressed
    }

    #[inline(always)]
    pub fn in_lanes<L: Lanes<N>, const N: usize>(self, lanes: L, factors: L::Vector) -> L::Vector {
        lanes.splat(self.steady) + factors * lanes.splat(self.stressed)
    }

    /// With a rate into default added, which is always stressed.
    #[inline(always)]
    pub fn with_default(self, rate: f64) -> Self {
        Self { stressed: self.stressed + rate, ..self }
    }

    /// A rate that is at least both at every factor.
    #[inline(always)]
    pub fn covering(self, other: Self) -> Self {
        Self { steady: self.steady.greater(other.steady), stressed: self.stressed.greater(other.stressed) }
    }
}

/// Which ratings a probability is followed through. What leaves them is lost.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Scope {
    pub first: usize,
    pub end: usize,
    /// Without defaults, the ratings migrate as though none could happen.
    pub defaults: bool,
}

impl Scope {
    /// The best `count` ratings.
    pub const fn best(count: usize) -> Self {
        Self { first: 0, end: count, defaults: true }
    }

    pub const fn ratings(self) -> core::ops::Range<usize> {
        self.first..self.end
    }
}

/// One period's generator, with each rating's total rates worked out once.
pub(super) struct Rates<'a> {
    pub period: usize,
    /// By row and column, before any stress.
    pub cells: &'a [f64],
    pub states: usize,
    pub stresses_downgrades: bool,
    /// By rating: the rate to any other rating.
    migrations: [Split; MAX_STATES - 1],
}

impl<'a> Rates<'a> {
    /// It has no period yet.
    pub fn new(credit: &Credit<'_>) -> Self {
        let (states, stresses_downgrades) = (credit.chain.states(), credit.stress == Stress::Downgrades);
        Self { period: usize::MAX, cells: &[], states, stresses_downgrades, migrations: [Split::default(); _] }
    }

    #[inline(never)]
    pub fn enter(&mut self, chain: &Chain<'a>, period: usize) {
        (self.period, self.cells) = (period, chain.period_rates(period));
        for from in 0..self.states - 1 {
            let (up, down): (f64, _) =
                (self.cells[from * self.states..][..from].iter().sum(), self.down_to(from, from + 1));
            self.migrations[from] = Split { steady: up + down.steady, ..down };
        }
    }

    #[inline(always)]
    pub fn default_rate(&self, from: usize) -> f64 {
        self.cells[from * self.states + self.states - 1]
    }

    /// The rate to any other rating.
    #[inline(always)]
    pub fn migration(&self, from: usize) -> Split {
        self.migrations[from]
    }

    /// The rate of leaving a rating.
    #[inline(always)]
    pub fn exit(&self, from: usize, scope: Scope) -> Split {
        self.migration(from).with_default(if scope.defaults { self.default_rate(from) } else { 0.0 })
    }

    /// The rate between two different ratings.
    pub fn between(&self, from: usize, to: usize) -> Split {
        self.split(self.cells[from * self.states + to], to > from)
    }

    /// The rate from a rating to `first` or worse, short of default.
    pub fn down_to(&self, from: usize, first: usize) -> Split {
        self.split(self.cells[from * self.states..][first..self.states - 1].iter().sum(), true)
    }

    fn split(&self, rate: f64, is_downgrade: bool) -> Split {
        if is_downgrade && self.stresses_downgrades {
            Split { steady: 0.0, stressed: rate }
        } else {
            Split { steady: rate, stressed: 0.0 }
        }
    }
}
