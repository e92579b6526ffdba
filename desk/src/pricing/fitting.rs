//! Fits the levels of wrong-way risk on an exposure's first paths.

use rayon::prelude::*;
use rxva_core::xva::{self, Block};

use super::blame::blame;
use super::levels::{Fit, digest};
use super::{Deal, Grid, Job, Levels, Party, Paths};
use crate::choices::Side;
use crate::error::{Error, Result};

const SAMPLE_PATHS: usize = 20_000;
/// The sample is held in memory, and takes at most 1 GiB for each cube.
const MAX_SAMPLE_VALUES: usize = 1 << 27;

/// How many of the first paths the levels are fitted on.
pub fn sample_size(grid: &Grid) -> usize {
    SAMPLE_PATHS.min(MAX_SAMPLE_VALUES / grid.dates.len())
}

/// Is asked before each date of a fit. An error cancels the fit.
pub type GoOn<'a> = &'a (dyn Fn() -> Result<()> + Sync);

/// Fits each party and each shift of the jobs that follows the paths, and gives every job all of the levels.
pub fn fit_jobs(jobs: &mut [Job<'_>], grid: &Grid, sample: &Paths<'_>, go_on: GoOn<'_>) -> Result<Levels> {
    let mut wanted = Vec::new();
    for Job { deal, shifts, .. } in jobs.iter() {
        wanted.extend(Side::BOTH.map(|side| (&**deal, side, deal.party(side), None)));
        wanted.extend(shifts.iter().map(|shift| (&**deal, shift.side, &shift.party, Some(shift.tenor))));
    }
    wanted.retain(|(_, _, party, _)| party.follows_paths());
    let fits = wanted.par_iter().map(|&(deal, side, party, shifted_tenor)| {
        fit(deal, side, party, grid, &sample.block(), go_on).map(|fit| Fit { shifted_tenor, ..fit })
    });
    let mut levels = Levels::none();
    for fit in fits.collect::<Vec<_>>() {
        levels.add(fit?);
    }
    jobs.iter_mut().for_each(|job| job.deal.to_mut().levels = Some(levels.clone()));
    Ok(levels)
}

/// Fits `party` in the place of `side`.
fn fit(deal: &Deal, side: Side, party: &Party, grid: &Grid, sample: &Block<'_>, go_on: GoOn<'_>) -> Result<Fit> {
    let csas = deal.csas();
    let mut job = deal.for_library(grid, &csas)?;
    *(if side == Side::Bank { &mut job.bank } else { &mut job.counterparty }) = party.for_library(grid);
    let mut levels = vec![0.0; grid.dates.len() - 1];
    let fitted = xva::fit_levels_len(&job, side.in_job(), sample.paths)
        .and_then(|length| {
            xva::fit_levels_while(&job, side.in_job(), sample, &mut vec![0.0; length], &mut levels, &mut || {
                go_on().is_ok()
            })
        })
        .map_err(|error| blame(error, deal, grid))?
        .ok_or_else(Error::cancelled)?;
    Ok(Fit {
        party: side,
        shifted_tenor: None,
        digest: digest(party, deal, grid)?,
        paths: sample.paths as u64,
        largest_mean_factor: fitted.largest_mean_factor,
        levels,
    })
}
