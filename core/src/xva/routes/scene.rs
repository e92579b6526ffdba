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
use crate::xva::totals::{GROUP, Sink, Slot, Survivors};

/// For each party with a slope: a row of factors for each step, and of probabilities for each date and rating.
pub(in crate::xva) struct StressRows<'a>(PerSide<[&'a mut [Row]; 2]>);

impl<'a> StressRows<'a> {
    pub fn new(pricer: &Pricer<'_>, carver: &mut Carver<'a>) -> Self {
        let (dates, ratings) = (pricer.layout.dates, pricer.parties.ratings());
        Self(PerSide::from_fn(|side| {
            [dates - 1, dates * ratings[side]].map(|len| carver.take(if pricer.layout.driven[side] { len } else { 0 }))
        }))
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
}

fn write_factors_of(side: Side, credit: &Credit<'_>, batch: &Batch<'_>, factors: &mut [Row]) -> Result<()> {
    let drivers = if credit.driver == Driver::Cube { batch.drivers } else { batch.values };
    write_factors(batch.cpu, credit.levels, credit.slope, &drivers[1..], factors)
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
            let (credit, [factors, distributions]) = (&pricer.parties.base[side].credit, &mut stress.0[side]);
            let (ratings, mut carrier) = (credit.ratings(), Carrier::new(batch.cpu, credit.ratings(), &mut &mut *rows));
            write_factors_of(side, credit, batch, factors)?;
            distributions[..ratings].fill(Row::ZERO);
            distributions[credit.rating] = Row::ONE;
            for (date, factors) in (1..).zip(&**factors) {
                let (start, end) = distributions[(date - 1) * ratings..][..2 * ratings].split_at_mut(ratings);
                carrier.carry_through_step(credit, date, factors, start, end);
            }
        }
        let stress = &stress.0;
        let sources = PerSide::from_fn(|side| pricer.parties.base[side].source(stress[side][0]));
        Ok(Self { pricer, batch, sources, distributions: PerSide::from_fn(|side| &*stress[side][1]) })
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
    pub fn record(&self, figures: &mut Figures<'_>, sink: &mut Sink<'_>, csa: usize, date: usize) -> Result<()> {
        if self.pricer.layout.profiles.is_empty() {
            return Ok(());
        }
        figures.record(self.batch, sink, csa, date, self.pricer.parties.conditioning(date))
    }

    /// Adds each path's survival to the totals, where it depends on the path.
    #[inline(never)]
    pub fn record_survival(&self, sink: &mut Sink<'_>) -> Result<()> {
        let (batch, layout, mut rows) = (self.batch, &self.pricer.layout, [Row::ZERO; GROUP]);
        for (survivors, first) in layout
            .survivors()
            .flat_map(|survivors| (0..layout.dates).step_by(GROUP).map(move |first| (survivors, first)))
        {
            let rows = &mut rows[..GROUP.min(layout.dates - first)];
            for (date, row) in (first..).zip(&mut *rows) {
                let (side, other) = match survivors {
                    Survivors::One(side) => (side, None),
                    Survivors::Both => (Side::Bank, Some(Side::Counterparty)),
                };
                write_total(batch.cpu, self.distribution(side, date), row);
                if let Some(other) = other {
                    let mut others = Row::ZERO;
                    write_total(batch.cpu, self.distribution(other, date), &mut others);
                    row.0.iter_mut().zip(others.0).for_each(|(own, other)| *own *= other);
                }
            }
            let slot = |at| Slot::Survival { survivors, date: first + at };
            sink.add_each(batch.cpu, rows, &batch.in_use, &slot).map_err(|lane| batch.overflow(lane))?;
        }
        Ok(())
    }
}
