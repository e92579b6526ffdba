//! Takes each batch of a block through each agreement, by the [`Route`] that its terms allow.

mod account;
mod drawn;
mod scene;
mod summed;
mod thresholds;
mod today;
mod workspace;

pub(super) use account::Account;
pub(super) use scene::Scene;
pub use today::Outflows;
pub(super) use workspace::Workspace;

use super::batch::{Batch, Offsets, check_path};
use super::block::Block;
use super::case::Case;
use super::credit::Defaults;
use super::job::{Estimator, Route};
use super::measures::Figures;
use super::parties::CompiledParty;
use super::pricer::Pricer;
use super::totals::Sink;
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

/// Prices a checked block's paths. `by_path` is empty, or has an entry for each path and agreement.
#[inline(never)]
pub(super) fn price(
    pricer: &Pricer<'_>,
    block: &Block<'_>,
    workspace: &mut Workspace<'_>,
    sink: &mut Sink<'_>,
    by_path: &mut [PathXva],
) -> Result<()> {
    let (layout, [bank, counterparty]) = (&pricer.layout, &pricer.parties.base.0);
    // Most drawn paths have no default, and then add nothing to such a job.
    let needs_default =
        pricer.estimator == Estimator::Simulated && layout.shifts == 0 && !layout.has_measures() && !layout.is_driven();
    let mut offsets = 0..block.paths;
    while !offsets.is_empty() {
        let mut chosen = Offsets::new();
        while !chosen.is_full()
            && let Some(offset) = offsets.next()
        {
            if needs_default {
                check_path(&pricer.grid, block, offset)?;
            }
            let may_default =
                |party: &CompiledParty<'_>| party.source(&[]).may_default(block.first_path + offset as u64);
            if !needs_default || may_default(bank)? | may_default(counterparty)? {
                chosen.extend([offset]);
            }
        }
        if chosen.is_empty() {
            break;
        }
        let batch = Batch::read(&pricer.grid, block, &chosen, &mut workspace.buffers)?;
        let scene = Scene::new(pricer, &batch, &mut workspace.stress, bytemuck::cast_slice_mut(workspace.rows))?;
        let sets = workspace.figures.chunks_exact_mut(Figures::rows(layout.ratings));
        let mut figures: heapless::Vec<_, 2> = sets.map(|mut rows| Figures::new(layout.ratings, &mut rows)).collect();
        sink.start_batch();
        for (csa, case) in pricer.cases.iter().enumerate() {
            Run { scene: &scene, csa, case, sink, rows: workspace.rows }
                .price(&mut figures, workspace.shifted_factors)?;
            let totals = &figures[0].rows.totals;
            for (lane, offset) in chosen.iter().enumerate().take(by_path.len()) {
                let ([cva, dva], [fca, fba, colva]) = (&totals.losses.0, &totals.interest);
                let [cva, dva, fca, fba, colva] = [cva, dva, fca, fba, colva].map(|row| row.0[lane]);
                by_path[offset * layout.csas + csa] = PathXva { cva, dva, fca, fba, colva };
            }
        }
        scene.record_survival(sink)?;
    }
    Ok(())
}

/// One batch under one agreement.
struct Run<'r, 's> {
    scene: &'r Scene<'r>,
    csa: usize,
    case: &'r Case<'r>,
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

impl Run<'_, '_> {
    /// Adds everything to the totals, and leaves each path's own totals in the first of the figures.
    fn price(&mut self, figures: &mut [Figures<'_>], shifted_factors: &mut [Row]) -> Result<()> {
        let (pricer, batch, csa) = (self.scene.pricer, self.scene.batch, self.csa);
        let (layout, is_simulated) = (&pricer.layout, pricer.estimator == Estimator::Simulated);
        // Shifts never go by drawn defaults, which would leave their noise between the two prices.
        if !is_simulated || layout.shifts > 0 {
            self.integrate(None, !is_simulated && layout.has_measures(), figures)?;
        }
        if !is_simulated {
            self.sink.add_totals(batch, csa, &figures[0].rows.totals, figures[0].by_rating)?;
        }
        if layout.shifts > 0 {
            let base = figures[0].rows.totals;
            for index in 0..layout.shifts {
                let factors = self.scene.shifted_factors(index, shifted_factors)?;
                self.integrate(Some(Shifted { index, factors }), false, figures)?;
                figures[0].rows.totals.add(-1.0, &base);
                self.sink.add_prices(batch, csa, Some(index), &figures[0].rows.totals.losses)?;
            }
            figures[0].rows.totals = base;
        }
        if is_simulated {
            self.draw(None, Defaults::Drawn, layout.has_measures(), figures)?;
            self.sink.add_totals(batch, csa, &figures[0].rows.totals, figures[0].by_rating)?;
        }
        Ok(())
    }

    /// Writes the first of the figures, with the defaults integrated.
    fn integrate(
        &mut self,
        shift: Option<Shifted<'_>>,
        with_measures: bool,
        figures: &mut [Figures<'_>],
    ) -> Result<()> {
        if self.case.route == Route::Drawn {
            self.draw(shift, Defaults::Integrated, with_measures, figures)?;
        }
        match (&self.case.summed, figures) {
            (Some(control), [price, of_control]) if self.case.route == Route::Drawn => {
                price.add(-1.0, of_control);
                self.sum(control, shift, with_measures, of_control)?;
                price.add(1.0, of_control);
                Ok(())
            }
            (Some(summed), [price, ..]) => self.sum(summed, shift, with_measures, price),
            _ => Ok(()),
        }
    }
}
