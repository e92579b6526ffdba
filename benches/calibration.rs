//! Calibrations, and the shifted fits of a sensitivity run. `RXVA_PUBLIC_DATA` adds S&P's 30-year curves.

#[path = "../core/tests/suite/support.rs"]
#[allow(dead_code)]
mod support;

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, criterion_group, criterion_main};
use rxva_core::calibration::{self, ChangeOfMeasure, Options};
use rxva_core::market::{CdsTerms, SpreadShift};
use support::{Inputs, Random, public};

const NEAREST: Options = Options::new(ChangeOfMeasure::Nearest);
const TERMS: CdsTerms = CdsTerms::new(0.4);

/// A notched scale with six tenors to ten years, on which `Nearest` has to go joint.
fn notched_market() -> Inputs {
    Random::new(1).inputs(18, &[1.0, 2.0, 3.0, 5.0, 7.0, 10.0], 1.3)
}

fn bootstrap(criterion: &mut Criterion) {
    let (tenors, spreads) = ([1.0, 3.0, 5.0, 7.0, 10.0], [0.0022, 0.0041, 0.0063, 0.008, 0.0095]);
    criterion.bench_function("cds_bootstrap", |timer| {
        timer.iter(|| TERMS.default_probabilities(&tenors, black_box(&spreads), &mut [0.0; 5]))
    });
}

fn calibrations(criterion: &mut Criterion) {
    let mut joint = NEAREST;
    joint.always_joint = true;
    let thirty_years = [1.0 / 12.0, 0.25, 0.5, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 10.0, 15.0, 20.0, 30.0];
    let wide = Random::new(1).inputs(22, &[1.0 / 12.0, 0.25, 0.5, 1.0], 1.1);
    let mut cases = vec![
        ("extraction", Inputs::fitch(), Options::new(ChangeOfMeasure::Identity)),
        ("paper", Inputs::fitch(), Options::paper(ChangeOfMeasure::Exponential)),
        ("nearest", Inputs::fitch(), NEAREST),
        ("8_states_30_years", Random::new(1).inputs(8, &thirty_years, 1.3), joint),
        ("18_states_10_years", notched_market(), NEAREST),
        ("22_states_nearest", wide.clone(), NEAREST),
        ("22_states_exponential", wide, Options::new(ChangeOfMeasure::Exponential)),
    ];
    if std::env::var_os("RXVA_PUBLIC_DATA").is_some() {
        cases.push(("sp8_30_years", Inputs::read(&public("sp8"), &["1y"], Some("pd-30y.csv")), NEAREST));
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

/// Each of six tenors, for a bank and a counterparty.
fn shifts(criterion: &mut Criterion) {
    let inputs = notched_market();
    let (base, mut market) = (inputs.calibrate(&NEAREST), inputs.market());
    assert!(base.joint());
    let mut workspace = vec![0.0; calibration::workspace_len(&market, &NEAREST).unwrap()];
    criterion.bench_function("calibrate/18_states_12_shifts", |timer| {
        timer.iter(|| {
            for (rating, tenor) in [4, 10].into_iter().flat_map(|rating| (0..6).map(move |tenor| (rating, tenor))) {
                market.shift = Some(SpreadShift::new(rating, tenor, TERMS));
                black_box(calibration::calibrate_from(&base, &market, &NEAREST, &mut workspace).unwrap());
            }
        })
    });
}

criterion_group! {
    name = fits;
    config = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(1));
    targets = bootstrap, calibrations, shifts
}
criterion_main!(fits);
