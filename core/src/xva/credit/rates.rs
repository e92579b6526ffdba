//! A party's transition rates, with the stress of an own curve or a slope.

use crate::chain::Chain;
use crate::simd::Lanes;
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

/// A time in which a party's rates do not change.
#[derive(Clone, Copy, Default)]
pub(in crate::xva) struct Piece {
    pub period: usize,
    /// The date that ends its step, or zero if no rate is stressed.
    pub date: usize,
    pub end: f64,
}

impl<'a> Credit<'a> {
    /// `chain` is the party's, or a copy of it.
    pub const fn new(party: &Party<'_>, chain: Chain<'a>, dates: &'a [f64], by_step: &'a [f64]) -> Self {
        Self {
            chain,
            rating: party.rating,
            stress: party.stress,
            slope: party.slope,
            driver: party.driver,
            dates,
            by_step,
        }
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

    /// The piece that applies just after `time`.
    #[cfg_attr(feature = "compact", inline(never))]
    pub fn piece_at(&self, time: f64) -> Piece {
        let date = if self.is_stressed() { last_date_by(self.dates, time) } else { 0 };
        let mut piece = Piece { period: self.chain.period_at(time), date, end: 0.0 };
        self.move_on(&mut piece, time);
        piece
    }

    /// Makes an earlier piece the one that applies just after `time`. For the next piece this beats a search.
    #[cfg_attr(feature = "compact", inline(never))]
    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn move_on(&self, piece: &mut Piece, time: f64) {
        while self.chain.period_end(piece.period) <= time {
            piece.period += 1;
        }
        piece.end = self.chain.period_end(piece.period);
        if self.is_stressed() {
            let last = self.dates.len() - 1;
            while piece.date < last && self.dates[piece.date] <= time {
                piece.date += 1;
            }
            if piece.date < last && self.dates[piece.date] < piece.end {
                piece.end = self.dates[piece.date];
            }
        }
    }

    /// The pieces that meet `from..to`, each cut off at `to`, with its length.
    pub fn pieces(&self, mut from: f64, to: f64) -> impl Iterator<Item = (Piece, f64)> {
        let mut piece = self.piece_at(from);
        core::iter::from_fn(move || {
            (from < to).then(|| self.move_on(&mut piece, from))?;
            let end = piece.end.min(to);
            Some((Piece { end, ..piece }, end - core::mem::replace(&mut from, end)))
        })
    }

    /// What the stressed rates are multiplied by in the step up to `date`, where that does not depend on the path.
    pub fn factor(&self, date: usize) -> f64 {
        self.by_step.get(date.wrapping_sub(1)).map_or(1.0, |&factor| factor)
    }

    pub fn rates(&self, period: usize) -> Rates<'a> {
        Rates { cells: self.chain.period_rates(period), states: self.chain.states(), stress: self.stress }
    }
}

/// The last date at or before `time`.
pub(in crate::xva) fn last_date_by(dates: &[f64], time: f64) -> usize {
    dates.partition_point(|&date| date <= time).saturating_sub(1)
}

/// A rate of `steady + factor · stressed`.
#[derive(Clone, Copy, Default)]
pub(in crate::xva) struct Split {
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
}

/// Which ratings a probability is followed through. What leaves them is lost.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::xva) struct Scope {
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

/// One period's generator.
#[derive(Clone, Copy)]
pub(in crate::xva) struct Rates<'a> {
    /// By row and column, before any stress.
    pub cells: &'a [f64],
    pub states: usize,
    stress: Stress,
}

impl Rates<'_> {
    /// The rate into default is always stressed.
    #[inline(always)]
    pub fn default_rate(&self, from: usize) -> f64 {
        self.cells[from * self.states + self.states - 1]
    }

    pub fn stresses_downgrades(&self) -> bool {
        self.stress == Stress::Downgrades
    }

    /// The rate between two different ratings.
    pub fn between(&self, from: usize, to: usize) -> Split {
        self.split(self.cells[from * self.states + to], to > from)
    }

    #[inline(always)]
    fn split(&self, rate: f64, is_downgrade: bool) -> Split {
        if is_downgrade && self.stresses_downgrades() {
            Split { steady: 0.0, stressed: rate }
        } else {
            Split { steady: rate, stressed: 0.0 }
        }
    }

    /// The rate from a rating to `first` or worse, short of default.
    #[cfg_attr(feature = "compact", inline(never))]
    pub fn down_to(&self, from: usize, first: usize) -> Split {
        self.split(self.cells[from * self.states..][first..self.states - 1].iter().sum(), true)
    }

    /// The rate to any other rating.
    #[cfg_attr(feature = "compact", inline(never))]
    pub fn migration(&self, from: usize) -> Split {
        let (up, down): (f64, _) =
            (self.cells[from * self.states..][..from].iter().sum(), self.down_to(from, from + 1));
        Split { steady: up + down.steady, ..down }
    }

    /// The rate of leaving a rating.
    #[cfg_attr(feature = "compact", inline(never))]
    pub fn exit(&self, from: usize, scope: Scope) -> Split {
        let migration = self.migration(from);
        Split { stressed: migration.stressed + if scope.defaults { self.default_rate(from) } else { 0.0 }, ..migration }
    }

    /// The largest rate of leaving any rating.
    #[cfg_attr(feature = "compact", inline(never))]
    pub fn fastest(&self, factor: f64) -> f64 {
        let all = Scope::best(self.states - 1);
        all.ratings().map(|from| self.exit(from, all).at(factor)).fold(0.0, f64::max)
    }
}
