//! The amounts that a balance gives on one date.
//!
//! With `V` the value, `C` the balance that a close-out meets, `D` the discount factor and `g` the interest over the
//! step:
//!
//! ```text
//! FCA = max(V − C, 0) · D · g(borrowing)    FBA = max(C − V, 0) · D · g(lending)    COLVA = −C · D · g(collateral)
//! ```
//!
//! With `G` the growth of the step on the discount curve, `g` is `G · (exp(spread · years) − 1)` for a spread, and
//! its own growth less `G` for a curve.

use crate::collateral::{Agreement, PerSide, Side, rule};
use crate::simd::row::{PerLane, Row};
use crate::simd::{Lanes, Real};
use crate::xva::account::{CallInputs, Schedule};
use crate::xva::batch::Batch;
use crate::xva::grid::Interest;

/// What a party would be owed, or would hold in excess, if the other returned all its collateral.
#[inline(always)]
pub(super) fn uncovered<L: Lanes<N>, const N: usize>(
    lanes: L,
    side: Side,
    value: L::Vector,
    balance: L::Vector,
) -> L::Vector {
    (rule::seen_by(side, value - balance, lanes.splat(0.0))).greater(lanes.splat(0.0))
}

/// One date of a batch under one agreement.
pub(in crate::xva) struct Day<'a> {
    pub date: usize,
    pub batch: &'a Batch<'a>,
    pub agreement: &'a Agreement,
    schedule: Schedule<'a>,
    pub value: &'a Row,
    pub discount: PerLane<'a>,
    /// The loss given each party's default.
    severities: PerSide<f64>,
    is_funded: bool,
    accruals: [InterestRate<'a>; 3],
}

/// The part of a step's interest that does not go by the bank's rating: `constant + slope · G`.
#[derive(Clone, Copy, Default)]
struct InterestRate<'a> {
    constant: f64,
    slope: f64,
    /// The last date's deflators, where `G` is the numeraire's growth. If not, it is in `slope`.
    deflators: Option<&'a Row>,
}

impl<'a> Day<'a> {
    /// Starts on the first date. Interest is worked out only if it `is_funded`.
    #[inline(never)]
    pub fn new(
        batch: &'a Batch<'a>,
        agreement: &'a Agreement,
        schedule: Schedule<'a>,
        severities: PerSide<f64>,
        is_funded: bool,
    ) -> Self {
        let (value, discount, accruals) = (&batch.values[0], batch.discount(0), [InterestRate::default(); 3]);
        Self { date: 0, batch, agreement, schedule, value, discount, severities, is_funded, accruals }
    }

    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn go_to(&mut self, date: usize) {
        (self.date, self.value, self.discount) = (date, &self.batch.values[date], self.batch.discount(date));
        if self.is_funded && date > 0 {
            self.accruals = Interest::ALL.map(|interest| self.accrual(interest));
        }
    }

    /// The call whose balance a close-out on the date meets.
    #[inline(always)]
    pub fn facing_call(&self) -> CallInputs<'a> {
        self.schedule.facing(self.date).inputs(self.agreement, self.batch)
    }

    /// The call that set the balance held after the date.
    #[inline(always)]
    pub fn held_call(&self) -> CallInputs<'a> {
        self.schedule.held(self.date).inputs(self.agreement, self.batch)
    }

    /// What `loser` stands to lose, before discounting.
    #[inline(always)]
    pub(super) fn exposure<L: Lanes<N>, const N: usize>(
        &self,
        lanes: L,
        part: usize,
        loser: Side,
        balance: L::Vector,
    ) -> L::Vector {
        let least_at_risk = lanes.splat(self.agreement.least_at_risk);
        rule::exposure(loser, self.value.get(lanes, part), balance, least_at_risk, lanes.splat(0.0))
    }

    /// What it loses if the other defaults, from its discounted exposure.
    #[inline(always)]
    pub(super) fn loss<L: Lanes<N>, const N: usize>(&self, lanes: L, loser: Side, discounted: L::Vector) -> L::Vector {
        lanes.splat(self.severities[loser.other()]) * discounted
    }

    /// For the step that ends on this date, which is not the first.
    fn accrual(&self, interest: Interest) -> InterestRate<'a> {
        let (grid, date) = (self.batch.grid, self.date);
        let (growth, spread) = (grid.growths[date - 1], self.agreement.collateral_spread);
        let (constant, slope) = match growth.curves.get(interest as usize) {
            Some(0.0) => (0.0, 1.0),
            Some(&curve) => (curve, -1.0),
            None if spread == 0.0 => (0.0, 0.0),
            None => (0.0, libm::expm1(spread * (grid.dates[date] - grid.dates[date - 1]))),
        };
        let deflators = self.batch.deflators.get(date - 1).filter(|_| !grid.has_discount_curve);
        InterestRate { constant, slope: slope * growth.discount, deflators }
    }

    /// The discounted interest on what is funded.
    #[inline(always)]
    pub(super) fn interest<L: Lanes<N>, const N: usize>(
        &self,
        lanes: L,
        part: usize,
        interest: Interest,
        balance: L::Vector,
    ) -> L::Vector {
        let (value, discount) = (self.value.get(lanes, part), self.discount.get(lanes, part));
        let funded = match interest {
            Interest::Borrowing => uncovered(lanes, Side::Bank, value, balance),
            Interest::Lending => uncovered(lanes, Side::Counterparty, value, balance),
            Interest::Collateral => lanes.splat(0.0) - balance,
        };
        let accrual = &self.accruals[interest as usize];
        let (constant, slope) = (lanes.splat(accrual.constant), lanes.splat(accrual.slope));
        funded
            * match accrual.deflators {
                Some(earlier) => constant * discount + slope * earlier.get(lanes, part),
                None => (constant + slope) * discount,
            }
    }
}
