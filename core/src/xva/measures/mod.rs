//! What is measured: a file each for losses, exposures, funding and outflows.
//!
//! Each figure is a sum of probabilities times amounts, over the [`Positions`] that a path can be in. Where ratings are
//! summed out, those are the agreement's tiers. Where they are drawn there is one, with a weight in each lane.

mod day;
mod exposure;
mod figures;
mod funding;
pub(super) mod loss;
mod outflows;

use core::ops::Range;

pub(super) use day::Day;
pub(super) use figures::Figures;
pub(super) use outflows::write as write_outflows;

use super::account::{CallInputs, Position};
use super::credit::Occasion;
use super::totals::{Figure, Tally};
use crate::collateral::Side;
use crate::simd::Lanes;

/// What a downgrade of the bank would change at the last call, in some lanes.
pub(super) struct Downgraded<V> {
    /// The probability that the set is open, with the ratings that this goes by.
    pub weight: V,
    /// The required balance at the bank's true rating, and at the lower one.
    pub before: V,
    pub after: V,
    /// One where the lower rating ends the set, and zero elsewhere.
    pub terminates: V,
}

/// The balances that a batch's paths can have on a date, and how likely each is.
pub(super) trait Positions {
    fn indices(&self) -> Range<usize>;

    /// The position that a close-out on the date meets.
    fn facing<L: Lanes<N>, const N: usize>(&self, lanes: L, part: usize, index: usize) -> Position<L::Vector>;

    /// The position after the date's call.
    fn held<L: Lanes<N>, const N: usize>(&self, lanes: L, part: usize, index: usize) -> Position<L::Vector>;

    /// The probability of an occasion in a position. For an amount that goes by one `poster`'s threshold alone, it
    /// does not matter who is `owed`.
    fn weight<L: Lanes<N>, const N: usize>(
        &self,
        lanes: L,
        part: usize,
        index: usize,
        occasion: Occasion,
        poster: Option<Side>,
        owed: L::Vector,
    ) -> L::Vector;

    /// The cases in which a downgrade by this many notches can cost anything.
    fn downgrades(&self, notches: usize) -> Range<usize>;

    fn downgraded<L: Lanes<N>, const N: usize>(&self, lanes: L, part: usize, index: usize) -> Downgraded<L::Vector>;
}

/// Takes every measure of a date that the job asks for, once the step's losses have been added.
#[inline(always)]
pub(super) fn take_all<L: Lanes<N>, const N: usize>(
    lanes: L,
    day: &Day<'_>,
    last_call: &CallInputs<'_>,
    positions: &impl Positions,
    figures: &mut Figures<'_>,
    tally: Option<Tally<'_>>,
) {
    if day.is_funded {
        funding::add(lanes, day, positions, figures);
    }
    if !day.profiles.is_empty() {
        loss::write_step(lanes, figures);
        exposure::write(lanes, day, positions, figures);
        let with_payments = day.profiles.has(Figure::termination(1).at());
        write_outflows(lanes, positions, (day.value, last_call.opening_balance), with_payments, figures);
    }
    if let Some(tally) = tally {
        exposure::add_to_distribution(lanes, day, positions, tally);
    }
}
