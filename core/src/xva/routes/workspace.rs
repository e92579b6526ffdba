//! The memory in which a batch is priced. Nothing in it lasts from one call to the next.

use super::scene::{Scene, StressRows};
use super::{drawn, summed};
use crate::arena::Carver;
use crate::simd::row::{BATCH, Row};
use crate::xva::batch::BatchRows;
use crate::xva::job::Estimator;
use crate::xva::measures::Figures;
use crate::xva::pricer::Pricer;

pub(in crate::xva) struct Workspace<'a> {
    pub buffers: BatchRows<'a>,
    pub stress: StressRows<'a>,
    pub(super) shifted_factors: &'a mut [Row],
    /// Those of the price, and under the controlled estimator those of its control.
    pub figures: &'a mut [Row],
    /// Enough for any of the job's routes, which use it in turn.
    pub rows: &'a mut [Row],
}

impl<'a> Workspace<'a> {
    #[inline(never)]
    pub fn new(pricer: &Pricer<'_>, carver: &mut Carver<'a>) -> Self {
        let (layout, sets_of_figures) = (&pricer.layout, 1 + usize::from(pricer.estimator == Estimator::Controlled));
        // Any agreement can be traced, which draws its ratings.
        let rows = pricer
            .cases
            .iter()
            .map(|case| drawn::rows(pricer, case).max(summed::working_len(pricer, case).div_ceil(BATCH)));
        Self {
            rows: carver.take(rows.fold(Scene::working_len(pricer).div_ceil(BATCH), usize::max)),
            figures: carver.take(sets_of_figures * Figures::rows(layout.ratings)),
            buffers: BatchRows::new(&pricer.grid, carver),
            stress: StressRows::new(pricer, carver),
            shifted_factors: carver.take(if layout.is_driven() && layout.shifts > 0 { layout.dates - 1 } else { 0 }),
        }
    }
}
