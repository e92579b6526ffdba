//! The interest on what collateral does not cover, and on the collateral itself.
//!
//! With `V` the value, `C` the balance that a close-out meets, `D` the discount factor and `g` the interest over the
//! step:
//!
//! ```text
//! FCA = max(V − C, 0) · D · g(borrowing)    FBA = max(C − V, 0) · D · g(lending)    COLVA = −C · D · g(collateral)
//! ```
//!
//! With `G` the growth of the step on the discount curve, `g` is `G · (exp(spread · years) − 1)` for a spread, and
//! its own growth less `G` for a curve. The part that goes by the bank's rating is in the weights.

use super::{Day, FigureRows, Positions};
use crate::simd::row::BATCH;
use crate::simd::{Lanes, Real};
use crate::xva::credit::Occasion;
use crate::xva::grid::{Accrual, Interest};

#[inline(always)]
pub(super) fn add<L: Lanes<N>, const N: usize>(
    lanes: L,
    day: &Day<'_>,
    positions: &impl Positions,
    figures: &mut FigureRows,
) {
    for part in 0..BATCH / N {
        add_interest(lanes, part, day, positions, Interest::Borrowing, figures);
        add_interest(lanes, part, day, positions, Interest::Lending, figures);
        if day.agreement.collateral_spread != 0.0 {
            add_interest(lanes, part, day, positions, Interest::Collateral, figures);
        }
    }
}

#[inline(always)]
fn add_interest<L: Lanes<N>, const N: usize>(
    lanes: L,
    part: usize,
    day: &Day<'_>,
    positions: &impl Positions,
    interest: Interest,
    figures: &mut FigureRows,
) {
    let (zero, value, mut funded) = (lanes.splat(0.0), day.value.get(lanes, part), lanes.splat(-0.0));
    for index in positions.indices() {
        let position = positions.facing(lanes, part, index);
        let amount = match interest {
            Interest::Borrowing => (value - position.balance).greater(zero),
            Interest::Lending => (position.balance - value).greater(zero),
            Interest::Collateral => zero - position.balance,
        };
        funded =
            funded + amount * positions.weight(lanes, part, index, Occasion::funded(interest), None, position.owed);
    }
    let Accrual { constant, slope } = day.accruals[interest as usize];
    let discounted = match day.earlier_deflators {
        None => day.discount.times(lanes, part, constant + slope, funded),
        Some(earlier) => {
            day.discount.times(lanes, part, constant, funded) + lanes.splat(slope) * earlier.get(lanes, part) * funded
        }
    };
    figures.totals.interest[interest as usize].add(lanes, part, discounted);
}
