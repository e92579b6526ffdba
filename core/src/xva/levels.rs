//! Fits the levels of a party with a slope, on a sample of paths.

use bytemuck::Zeroable;

use super::block::Block;
use super::credit::{Credit, Flow, LevelFit, LevelSearch, MAX_EXPONENT, fit_own_levels, write_factors, write_target};
use super::cubes::Cube;
use super::job::Job;
use super::party::{Driver, Party};
use super::stand_ins::{STAND_INS, write_stand_ins};
use super::totals::ExactSum;
use crate::arena::Carver;
use crate::check;
use crate::collateral::{Side, field_of};
use crate::error::{ErrorKind, Result};
use crate::limits::MAX_PATHS;
use crate::simd::row::{BATCH, PerLane, Row, write_total};
use crate::simd::{Real, Widest};

/// Past this, a level that offsets `slope · driver` has too few digits left.
const MAX_PRODUCT: f64 = 1e6;
/// The share of a step's defaults by which survival may miss its target.
const TOLERANCE: f64 = 1e-8;
/// The stand-ins cover the logarithms of the factors within this of their mean.
const STAND_IN_REACH: f64 = 6.0;
/// Factors are cut to this in their mean, so that it can be summed.
const MAX_FACTOR_IN_MEAN: f64 = 1e30;

/// Some paths within one step. Each array has its rows batch by batch.
struct Paths<'a> {
    /// On the date that ends the step.
    drivers: &'a mut [Row],
    factors: &'a mut [Row],
    /// The probability of each rating, at the start of the step and at its end.
    before: &'a mut [Row],
    after: &'a mut [Row],
}

impl<'a> Paths<'a> {
    fn new(party: &Party<'_>, paths: usize, carver: &mut Carver<'a>) -> Self {
        let batches = if party.is_driven() { paths.div_ceil(BATCH) } else { 0 };
        let [drivers, factors] = [(); 2].map(|()| carver.take(batches));
        let [before, after] = [(); 2].map(|()| carver.take(batches.saturating_mul(party.ratings())));
        Self { drivers, factors, before, after }
    }

    /// Takes the paths through the step that starts on a date.
    fn carry(&mut self, flow: &mut Flow<'_>, step: usize, level: f64) {
        let ratings = flow.credit.ratings();
        for (batch, (start, end)) in self.before.chunks(ratings).zip(self.after.chunks_mut(ratings)).enumerate() {
            write_factors(
                Widest::best(),
                &[level],
                flow.credit.slope,
                &self.drivers[batch..],
                &mut self.factors[batch..],
            )
            .ok();
            end.copy_from_slice(start);
            flow.carry_through_step(bytemuck::cast_slice_mut(end), step, PerLane::Each(&self.factors[batch]));
        }
    }
}

/// The paths' total probability of survival, each times its factor if they are given. Exact sums keep the levels the
/// same for any size of batch.
fn total_survival(distributions: &[Row], ratings: usize, factors: &[Row]) -> f64 {
    let (mut sum, mut row) = (ExactSum::zeroed(), Row::ZERO);
    for (batch, distribution) in distributions.chunks(ratings).enumerate() {
        write_total(Widest::best(), distribution, &mut row);
        if let Some(factors) = factors.get(batch) {
            row.0
                .iter_mut()
                .zip(factors.0)
                .for_each(|(survival, factor)| *survival *= factor.lesser(MAX_FACTOR_IN_MEAN));
        }
        sum.add_all(&row.0).ok();
    }
    sum.to_f64()
}

struct Workspace<'a> {
    target: &'a mut [f64],
    sample: Paths<'a>,
    stand_ins: Paths<'a>,
    flow: Option<Flow<'a>>,
}

impl<'a> Workspace<'a> {
    fn new(job: &Job<'a>, party: &Party<'a>, paths: usize, carver: &mut Carver<'a>) -> Self {
        let (sample, stand_ins) = (Paths::new(party, paths, carver), Paths::new(party, STAND_INS, carver));
        let flow = party.is_driven().then(|| Flow::new(Credit::new(party, party.chain, job.dates, &[]), &[], carver));
        Self { target: carver.take(job.dates.len()), sample, stand_ins, flow }
    }
}

/// Checks what [`fit_levels`] reads of a job, and returns the number of `f64` that it needs for this many paths.
pub fn fit_levels_len(job: &Job<'_>, side: Side, paths: usize) -> Result<usize> {
    job.check_times()?;
    job.party(side).check(side)?;
    check::at_most("paths", paths, MAX_PATHS)?;
    Ok(Carver::measure(|carver| Workspace::new(job, job.party(side), paths, carver)))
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
    fit_levels_while(job, side, block, workspace, levels, &mut || true).map(Option::unwrap_or_default)
}

/// [`fit_levels`], which asks before each date whether to `go_on`. It gives `None` if it was stopped.
pub fn fit_levels_while(
    job: &Job<'_>,
    side: Side,
    block: &Block<'_>,
    workspace: &mut [f64],
    levels: &mut [f64],
    go_on: &mut dyn FnMut() -> bool,
) -> Result<Option<LevelFit>> {
    let workspace = check::output("workspace", workspace, fit_levels_len(job, side, block.paths)?)?;
    let (party, levels) = (job.party(side), check::output("levels", levels, job.dates.len() - 1)?);
    let Workspace { target, mut sample, mut stand_ins, flow } =
        Workspace::new(job, party, block.paths, &mut Carver::new(workspace));
    write_target(party, side, job.dates, target)?;
    let Some(mut flow) = flow else {
        return fit_own_levels(&Credit::new(party, party.chain, job.dates, &[]), side, target, levels).map(Some);
    };
    if block.paths == 0 {
        return Err(ErrorKind::Empty.of("paths"));
    }
    let reads = |cube| match party.driver {
        Driver::Cube => cube == Cube::Drivers,
        Driver::Exposure => cube == Cube::Values || cube == Cube::Numeraires && job.numeraire,
    };
    block.check(job.dates.len(), &reads)?;
    let (paths, ratings, mut search) =
        (block.paths as f64, party.ratings(), LevelSearch::new(side, job.dates, TOLERANCE));
    // Lanes past the last path start with no probability, and so count for nothing.
    sample.before.fill(Row::ZERO);
    (0..block.paths).for_each(|path| sample.before[path / BATCH * ratings + party.rating].0[path % BATCH] = 1.0);
    for (step, level) in levels.iter_mut().enumerate() {
        if !go_on() {
            return Ok(None);
        }
        let (date, survival_before) = (step + 1, search.survival());
        let [least, typical, largest] = read_drivers(job, side, block, date, sample.drivers)?;
        let reach = [least.max(typical - STAND_IN_REACH), largest.min(typical + STAND_IN_REACH)]
            .map(|product| product / party.slope);
        write_stand_ins(reach, (sample.drivers, sample.before), (stand_ins.drivers, stand_ins.before));
        search.rehearse(date, target[date], typical, MAX_EXPONENT - largest, &mut |level| {
            stand_ins.carry(&mut flow, step, level);
            survival_before - defaults_of(&stand_ins, ratings) / paths
        });
        *level = search.solve(date, target[date], typical, MAX_EXPONENT - largest, &mut |level| {
            sample.carry(&mut flow, step, level);
            total_survival(sample.after, ratings, &[]) / paths
        })?;
        search.note_mean_factor(date, total_survival(sample.before, ratings, sample.factors) / paths / survival_before);
        core::mem::swap(&mut sample.before, &mut sample.after);
    }
    Ok(Some(search.fit))
}

/// What the stand-ins have lost in their step. They are summed in turn, which is the same for any size of batch.
fn defaults_of(stand_ins: &Paths<'_>, ratings: usize) -> f64 {
    let entries =
        (0..STAND_INS).flat_map(|path| (0..ratings).map(move |rating| (path / BATCH * ratings + rating, path % BATCH)));
    entries.map(|(row, lane)| stand_ins.before[row].0[lane] - stand_ins.after[row].0[lane]).sum()
}

/// Writes each path's driver on a date, and returns the least, the mean and the largest of their products with the slope.
fn read_drivers(job: &Job<'_>, side: Side, block: &Block<'_>, date: usize, drivers: &mut [Row]) -> Result<[f64; 3]> {
    let (party, drivers): (_, &mut [f64]) = (job.party(side), bytemuck::cast_slice_mut(drivers));
    let undiscounting = if job.undoes_discounting() { 1.0 / job.discount.factor(job.dates[date]) } else { 1.0 };
    let (mut least, mut sum, mut largest) = (f64::MAX, 0.0, f64::MIN);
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
        (least, sum, largest) = (least.lesser(product), sum + product, largest.greater(product));
    }
    let last = drivers[block.paths - 1];
    drivers[block.paths..].fill(last);
    Ok([least, sum / block.paths as f64, largest])
}
