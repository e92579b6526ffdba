//! Feeding, merging and saving a job's totals.

use core::ffi::c_void;

use rxva_core::xva::{Accumulator, PathXva, Pricer};

use crate::block::{read_block, rxva_block};
use crate::boundary::failure::{Failure, Result};
use crate::boundary::handle::{self, Detached, Opaque, Site, get, get_numbers, get_numbers_mut};
use crate::boundary::pointers::{input, out, output, same_layout};
use crate::error::{call, rxva_error};
use crate::pricer::rxva_pricer;
use crate::status::{RXVA_ERROR_BAD_HANDLE, RXVA_ERROR_OVERLAP, rxva_status};

/// Exact sums over the paths fed so far. Any split and order of the paths gives the same bits. Its pricer must outlive it.
pub struct rxva_accumulator(());

impl Opaque for rxva_accumulator {
    type Value<'m> = PricerLink;
    const KIND: usize = 0x7375_6d73;
}

impl Detached for rxva_accumulator {}

/// The caller may rebuild the pricer's memory between calls, so an accumulator holds no reference to it.
pub(crate) struct PricerLink {
    pricer: *const rxva_pricer,
    fingerprint: u64,
}

/// # Safety
/// As for [`get`], for the accumulator and for the memory that its pricer was built in.
unsafe fn pricer_of<'a>(name: &'static str, accumulator: *const rxva_accumulator) -> Result<&'a Pricer<'a>> {
    let link = unsafe { get(name, accumulator) }?;
    // SAFETY: the header asks that the pricer's memory outlive the accumulator.
    let pricer = unsafe { get("pricer", link.pricer) }?;
    if pricer.fingerprint() != link.fingerprint {
        return Err(Failure::new(RXVA_ERROR_BAD_HANDLE, "pricer"));
    }
    Ok(pricer)
}

/// The totals, for one call that reads them. Other threads may be reading them too.
///
/// # Safety
/// As for [`pricer_of`], and nothing writes the accumulator during `'a`.
pub(crate) unsafe fn totals<'a>(
    name: &'static str,
    accumulator: *const rxva_accumulator,
) -> Result<Accumulator<'a, &'a [f64]>> {
    unsafe { Ok(Accumulator::view(pricer_of(name, accumulator)?, get_numbers(name, accumulator)?)?) }
}

/// The totals, for one call that changes them or uses their buffers.
///
/// # Safety
/// As for [`pricer_of`], and nothing else uses the accumulator during `'a`.
pub(crate) unsafe fn totals_mut<'a>(accumulator: *mut rxva_accumulator) -> Result<Accumulator<'a>> {
    let name = "accumulator";
    unsafe { Ok(Accumulator::resume(pricer_of(name, accumulator)?, get_numbers_mut(name, accumulator)?)?) }
}

/// What one path adds under one agreement, as present values. Their means over the paths are the totals.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rxva_path_xva {
    /// The bank's expected loss on the path.
    pub cva: f64,
    /// The counterparty's.
    pub dva: f64,
    /// The funding cost; zero, like the next two, if the job has no funding measures.
    pub fca: f64,
    /// The funding benefit.
    pub fba: f64,
    /// The value of the spread on collateral.
    pub colva: f64,
}

same_layout!(rxva_path_xva, PathXva: cva, dva, fca, fba, colva);

/// The bytes that `rxva_accumulator_new` needs. They do not depend on the number of paths.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_accumulator_size(
    pricer: *const rxva_pricer,
    size: *mut usize,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe {
        call(error, || {
            out("size", size)?.write(handle::bytes::<rxva_accumulator>(get("pricer", pricer)?.accumulator_len())?);
            Ok(())
        })
    }
}

/// Starts totals at zero in `memory`. Give each thread its own.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_accumulator_new(
    pricer: *const rxva_pricer,
    memory: *mut c_void,
    size: usize,
    accumulator: *mut *mut rxva_accumulator,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe {
        call(error, || {
            let (compiled, accumulator) = (get("pricer", pricer)?, out("accumulator", accumulator)?);
            let site = Site::new(memory, size, compiled.accumulator_len())?;
            site.check_apart("pricer", pricer)?;
            accumulator.write(site.build(|numbers| {
                Accumulator::new(compiled, numbers)?;
                Ok(PricerLink { pricer, fingerprint: compiled.fingerprint() })
            })?);
            Ok(())
        })
    }
}

/// Prices a block of paths under every agreement. After an error the totals are as they were before the call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_accumulator_add(
    accumulator: *mut rxva_accumulator,
    block: *const rxva_block,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe { call(error, || Ok(totals_mut(accumulator)?.add(&read_block(block)?)?)) }
}

/// The same, and also writes what the block's path p adds under agreement c to `paths[p * csa_count + c]`.
/// Summed path by path over netting sets that share their scenarios, these give the standard error of a total.
/// Unlike other outputs, `paths` may have been written to after an error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_accumulator_add_with_paths(
    accumulator: *mut rxva_accumulator,
    block: *const rxva_block,
    paths: *mut rxva_path_xva,
    capacity: usize,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe {
        call(error, || {
            Ok(totals_mut(accumulator)?.add_with_paths(&read_block(block)?, output("paths", paths, capacity)?)?)
        })
    }
}

/// Adds the totals of other paths of the same job.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_accumulator_merge(
    accumulator: *mut rxva_accumulator,
    other: *const rxva_accumulator,
    error: *mut rxva_error,
) -> rxva_status {
    // SAFETY: one handle is lent for writing and the other for reading, so they are first checked to differ.
    unsafe {
        call(error, || {
            if !other.is_null() && other == accumulator {
                return Err(Failure::new(RXVA_ERROR_OVERLAP, "accumulator"));
            }
            Ok(totals_mut(accumulator)?.merge(&totals("other", other)?)?)
        })
    }
}

/// The number of bytes that `rxva_accumulator_save` writes, the same throughout a job; zero for a bad handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_accumulator_saved_length(accumulator: *const rxva_accumulator) -> usize {
    unsafe { totals("accumulator", accumulator) }.map_or(0, |totals| totals.byte_len())
}

/// Writes the totals in a versioned, checksummed form that every machine reads alike.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_accumulator_save(
    accumulator: *const rxva_accumulator,
    bytes: *mut c_void,
    capacity: usize,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe {
        call(error, || {
            Ok(totals("accumulator", accumulator)?.save(output("bytes", bytes.cast::<u8>(), capacity)?).map(drop)?)
        })
    }
}

/// Adds totals that `rxva_accumulator_save` wrote for the same job, on this machine or another.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_accumulator_merge_saved(
    accumulator: *mut rxva_accumulator,
    bytes: *const c_void,
    length: usize,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe { call(error, || Ok(totals_mut(accumulator)?.merge_saved(input("bytes", bytes.cast::<u8>(), length)?)?)) }
}

/// The number of paths so far; zero for a bad handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_accumulator_paths(accumulator: *const rxva_accumulator) -> u64 {
    unsafe { totals("accumulator", accumulator) }.map_or(0, |totals| totals.paths())
}
