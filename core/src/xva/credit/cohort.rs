//! A party's probabilities by its rating at a margin call and by its rating now.

use core::ops::Range;

use super::event::Event;
use super::rates::{Piece, Scope};
use crate::collateral::{PerSide, Side};
use crate::simd::row::{BATCH, Bits, Row};
use crate::simd::{Widest, batch_kernel};

/// A weight for each rating.
#[derive(Clone, Copy)]
pub(in crate::xva) enum Weight<'a> {
    Same(f64),
    Each(&'a [f64]),
}

impl Weight<'_> {
    pub const ONE: Self = Self::Same(1.0);

    #[inline(always)]
    const fn of(self, rating: usize) -> f64 {
        match self {
            Self::Same(weight) => weight,
            Self::Each(weights) => weights[rating],
        }
    }
}

/// One probability, or one for each path of a batch.
pub(in crate::xva) trait Number: Copy {
    fn of(value: f64) -> Self;
    /// Adds some of the terms in turn, each times its weight.
    fn add_weighted(&mut self, terms: &[Self], which: Bits, weight: Weight<'_>);
    fn add_product(&mut self, a: &Self, b: &Self);

    fn add_scaled(&mut self, factor: f64, other: &Self) {
        self.add_weighted(core::slice::from_ref(other), Bits::only(0), Weight::Same(factor));
    }
}

impl Number for f64 {
    fn of(value: f64) -> Self {
        value
    }

    fn add_weighted(&mut self, terms: &[Self], which: Bits, weight: Weight<'_>) {
        which.into_iter().for_each(|at| *self += weight.of(at) * terms[at]);
    }

    fn add_product(&mut self, a: &Self, b: &Self) {
        *self += a * b;
    }
}

impl Number for Row {
    fn of(value: f64) -> Self {
        Self::splat(value)
    }

    fn add_weighted(&mut self, terms: &[Self], which: Bits, weight: Weight<'_>) {
        add_weighted_rows(Widest::best(), self, terms, which, weight);
    }

    fn add_product(&mut self, a: &Self, b: &Self) {
        add_product_of_rows(Widest::best(), self, a, b);
    }
}

batch_kernel! {
    registers: [8, 4],
    fn add_weighted_rows(lanes, total: &mut Row, terms: &[Row], which: Bits, weight: Weight<'_>) {
        for part in 0..BATCH / N {
            let mut sum = total.get(lanes, part);
            for at in which {
                sum = sum + lanes.splat(weight.of(at)) * terms[at].get(lanes, part);
            }
            total.set(part, sum);
        }
    }
}

batch_kernel! {
    fn add_product_of_rows(lanes, total: &mut Row, a: &Row, b: &Row) {
        for part in 0..BATCH / N {
            total.add(lanes, part, a.get(lanes, part) * b.get(lanes, part));
        }
    }
}

/// Ratings at the call go by classes: runs of ratings, each named by its first.
pub(in crate::xva) struct Cohort<'a, T> {
    /// A vector by rating now for each class, at `class · ratings`.
    pub vectors: &'a mut [T],
    pub ratings: usize,
    pub classes: Bits,
    /// Until the ratings move on from the call, the first vector holds every class.
    pub is_split: bool,
    pub time: f64,
}

impl<T: Number> Cohort<'_, T> {
    pub fn vector_mut(&mut self, class: usize) -> &mut [T] {
        &mut self.vectors[class * self.ratings..][..self.ratings]
    }

    /// The first rating after a class.
    pub fn end_of(&self, class: usize) -> usize {
        self.classes.without(Bits::below(class + 1)).first().min(self.ratings)
    }

    /// A class's vector, and the ratings in it that belong to the class.
    pub fn class(&self, class: usize) -> (&[T], Range<usize>) {
        let (vector, members) = if self.is_split { (class, 0..self.ratings) } else { (0, class..self.end_of(class)) };
        (&self.vectors[vector * self.ratings..][..self.ratings], members)
    }

    /// Gives each class a vector of its own, with its own ratings, or with those and all worse ones.
    pub fn split(&mut self, with_worse: bool) {
        let ratings = self.ratings;
        for class in self.classes.without(Bits::only(0)) {
            let end = if with_worse { ratings } else { self.end_of(class) };
            self.vector_mut(class).fill(T::of(0.0));
            self.vectors.copy_within(class..end, class * ratings + class);
        }
        if !with_worse {
            let end = self.end_of(0);
            self.vectors[end..ratings].fill(T::of(0.0));
        }
        self.is_split = true;
    }

    /// Writes the probability of each class, weighted by the rating now.
    pub fn write_masses(&self, weight: Weight<'_>, masses: &mut [T]) {
        for class in self.classes {
            let (vector, members) = self.class(class);
            masses[class] = T::of(0.0);
            masses[class].add_weighted(vector, Bits::below(members.end).without(Bits::below(members.start)), weight);
        }
    }
}

/// Which ratings a default goes by.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::xva) enum Basis {
    /// Those at the cohorts' call.
    Call,
    /// Those just before it. The cohorts are not split.
    LastRatings,
}

/// Both parties over a time in which neither's rates change.
pub(in crate::xva) struct Stretch<'a, T> {
    /// At `from`.
    pub cohorts: PerSide<&'a Cohort<'a, T>>,
    pub basis: Basis,
    pub scopes: PerSide<Scope>,
    pub pieces: &'a PerSide<Piece>,
    pub from: f64,
    pub to: f64,
}

/// How probability moves between a party's ratings.
pub(in crate::xva) trait Flow<T> {
    /// Carries some of the vectors over `times`. Each has an entry for every rating, and is zero outside `scope`.
    fn carry(&mut self, side: Side, vectors: &mut [T], which: Bits, times: Range<f64>, scope: Scope);

    /// Writes the party's distribution over all its ratings at the latest time in `times` for which it is at hand,
    /// and returns that time. The range leaves out its start and includes its end.
    fn recall(&mut self, _side: Side, _times: Range<f64>, _vector: &mut [T]) -> Option<f64> {
        None
    }

    /// Adds to the weight of each event that is a default its probability within the stretch.
    fn add_defaults(&mut self, stretch: &Stretch<'_, T>, events: &[Event], weights: &mut [T]);
}
