//! Each stage of the pipeline on its own. `RXVA_PUBLIC_DATA` adds S&P's 30-year curves.

#[path = "../core/tests/suite/desk.rs"]
#[allow(dead_code)]
mod desk;
#[path = "../core/tests/suite/support.rs"]
#[allow(dead_code)]
mod support;

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use rxva_core::calibration::{self, ChangeOfMeasure, Options};
use rxva_core::chain::Measure;
use rxva_core::market::CdsTerms;
use rxva_core::matrix::{Matrix, expm, expm_frechet, logm};
use rxva_core::simulation::{Jump, Method, Portfolio, PortfolioTerm, Simulator};
use rxva_core::xva::{Block, Estimator, Job, Pricer};
use support::{Inputs, Random, csv, example, public, reference_model};

fn matrix_functions(criterion: &mut Criterion) {
    let model = reference_model();
    let chain = model.chain(Measure::RiskNeutral);
    let generator = Matrix::<7>::from_row_slice(chain.generator(3).unwrap());
    let transition = expm(&generator).unwrap();
    criterion.bench_function("expm", |timer| timer.iter(|| expm(black_box(&generator))));
    criterion.bench_function("expm_frechet", |timer| timer.iter(|| expm_frechet(black_box(&generator), &transition)));
    criterion.bench_function("logm", |timer| timer.iter(|| logm(black_box(&transition))));
    criterion.bench_function("pre_default", |timer| timer.iter(|| chain.pre_default(black_box(1.0), &mut [0.0; 36])));
}

fn calibrations(criterion: &mut Criterion) {
    let (tenors, spreads) = ([1.0, 3.0, 5.0, 7.0, 10.0], [0.0022, 0.0041, 0.0063, 0.008, 0.0095]);
    criterion.bench_function("cds_bootstrap", |timer| {
        timer.iter(|| CdsTerms::new(0.4).default_probabilities(&tenors, black_box(&spreads), &mut [0.0; 5]))
    });

    let [exponential, nearest] = [ChangeOfMeasure::Exponential, ChangeOfMeasure::Nearest].map(Options::new);
    let mut joint = nearest;
    joint.always_joint = true;
    let thirty_years = [1.0 / 12.0, 0.25, 0.5, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 10.0, 15.0, 20.0, 30.0];
    let wide = Random::new(1).inputs(22, &[1.0 / 12.0, 0.25, 0.5, 1.0], 1.1);
    let mut cases = vec![
        ("extraction", Inputs::fitch(), Options::new(ChangeOfMeasure::Identity)),
        ("paper", Inputs::fitch(), Options::paper(ChangeOfMeasure::Exponential)),
        ("nearest", Inputs::fitch(), nearest),
        ("8_states_30_years", Random::new(1).inputs(8, &thirty_years, 1.3), joint),
        ("22_states_nearest", wide.clone(), nearest),
        ("22_states_exponential", wide, exponential),
    ];
    if std::env::var_os("RXVA_PUBLIC_DATA").is_some() {
        cases.push(("sp8_30_years", Inputs::read(&public("sp8"), &["1y"], Some("pd-30y.csv")), nearest));
    }
    for (name, inputs, options) in cases {
        let market = inputs.market();
        let mut workspace = vec![0.0; calibration::workspace_len(&market, &options).unwrap()];
        let outcome = calibration::calibrate(&market, &options, &mut workspace).unwrap().outcome();
        println!("calibrate/{name}: {outcome:?} in a workspace of {} bytes", size_of_val(&workspace[..]));
        criterion.bench_function(&format!("calibrate/{name}"), |timer| {
            timer.iter(|| calibration::calibrate(&market, &options, &mut workspace).is_ok())
        });
    }
}

fn rating_paths(criterion: &mut Criterion) {
    const PATHS: usize = 10_000;
    let (model, mut group) = (reference_model(), criterion.benchmark_group("rating_paths"));
    group.throughput(Throughput::Elements(6 * PATHS as u64));
    for method in [Method::TimeDependent, Method::PeriodByPeriod] {
        let simulator = Simulator::new(model.chain(Measure::RiskNeutral), 1.0, 0).unwrap().with_method(method);
        let (mut jumps, mut first_path) = (vec![Jump::default(); simulator.jump_capacity(PATHS)], 0);
        group.bench_function(format!("{method:?}"), |timer| {
            timer.iter(|| {
                first_path += PATHS as u64;
                (0..6).map(|start| simulator.jumps(start, first_path, PATHS, &mut jumps).unwrap()).sum::<usize>()
            })
        });
    }
}

fn pricing(criterion: &mut Criterion) {
    const PATHS: usize = 1000;
    let dates: Vec<f64> = (0..=365).map(|day| f64::from(day) / 365.0).collect();
    let mut triggers = desk::reference_job(&dates);
    triggers.csas = &triggers.csas[1..2];
    let mut tables = vec![0.0; Pricer::memory_len(&triggers).unwrap()];
    criterion.bench_function("compile_job", |timer| timer.iter(|| Pricer::new(&triggers, &mut tables).is_ok()));

    let terms: Vec<_> = csv(&example("portfolio.csv"))[1..]
        .iter()
        .map(|row| PortfolioTerm { sigma: row[0], lifetime: row[1] })
        .collect();
    let (portfolio, mut values) = (Portfolio::new(0.0, &terms, 0).unwrap(), vec![0.0; PATHS * dates.len()]);
    portfolio.sample(&dates, 0, PATHS, &mut values).unwrap();
    let transposed: Vec<f64> = (0..values.len()).map(|at| values[at % PATHS * dates.len() + at / PATHS]).collect();
    let mut group = criterion.benchmark_group("exposure_paths");
    group.throughput(Throughput::Elements(PATHS as u64));
    group.bench_function("draw", |timer| timer.iter(|| portfolio.sample(&dates, 0, PATHS, &mut values)));

    let [mut rehypothecated, mut rounded] = [[triggers.csas[0]]; 2];
    rehypothecated[0].rehypothecation = true;
    (rounded[0].rounding, rounded[0].counterparty.minimum_transfers) = (1e4, &[5e5]);
    let mut jobs: [Job; 5] = [triggers; 5];
    (jobs[1].estimator, jobs[2].profiles) = (Estimator::Simulated, true);
    (jobs[3].csas, jobs[4].csas) = (&rehypothecated, &rounded);
    let rows = Block::path_major(&values, 0, PATHS, dates.len());
    let cases = ["integrated", "simulated", "with_profiles", "with_rehypothecation", "with_minimum_transfer"]
        .into_iter()
        .zip(jobs)
        .map(|(name, job)| (name, job, rows));
    for (name, job, block) in cases.chain([("date_major", triggers, Block::date_major(&transposed, 0, PATHS))]) {
        let mut totals = desk::empty(&job);
        group.bench_function(name, |timer| timer.iter(|| totals.add(&block).unwrap()));
    }
}

criterion_group! {
    name = stages;
    config = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(1));
    targets = matrix_functions, calibrations, rating_paths, pricing
}
criterion_main!(stages);
