//! The totals of a job with thresholds alone, from paths that can be priced where they lie.
//!
//! Such a path takes so little time that copying it into a batch would show.

use heapless::Vec;

use super::StepWeights;
use super::across_paths::{self, PathsInLanes};
use super::along_dates::{Steps, loss};
use super::scan::{GROUP, mark_words, scan};
use crate::collateral::Side;
use crate::limits::MAX_CSAS;
use crate::simd::row::{BATCH, Row, take_record};
use crate::simd::{Cpu, Widest, wide_kernel};
use crate::xva::block::Block;
use crate::xva::case::{Case, Route};
use crate::xva::job::Estimator;
use crate::xva::pricer::Pricer;
use crate::xva::totals::{ExactSum, Moment, Sink, add_each};

const MOMENTS: usize = Moment::ALL.len();
/// Up to this discount factor, the square of a plausible path's loss cannot be too large to sum.
const SAFE_DISCOUNT: f64 = 100.0;

/// Adds as many of a checked block's first paths as it can, and returns their number.
/// It leaves the rest, and any error, to the general route.
#[inline(never)]
pub(in crate::xva) fn add_in_place(
    pricer: &Pricer<'_>,
    block: &Block<'_>,
    rows: &mut [Row],
    sink: &mut Sink<'_>,
) -> usize {
    let (layout, grid, dates) = (&pricer.layout, &pricer.grid, pricer.layout.dates);
    let totals_only = pricer.estimator == Estimator::Integrated && layout.shifts == 0 && !layout.has_measures();
    let is_plain = |case: &Case<'_>| case.route == Route::Thresholds && case.agreement.calls_on_every_date();
    if !totals_only || grid.has_margin_period || grid.values_are_discounted() || !pricer.cases.iter().all(is_plain) {
        return 0;
    }
    let terms: Vec<_, MAX_CSAS> = pricer.cases.iter().map(|case| StepWeights::new(case, None, grid)).collect();
    // The small build keeps only the kernel that gains the most.
    let (cpu, is_small) = (Widest::best(), cfg!(feature = "compact"));
    if block.date_stride == 1 && dates > GROUP && !(is_small && matches!(cpu, Widest::Four(Cpu::Portable))) {
        let owed = bytemuck::cast_slice_mut(&mut bytemuck::cast_slice_mut::<_, u64>(rows)[..mark_words(dates)]);
        let sample = &mut [[0.0; MOMENTS]; MAX_CSAS][..terms.len()];
        add_paths(cpu, block, dates, &terms, owed, sample, sink.totals.sums)
    } else if !is_small && block.path_stride == 1 && grid.discounts.iter().all(|&discount| discount <= SAFE_DISCOUNT) {
        let mut whole_batches = (0..block.paths / BATCH).map(|batch| batch * BATCH);
        let refused = whole_batches.find(|&offset| !add_batch(pricer, block, offset, &terms, rows, sink));
        refused.unwrap_or(block.paths / BATCH * BATCH)
    } else {
        0
    }
}

wide_kernel! {
    fn add_paths(
        lanes, block: &Block<'_>, dates: usize, terms: &[StepWeights<'_>],
        owed: &mut [[u64; 2]], sample: &mut [[f64; MOMENTS]], sums: &mut [ExactSum]
    ) -> usize {
        let mut offset = 0;
        loop {
            let path = if offset < block.paths { &block.values[offset * block.path_stride..][..dates] } else { &[] };
            let passed = offset < block.paths && scan(lanes, path, owed);
            // A sample is added after the next scan, by when its last operations have finished.
            if offset > 0 && !add_each(sums, sample.as_flattened()) {
                return offset - 1;
            }
            if !passed {
                return offset;
            }
            let steps = Steps { values: &path[1..dates], call_values: &path[..dates], owed };
            for (terms, sample) in terms.iter().zip(&mut *sample) {
                let losses = [loss(lanes, Side::Bank, &steps, terms), loss(lanes, Side::Counterparty, &steps, terms)];
                for at in 0..MOMENTS {
                    sample[at] = Moment::ALL[at].of(losses);
                }
            }
            offset += 1;
        }
    }
}

/// Adds a whole batch of a cube with a row per date, unless a value is implausible.
fn add_batch(
    pricer: &Pricer<'_>,
    block: &Block<'_>,
    offset: usize,
    terms: &[StepWeights<'_>],
    mut rows: &mut [Row],
    sink: &mut Sink<'_>,
) -> bool {
    let (cpu, values, sums) = (Widest::best(), &block.values[offset..], take_record(&mut rows));
    terms.iter().zip(&pricer.cases).enumerate().all(|(csa, (terms, case))| {
        let cube = PathsInLanes {
            values,
            call_values: values,
            stride: block.date_stride,
            dates: pricer.layout.dates,
            batch: None,
        };
        let (losses, is_plausible) = across_paths::losses(cpu, &cube, &case.schedule, terms, sums);
        is_plausible && sink.add_prices(cpu, csa, None, losses.0.each_ref(), &Row::ONE).is_ok()
    })
}
