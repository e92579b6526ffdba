//! A party's probabilities by its rating at a margin call and by its rating now.

use core::ops::Range;

use super::super::flow::Shape;
use super::entries::{Part, entries_kernel};
use crate::arena::Carver;
use crate::simd::Lanes;
use crate::simd::row::Bits;

/// A number for each rating.
#[derive(Clone, Copy)]
pub(super) enum ByRating<'a> {
    Ones,
    Shared(&'a [f64]),
    /// A vector of the party's own shape.
    Own(&'a [f64]),
}

/// Ratings at the call go by classes: runs of ratings, each named by its first.
pub(super) struct Cohort<'a> {
    pub shape: Shape,
    pub classes: Bits,
    /// For each class in turn, a vector by the rating now.
    pub vectors: &'a mut [f64],
    /// Until the ratings move on from the call, the first vector holds every class.
    pub is_split: bool,
    pub time: f64,
}

impl<'a> Cohort<'a> {
    pub fn new(shape: Shape, classes: Bits, carver: &mut Carver<'a>) -> Self {
        Self { shape, classes, vectors: carver.take(classes.len() * shape.len()), is_split: false, time: 0.0 }
    }

    /// The ratings in a class.
    #[inline(always)]
    pub fn members(&self, class: usize) -> Range<usize> {
        class..self.classes.without(Bits::below(class + 1)).first().min(self.shape.ratings)
    }

    pub fn vector_mut(&mut self, class: usize) -> &mut [f64] {
        &mut self.vectors[self.classes.rank(class) * self.shape.len()..][..self.shape.len()]
    }

    /// The vectors that can hold any of the best `count` ratings.
    pub fn vectors_within(&mut self, count: usize) -> &mut [f64] {
        &mut self.vectors[..if self.is_split { self.classes.rank(count) } else { 1 } * self.shape.len()]
    }

    /// Gives each class a vector of its own, with its own ratings, or with those and all worse ones.
    pub fn split(&mut self, with_worse: bool) {
        let (shape, len) = (self.shape, self.shape.len());
        for class in self.classes.without(Bits::only(0)) {
            let entries = shape.entries(if with_worse { class..shape.ratings } else { self.members(class) });
            self.vector_mut(class).fill(0.0);
            self.vectors.copy_within(entries.clone(), self.classes.rank(class) * len + entries.start);
        }
        if !with_worse {
            let end = shape.entries(self.members(0)).end;
            self.vectors[end..len].fill(0.0);
        }
        self.is_split = true;
    }

    /// Turns the vectors of each class with all worse ones into those of each class alone.
    pub fn take_out_worse(&mut self) {
        let len = self.shape.len();
        for next in 1..self.classes.len() {
            let (own, worse) = self.vectors[(next - 1) * len..].split_at_mut(len);
            own.iter_mut().zip(&*worse).for_each(|(own, worse)| *own -= worse);
        }
    }

    /// A class's probability of being at one of the best `count` ratings, each weighted.
    #[inline(always)]
    pub fn mass<L: Lanes<N>, const N: usize>(
        &self,
        part: Part<L, N>,
        class: usize,
        count: usize,
        weights: ByRating<'_>,
    ) -> L::Vector {
        let (at, ratings) = if self.is_split { (self.classes.rank(class), 0..count) } else { (0, self.members(class)) };
        weighted_sum(part, &self.vectors[at * self.shape.len()..], ratings.start..ratings.end.min(count), weights)
    }
}

#[inline(always)]
pub(super) fn weighted_sum<L: Lanes<N>, const N: usize>(
    part: Part<L, N>,
    vector: &[f64],
    ratings: Range<usize>,
    weights: ByRating<'_>,
) -> L::Vector {
    let mut sum = part.lanes.splat(0.0);
    for rating in ratings {
        sum = sum
            + match weights {
                ByRating::Ones => part.get(vector, rating),
                ByRating::Shared(weights) => part.get(vector, rating) * part.lanes.splat(weights[rating]),
                ByRating::Own(weights) => part.get(vector, rating) * part.get(weights, rating),
            };
    }
    sum
}

entries_kernel! {
    /// Writes each class's [`Cohort::mass`].
    pub(super) fn write_masses(part, cohort: &Cohort<'_>, count: usize, weights: ByRating<'_>, masses: &mut [f64]) {
        for class in cohort.classes {
            part.set(masses, class, cohort.mass(part, class, count, weights));
        }
    }
}
