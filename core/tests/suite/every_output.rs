//! The three ways of averaging over ratings against each other, on every output and under random terms.

use rxva_core::xva::{Estimator, Job, Route};

use crate::deals::{Cubes, means, pfe};
use crate::desk::{both_routes, empty};
use crate::support::Random;

const GROUPS: usize = 24;
const PATHS: usize = 1024;

/// Prices the same groups of paths under both jobs. The spread of the groups' differences gives the standard error.
#[track_caller]
fn assert_agree(cubes: &Cubes, jobs: [Job; 2], case: usize) {
    let mut wholes = jobs.map(|job| empty(&job));
    let mut scratch = wholes.each_ref().map(|whole| vec![0.0; whole.pricer().accumulator_len()]);
    let groups: Vec<_> = (0..GROUPS)
        .map(|group| {
            [0, 1].map(|at| {
                let mut totals = rxva_core::xva::Accumulator::new(wholes[at].pricer(), &mut scratch[at]).unwrap();
                totals.add(&cubes.block(&jobs[at], group * PATHS..(group + 1) * PATHS)).unwrap();
                wholes[at].merge(&totals).unwrap();
                means(&totals)
            })
        })
        .collect();
    for (output, (name, values)) in groups[0][0].iter().enumerate() {
        for at in 0..values.len() {
            let gaps: Vec<f64> = groups.iter().map(|[a, b]| a[output].1[at] - b[output].1[at]).collect();
            let mean = gaps.iter().sum::<f64>() / GROUPS as f64;
            let variance = gaps.iter().map(|gap| (gap - mean).powi(2)).sum::<f64>() / (GROUPS * (GROUPS - 1)) as f64;
            // An event too rare to be drawn at all shows no spread. Each would have added about ten to one path.
            let unseen = 30.0 / (GROUPS * PATHS) as f64;
            assert!(
                mean.abs() <= 6.0 * variance.sqrt() + unseen,
                "case {case}, {name}[{at}]: {mean} ± {}",
                variance.sqrt()
            );
        }
    }
    // Each estimator's quantile lies between the other's at levels two points away.
    let [lower, upper] = [0.88, 0.92].map(|level| pfe(&wholes[0], 0, level));
    for (date, quantile) in pfe(&wholes[1], 0, 0.9).into_iter().enumerate() {
        assert!(lower[date] - 1e-9 <= quantile && quantile <= upper[date] + 1e-9, "case {case}, PFE on date {date}");
    }
}

fn deals(seed: u64, count: usize, memory: bool) -> impl Iterator<Item = (usize, Job<'static>, Cubes)> {
    let mut random = Random::new(seed);
    (0..count).map(move |case| {
        let mut job = random.deal(memory);
        let cubes = Cubes::new(&job, random.between(-12.0, 12.0), GROUPS * PATHS);
        cubes.fit(&mut job);
        (case, job, cubes)
    })
}

fn simulated(mut job: Job) -> Job {
    job.estimator = Estimator::Simulated;
    job
}

#[test]
fn summing_the_ratings_out_agrees_with_drawing_the_migrations() {
    for (case, job, cubes) in deals(70, 40, false) {
        // Under a slope, some cure periods are always priced by drawing.
        if empty(&job).pricer().route(0) != Ok(Route::Drawn) {
            assert_agree(&cubes, both_routes(job), case);
        }
    }
}

#[test]
fn summing_the_ratings_out_agrees_with_simulating_them() {
    deals(71, 25, false).for_each(|(case, job, cubes)| assert_agree(&cubes, [job, simulated(job)], case));
}

#[test]
fn integrating_the_default_agrees_with_simulating_it() {
    deals(72, 25, true).for_each(|(case, job, cubes)| assert_agree(&cubes, [job, simulated(job)], case));
}
