//! What every agreement shares of a batch: its paths, and the credit that they drive.

use crate::arena::Carver;
use crate::collateral::{PerSide, Side, field_of};
use crate::error::{ErrorKind, Result};
use crate::simd::row::{Bits, PerLane, Row, write_total};
use crate::xva::batch::Batch;
use crate::xva::credit::{Credit, Flow, Source, write_factors};
use crate::xva::party::Driver;
use crate::xva::pricer::Pricer;
use crate::xva::totals::{DatedRows, Layout, Sink};

/// Each is empty for a party without a slope.
pub(in crate::xva) struct StressRows<'a> {
    /// By step.
    factors: PerSide<&'a mut [Row]>,
    /// By date and rating.
    distributions: PerSide<&'a mut [Row]>,
}

impl<'a> StressRows<'a> {
    pub fn new(pricer: &Pricer<'_>, carver: &mut Carver<'a>) -> Self {
        let (Layout { dates, driven, .. }, ratings) = (pricer.layout, pricer.parties.ratings());
        let mut take =
            |len: &dyn Fn(Side) -> usize| PerSide::from_fn(|side| carver.take(usize::from(driven[side]) * len(side)));
        Self { factors: take(&|_| dates - 1), distributions: take(&|side| dates * ratings[side]) }
    }
}

pub(in crate::xva) struct Scene<'a> {
    pub pricer: &'a Pricer<'a>,
    pub batch: &'a Batch<'a>,
    pub sources: PerSide<Source<'a>>,
    /// By date and rating, for a party with a slope.
    distributions: PerSide<&'a [Row]>,
}

fn write_factors_of(side: Side, credit: &Credit<'_>, batch: &Batch<'_>, factors: &mut [Row]) -> Result<()> {
    let drivers = if credit.driver == Driver::Cube { batch.drivers } else { batch.values };
    write_factors(batch.cpu, credit.by_step, credit.slope, &drivers[1..], factors)
        .map_err(|(step, lane)| ErrorKind::Overflow.of(field_of!(side, "slope")).path(batch.path(lane)).date(step + 1))
}

impl<'a> Scene<'a> {
    /// The memory that [`Scene::new`] works in.
    pub fn working_len(pricer: &Pricer<'_>) -> usize {
        let driven = pricer.parties.base.0.iter().filter(|party| party.credit.is_driven());
        driven.map(|party| Carver::measure(|carver| Flow::new(party.credit, &[], carver))).max().unwrap_or(0)
    }

    #[inline(never)]
    pub fn new(
        pricer: &'a Pricer<'a>,
        batch: &'a Batch<'a>,
        stress: &'a mut StressRows<'_>,
        memory: &mut [f64],
    ) -> Result<Self> {
        for side in Side::BOTH.into_iter().filter(|&side| pricer.layout.driven[side]) {
            let (credit, factors, distributions) =
                (&pricer.parties.base[side].credit, &mut stress.factors[side], &mut stress.distributions[side]);
            let (ratings, mut flow) = (credit.ratings(), Flow::new(*credit, &[], &mut Carver::new(memory)));
            write_factors_of(side, credit, batch, factors)?;
            distributions[..ratings].fill(Row::ZERO);
            distributions[credit.rating] = Row::ONE;
            for (step, factors) in factors.iter().enumerate() {
                let (start, end) = distributions[step * ratings..][..2 * ratings].split_at_mut(ratings);
                end.copy_from_slice(start);
                flow.carry_through_step(bytemuck::cast_slice_mut(end), step, PerLane::Each(factors));
            }
        }
        let stress = &*stress;
        let sources = PerSide::from_fn(|side| pricer.parties.base[side].source(stress.factors[side]));
        Ok(Self { pricer, batch, sources, distributions: PerSide::from_fn(|side| &*stress.distributions[side]) })
    }

    /// A driven party's probability of each rating on a date.
    pub fn distribution(&self, side: Side, date: usize) -> &'a [Row] {
        let ratings = self.sources[side].credit.ratings();
        &self.distributions[side][date * ratings..][..ratings]
    }

    /// Either party's, on every date.
    pub fn known(&self, side: Side) -> &'a [f64] {
        if self.pricer.layout.driven[side] {
            bytemuck::cast_slice(self.distributions[side])
        } else {
            self.pricer.parties.base[side].distributions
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

    /// Adds each driven party's survival to the totals, and then that of both if both are driven.
    pub fn record_survival(&self, sink: &mut Sink<'_>) -> Result<()> {
        let (layout, mut rows) = (&self.pricer.layout, [Row::ZERO; 3]);
        let (group, figures) = (layout.survivals(), layout.dated_figures(layout.survivals()));
        for date in 0..if figures.is_empty() { 0 } else { layout.dates } {
            for (row, side) in rows.iter_mut().zip(Side::BOTH.into_iter().filter(|&side| layout.driven[side])) {
                write_total(self.batch.cpu, self.distribution(side, date), row);
            }
            if figures != Bits::only(0) {
                rows[2] = Row(core::array::from_fn(|lane| rows[0].0[lane] * rows[1].0[lane]));
            }
            sink.add_dated(
                self.batch,
                DatedRows { group, date, rows: &mut rows, figures, conditioning: 1.0, sign: 1.0 },
            )?;
        }
        Ok(())
    }
}
