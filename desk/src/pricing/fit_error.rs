//! Puts the fit of wrong-way levels into the standard errors.
//!
//! Levels that are fitted on the priced paths move with them, which can cancel much of the price's noise or add to it.
//! To measure that, the sample is dealt into groups, and the levels are fitted again on each of as many subsamples. A
//! subsample's price on its own levels, less its price on the whole sample's, is the sum of its groups' effects.

use std::array::from_fn;

use rayon::prelude::*;

use super::groups::{ByGroup, GROUPS, variance_with_fit};
use super::{Adjustment, ByAdjustment, Figure, Grid, Job, Levels, PathPrice, Paths, Price, Prices, Progress, Request};
use super::{fitting, run};
use crate::error::Result;

// Each list has the groups of the first subsample. A later one has the groups after those of the one before, modulo
// `GROUPS`. They are difference sets: any two subsamples share equally many groups, so the groups' effects can be told
// apart.
const ONE_GROUP: &[usize] = &[0];
const SIX_GROUPS: &[usize] = &[1, 5, 11, 24, 25, 27];
const FIFTEEN_GROUPS: &[usize] = &[1, 2, 4, 5, 7, 8, 9, 10, 14, 16, 18, 19, 20, 25, 28];
/// Subsamples whose levels are further than this from the whole sample's, in root mean square, are too small for the
/// price to be linear in their paths.
const LARGE_MOVE: f64 = 0.1;

/// Changes the errors of `prices`, which `jobs` gave on levels that were fitted on `sample`.
pub fn include(
    prices: &mut Prices,
    jobs: &[Job<'_>],
    grid: &Grid,
    sample: &Paths<'_>,
    request: &Request<'_>,
) -> Result<()> {
    let study = Study::run(jobs, grid, sample, prices.paths, request)?;
    for (index, price) in prices.by_agreement.iter_mut().enumerate() {
        let total = |adjustment| study.effects(|prices| prices[index].figure(adjustment));
        price.xva = price.xva.map(|adjustment, figure| study.corrected(figure, total(adjustment)));
        price.funding =
            price.funding.map(|own| own.map(|adjustment, figure| study.corrected(figure, total(adjustment))));
        for (shift, sensitivity) in price.sensitivities.iter_mut().enumerate() {
            let change = |adjustment| study.effects(|prices| prices[index].sensitivities[shift].change.get(adjustment));
            sensitivity.change =
                sensitivity.change.map(|adjustment, figure| study.corrected(figure, change(adjustment)));
        }
        if request.by_path {
            let effects = Adjustment::OF_PATH.map(|adjustment| total(adjustment).through_fit);
            price.fit_effects = (0..GROUPS).map(|group| PathPrice::from_array(effects.map(|all| all[group]))).collect();
        }
    }
    Ok(())
}

/// Prices of parts of the sample. A part with no paths has none.
struct Study {
    /// The paths that the levels were fitted on, and all that were priced.
    fitted: f64,
    priced: f64,
    members: &'static [usize],
    /// On the whole sample's levels.
    groups: Vec<Option<Prices>>,
    /// Each on its own levels.
    subsamples: Vec<Option<Prices>>,
}

/// See [`variance_with_fit`].
struct Effects {
    direct: ByGroup,
    through_fit: ByGroup,
}

impl Study {
    fn run(jobs: &[Job<'_>], grid: &Grid, sample: &Paths<'_>, priced: u64, request: &Request<'_>) -> Result<Self> {
        let group = |group: usize| {
            let mut paths = sample.select((group..sample.count).step_by(GROUPS), grid.dates.len());
            // Each path gets an index of its own, so that it draws the same ratings in every subsample.
            paths.first = sample.first + (group * sample.count.div_ceil(GROUPS)) as u64;
            paths
        };
        let refitted = |members: &[usize]| {
            let one = |subsample: usize| {
                let go_on = || request.report(Progress { paths: priced, share: Some(1.0) });
                price_on_own_levels(
                    jobs,
                    grid,
                    members.iter().map(|member| group((subsample + member) % GROUPS)).collect(),
                    &go_on,
                )
            };
            let all = (0..GROUPS).into_par_iter().with_min_len(GROUPS / request.thread_count()).map(one);
            all.collect::<Vec<_>>().into_iter().collect::<Result<Vec<_>>>()
        };
        // Larger subsamples take longer, in proportion, so they are used only where they are needed.
        let single = refitted(ONE_GROUP)?;
        let (members, subsamples) = match largest_move(&single, &jobs[0]) / LARGE_MOVE {
            ..=1.0 => (ONE_GROUP, single),
            ..=2.0 => (SIX_GROUPS, refitted(SIX_GROUPS)?),
            _ => (FIFTEEN_GROUPS, refitted(FIFTEEN_GROUPS)?),
        };
        let held: Vec<_> = jobs.iter().map(Job::without_profiles).collect();
        let groups = run::price_apart(&held, grid, (0..GROUPS).map(|index| vec![group(index)]))?;
        Ok(Self { fitted: sample.count as f64, priced: priced as f64, members, groups, subsamples })
    }

    /// Those on the figure that `pick` takes from the agreements' prices.
    fn effects(&self, pick: impl Fn(&[Price]) -> Option<Figure>) -> Effects {
        let paths = |part: &Option<Prices>| part.as_ref().map_or(0.0, |prices| prices.paths as f64);
        let sum_over_paths = |part: &Option<Prices>| {
            paths(part) * part.as_ref().and_then(|prices| pick(&prices.by_agreement)).map_or(0.0, |figure| figure.value)
        };
        let held: ByGroup = from_fn(|group| sum_over_paths(&self.groups[group]));
        let mean = held.iter().sum::<f64>() / self.fitted;
        let moves: ByGroup = from_fn(|subsample| {
            let before: f64 = self.members.iter().map(|member| held[(subsample + member) % GROUPS]).sum();
            (sum_over_paths(&self.subsamples[subsample]) - before) / self.fitted
        });
        let mean_move = moves.iter().sum::<f64>() / GROUPS as f64;
        // A group is in this many more subsamples than it shares with any other group.
        let unshared = (self.members.len() * (GROUPS - self.members.len()) / (GROUPS - 1)) as f64;
        let scale = 1.0 / (self.priced * (self.priced - 1.0)).sqrt();
        Effects {
            direct: from_fn(|group| (held[group] - paths(&self.groups[group]) * mean) * scale),
            through_fit: from_fn(|group| {
                let own = self.members.iter().map(|member| moves[(group + GROUPS - member) % GROUPS] - mean_move);
                own.sum::<f64>() / unshared
            }),
        }
    }

    /// Paths past the sample do not move the levels, so their share of the variance stays as it is.
    fn corrected(&self, Figure { value, error }: Figure, Effects { direct, through_fit }: Effects) -> Figure {
        let (variance, share) = (error * error, self.fitted / self.priced);
        let variance = (1.0 - share) * variance + variance_with_fit(share * variance, &direct, &through_fit);
        Figure { value, error: variance.sqrt() }
    }
}

fn price_on_own_levels(
    jobs: &[Job<'_>],
    grid: &Grid,
    groups: Vec<Paths<'_>>,
    go_on: fitting::GoOn<'_>,
) -> Result<Option<Prices>> {
    let (mut jobs, mut paths): (Vec<_>, _) = (jobs.iter().map(Job::without_profiles).collect(), Paths::default());
    groups.iter().for_each(|group| paths.append(group));
    if paths.count == 0 {
        return Ok(None);
    }
    let levels = Some(fitting::fit_jobs(&mut jobs, grid, &paths, go_on)?);
    Ok(run::price_apart(&jobs, grid, [groups])?.pop().flatten().map(|prices| Prices { levels, ..prices }))
}

/// The root mean square of the subsamples' distances from the job's levels, for the level where that is largest.
fn largest_move(subsamples: &[Option<Prices>], job: &Job<'_>) -> f64 {
    let whole: Vec<f64> = job.deal.levels.iter().flat_map(Levels::all).collect();
    let mut squares = vec![0.0; whole.len()];
    for levels in subsamples.iter().flatten().filter_map(|prices| prices.levels.as_ref()) {
        for ((square, level), whole) in squares.iter_mut().zip(levels.all()).zip(&whole) {
            *square += (level - whole) * (level - whole);
        }
    }
    (squares.into_iter().fold(0.0, f64::max) / GROUPS as f64).sqrt()
}
