//! A batch's figures on one date, as a route hands them to the totals.

use super::Figure;
use crate::simd::row::{Bits, Row};

/// What is known of a date's figures without looking at them.
#[derive(Clone, Copy)]
pub(in crate::xva) struct Outline {
    /// By figure: the lanes outside which it is zero.
    occupied: [Bits; Figure::DATED],
    /// The figures that have no such lane, and those that lack any. They are asked for on every date.
    empty: Bits,
    sparse: Bits,
    /// No lane of any figure is negative.
    pub is_unsigned: bool,
}

impl Outline {
    pub const UNKNOWN: Self =
        Self { occupied: [Bits::ALL; _], empty: Bits::NONE, sparse: Bits::NONE, is_unsigned: false };

    /// Promises that a figure is zero outside these lanes.
    pub const fn confine(&mut self, figure: Figure, lanes: Bits) {
        self.occupied[figure.at()] = lanes;
        self.empty.set(figure.at(), lanes.is_empty());
        self.sparse.set(figure.at(), lanes.0 != Bits::ALL.0);
    }

    /// Says whether a figure may be other than zero in one lane.
    pub const fn set_lane(&mut self, figure: Figure, lane: usize, is_occupied: bool) {
        let mut lanes = self.occupied(figure);
        if lanes.has(lane) != is_occupied {
            lanes.set(lane, is_occupied);
            self.confine(figure, lanes);
        }
    }

    pub const fn occupied(&self, figure: Figure) -> Bits {
        self.occupied[figure.at()]
    }

    pub const fn empty_figures(&self) -> Bits {
        self.empty
    }

    pub(super) const fn sparse_figures(&self) -> Bits {
        self.sparse
    }
}

/// What the rows of the dated figures hold.
#[derive(Clone, Copy)]
pub(in crate::xva) enum Form<'a> {
    /// The figures, of which the conditional ones are yet to be multiplied by one over the probability of no default.
    Plain { conditioning: f64 },
    /// The terms of the sums, negated. A kernel that can write these for nothing saves a product for each.
    Negated(&'a Outline),
}

impl<'a> Form<'a> {
    #[inline(always)]
    pub const fn outline(self) -> &'a Outline {
        match self {
            Self::Plain { .. } => &Outline::UNKNOWN,
            Self::Negated(outline) => outline,
        }
    }

    /// What turns a figure's row into the terms of its sum.
    #[inline(always)]
    pub(super) const fn factor(self, figure: Figure) -> f64 {
        match self {
            Self::Plain { conditioning } if figure.is_conditional() => conditioning,
            Self::Plain { .. } => 1.0,
            Self::Negated(_) => -1.0,
        }
    }
}

/// The figures of a batch on one date.
#[derive(Clone, Copy)]
pub(in crate::xva) struct DatedRows<'a> {
    pub csa: usize,
    pub date: usize,
    pub rows: &'a [Row; Figure::DATED],
    /// Those that are to be added. Lanes that are not in use hold zeros.
    pub figures: Bits,
    pub form: Form<'a>,
}
