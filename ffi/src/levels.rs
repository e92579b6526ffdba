//! Fitting the levels of a party with wrong-way risk, and checking them on the priced paths.

use core::ffi::c_void;

use rxva_core::xva::{Job, LevelFit, Side, fit_levels, fit_levels_len};

use crate::accumulator::{rxva_accumulator, totals, totals_mut};
use crate::block::{read_block, rxva_block};
use crate::boundary::failure::{Failure, Result};
use crate::boundary::handle::{self, Opaque, Site};
use crate::boundary::pointers::{self, output};
use crate::boundary::versioned::{out_struct, read, versioned};
use crate::credit::Levels;
use crate::error::{call, rxva_error};
use crate::job::{blank_job, rxva_job};
use crate::party::{read_side, rxva_party};
use crate::status::rxva_status;

/// How far the levels move a party from its model.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rxva_level_fit {
    /// Set by `rxva_result_defaults`.
    pub size: usize,
    /// The factor on the rates, averaged over the surviving paths, in the step where that is largest. Past about 5,
    /// what triggers save depends much on the choice of stress.
    pub largest_mean_factor: f64,
    /// The index of the date that ends that step.
    pub date: usize,
}

versioned!(rxva_level_fit, first released up to date);

/// Memory for one call. It is laid out like a handle, so that it ends any handle that the memory held.
struct FitMemory;

impl Opaque for FitMemory {
    type Value<'m> = ();
    const KIND: usize = 0x776f_726b;
}

/// The core's workspace, and room for the levels, which reach the caller only once all of them are found.
fn workspace_len(job: &Job<'_>, side: Side, paths: usize) -> Result<usize> {
    Ok(fit_levels_len(job, side, paths)?.saturating_add(job.dates.len() - 1))
}

/// The bytes of workspace that `rxva_job_fit_levels` needs for a block of `paths` paths.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_job_fit_levels_size(
    job: *const rxva_job,
    party: rxva_party,
    paths: usize,
    size: *mut usize,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe {
        call(error, || {
            let mut setting = blank_job();
            read("job", job)?.apply_setting_to(&mut setting, Levels::ToBeFitted)?;
            let numbers = workspace_len(&setting, read_side(party)?, paths)?;
            pointers::out("size", size)?.write(handle::bytes::<FitMemory>(numbers)?);
            Ok(())
        })
    }
}

/// Writes a party's levels, one for each date but the first, so that its survival averaged over the block's paths is
/// its target on every date. It reads no agreements, shifts, levels or lagged values, so `levels` may be the array that
/// the job already points to. `memory` is free again afterwards, and `fit` may be null.
/// A party with no slope needs no levels. For it the block may have no paths, and the call serves to get `fit`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_job_fit_levels(
    job: *const rxva_job,
    party: rxva_party,
    block: *const rxva_block,
    memory: *mut c_void,
    size: usize,
    levels: *mut f64,
    capacity: usize,
    fit: *mut rxva_level_fit,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe {
        call(error, || {
            let (given, mut job) = (read("job", job)?, blank_job());
            given.apply_setting_to(&mut job, Levels::ToBeFitted)?;
            let (side, block) = (read_side(party)?, read_block(block)?);
            let site = Site::<FitMemory>::new(memory, size, workspace_len(&job, side, block.paths)?)?;
            given.party_models().try_for_each(|model| site.check_apart("model", model))?;
            let steps = job.dates.len() - 1;
            let levels =
                output("levels", levels, capacity)?.get_mut(..steps).ok_or(Failure::too_small("levels", steps))?;
            let fit = if fit.is_null() { None } else { Some(out_struct("fit", fit)?) };
            site.build(|numbers| {
                let (found, workspace) = numbers.split_at_mut(steps);
                let LevelFit { largest_mean_factor, date, .. } = fit_levels(&job, side, &block, workspace, found)?;
                levels.copy_from_slice(found);
                if let Some(fit) = fit {
                    fit.write(rxva_level_fit { size: 0, largest_mean_factor, date });
                }
                Ok(())
            })
            .map(drop)
        })
    }
}

/// Writes a party's probability of surviving to each date: averaged over the paths so far, and as its levels aim at.
/// They differ where the levels were fitted on other paths. Each of the two arrays has `capacity` values.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_accumulator_survival(
    accumulator: *const rxva_accumulator,
    party: rxva_party,
    priced: *mut f64,
    target: *mut f64,
    capacity: usize,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe {
        call(error, || {
            let (priced, target) = (output("priced", priced, capacity)?, output("target", target, capacity)?);
            Ok(totals("accumulator", accumulator)?.survival(read_side(party)?, priced, target)?)
        })
    }
}

/// Writes a row for each path of `block`: the probability of each of a party's states, default last, on the date
/// whose index is `date`. The totals do not change. After an error in a path, earlier rows may have been written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_accumulator_ratings_on(
    accumulator: *mut rxva_accumulator,
    date: usize,
    party: rxva_party,
    block: *const rxva_block,
    out: *mut f64,
    capacity: usize,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe {
        call(error, || {
            let (side, block, out) = (read_side(party)?, read_block(block)?, output("out", out, capacity)?);
            Ok(totals_mut(accumulator)?.ratings_on(date, side, &block, out)?)
        })
    }
}
