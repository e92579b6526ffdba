//! Single paths in full: value, ratings, thresholds and collateral.

use anyhow::Result;
use rxva_core::xva::{Accumulator, TracePoint};

use super::{Deal, Exposure, Paths};

/// Gives `work` a function that traces a path under an agreement.
pub fn with_tracer<T>(
    deal: &Deal,
    exposure: &Exposure,
    work: impl FnOnce(&mut dyn FnMut(usize, &Paths) -> Result<Vec<TracePoint>>) -> Result<T>,
) -> Result<T> {
    let mut tables = Vec::new();
    let pricer = deal.compile(exposure, &[], false, &mut tables)?;
    let mut memory = vec![0.0; pricer.accumulator_len()];
    let mut tracer = Accumulator::new(&pricer, &mut memory)?;
    work(&mut |agreement, path| {
        let mut points = vec![TracePoint::default(); exposure.dates.len()];
        tracer.trace(agreement, &path.block(), &mut points).map_err(|error| deal.explain(error, exposure))?;
        Ok(points)
    })
}
