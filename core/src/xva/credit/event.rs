//! The events whose probabilities the measures ask for.

use bytemuck::{Pod, Zeroable};

use crate::collateral::{PerSide, Side};
use crate::simd::row::Bits;
use crate::xva::grid::Interest;

/// What happens on a date, and which of the parties' ratings are meant.
#[derive(Clone, Copy, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub(in crate::xva) struct Occasion(pub(super) u32);

impl Occasion {
    /// The party is the first to default, and does so in the step. The ratings set the balance that its close-out meets.
    pub const fn default_of(side: Side) -> Self {
        Self(side as u32)
    }

    /// The set is open at the end of the step. The ratings set the balance that a close-out then would meet.
    pub const FACING: Self = Self(2);
    /// The same, by the ratings that set the balance after the date's call.
    pub const HELD: Self = Self(3);
    /// The same, by the ratings that the parties really had at that call, whatever their cure periods.
    pub const RATED: Self = Self(4);

    /// The set is open at the start of the step, by the ratings of [`Occasion::FACING`]. The probability is weighted
    /// by the part of the interest that goes by the bank's rating then.
    pub const fn funded(interest: Interest) -> Self {
        Self(5 + interest as u32)
    }

    /// Who defaults, if this is a default.
    pub fn defaulter(self) -> Option<Side> {
        Side::BOTH.get(self.0 as usize).copied()
    }
}

/// An occasion with each party's rating in a set.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(in crate::xva) struct Event {
    pub occasion: Occasion,
    pub ratings: PerSide<Bits>,
    /// Ratings of the bank whose probability counts against the event. Defaults have none.
    pub less: Bits,
}

/// The first rating of each run of a party's ratings that no event tells apart.
pub(super) fn classes(events: &[Event], side: Side, ratings: usize) -> Bits {
    let edges = |set: Bits| set.0 ^ set.0 << 1;
    let less = |event: &Event| if side == Side::Bank { edges(event.less) } else { 0 };
    Bits(events.iter().fold(1, |firsts, event| firsts | edges(event.ratings[side]) | less(event)))
        .and(Bits::below(ratings))
}
