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
pub(super) use figures::{FigureRows, Figures};
pub(super) use outflows::{Downgrades, write as write_outflows};

use super::account::Position;
use super::credit::Occasion;
use super::totals::{Figure, Tally};
use crate::collateral::Side;
use crate::simd::Lanes;
use crate::simd::row::Bits;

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
}

/// Takes every measure of a date that the job asks for, once the step's losses have been added. Returns the dated
/// figures that can be other than zero.
#[inline(always)]
pub(super) fn take_all<L: Lanes<N>, const N: usize>(
    lanes: L,
    day: &Day<'_>,
    positions: &(impl Positions + Downgrades),
    opening_balance: Option<f64>,
    figures: &mut FigureRows,
    tally: &mut Option<Tally<'_>>,
) -> Bits {
    if day.is_funded {
        funding::add(lanes, day, positions, figures);
    }
    if let Some(tally) = tally {
        exposure::add_to_distribution(lanes, day, positions, tally);
    }
    if day.profiles.is_empty() {
        return Bits::NONE;
    }
    loss::write_step(lanes, figures);
    exposure::write(lanes, day, positions, figures);
    let with_payments = day.profiles.has(Figure::termination(1).at());
    day.profiles.without(Figure::OUTFLOWS).or(write_outflows(
        lanes,
        positions,
        (day.value, opening_balance),
        with_payments,
        figures,
    ))
}
