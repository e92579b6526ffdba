//! The events whose probabilities the measures ask for.

use bytemuck::{Pod, Zeroable};

use crate::collateral::{PerSide, Side};
use crate::simd::row::Bits;
use crate::xva::grid::Interest;

/// What happens on a date, and which of the parties' ratings are meant.
#[derive(Clone, Copy, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub(in crate::xva) struct Occasion(u32);

impl Occasion {
    /// The party is the first to default, and does so in the step. The ratings set the balance that its close-out meets.
    pub const fn default_of(side: Side) -> Self {
        Self(side as u32)
    }

    pub const DEFAULTS: [Self; 2] = [Self::default_of(Side::Bank), Self::default_of(Side::Counterparty)];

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

    /// It has no probability. It stands for any event that cannot happen.
    pub const NEVER: Self = Self(8);

    /// Those that can happen.
    pub const ALL: [Self; Self::NEVER.at()] = [Self(0), Self(1), Self(2), Self(3), Self(4), Self(5), Self(6), Self(7)];

    #[inline(always)]
    pub fn interest(self) -> Option<Interest> {
        Interest::ALL.get(self.at().wrapping_sub(Self::funded(Interest::Borrowing).at())).copied()
    }

    pub const fn at(self) -> usize {
        self.0 as usize
    }

    /// Who defaults, if this is a default.
    #[inline(always)]
    pub fn defaulter(self) -> Option<Side> {
        Side::BOTH.get(self.at()).copied()
    }
}

/// An occasion with each party's rating in a set.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(in crate::xva) struct Event {
    pub occasion: Occasion,
    pub ratings: PerSide<Bits>,
    spare: u32,
}

impl Event {
    pub const fn new(occasion: Occasion, ratings: PerSide<Bits>) -> Self {
        Self { occasion, ratings, spare: 0 }
    }

    /// The party's ratings that are in its set while the one above is not, or the other way round.
    pub fn edges(&self, side: Side) -> Bits {
        Bits(self.ratings[side].0 ^ self.ratings[side].0 << 1)
    }
}
