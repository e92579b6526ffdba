//! What a downgrade would cost the bank in cash.

use super::figures::FigureRows;
use crate::simd::row::{BATCH, Bits, Row};
use crate::simd::{Lanes, Real};
use crate::xva::account::NOTCHES;
use crate::xva::totals::Figure;

/// The cases in which a downgrade of the bank can cost anything, by the parties' true ratings at the last call.
pub(in crate::xva) trait Downgrades {
    fn cases(&self) -> usize;

    /// Whether a downgrade by this many notches can in any of them.
    fn is_costly(&self, notches: usize) -> bool;

    /// The probability that the set is open in a case.
    fn chance<L: Lanes<N>, const N: usize>(&self, lanes: L, part: usize, case: usize) -> L::Vector;

    /// The balance that the last call would have required with the bank this many notches lower, or none.
    fn required<L: Lanes<N>, const N: usize>(&self, lanes: L, part: usize, case: usize, notches: usize) -> L::Vector;

    /// One where that ends the set, and zero elsewhere.
    fn terminates<L: Lanes<N>, const N: usize>(&self, lanes: L, part: usize, case: usize, notches: usize) -> L::Vector;
}

/// The extra collateral is all that would leave the bank, whether returned or posted. If the downgrade ends the set,
/// the bank then also pays what it owes beyond the new balance. Returns the figures that can be other than zero.
///
/// An `opening_balance` that still stands takes the place of the required one, where it is already below that.
#[inline(always)]
pub(in crate::xva) fn write<L: Lanes<N>, const N: usize>(
    lanes: L,
    downgrades: &impl Downgrades,
    (value, opening_balance): (&Row, Option<f64>),
    with_payments: bool,
    figures: &mut FigureRows,
) -> Bits {
    let (zero, mut written) = (lanes.splat(0.0), Bits::NONE);
    for case in 0..downgrades.cases() {
        for part in 0..BATCH / N {
            let (chance, required) = (downgrades.chance(lanes, part, case), downgrades.required(lanes, part, case, 0));
            let before =
                if let Some(opening) = opening_balance { required.lesser(lanes.splat(opening)) } else { required };
            for notches in 1..NOTCHES + 1 {
                if !downgrades.is_costly(notches) {
                    continue;
                }
                macro_rules! add {
                    ($figure:expr, $amount:expr) => {
                        let (row, outflow) = (&mut figures[$figure], chance * $amount);
                        row.set(part, if case == 0 { outflow } else { row.get(lanes, part) + outflow });
                        written = written.or(Bits::only($figure.at()));
                    };
                }
                let after = downgrades.required(lanes, part, case, notches);
                add!(Figure::downgrade(notches), (before - after).greater(zero));
                if with_payments {
                    let payment = (after - value.get(lanes, part)).greater(zero);
                    add!(Figure::termination(notches), (downgrades.terminates(lanes, part, case, notches) * payment));
                }
            }
        }
    }
    written
}
