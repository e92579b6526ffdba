//! Feeding, merging and saving a job's totals.

use core::ffi::c_void;

use rxva_core::xva::{Accumulator, Block};

use crate::array::rxva_array;
use crate::boundary::failure::{Failure, Result};
use crate::boundary::handle::{self, Opaque, Site, get, get_mut};
use crate::boundary::pointers::{input, out, output};
use crate::boundary::versioned::{read, versioned};
use crate::defaults::fill;
use crate::error::{call, rxva_error};
use crate::job::rxva_pricer;
use crate::status::{RXVA_ERROR_BAD_HANDLE, RXVA_ERROR_OVERLAP, rxva_status};

/// Some of the netting set's values to the bank, read in place. Path `first_path` + p has, on date d,
/// `values[p * path_stride + d * date_stride]`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rxva_block {
    /// Set by `rxva_block_defaults`.
    pub size: usize,
    /// The values.
    pub values: rxva_array,
    /// The values one margin period of risk before each date, laid out alike; none if the job has no such period.
    pub lagged_values: rxva_array,
    /// The index of the first path. It picks the rating paths, so each path of a job needs its own index.
    pub first_path: u64,
    /// The number of paths.
    pub paths: usize,
    /// The distance between paths: the number of dates, for a row per path. That is the faster layout.
    pub path_stride: usize,
    /// The distance between dates. The default is 1.
    pub date_stride: usize,
}

versioned!(rxva_block, first released up to date_stride);

impl Default for rxva_block {
    fn default() -> Self {
        let none = rxva_array::EMPTY;
        Self {
            size: size_of::<Self>(),
            values: none,
            lagged_values: none,
            first_path: 0,
            paths: 0,
            path_stride: 0,
            date_stride: 1,
        }
    }
}

pub(crate) unsafe fn read_block<'a>(block: *const rxva_block) -> Result<Block<'a>> {
    unsafe {
        let given = read("block", block)?;
        let mut block =
            Block::path_major(given.values.read("values")?, given.first_path, given.paths, given.path_stride);
        (block.lagged_values, block.date_stride) = (given.lagged_values.read("lagged_values")?, given.date_stride);
        Ok(block)
    }
}

/// Exact sums over the paths fed so far. Any split and order of the paths gives the same bits. Its pricer must outlive it.
pub struct rxva_accumulator(());

impl Opaque for rxva_accumulator {
    type Value<'m> = Totals;
    const KIND: usize = 0x7375_6d73;
}

pub(crate) struct Totals {
    accumulator: Accumulator<'static>,
    pricer: *const rxva_pricer,
    fingerprint: u64,
}

pub(crate) unsafe fn totals<'a>(
    name: &'static str,
    accumulator: *const rxva_accumulator,
) -> Result<&'a Accumulator<'static>> {
    // SAFETY: the pointer contract, which covers the pricer's memory too.
    unsafe {
        let totals = get(name, accumulator)?;
        // The pricer's memory may since have been given to another job.
        if get("pricer", totals.pricer)?.fingerprint() != totals.fingerprint {
            return Err(Failure::new(RXVA_ERROR_BAD_HANDLE, "pricer"));
        }
        Ok(&totals.accumulator)
    }
}

pub(crate) unsafe fn totals_mut<'a>(accumulator: *mut rxva_accumulator) -> Result<&'a mut Accumulator<'static>> {
    unsafe {
        totals("accumulator", accumulator)?;
        Ok(&mut get_mut("accumulator", accumulator)?.accumulator)
    }
}

/// Fills `block`, whose sizeof is `size`, with no paths.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_block_defaults(block: *mut rxva_block, size: usize) -> rxva_status {
    unsafe { fill(block, size, || Ok(rxva_block::default())) }
}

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
            accumulator.write(site.build(|sums| {
                Ok(Totals {
                    accumulator: Accumulator::new(compiled, sums)?,
                    pricer,
                    fingerprint: compiled.fingerprint(),
                })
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

/// Adds the totals of other paths of the same job.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_accumulator_merge(
    accumulator: *mut rxva_accumulator,
    other: *const rxva_accumulator,
    error: *mut rxva_error,
) -> rxva_status {
    // SAFETY: the pointer contract, and the two handles differ.
    unsafe {
        call(error, || {
            if !other.is_null() && other == accumulator {
                return Err(Failure::new(RXVA_ERROR_OVERLAP, "accumulator"));
            }
            Ok(totals_mut(accumulator)?.merge(totals("other", other)?)?)
        })
    }
}

/// The number of bytes that `rxva_accumulator_save` writes, the same throughout a job; zero for a bad handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_accumulator_saved_length(accumulator: *const rxva_accumulator) -> usize {
    unsafe { totals("accumulator", accumulator) }.map_or(0, Accumulator::byte_len)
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
    unsafe { totals("accumulator", accumulator) }.map_or(0, Accumulator::paths)
}
