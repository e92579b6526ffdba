//! The caller's exposure paths.

use rxva_core::xva::Block;

use crate::array::{read_all, rxva_array};
use crate::boundary::failure::Result;
use crate::boundary::versioned::{read, versioned};
use crate::defaults::fill;
use crate::status::rxva_status;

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
    /// The number of paths. A multiple of 32 is the fastest.
    pub paths: usize,
    /// The distance between paths: the number of dates, for a row per path.
    pub path_stride: usize,
    /// The distance between dates. The default is 1.
    pub date_stride: usize,
    /// The numeraire, laid out like the values; none unless the job has set `has_numeraire`.
    pub numeraires: rxva_array,
    /// What moves the parties' rates, laid out like the values; none unless a party has a slope on `RXVA_DRIVER_CUBE`.
    pub drivers: rxva_array,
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
            numeraires: none,
            drivers: none,
        }
    }
}

/// # Safety
/// `block` is null, or reaches as many bytes as its `size` says. The arrays that it points to last for `'a`.
pub(crate) unsafe fn read_block<'a>(block: *const rxva_block) -> Result<Block<'a>> {
    unsafe {
        let given = read("block", block)?;
        let mut block = Block::path_major(&[], given.first_path, given.paths, given.path_stride);
        block.date_stride = given.date_stride;
        [block.values, block.lagged_values, block.numeraires, block.drivers] = read_all([
            ("values", given.values),
            ("lagged_values", given.lagged_values),
            ("numeraires", given.numeraires),
            ("drivers", given.drivers),
        ])?;
        Ok(block)
    }
}

/// Fills `block`, whose sizeof is `size`, with no paths.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_block_defaults(block: *mut rxva_block, size: usize) -> rxva_status {
    unsafe { fill(block, size, Ok(rxva_block::default())) }
}
