//! CVA and DVA: what a party loses when the other is the first to default.

use super::{Day, FigureRows, Positions};
use crate::collateral::{Agreement, PerSide, Side};
use crate::simd::Lanes;
use crate::simd::row::{BATCH, Row};
use crate::xva::credit::Occasion;
use crate::xva::totals::Figure;

/// The one party whose threshold sets what `loser` stands to lose, unless both do. What it has posted itself is at risk
/// only if the holder may reuse it.
#[inline(always)]
pub(in crate::xva) fn poster_for(agreement: &Agreement, loser: Side) -> Option<Side> {
    if agreement.has_rehypothecation() { None } else { Some(loser.other()) }
}

/// A party's exposure in one position before discounting, and the probability of an occasion in that position.
#[inline(always)]
pub(super) fn at_risk<L: Lanes<N>, const N: usize>(
    lanes: L,
    part: usize,
    day: &Day<'_>,
    positions: &impl Positions,
    index: usize,
    occasion: Occasion,
    loser: Side,
) -> [L::Vector; 2] {
    let position = positions.facing(lanes, part, index);
    let weight = positions.weight(lanes, part, index, occasion, poster_for(day.agreement, loser), position.owed);
    [day.exposure(lanes, part, loser, position.balance), weight]
}

/// The discounted loss to expect in one position, from the defaults that its weight is for.
#[inline(always)]
pub(in crate::xva) fn expected<L: Lanes<N>, const N: usize>(
    lanes: L,
    part: usize,
    day: &Day<'_>,
    positions: &impl Positions,
    index: usize,
    loser: Side,
) -> L::Vector {
    let defaulter = loser.other();
    let [exposure, weight] = at_risk(lanes, part, day, positions, index, Occasion::default_of(defaulter), loser);
    day.discount.times(lanes, part, day.severities[defaulter], weight * exposure)
}

/// Adds both parties' losses in every position to one part of their totals.
#[inline(always)]
pub(in crate::xva) fn add<L: Lanes<N>, const N: usize>(
    lanes: L,
    part: usize,
    day: &Day<'_>,
    positions: &impl Positions,
    losses: &mut PerSide<Row>,
) {
    let [cvas, dvas] = &mut losses.0;
    let (mut cva, mut dva) = (cvas.get(lanes, part), dvas.get(lanes, part));
    for index in positions.indices() {
        cva = cva + expected(lanes, part, day, positions, index, Side::Bank);
        dva = dva + expected(lanes, part, day, positions, index, Side::Counterparty);
    }
    cvas.set(part, cva);
    dvas.set(part, dva);
}

/// Writes what the totals have gained since the last date.
#[inline(always)]
pub(super) fn write_step<L: Lanes<N>, const N: usize>(lanes: L, figures: &mut FigureRows) {
    for loser in Side::BOTH {
        for part in 0..BATCH / N {
            let (total, earlier) = (figures.totals.losses[loser].get(lanes, part), &mut figures.earlier_losses[loser]);
            let gained = total - earlier.get(lanes, part);
            earlier.set(part, total);
            figures[Figure::loss(loser)].set(part, gained);
        }
    }
}
