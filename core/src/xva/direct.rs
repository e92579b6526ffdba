//! The integrated totals of paths that can be priced where they lie.
//!
//! Such a path takes so little time that the general loop's set-up would show. Both use the same kernels.

use super::case::Case;
use super::exact_sum::{ExactSum, add_each};
use super::kernels::{Steps, Terms, losses_on};
use super::sample::{MOMENTS, moments};
use super::scan::{GROUP, mark_words, scan_on};
use super::{Block, Estimator, Pricer};
use crate::limits::MAX_CSAS;
use crate::simd::{Cpu, wide_kernel};

/// Adds as many of a checked block's first paths as it can, and returns their number.
/// It leaves the rest, and any error, to the general loop.
pub(super) fn add_leading_paths(
    pricer: &Pricer<'_>,
    cases: &[Case<'_>],
    block: &Block<'_>,
    [marks, sample]: [&mut [f64]; 2],
    sums: &mut [ExactSum],
) -> usize {
    let dates = pricer.dates().len();
    let in_place = pricer.reads_in_place(block) && !pricer.lagged && dates > GROUP;
    let totals_only = pricer.estimator == Estimator::Integrated && pricer.layout.len() == MOMENTS;
    let is_plain = |case: &Case<'_>| case.is_exact() && case.agreement.calls_on_every_date() && case.opening_dates == 0;
    if cfg!(feature = "compact") || !(in_place && totals_only && cases.iter().all(is_plain)) {
        return 0;
    }
    let terms: heapless::Vec<_, MAX_CSAS> = cases.iter().map(|case| Terms::new(case, 0)).collect();
    let owed = bytemuck::cast_slice_mut(&mut marks[..mark_words(dates)]);
    add_paths(Cpu::best().widest(), block, dates, &terms, owed, sample, sums)
}

wide_kernel! {
    fn add_paths(
        lanes, block: &Block<'_>, dates: usize, terms: &[Terms<'_>],
        owed: &mut [[u64; 2]], sample: &mut [f64], sums: &mut [ExactSum]
    ) -> usize {
        let mut offset = 0;
        loop {
            let path = if offset < block.paths { &block.values[offset * block.path_stride..][..dates] } else { &[] };
            let passed = offset < block.paths && scan_on(lanes, path, owed);
            // A sample is added after the next scan, by when its last operations have finished.
            if offset > 0 && !add_each(sums, sample) {
                return offset - 1;
            }
            if !passed {
                return offset;
            }
            let steps = Steps { values: &path[1..dates], call_values: &path[..dates], owed, first: 0 };
            for (terms, slot) in terms.iter().zip(sample.as_chunks_mut().0) {
                *slot = moments(losses_on(lanes, &steps, terms));
            }
            offset += 1;
        }
    }
}
