//! The numbers that one path adds to an accumulator, for one agreement.

use crate::simd::slices::padded;

/// CVA, DVA, their squares and the square of BVA.
pub(super) const MOMENTS: usize = 5;
/// The rows of [`Profile`](super::Profile).
pub(super) const PROFILES: usize = 8;

/// Where each number lies: the moments of the base and of each shift, the profiles, and the CVA by rating.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub shifts: usize,
    /// These two are zero without profiles.
    pub profile_dates: usize,
    pub profile_ratings: usize,
}

impl Layout {
    pub const fn profiles_start(self) -> usize {
        MOMENTS * (1 + self.shifts)
    }

    pub const fn ratings_start(self) -> usize {
        self.profiles_start() + PROFILES * padded(self.profile_dates)
    }

    pub const fn len(self) -> usize {
        self.ratings_start() + self.profile_ratings
    }
}

/// One path's profiles, each padded to whole registers. Arrays of two are indexed by the party that loses.
pub(super) struct Profiles<'a> {
    pub losses: [&'a mut [f64]; 2],
    pub exposures: [&'a mut [f64]; 2],
    pub posted: &'a mut [f64],
    pub downgrades: [&'a mut [f64]; 3],
    pub cva_by_rating: &'a mut [f64],
}

impl<'a> Profiles<'a> {
    /// Clears the part of a sample that follows the moments.
    pub fn new(layout: Layout, rest: &'a mut [f64]) -> Self {
        let mut arena = crate::arena::Arena::new(rest);
        let mut row = || arena.take(padded(layout.profile_dates));
        let (losses, exposures, posted, downgrades) = ([row(), row()], [row(), row()], row(), [row(), row(), row()]);
        Self { losses, exposures, posted, downgrades, cva_by_rating: arena.take(layout.profile_ratings) }
    }
}

/// The moments of a path's CVA and DVA.
#[inline]
pub(super) fn moments([cva, dva]: [f64; 2]) -> [f64; MOMENTS] {
    [cva, dva, cva * cva, dva * dva, (dva - cva) * (dva - cva)]
}
