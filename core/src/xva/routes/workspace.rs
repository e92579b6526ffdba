//! The memory in which a batch is priced. Nothing in it lasts from one call to the next.

use super::scene::StressRows;
use super::{Account, drawn, summed, thresholds};
use crate::arena::Carver;
use crate::simd::row::Row;
use crate::xva::batch::BatchRows;
use crate::xva::case::Route;
use crate::xva::job::Estimator;
use crate::xva::measures::Figures;
use crate::xva::pricer::Pricer;

pub(in crate::xva) struct Workspace<'a> {
    pub buffers: BatchRows<'a>,
    pub stress: StressRows<'a>,
    pub(super) shifted_factors: &'a mut [Row],
    pub(super) figures: &'a mut [Row],
    /// Enough for any of the job's routes, which use them in turn.
    pub rows: &'a mut [Row],
}

impl<'a> Workspace<'a> {
    #[inline(never)]
    pub fn new(pricer: &Pricer<'_>, carver: &mut Carver<'a>) -> Self {
        let layout = &pricer.layout;
        let rows = pricer.cases.iter().map(|case| {
            let shortcut = if case.route == Route::Thresholds { thresholds::rows(layout.dates) } else { 0 };
            let is_drawn = case.route == Route::Drawn || pricer.estimator == Estimator::Simulated;
            // Any agreement can be traced, which keeps an account.
            let drawn = if is_drawn { drawn::rows(pricer, case) } else { Account::rows(case, false) };
            drawn.max(summed::rows(pricer, case)).max(shortcut)
        });
        Self {
            rows: carver.take(rows.fold(StressRows::working_rows(pricer), usize::max)),
            figures: carver.take(Figures::rows(layout)),
            buffers: BatchRows::new(&pricer.grid, carver),
            stress: StressRows::new(pricer, carver),
            shifted_factors: carver.take(if layout.is_driven() && layout.shifts > 0 { layout.dates - 1 } else { 0 }),
        }
    }
}
