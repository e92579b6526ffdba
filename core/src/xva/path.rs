//! One exposure path, checked and laid out for the estimators.

use core::cell::Cell;

use super::ratings::has_default;
use super::scan::{GROUP, mark_words, scan};
use super::{Block, Pricer};
use crate::check;
use crate::error::Result;
use crate::limits::MAX_AMOUNT;
use crate::simd::Cpu;

/// Undiscounted values, one per date.
pub(super) struct Path<'a> {
    pub index: u64,
    pub values: &'a [f64],
    /// What each date's margin call would read: the lagged values, or the values again.
    pub call_values: &'a [f64],
    /// The marks of [`scan`].
    pub owed: &'a [[u64; 2]],
    /// Found once for all of the agreements.
    has_default: Cell<Option<bool>>,
}

impl Pricer<'_> {
    /// Whether a block's values are already rows of undiscounted ones.
    pub(super) fn reads_in_place(&self, block: &Block<'_>) -> bool {
        block.date_stride == 1 && self.grid.inflation.is_none()
    }
}

impl<'a> Path<'a> {
    /// Reads path `offset` of a checked block, in place if it can, or else through `buffers`.
    pub fn read(
        pricer: &Pricer<'_>,
        block: &Block<'a>,
        offset: usize,
        [first, second, marks]: [&'a mut [f64]; 3],
    ) -> Result<Self> {
        let (grid, index) = (&pricer.grid, block.first_path + offset as u64);
        let (start, count) = (offset * block.path_stride, grid.dates.len());
        let gather = |source: &[f64], buffer: &mut [f64]| {
            buffer
                .iter_mut()
                .zip(source[start..].iter().step_by(block.date_stride))
                .for_each(|(slot, value)| *slot = *value);
        };
        let owed: &mut [[u64; 2]] = bytemuck::cast_slice_mut(&mut marks[..mark_words(count)]);
        let inflate = |buffer: &mut [f64], row: usize| {
            let factors = grid.inflation.map_or(&[][..], |rows| rows[row]);
            buffer.iter_mut().zip(factors).for_each(|(value, factor)| *value *= factor);
        };
        let mut call_values = None;
        if pricer.lagged {
            let lagged = &mut second[..count];
            gather(block.lagged_values, lagged);
            // Calls at time zero read the first value, which is checked below.
            let early = grid.call_times.partition_point(|&time| time == 0.0);
            lagged[..early].fill(0.0);
            check_and_mark("lagged_values", lagged, index, owed)?;
            lagged[..early].fill(block.values[start]);
            inflate(lagged, 1);
            call_values = Some(&*lagged);
        }
        let values = if pricer.reads_in_place(block) {
            let values = &block.values[start..][..count];
            check_and_mark("values", values, index, owed).map(|()| values)?
        } else {
            let values = &mut first[..count];
            gather(block.values, values);
            check_and_mark("values", values, index, owed)?;
            inflate(values, 0);
            values
        };
        Ok(Self { index, values, call_values: call_values.unwrap_or(values), owed, has_default: Cell::new(None) })
    }

    /// Whether either party defaults on the rating paths of this index.
    pub fn has_default(&self, pricer: &Pricer<'_>) -> Result<bool> {
        let found = self.has_default.get().map_or_else(|| has_default(pricer, self.index), Ok)?;
        self.has_default.set(Some(found));
        Ok(found)
    }
}

fn check_and_mark(name: &'static str, values: &[f64], path: u64, owed: &mut [[u64; 2]]) -> Result<()> {
    if values.len() > GROUP && scan(Cpu::best().widest(), values, owed) {
        return Ok(());
    }
    values.iter().enumerate().try_for_each(|(date, &value)| {
        check::within(name, value, -MAX_AMOUNT, MAX_AMOUNT).map_err(|error| error.path(path).date(date))
    })
}
