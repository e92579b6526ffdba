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

use crate::collateral::{Agreement, Side, rule};
use crate::simd::row::{PerLane, Row};
use crate::simd::{Lanes, Real};
use crate::xva::account::{CallInputs, Schedule};
use crate::xva::batch::Batch;
use crate::xva::grid::{Accrual, Growth, Interest};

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
#[derive(Clone, Copy)]
pub(in crate::xva) struct Day<'a> {
    pub date: usize,
    pub batch: &'a Batch<'a>,
    pub agreement: &'a Agreement,
    schedule: Schedule<'a>,
    pub value: &'a Row,
    pub discount: PerLane<'a>,
    is_funded: bool,
    accruals: [Accrual; 3],
    /// The last date's deflators, where the step's growth is the numeraire's.
    earlier_deflators: Option<&'a Row>,
}

impl<'a> Day<'a> {
    /// Starts on the first date. Interest is worked out only if it `is_funded`.
    #[cfg_attr(feature = "compact", inline(never))]
    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn new(batch: &'a Batch<'a>, agreement: &'a Agreement, schedule: Schedule<'a>, is_funded: bool) -> Self {
        let (value, discount, accruals) = (&batch.values[0], batch.discount(0), [Accrual::default(); 3]);
        Self { date: 0, batch, agreement, schedule, value, discount, is_funded, accruals, earlier_deflators: None }
    }

    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn go_to(&mut self, date: usize) {
        (self.date, self.value, self.discount) = (date, &self.batch.values[date], self.batch.discount(date));
        if self.is_funded && date > 0 {
            let (grid, spread) = (self.batch.grid, self.agreement.collateral_spread);
            let Growth { discount, accruals: [borrowing, lending] } = grid.growths[date - 1];
            let slope = if spread == 0.0 { 0.0 } else { libm::expm1(spread * grid.years[date]) * discount };
            self.accruals = [borrowing, lending, Accrual { constant: 0.0, slope }];
            self.earlier_deflators = self.batch.deflators.get(date - 1).filter(|_| !grid.has_discount_curve);
        }
    }

    /// The same date, for a kernel that has found that every path has this discount factor.
    #[inline(always)]
    pub(super) const fn sharing(&self, discount: f64) -> Self {
        Self { discount: PerLane::Same(discount), ..*self }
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
    pub fn exposure<L: Lanes<N>, const N: usize>(
        &self,
        lanes: L,
        part: usize,
        loser: Side,
        balance: L::Vector,
    ) -> L::Vector {
        let least_at_risk = lanes.splat(self.agreement.least_at_risk);
        rule::exposure(loser, self.value.get(lanes, part), balance, least_at_risk, lanes.splat(0.0))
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
        let value = self.value.get(lanes, part);
        let funded = match interest {
            Interest::Borrowing => uncovered(lanes, Side::Bank, value, balance),
            Interest::Lending => uncovered(lanes, Side::Counterparty, value, balance),
            Interest::Collateral => lanes.splat(0.0) - balance,
        };
        let Accrual { constant, slope } = self.accruals[interest as usize];
        match (self.discount, self.earlier_deflators) {
            (PerLane::Same(discount), _) => funded * lanes.splat((constant + slope) * discount),
            (PerLane::Each(deflators), None) => funded * (lanes.splat(constant + slope) * deflators.get(lanes, part)),
            (PerLane::Each(deflators), Some(earlier)) => {
                funded
                    * (lanes.splat(constant) * deflators.get(lanes, part)
                        + lanes.splat(slope) * earlier.get(lanes, part))
            }
        }
    }
}
