//! One date of a batch under one agreement, as the measures read it.

use crate::collateral::{Agreement, PerSide, Side, rule};
use crate::simd::Lanes;
use crate::simd::row::{Bits, PerLane, Row};
use crate::xva::batch::Batch;
use crate::xva::grid::{Accrual, Growth};
use crate::xva::totals::Layout;

#[derive(Clone, Copy)]
pub(in crate::xva) struct Day<'a> {
    pub date: usize,
    pub batch: &'a Batch<'a>,
    pub agreement: &'a Agreement,
    pub value: &'a Row,
    pub discount: PerLane<'a>,
    /// The loss given each party's default.
    pub severities: PerSide<f64>,
    /// The dated figures that are wanted.
    pub profiles: Bits,
    wants_funding: bool,
    /// Whether the date ends a step whose interest is wanted, and that step's accrual by kind of interest.
    pub is_funded: bool,
    pub(super) accruals: [Accrual; 3],
    /// The last date's deflators, where the step's growth is the numeraire's.
    pub(super) earlier_deflators: Option<&'a Row>,
}

impl<'a> Day<'a> {
    /// Starts on the first date. Without `measures`, only the total losses are wanted.
    #[inline(always)]
    pub fn new(
        batch: &'a Batch<'a>,
        agreement: &'a Agreement,
        severities: PerSide<f64>,
        measures: Option<&Layout>,
    ) -> Self {
        let (profiles, wants_funding) =
            measures.map_or((Bits::NONE, false), |layout| (layout.profiles, layout.funding));
        Self {
            date: 0,
            batch,
            agreement,
            value: &batch.values[0],
            discount: batch.discount(0),
            severities,
            profiles,
            wants_funding,
            is_funded: false,
            accruals: [Accrual::default(); 3],
            earlier_deflators: None,
        }
    }

    #[inline(always)]
    pub fn go_to(&mut self, date: usize) {
        (self.date, self.value, self.discount) = (date, &self.batch.values[date], self.batch.discount(date));
        self.is_funded = self.wants_funding && date > 0;
        if self.is_funded {
            let (grid, spread) = (self.batch.grid, self.agreement.collateral_spread);
            let Growth { discount, accruals: [borrowing, lending] } = grid.growths[date - 1];
            let slope = if spread == 0.0 { 0.0 } else { libm::expm1(spread * grid.years[date]) * discount };
            self.accruals = [borrowing, lending, Accrual { constant: 0.0, slope }];
            self.earlier_deflators = self.batch.deflators.get(date - 1).filter(|_| !grid.has_discount_curve);
        }
    }

    /// What `loser` stands to lose against a balance, before discounting.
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
}
