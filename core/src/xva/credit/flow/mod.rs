//! Carries one party's probabilities through time, as vectors.
//!
//! Where the rates are the same on every path, [`exact`] has a rating in each lane and is good to the last digits.
//! Under a slope, [`driven`] has a path in each lane. Both sum the same [`series`].

mod driven;
mod exact;
mod series;

use core::ops::Range;

use super::rates::{Credit, Piece, Rates, Scope};
use crate::arena::Carver;
use crate::limits::MAX_STATES;
use crate::simd::row::{BATCH, PerLane, Row};
use crate::simd::slices::padded;
use crate::simd::{Real, Widest};
use driven::Driven;
use exact::Exact;
use series::Speed;

/// The most nodes in a rule of quadrature. One series is read at each, and perhaps at its end.
pub(super) const MAX_NODES: usize = 8;

/// How a vector with an entry for each rating is laid out.
#[derive(Clone, Copy)]
pub(in crate::xva) struct Shape {
    pub ratings: usize,
    /// The numbers in an entry: one, or under a slope one for each path of a batch.
    pub width: usize,
}

impl Shape {
    pub const fn new(ratings: usize, is_driven: bool) -> Self {
        Self { ratings, width: if is_driven { BATCH } else { 1 } }
    }

    /// Single numbers are followed by zeros, which fill the last register.
    pub const fn len(self) -> usize {
        if self.width > 1 {
            self.ratings * BATCH
        } else if self.ratings > 8 {
            padded(self.ratings)
        } else {
            8
        }
    }

    /// Where the entries of some ratings lie.
    pub const fn entries(self, ratings: Range<usize>) -> Range<usize> {
        ratings.start * self.width..ratings.end * self.width
    }

    /// Copies one path's entries of some vectors into as many vectors of single numbers.
    pub(super) fn copy_lane<'v>(self, lane: usize, vectors: impl Iterator<Item = &'v [f64]>, singles: &mut [f64]) {
        for (vector, single) in vectors.zip(singles.chunks_exact_mut(Self::new(self.ratings, false).len())) {
            single.fill(0.0);
            (0..self.ratings).for_each(|rating| single[rating] = vector[rating * self.width + lane % self.width]);
        }
    }
}

/// A party's rates over a time in which they do not change.
#[derive(Clone, Copy)]
pub(super) struct Spell<'a> {
    pub period: usize,
    pub factor: PerLane<'a>,
    pub scope: Scope,
    pub years: f64,
}

impl Spell<'_> {
    pub const fn in_lane(self, lane: usize) -> Spell<'static> {
        Spell { period: self.period, factor: PerLane::Same(self.factor.at(lane)), scope: self.scope, years: self.years }
    }
}

/// What a vector holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Subject {
    /// The probability of each rating. It goes forward in time.
    Distribution,
    /// From each rating at the start, the probability of being live or a density at a later time. They go backward.
    Survival,
    Density,
}

impl Subject {
    const fn is_forward(self) -> bool {
        matches!(self, Self::Distribution)
    }
}

/// Some vectors that are to be taken through a spell.
#[derive(Clone, Copy)]
struct Task<'t> {
    rates: &'t Rates<'t>,
    speed: Speed,
    scope: Scope,
    years: f64,
    subject: Subject,
    shares: &'t [f64],
}

pub(in crate::xva) struct Flow<'a> {
    cpu: Widest,
    pub credit: Credit<'a>,
    pub shape: Shape,
    /// A row for each step, if the party has a slope.
    factors: &'a [Row],
    /// What was last asked for, since the next question is mostly about the same.
    piece: Piece,
    rates: Rates<'a>,
    speed: Option<(Scope, Speed)>,
    exact: Exact<'a>,
    driven: Driven<'a>,
}

impl<'a> Flow<'a> {
    #[inline(never)]
    pub fn new(credit: Credit<'a>, factors: &'a [Row], carver: &mut Carver<'a>) -> Self {
        let shape = Shape::new(credit.ratings(), credit.is_driven());
        let (exact, driven) = (Exact::new(shape.ratings, carver), Driven::new(shape, carver));
        let (piece, rates) = (Piece::default(), Rates::new(&credit));
        Self { cpu: Widest::best(), credit, shape, factors, piece, rates, speed: None, exact, driven }
    }

    /// The piece that applies just after `time`.
    #[inline]
    pub(super) fn piece_at(&mut self, time: f64) -> Piece {
        self.credit.seek(&mut self.piece, time);
        self.piece
    }

    #[inline]
    pub(super) fn spell(&self, piece: &Piece, scope: Scope, years: f64) -> Spell<'a> {
        let factor = self.factors.get(piece.step).map_or(PerLane::Same(self.credit.factor(piece.step)), PerLane::Each);
        Spell { period: piece.period, factor, scope, years }
    }

    #[inline]
    pub(super) fn rates(&mut self, period: usize) -> &Rates<'a> {
        if self.rates.period != period {
            self.rates.enter(&self.credit.chain, period);
            self.speed = None;
        }
        &self.rates
    }

    #[inline]
    pub(super) fn speed(&mut self, period: usize, scope: Scope) -> Speed {
        self.rates(period);
        match self.speed {
            Some((known, speed)) if known == scope => speed,
            _ => self.speed.insert((scope, Speed::of(&self.rates, scope))).1,
        }
    }

    /// Takes vectors through a spell, to each of some `shares` of its length. Each has room for as many results, of
    /// which the first holds it at the start. Only the entries within the spell's scope count.
    pub(super) fn evolve(&mut self, spell: &Spell<'_>, subject: Subject, shares: &[f64], vectors: &mut [f64]) {
        let Spell { period, factor, scope, years } = *spell;
        let speed = self.speed(period, scope);
        let task = Task { rates: &self.rates, speed, scope, years, subject, shares };
        let factors = match factor {
            PerLane::Same(factor) => return self.exact.evolve(&task, factor, vectors),
            PerLane::Each(factors) => factors,
        };
        for lane in self.driven.evolve(
            self.cpu,
            &task,
            self.exact.cells.rows(&self.rates, !subject.is_forward()),
            factors,
            vectors,
        ) {
            for results in vectors.chunks_exact_mut(shares.len() * self.shape.len()) {
                let (single, len) = (&mut [0.0; MAX_STATES], Shape::new(self.shape.ratings, false).len());
                // The series has left the lane as it was, at every share.
                for (result, share) in results.chunks_exact_mut(self.shape.len()).zip(shares) {
                    self.shape.copy_lane(lane, [&*result].into_iter(), single);
                    self.exact.evolve(&Task { shares: &[*share], ..task }, factors.0[lane], &mut single[..len]);
                    scope.ratings().for_each(|rating| result[rating * BATCH + lane] = single[rating]);
                }
            }
        }
    }

    /// Carries distributions over `times`. They must be zero outside `scope`.
    pub(super) fn carry(&mut self, vectors: &mut [f64], times: Range<f64>, scope: Scope) {
        self.carry_at(None, vectors, times, scope);
    }

    /// Carries distributions over all the ratings through the step that starts on a date, at the given factor.
    pub fn carry_through_step(&mut self, vectors: &mut [f64], step: usize, factor: PerLane<'_>) {
        let times = self.credit.dates[step]..self.credit.dates[step + 1];
        self.carry_at(Some(factor), vectors, times, Scope::best(self.shape.ratings));
    }

    fn carry_at(&mut self, factor: Option<PerLane<'_>>, vectors: &mut [f64], mut times: Range<f64>, scope: Scope) {
        while times.start < times.end && scope.first < scope.end {
            let piece = self.piece_at(times.start);
            let spell = self.spell(&piece, scope, piece.end.lesser(times.end) - times.start);
            self.evolve(
                &Spell { factor: factor.unwrap_or(spell.factor), ..spell },
                Subject::Distribution,
                &[1.0],
                vectors,
            );
            times.start = piece.end;
        }
    }
}

/// Runs `work` with enough memory on the stack to sum out two parties without a slope, of up to this many states.
pub(in crate::xva) fn with_scratch<T>(states: usize, work: &mut dyn FnMut(&mut [f64]) -> T) -> T {
    /// For each party, seven matrices and some vectors.
    const fn scratch_len(width: usize) -> usize {
        2 * (width * (7 * width + 4 * MAX_NODES + 4) + 4 * exact::COEFFICIENTS)
    }
    #[inline(never)]
    fn sized<const LEN: usize, T>(work: &mut dyn FnMut(&mut [f64]) -> T) -> T {
        work(&mut [0.0; LEN])
    }
    match states {
        17.. if MAX_STATES > 16 => sized::<{ scratch_len(24) }, T>(work),
        9.. if MAX_STATES > 8 => sized::<{ scratch_len(16) }, T>(work),
        _ => sized::<{ scratch_len(8) }, T>(work),
    }
}
