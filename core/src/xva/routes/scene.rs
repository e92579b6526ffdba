//! What every agreement shares of a batch: its paths, and the credit that they drive.

use crate::arena::Carver;
use crate::collateral::{PerSide, Side, field_of};
use crate::error::{ErrorKind, Result};
use crate::simd::row::Row;
use crate::xva::batch::Batch;
use crate::xva::credit::{Carrier, Credit, Known, Source, write_factors, write_total};
use crate::xva::measures::Figures;
use crate::xva::party::Driver;
use crate::xva::pricer::Pricer;
use crate::xva::totals::{Form, Layout, Sink, Slot, Survivors};

/// Each is empty for a party without a slope.
pub(in crate::xva) struct StressRows<'a> {
    /// By step.
    factors: PerSide<&'a mut [Row]>,
    /// By date and rating.
    distributions: PerSide<&'a mut [Row]>,
    /// By date: of each party, and of both where both have a slope.
    survivals: PerSide<&'a mut [Row]>,
    joint_survivals: &'a mut [Row],
}

impl<'a> StressRows<'a> {
    pub fn new(pricer: &Pricer<'_>, carver: &mut Carver<'a>) -> Self {
        let (Layout { dates, driven, .. }, ratings) = (pricer.layout, pricer.parties.ratings());
        let mut take =
            |len: &dyn Fn(Side) -> usize| PerSide::from_fn(|side| carver.take(usize::from(driven[side]) * len(side)));
        let (factors, distributions, survivals) =
            (take(&|_| dates - 1), take(&|side| dates * ratings[side]), take(&|_| dates));
        Self {
            factors,
            distributions,
            survivals,
            joint_survivals: carver.take(if driven.0 == [true; 2] { dates } else { 0 }),
        }
    }

    /// Adds the survival of the last scene's paths to the totals.
    pub fn record_survival(&mut self, batch: &Batch<'_>, sink: &mut Sink<'_>) -> Result<()> {
        let [bank, counterparty] = &self.survivals.0;
        for ((joint, bank), counterparty) in self.joint_survivals.iter_mut().zip(&**bank).zip(&**counterparty) {
            joint.0 = core::array::from_fn(|lane| bank.0[lane] * counterparty.0[lane]);
        }
        let alone = Side::BOTH.map(Survivors::One);
        for (survivors, rows) in [(alone[0], bank), (alone[1], counterparty), (Survivors::Both, &self.joint_survivals)]
        {
            let added = sink.add_each(batch.cpu, rows, &batch.in_use, &|date| Slot::Survival { survivors, date });
            added.map_err(|lane| batch.overflow(lane))?;
        }
        Ok(())
    }

    /// The rows that [`Scene::new`] works in.
    pub fn working_rows(pricer: &Pricer<'_>) -> usize {
        let driven = Side::BOTH.into_iter().filter(|&side| pricer.layout.driven[side]);
        driven.map(|side| Carrier::rows(pricer.parties.ratings()[side])).max().unwrap_or(0)
    }
}

pub(in crate::xva) struct Scene<'a> {
    pub pricer: &'a Pricer<'a>,
    pub batch: &'a Batch<'a>,
    pub sources: PerSide<Source<'a>>,
    /// By date and rating, for a party with a slope.
    pub distributions: PerSide<&'a [Row]>,
    /// Their sums, by date.
    pub survivals: PerSide<&'a [Row]>,
}

fn write_factors_of(side: Side, credit: &Credit<'_>, batch: &Batch<'_>, factors: &mut [Row]) -> Result<()> {
    let drivers = if credit.driver == Driver::Cube { batch.drivers } else { batch.values };
    write_factors(batch.cpu, credit.by_step, credit.slope, &drivers[1..], factors)
        .map_err(|(step, lane)| ErrorKind::Overflow.of(field_of!(side, "slope")).path(batch.path(lane)).date(step + 1))
}

impl<'a> Scene<'a> {
    #[inline(never)]
    pub fn new(
        pricer: &'a Pricer<'a>,
        batch: &'a Batch<'a>,
        stress: &'a mut StressRows<'_>,
        rows: &mut [Row],
    ) -> Result<Self> {
        for side in Side::BOTH.into_iter().filter(|&side| pricer.layout.driven[side]) {
            let (credit, factors, distributions) =
                (&pricer.parties.base[side].credit, &mut stress.factors[side], &mut stress.distributions[side]);
            let (ratings, mut carrier) = (credit.ratings(), Carrier::new(batch.cpu, credit.ratings(), &mut &mut *rows));
            write_factors_of(side, credit, batch, factors)?;
            distributions[..ratings].fill(Row::ZERO);
            (distributions[credit.rating], stress.survivals[side][0]) = (Row::ONE, Row::ONE);
            for (date, factors) in (1..).zip(&**factors) {
                let (start, end) = distributions[(date - 1) * ratings..][..2 * ratings].split_at_mut(ratings);
                carrier.carry_through_step(credit, date, factors, start, end);
                write_total(batch.cpu, end, &mut stress.survivals[side][date]);
            }
        }
        let stress = &*stress;
        let sources = PerSide::from_fn(|side| pricer.parties.base[side].source(stress.factors[side]));
        let [distributions, survivals] =
            [&stress.distributions, &stress.survivals].map(|rows| PerSide::from_fn(|side| &*rows[side]));
        Ok(Self { pricer, batch, sources, distributions, survivals })
    }

    /// A driven party's probability of each rating on a date.
    pub fn distribution(&self, side: Side, date: usize) -> &'a [Row] {
        let ratings = self.sources[side].credit.ratings();
        &self.distributions[side][date * ratings..][..ratings]
    }

    pub fn known(&self, side: Side) -> Known<'a> {
        if self.pricer.layout.driven[side] {
            Known::ByLane(self.distributions[side])
        } else {
            Known::Shared(self.pricer.parties.base[side].distributions)
        }
    }

    /// The factors of the party that a shift changes, or none if it has no slope.
    pub fn shifted_factors<'f>(&self, shift: usize, factors: &'f mut [Row]) -> Result<&'f [Row]> {
        let (side, credit) = self.pricer.parties.shifted(shift);
        if credit.is_driven() {
            write_factors_of(side, &credit, self.batch, factors).map(|()| &*factors)
        } else {
            Ok(&[])
        }
    }

    /// Ends a date on which an agreement's measures were taken.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn record(&self, figures: &mut Figures<'_>, sink: &mut Sink<'_>, csa: usize, date: usize) -> Result<()> {
        match self.pricer.parties.conditioning.get(date) {
            Some(&conditioning) => figures.record(self.batch, sink, csa, date, Form::Plain { conditioning }),
            None => Ok(()),
        }
    }
}
