//! Fits the levels of a party with a slope, on a sample of paths.

use bytemuck::Zeroable;

use super::block::{Block, Cube};
use super::credit::{
    Carrier, Credit, LevelFit, LevelSearch, MAX_EXPONENT, fit_own_levels, write_factors, write_target, write_total,
};
use super::job::Job;
use super::party::{Driver, Party};
use super::totals::{Entries, ExactSum, GROUP, add_rows};
use crate::arena::Carver;
use crate::check;
use crate::collateral::{Side, field_of};
use crate::error::{ErrorKind, Result};
use crate::limits::MAX_PATHS;
use crate::simd::row::{BATCH, Row};
use crate::simd::{Real, Widest};

/// Past this, a level that offsets `slope · driver` has too few digits left.
const MAX_PRODUCT: f64 = 1e6;
/// The share of a step's defaults by which survival may miss its target.
const TOLERANCE: f64 = 1e-8;
/// Factors are cut to this in their mean, so that it can be summed.
const MAX_FACTOR_IN_MEAN: f64 = 1e30;

/// Each array has its rows batch by batch.
struct Sample<'a> {
    target: &'a mut [f64],
    /// On the date that ends the step.
    drivers: &'a mut [Row],
    factors: &'a mut [Row],
    /// The probability of each rating, at the start of the step and at its end.
    before: &'a mut [Row],
    after: &'a mut [Row],
    working: &'a mut [Row],
}

impl<'a> Sample<'a> {
    fn new(job: &Job<'_>, party: &Party<'_>, paths: usize, carver: &mut Carver<'a>) -> Self {
        let (batches, ratings) = (if party.is_driven() { paths.div_ceil(BATCH) } else { 0 }, party.ratings());
        let [drivers, factors] = [(); 2].map(|()| carver.take(batches));
        let [before, after] = [(); 2].map(|()| carver.take(batches.saturating_mul(ratings)));
        let working = carver.take(Carrier::rows(ratings) * batches.min(1));
        Self { target: carver.take(job.dates.len()), drivers, factors, before, after, working }
    }
}

/// Checks what [`fit_levels`] reads of a job, and returns the number of `f64` that it needs for this many paths.
pub fn fit_levels_len(job: &Job<'_>, side: Side, paths: usize) -> Result<usize> {
    job.check_times()?;
    job.party(side).check(side)?;
    check::at_most("paths", paths, MAX_PATHS)?;
    let carver = &mut Carver::measuring();
    Sample::new(job, job.party(side), paths, carver);
    Ok(carver.needed())
}

/// Writes a level for each step, so that a party's survival to each date, averaged over the paths of `block`, is that
/// of its own curve, or else of its chain. They go into [`Party::levels`] of a job on these or other paths.
///
/// It reads the job's dates, that party but for its levels, and how the values are discounted. Of the block it reads
/// only what drives the party, and nothing if that has no slope.
pub fn fit_levels(
    job: &Job<'_>,
    side: Side,
    block: &Block<'_>,
    workspace: &mut [f64],
    levels: &mut [f64],
) -> Result<LevelFit> {
    let workspace = check::output("workspace", workspace, fit_levels_len(job, side, block.paths)?)?;
    let (party, levels) = (job.party(side), check::output("levels", levels, job.dates.len() - 1)?);
    let Sample { target, drivers, factors, mut before, mut after, mut working } =
        Sample::new(job, party, block.paths, &mut Carver::new(workspace));
    let credit = Credit::new(party, party.chain, job.dates, &[]);
    write_target(party, side, job.dates, target)?;
    if !party.is_driven() {
        return fit_own_levels(&credit, side, target, levels);
    }
    if block.paths == 0 {
        return Err(ErrorKind::Empty.of("paths"));
    }
    let reads = |cube| match party.driver {
        Driver::Cube => cube == Cube::Drivers,
        Driver::Exposure => cube == Cube::Values || cube == Cube::Numeraires && job.numeraire,
    };
    block.check(job.dates.len(), &reads)?;
    let (cpu, ratings, mut search) = (Widest::best(), party.ratings(), LevelSearch::new(side, job.dates, TOLERANCE));
    let mut carrier = Carrier::new(cpu, ratings, &mut working);
    // Lanes past the last path start with no probability, and so count for nothing.
    before.fill(Row::ZERO);
    (0..block.paths).for_each(|path| before[path / BATCH * ratings + party.rating].0[path % BATCH] = 1.0);
    // Exact sums keep the levels the same for any size of batch.
    let mean = |distributions: &[Row], weigh: &dyn Fn(usize, &mut Row)| {
        let (mut sum, mut rows) = ([ExactSum::zeroed()], [Row::ZERO; GROUP]);
        for (group, distributions) in distributions.chunks(GROUP * ratings).enumerate() {
            for (at, (row, distribution)) in rows.iter_mut().zip(distributions.chunks(ratings)).enumerate() {
                write_total(cpu, distribution, row);
                weigh(GROUP * group + at, row);
            }
            let rows = &rows[..distributions.len() / ratings];
            add_rows(cpu, rows, &Entries { factors: [1.0; GROUP], sums: [0; GROUP] }, &Row::ONE, &mut sum).ok();
        }
        sum[0].to_f64() / block.paths as f64
    };
    for (date, level) in (1..).zip(levels) {
        let [typical, largest] = read_drivers(job, side, block, date, drivers)?;
        let survival_before = search.survival();
        *level = search.solve(date, target[date], typical, MAX_EXPONENT - largest, &mut |level| {
            for (batch, (start, end)) in before.chunks(ratings).zip(after.chunks_mut(ratings)).enumerate() {
                write_factors(cpu, &[level], party.slope, &drivers[batch..], &mut factors[batch..]).ok();
                carrier.carry_through_step(&credit, date, &factors[batch], start, end);
            }
            mean(after, &|_, _| ())
        })?;
        let weighted = mean(before, &|batch, row| {
            row.0
                .iter_mut()
                .zip(factors[batch].0)
                .for_each(|(survival, factor)| *survival *= factor.lesser(MAX_FACTOR_IN_MEAN));
        });
        search.note_mean_factor(date, weighted / survival_before);
        core::mem::swap(&mut before, &mut after);
    }
    Ok(search.fit)
}

/// Writes each path's driver on a date, and returns the mean and the largest of their products with the slope.
fn read_drivers(job: &Job<'_>, side: Side, block: &Block<'_>, date: usize, drivers: &mut [Row]) -> Result<[f64; 2]> {
    let (party, drivers): (_, &mut [f64]) = (job.party(side), bytemuck::cast_slice_mut(drivers));
    let undiscounting = if job.undoes_discounting() { 1.0 / job.discount.factor(job.dates[date]) } else { 1.0 };
    let (mut sum, mut largest) = (0.0, f64::MIN);
    for (offset, driver) in drivers[..block.paths].iter_mut().enumerate() {
        *driver = match party.driver {
            Driver::Cube => block.read(Cube::Drivers, offset, date)?,
            Driver::Exposure if job.numeraire => {
                block.read(Cube::Values, offset, date)? * block.read(Cube::Numeraires, offset, date)?
            }
            Driver::Exposure => block.read(Cube::Values, offset, date)? * undiscounting,
        };
        let product = party.slope * *driver;
        if product.abs() > MAX_PRODUCT {
            return Err(ErrorKind::Overflow
                .of(field_of!(side, "slope"))
                .path(block.first_path + offset as u64)
                .date(date));
        }
        (sum, largest) = (sum + product, if product > largest { product } else { largest });
    }
    let last = drivers[block.paths - 1];
    drivers[block.paths..].fill(last);
    Ok([sum / block.paths as f64, largest])
}
