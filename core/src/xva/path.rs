//! One exposure path, checked and laid out for the estimators.

use super::kernels::absolute_sum;
use super::{Block, Pricer};
use crate::check;
use crate::error::Result;
use crate::limits::MAX_AMOUNT;
use crate::simd::Cpu;

/// Undiscounted values, one per date.
#[derive(Clone, Copy)]
pub(super) struct Path<'a> {
    pub index: u64,
    pub values: &'a [f64],
    /// What each date's margin call would read: the lagged values, or the values again.
    pub call_values: &'a [f64],
    /// The caller's next path, if it lies in one piece, so that it can be fetched ahead.
    pub next: &'a [f64],
}

impl<'a> Path<'a> {
    /// Reads path `offset` of a checked block, in place if it can, or else through `buffers`.
    #[inline]
    pub fn read(
        pricer: &Pricer<'_>,
        cpu: Cpu,
        block: &Block<'a>,
        offset: usize,
        [first, second]: [&'a mut [f64]; 2],
    ) -> Result<Self> {
        let (grid, index) = (&pricer.grid, block.first_path + offset as u64);
        let (start, count) = (offset * block.path_stride, grid.dates.len());
        let gather = |source: &[f64], buffer: &mut [f64]| {
            buffer
                .iter_mut()
                .zip(source[start..].iter().step_by(block.date_stride))
                .for_each(|(slot, value)| *slot = *value);
        };
        let finish = |name, buffer: &'a mut [f64], inflation: Option<&[f64]>| {
            check_values(cpu, name, buffer, index)?;
            buffer.iter_mut().zip(inflation.unwrap_or_default()).for_each(|(value, factor)| *value *= factor);
            Ok(&*buffer)
        };
        let in_one_piece = block.date_stride == 1;
        let values = if in_one_piece && grid.inflation.is_none() {
            let values = &block.values[start..][..count];
            check_values(cpu, "values", values, index).map(|()| values)?
        } else {
            gather(block.values, &mut first[..count]);
            finish("values", &mut first[..count], grid.inflation.map(|rows| rows[0]))?
        };
        let mut call_values = values;
        if pricer.lagged {
            gather(block.lagged_values, &mut second[..count]);
            second[..grid.call_times.partition_point(|&time| time == 0.0)].fill(values[0]);
            call_values = finish("lagged_values", &mut second[..count], grid.inflation.map(|rows| rows[1]))?;
        }
        let next =
            block.values.get(start.saturating_add(block.path_stride)..).filter(|_| in_one_piece).unwrap_or_default();
        Ok(Self { index, values, call_values, next })
    }
}

#[inline]
fn check_values(cpu: Cpu, name: &'static str, values: &[f64], path: u64) -> Result<()> {
    if absolute_sum(cpu, values) <= MAX_AMOUNT {
        return Ok(());
    }
    values.iter().enumerate().try_for_each(|(date, &value)| {
        check::within(name, value, -MAX_AMOUNT, MAX_AMOUNT).map_err(|error| error.path(path).date(date))
    })
}
