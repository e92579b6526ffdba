//! Each quick way through the engine, against a slower way to the same figures.

use rxva_core::collateral::{Csa, Side};
use rxva_core::xva::{Accumulator, Block, Estimator, Job, OwnCurve, Party, Profile};

use crate::deals::{Cubes, means, party};
use crate::desk::{chain_of, empty, price, profile, saved};
use crate::support::{Random, largest_gap, model};

fn days(count: u32) -> &'static [f64] {
    (0..count).map(|day| f64::from(day) / 365.0).collect::<Vec<_>>().leak()
}

fn path_by_path(job: &Job, cubes: &Cubes) -> Accumulator<'static> {
    let mut totals = empty(job);
    (0..cubes.paths()).rev().for_each(|path| totals.add(&cubes.block(job, path..path + 1)).unwrap());
    totals
}

/// A block's profiles are summed on a scale that follows its paths, and a path alone has a scale of its own.
#[test]
fn profiles_keep_their_bits_however_large_and_small_amounts_are_mixed() {
    let mut random = Random::new(120);
    for case in 0..24 {
        let mut job = random.job(case % 2);
        job.profiles = true;
        let mut cubes = Cubes::new(&job, 0.0, 200);
        for (path, values) in cubes.values.chunks_mut(job.dates.len()).enumerate() {
            let octaves = match case / 2 % 4 {
                0 => path as f64 - 160.0,
                1 => 40.0 - path as f64,
                2 => random.between(-60.0, 40.0),
                _ => f64::from(random.chance(0.02)) * random.between(-60.0, 40.0),
            };
            values.iter_mut().for_each(|value| *value *= octaves.exp2());
        }
        assert!(saved(&cubes.price(&job)) == saved(&path_by_path(&job, &cubes)), "case {case}");
    }
}

/// The first paths set the scale, and the rest nearly fill it, for more batches than 64 bits would hold.
#[test]
fn a_long_block_of_large_exposures_has_their_mean() {
    let (csas, paths) = ([Csa::uncollateralised()], 400_000);
    let mut job = Job::new(&[0.0, 1.0], Party::DEFAULT_FREE, Party::DEFAULT_FREE, &csas);
    job.profiles = true;
    let values: Vec<f64> = (0..2 * paths).map(|at| if at < 64 { 1.0 } else { 31.0 }).collect();
    let mean = (32.0 + 31.0 * (paths - 32) as f64) / paths as f64;
    assert_eq!(profile(&price(&job, &values, &[]), 0, Profile::PositiveExposure), [mean; 2]);
}

/// The lanes of a batch take different numbers of terms, and some are left to be priced alone.
#[test]
fn paths_under_a_slope_keep_their_bits_beside_any_neighbours() {
    let mut random = Random::new(121);
    let uneven = (0..40).map(|step| f64::from(step + 2 * (step / 7) + (step - 20).max(0)) / 365.0);
    let uneven = &*uneven.collect::<Vec<_>>().leak();
    for case in 0..36 {
        let (mut job, side) = (random.job(0), [Side::Bank, Side::Counterparty][case % 2]);
        job.dates = if case < 24 { days(if case < 4 { 366 } else { 40 }) } else { uneven };
        if case % 3 == 0 {
            party(&mut job, [Side::Counterparty, Side::Bank][case % 2]).curve =
                Some(OwnCurve::new(&[0.05, 1.0], &[0.001, 0.1]));
        }
        // The steepest slopes make some lanes of a batch too fast for one panel, or for the series.
        let (levels, driven) = (vec![0.0; job.dates.len() - 1].leak(), party(&mut job, side));
        (driven.slope, driven.levels) = ([0.05, -0.2, 1.0, -2.0][case / 2 % 4], levels);
        let cubes = Cubes::new(&job, 0.0, 70);
        assert!(saved(&cubes.price(&job)) == saved(&path_by_path(&job, &cubes)), "case {case}");
    }
}

/// On an even grid, what a step without events does is worked out once. A neighbour's events must not show.
#[test]
fn drawn_paths_on_an_even_grid_keep_their_bits_beside_any_neighbours() {
    let mut random = Random::new(122);
    for case in 0..16 {
        let mut job = random.deal(true);
        job.estimator = [Estimator::Integrated, Estimator::Simulated][usize::from(case % 4 == 3)];
        (job.dates, job.quantiles, job.bank.slope, job.counterparty.slope) = (days(200), false, 0.0, 0.0);
        let cubes = Cubes::new(&job, 0.0, 40);
        assert!(saved(&cubes.price(&job)) == saved(&path_by_path(&job, &cubes)), "case {case}");
    }
}

/// Dates that are moved by a hair make every step a new one.
#[test]
fn an_even_grid_prices_like_a_nearly_even_one() {
    let mut random = Random::new(123);
    for case in 0..12 {
        let mut job = random.deal(true);
        (job.dates, job.quantiles, job.bank.slope, job.counterparty.slope) = (days(200), false, 0.0, 0.0);
        job.csas = vec![{
            let mut csa = job.csas[0];
            csa.call_interval = 0.0;
            csa
        }]
        .leak();
        let cubes = Cubes::new(&job, 0.0, 40);
        let even = means(&cubes.price(&job));
        job.dates = job
            .dates
            .iter()
            .zip([0.0, 1e-13].iter().cycle())
            .map(|(date, hair)| date + hair)
            .collect::<Vec<_>>()
            .leak();
        for ((name, even), (_, uneven)) in even.into_iter().zip(means(&cubes.price(&job))) {
            assert!(largest_gap(&even, &uneven) < 1e-10, "case {case}, {name}");
        }
    }
}

/// A batch goes through its rounds in registers, and a trace one lane at a time.
#[test]
fn paths_with_many_jumps_hold_the_collateral_that_their_traces_show() {
    let chain = chain_of(model(3, &[1.0], &[-20.0, 20.0, 0.0, 20.0, -20.0, 0.0, 0.0, 0.0, 0.0]));
    let mut csa = Csa::with_thresholds(&[6.0, 1.0], &[]);
    csa.rounding = 1.0;
    let (csas, values) = ([csa], [-10.0; 800]);
    let mut job = Job::new(days(800), Party::new(chain, 0, 0.6), Party::DEFAULT_FREE, &csas);
    job.profiles = true;
    let (mut totals, mut points) = (price(&job, &values, &[]), vec![Default::default(); 800]);
    totals.trace(0, &Block::path_major(&values, 0, 1, 800), &mut points).unwrap();
    assert!(points.windows(2).filter(|pair| pair[0].bank_rating != pair[1].bank_rating).count() > 25);
    let traced: Vec<f64> = points.iter().map(|point| -point.collateral).collect();
    assert!(largest_gap(&profile(&totals, 0, Profile::PostedCollateral), &traced) < 1e-9);
}

/// A batch's outflows are summed only where a downgrade changes the terms on some path.
#[test]
fn outflows_are_those_of_the_traced_ratings_whether_thresholds_fall_or_rise() {
    const RATINGS: usize = 6;
    let mut generator = vec![0.0; (RATINGS + 1) * (RATINGS + 1)];
    for from in 0..RATINGS {
        let row = &mut generator[from * (RATINGS + 1)..][..RATINGS];
        row.fill(0.1);
        row[from] = -0.5;
    }
    let (chain, mut random) = (chain_of(model(RATINGS + 1, &[1.0], &generator)), Random::new(124));
    let (dates, paths) = (days(300), 70);
    let values: Vec<f64> = (0..paths * dates.len()).map(|_| random.between(-12.0, 3.0)).collect();
    let falling = [9.0, 9.0, 9.0, 4.0, 4.0, 0.0];
    for (thresholds, amounts) in [
        (falling, [0.0; RATINGS]),
        ([9.0, 9.0, 9.0, 9.0, 9.0, 1.0], [0.0; RATINGS]),
        ([2.0, 2.0, 2.0, f64::INFINITY, 1.0, 5.0], [0.0; RATINGS]),
        (falling, [8.0, 8.0, 0.0, 0.0, 1.0, 1.0]),
    ] {
        let mut csa = Csa::with_thresholds(&thresholds, &[]);
        (csa.rounding, csa.bank.independent_amounts) = (1.0, &amounts);
        let csas = [csa];
        let mut job = Job::new(dates, Party::new(chain, 0, 0.6), Party::DEFAULT_FREE, &csas);
        job.profiles = true;
        let (mut totals, mut points) = (price(&job, &values, &[]), vec![Default::default(); dates.len()]);
        let mut expected = [(); 3].map(|()| vec![0.0; dates.len()]);
        for (path, values) in values.chunks(dates.len()).enumerate() {
            totals.trace(0, &Block::path_major(values, path as u64, 1, dates.len()), &mut points).unwrap();
            for (date, (point, value)) in points.iter().zip(values).enumerate() {
                // The counterparty's threshold is zero, so it posts all that it owes.
                let required = |notches: usize| {
                    let rating = (point.bank_rating as usize + notches).min(RATINGS - 1);
                    let owed = value - amounts[rating];
                    owed.max(0.0) + (owed + thresholds[rating]).min(0.0)
                };
                (0..3).for_each(|at| expected[at][date] += (required(0) - required(at + 1)).max(0.0) / paths as f64);
            }
        }
        let outflows = [Profile::OneNotchDowngrade, Profile::TwoNotchDowngrade, Profile::ThreeNotchDowngrade];
        for (outflow, expected) in outflows.into_iter().zip(expected) {
            assert!(expected.iter().any(|&mean| mean != 0.0));
            assert!(largest_gap(&profile(&totals, 0, outflow), &expected) < 1e-12, "{thresholds:?}, {outflow:?}");
        }
    }
}
