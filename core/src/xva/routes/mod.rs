//! Takes each batch of a block through each agreement, by the [`Route`] that its terms allow.

mod account;
mod drawn;
mod scene;
mod summed;
mod thresholds;
mod workspace;

use core::ops::Range;

pub(super) use account::Account;
pub(super) use scene::Scene;
pub(super) use thresholds::add_in_place;
pub(super) use workspace::Workspace;

use super::batch::{Batch, Offsets, check_path};
use super::block::Block;
use super::case::{Case, Route};
use super::credit::{Defaults, History};
use super::grid::Interest;
use super::job::Estimator;
use super::measures::Figures;
use super::pricer::Pricer;
use super::totals::{Figure, Sink, Slot};
use crate::collateral::{PerSide, Side};
use crate::error::Result;
use crate::simd::row::Row;

/// What one path gives under one agreement. The totals' prices are the means of these.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
#[non_exhaustive]
pub struct PathXva {
    /// The bank's expected loss from the counterparty's default.
    pub cva: f64,
    /// The counterparty's from the bank's.
    pub dva: f64,
    /// The funding cost, or zero if the job has no funding measures.
    pub fca: f64,
    /// The funding benefit, likewise.
    pub fba: f64,
    /// The value of the collateral spread, likewise.
    pub colva: f64,
}

/// Prices some of a checked block's paths. `by_path` is empty, or has an entry for each path and agreement.
#[inline(never)]
pub(super) fn price(
    pricer: &Pricer<'_>,
    block: &Block<'_>,
    mut offsets: Range<usize>,
    workspace: &mut Workspace<'_>,
    sink: &mut Sink<'_>,
    by_path: &mut [PathXva],
) -> Result<()> {
    let layout = &pricer.layout;
    // Most drawn paths have no default, and then add nothing to such a job.
    let needs_default =
        pricer.estimator == Estimator::Simulated && layout.shifts == 0 && !layout.has_measures() && !layout.is_driven();
    while !offsets.is_empty() {
        let mut chosen = Offsets::new();
        while !chosen.is_full()
            && let Some(offset) = offsets.next()
        {
            if needs_default {
                check_path(&pricer.grid, block, offset)?;
            }
            if !needs_default || has_default(pricer, block.first_path + offset as u64)? {
                chosen.extend([offset]);
            }
        }
        if chosen.is_empty() {
            break;
        }
        let batch = Batch::read(&pricer.grid, block, &chosen, &mut workspace.buffers)?;
        let scene = Scene::new(pricer, &batch, &mut workspace.stress, workspace.rows)?;
        let mut figures = Figures::new(workspace.figures);
        sink.start_batch();
        for (csa, case) in pricer.cases.iter().enumerate() {
            let mut run = Run { scene: &scene, csa, case, figures: &mut figures, sink, rows: workspace.rows };
            run.price(workspace.shifted_factors)?;
            for (lane, offset) in chosen.iter().enumerate().take(by_path.len()) {
                let [cva, dva] = Side::BOTH.map(|loser| figures[Figure::total_loss(loser)].0[lane]);
                let [fca, fba, colva] = Interest::ALL.map(|interest| figures[Figure::funding(interest)].0[lane]);
                by_path[offset * layout.csas + csa] = PathXva { cva, dva, fca, fba, colva };
            }
        }
        workspace.stress.record_survival(&batch, sink)?;
    }
    Ok(())
}

#[inline(never)]
fn has_default(pricer: &Pricer<'_>, path: u64) -> Result<bool> {
    let defaults =
        |side: Side| History::new(&pricer.parties.base[side].source(&[]), path, 0, Defaults::Drawn).ends_in_default();
    Ok(defaults(Side::Bank)? | defaults(Side::Counterparty)?)
}

/// One batch under one agreement.
struct Run<'r, 'f, 's> {
    scene: &'r Scene<'r>,
    csa: usize,
    case: &'r Case<'r>,
    figures: &'r mut Figures<'f>,
    sink: &'r mut Sink<'s>,
    /// For the route to lay out as it needs.
    rows: &'r mut [Row],
}

/// A shift, with the factors of its party if that has a slope.
#[derive(Clone, Copy)]
struct Shifted<'a> {
    index: usize,
    factors: &'a [Row],
}

impl Run<'_, '_, '_> {
    /// Adds everything to the totals, and leaves each path's own totals in the figures.
    #[cfg_attr(feature = "compact", inline(never))]
    fn price(&mut self, shifted_factors: &mut [Row]) -> Result<()> {
        let (pricer, batch, csa) = (self.scene.pricer, self.scene.batch, self.csa);
        let (layout, is_integrated) = (&pricer.layout, pricer.estimator == Estimator::Integrated);
        // Shifts always go by the integrated estimator, which leaves no rating noise between the two prices.
        if is_integrated || layout.shifts > 0 {
            self.integrate(None, is_integrated && layout.has_measures())?;
        }
        if is_integrated {
            self.add_totals()?;
        }
        if layout.shifts > 0 {
            let (base, funding) =
                (self.losses(), Interest::ALL.map(|interest| self.figures[Figure::funding(interest)]));
            for index in 0..layout.shifts {
                let factors = self.scene.shifted_factors(index, shifted_factors)?;
                self.integrate(Some(Shifted { index, factors }), false)?;
                let mut changes = self.losses();
                for (change, base) in changes.0.iter_mut().zip(&base.0) {
                    change.0.iter_mut().zip(base.0).for_each(|(change, base)| *change -= base);
                }
                let added = self.sink.add_prices(batch.cpu, csa, Some(index), changes.0.each_ref(), &batch.in_use);
                added.map_err(|lane| batch.overflow(lane))?;
            }
            Side::BOTH.into_iter().for_each(|loser| self.figures[Figure::total_loss(loser)] = base[loser]);
            Interest::ALL
                .into_iter()
                .zip(funding)
                .for_each(|(interest, row)| self.figures[Figure::funding(interest)] = row);
        }
        if !is_integrated {
            self.figures.clear();
            self.draw(None, Defaults::Drawn, layout.has_measures())?;
            self.add_totals()?;
        }
        Ok(())
    }

    /// Fills the figures by the integrated estimator.
    fn integrate(&mut self, shift: Option<Shifted<'_>>, with_measures: bool) -> Result<()> {
        self.figures.clear();
        match self.case.route {
            Route::Drawn => return self.draw(shift, Defaults::Integrated, with_measures),
            Route::Thresholds => self.price_thresholds(shift.map(|shift| shift.index)),
            Route::Summed | Route::Driven => self.sum(shift, false)?,
        }
        if with_measures { self.sum(None, true) } else { Ok(()) }
    }

    #[inline(never)]
    fn losses(&self) -> PerSide<Row> {
        PerSide::from_fn(|loser| self.figures[Figure::total_loss(loser)])
    }

    /// Adds the figures that run over the whole path.
    fn add_totals(&mut self) -> Result<()> {
        let Run { scene: Scene { batch, pricer, .. }, csa, figures, sink, .. } = self;
        let (csa, overflow) = (*csa, |lane| batch.overflow(lane));
        let losses = Side::BOTH.map(|loser| &figures[Figure::total_loss(loser)]);
        sink.add_prices(batch.cpu, csa, None, losses, &batch.in_use).map_err(overflow)?;
        if pricer.layout.funding {
            let interests = Interest::ALL.map(|interest| &figures[Figure::funding(interest)]);
            sink.add_funding(batch.cpu, csa, interests, &batch.in_use).map_err(overflow)?;
        }
        let by_rating = &figures.rows[Figure::FIXED..];
        sink.add_each(batch.cpu, by_rating, &batch.in_use, &|rating| Slot::CvaByRating { csa, rating })
            .map_err(overflow)
    }
}
