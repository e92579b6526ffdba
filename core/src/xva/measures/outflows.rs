//! What a downgrade would cost the bank in cash.

use super::{Downgraded, Figures, Positions};
use crate::simd::row::{BATCH, Row};
use crate::simd::{Lanes, Real};
use crate::xva::account::NOTCHES;
use crate::xva::totals::Figure;

/// The extra collateral is all that would leave the bank, whether returned or posted. If the downgrade ends the set,
/// the bank then also pays what it owes beyond the new balance.
///
/// An `opening_balance` that still stands takes the place of the required one, where it is already below that.
#[inline(always)]
pub(in crate::xva) fn write<L: Lanes<N>, const N: usize>(
    lanes: L,
    positions: &impl Positions,
    (value, opening_balance): (&Row, Option<f64>),
    with_payments: bool,
    figures: &mut Figures<'_>,
) {
    let zero = lanes.splat(0.0);
    for notches in 1..NOTCHES + 1 {
        for part in 0..if positions.downgrades(notches).is_empty() { 0 } else { BATCH / N } {
            let (mut collateral, mut payment) = (lanes.splat(-0.0), lanes.splat(-0.0));
            for index in positions.downgrades(notches) {
                let Downgraded { weight, before, after, terminates } = positions.downgraded(lanes, part, index);
                let standing =
                    if let Some(opening) = opening_balance { before.lesser(lanes.splat(opening)) } else { before };
                collateral = collateral + weight * (standing - after).greater(zero);
                if with_payments {
                    payment = payment + weight * terminates * (after - value.get(lanes, part)).greater(zero);
                }
            }
            figures[Figure::downgrade(notches)].set(part, collateral);
            if with_payments {
                figures[Figure::termination(notches)].set(part, payment);
            }
        }
    }
}
