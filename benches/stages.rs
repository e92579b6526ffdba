//! Each stage of the pipeline on its own.

#[path = "../core/tests/suite/desk.rs"]
#[allow(dead_code)]
mod desk;
#[path = "../core/tests/suite/support.rs"]
#[allow(dead_code)]
mod support;

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use rxva_core::chain::Measure;
use rxva_core::matrix::{Matrix, expm, expm_frechet, logm};
use rxva_core::simulation::{Jump, Method, Portfolio, PortfolioTerm, Simulator};
use rxva_core::xva::{Block, Estimator, Pricer};
use support::{csv, example, reference_model};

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
    let mut group = criterion.benchmark_group("exposure_paths");
    group.throughput(Throughput::Elements(PATHS as u64));
    group.bench_function("draw", |timer| timer.iter(|| portfolio.sample(&dates, 0, PATHS, &mut values)));

    let block = Block::path_major(&values, 0, PATHS, dates.len());
    for (name, estimator) in [("integrated", Estimator::Integrated), ("simulated", Estimator::Simulated)] {
        let mut job = triggers;
        job.estimator = estimator;
        let mut totals = desk::empty(&job);
        group.bench_function(name, |timer| timer.iter(|| totals.add(&block).unwrap()));
    }
}

criterion_group! {
    name = stages;
    config = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(1));
    targets = matrix_functions, rating_paths, pricing
}
criterion_main!(stages);
