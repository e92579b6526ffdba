//! The changes of measure.

use rxva_core::calibration::{ChangeOfMeasure, Options, Outcome};
use rxva_core::chain::Measure;

use crate::support::{Inputs, Random, assert_close, example, flat, json, largest_gap, transition};

fn percent(chain: rxva_core::chain::Chain, years: f64) -> Vec<f64> {
    transition(chain, 0.0, years).iter().map(|value| 100.0 * value).collect()
}

#[test]
fn the_paper_preset_meets_the_reference_objectives_and_the_printed_tables() {
    let (inputs, expected) = (Inputs::fitch(), json("fitch.json"));
    let fit = inputs.calibrate(&Options::paper(ChangeOfMeasure::Exponential));
    assert_eq!(fit.outcome(), Outcome::Converged);
    for (k, period) in fit.periods().enumerate() {
        assert_close(period.objective, expected["computed"]["objective"][k].as_f64().unwrap(), 1e-3);
        let gap = |measure, table: &str| {
            largest_gap(&percent(fit.model().chain(measure), period.end), &flat(&expected["printed_percent"][table][k]))
        };
        assert!(gap(Measure::RiskNeutral, "q") < 0.1 && gap(Measure::Historical, "p") < 0.025);
        period
            .h
            .iter()
            .zip(flat(&expected["computed"]["h"][k]))
            .for_each(|(&h, expected)| assert_close(h, expected, 1e-3));
    }
}

fn one_year_of_fitch() -> Inputs {
    let mut inputs = Inputs::read(&example(""), &["12m"], Some("pd.csv"));
    inputs.default_tenors = vec![1.0];
    inputs.default_probabilities = inputs.default_probabilities.chunks(4).map(|curve| curve[3]).collect();
    inputs
}

#[test]
fn jlt_gives_its_printed_table_over_one_period() {
    let fit = one_year_of_fitch().calibrate(&Options::paper(ChangeOfMeasure::Jlt));
    let printed = flat(&json("fitch.json")["printed_percent"]["jlt_1y"]);
    assert!(largest_gap(&percent(fit.model().chain(Measure::RiskNeutral), 1.0), &printed) < 0.02);
    assert!(largest_gap(fit.periods().next().unwrap().h, &[8.063, 10.249, 5.335, 12.218, 11.137, 1.149, 1.0]) < 1e-3);
}

#[test]
fn a_miss_names_the_worst_rating_and_the_bounds() {
    let (inputs, mut options) = (Inputs::fitch(), Options::default());
    (options.min_h, options.max_h, options.frozen_generator) = (0.5, 2.0, true);
    for (options, bound) in [(options, true), (Options::new(ChangeOfMeasure::Jlt), false)] {
        let fit = inputs.calibrate(&options);
        let (model, worst) = (fit.model(), fit.worst_period().1);
        assert_eq!(fit.outcome(), Outcome::MissedMarket);
        assert_close(worst.worst_error.abs(), inputs.repricing_error(model.chain(Measure::RiskNeutral)), 1e-9);
        let priced = transition(model.chain(Measure::RiskNeutral), 0.0, worst.end)[7 * worst.worst_rating + 6];
        assert_close(priced - worst.market_default_probabilities[worst.worst_rating], worst.worst_error, 1e-9);
        assert!(!bound || worst.bounds.h_at_min | worst.bounds.h_at_max != 0);
    }
}

#[test]
fn running_out_of_iterations_is_an_outcome() {
    let mut options = Options::default();
    options.max_iterations = 2;
    let fit = Inputs::fitch().calibrate(&options);
    assert_eq!((fit.outcome(), fit.periods().next().unwrap().iterations), (Outcome::IterationLimit, 2));
}

/// Steps crawl along the kinks of the ordering penalty until none is accepted.
#[test]
fn a_stall_short_of_the_optimum_is_an_outcome() {
    let (inputs, mut options) = (Random::new(2).inputs(4, &[1.0, 3.0, 5.0], 1.5), Options::default());
    options.ordering_weight = 30.0;
    let fit = inputs.calibrate(&options);
    assert_eq!(fit.outcome(), Outcome::Stalled);
    assert!(fit.periods().all(|period| period.iterations < options.max_iterations));
}

#[test]
fn the_default_bounds_and_nearest_reprice_fitch() {
    let annual = Inputs::read(&example(""), &["12m"], Some("pd.csv"));
    for (inputs, change) in [
        (Inputs::fitch(), ChangeOfMeasure::Exponential),
        (Inputs::fitch(), ChangeOfMeasure::Nearest),
        (annual, ChangeOfMeasure::Nearest),
    ] {
        let fit = inputs.calibrate(&Options::new(change));
        assert_eq!(fit.outcome(), Outcome::Converged);
        assert!(inputs.repricing_error(fit.model().chain(Measure::RiskNeutral)) < 1e-8);
    }
}

#[test]
fn nearest_reprices_random_scales_and_rising_curves() {
    let mut random = Random::new(3);
    let grids: [&[f64]; 3] = [&[0.5, 1.0, 3.0], &[1.0, 2.0, 5.0, 10.0], &[0.5, 1.0, 3.0, 5.0, 10.0, 20.0, 30.0]];
    let mut joint_fits = 0;
    for (case, states) in (2..=9).cycle().take(48).chain([12, 17, 24]).enumerate() {
        let inputs = random.inputs(states, grids[if states > 9 { 0 } else { case % 3 }], 2.0);
        let fit = inputs.calibrate(&Options::new(ChangeOfMeasure::Nearest));
        let model = fit.model();
        assert_eq!(fit.outcome(), Outcome::Converged, "case {case}");
        assert!(inputs.repricing_error(model.chain(Measure::RiskNeutral)) < 1e-8, "case {case}");
        assert_eq!(model.chain(Measure::Historical).generator(0), model.chain(Measure::Extracted).generator(0));
        joint_fits += usize::from(fit.joint());
    }
    assert!(joint_fits > 0);
}

#[test]
fn the_periods_are_the_union_of_the_tenors_with_flat_hazards_between() {
    let mut inputs = Inputs::fitch();
    inputs.default_tenors = vec![0.4, 2.0];
    inputs.default_probabilities =
        inputs.default_probabilities.chunks(4).flat_map(|curve| [curve[1], 2.5 * curve[3]]).collect();
    let fit = inputs.calibrate(&Options::new(ChangeOfMeasure::Nearest));
    assert_eq!(fit.model().period_ends(), [1.0 / 12.0, 0.25, 0.4, 0.5, 1.0, 2.0]);
    let [early, late] = [0, 1].map(|k| 1.0 - inputs.default_probabilities[k]);
    let priced = transition(fit.model().chain(Measure::RiskNeutral), 0.0, 1.0)[6];
    assert_close(1.0 - priced, early * (late / early).powf(0.6 / 1.6), 1e-12);
}

#[test]
fn forty_eight_periods_fit() {
    let tenors: Vec<f64> = (1..=48).map(|quarter| f64::from(quarter) / 4.0).collect();
    let inputs = Random::new(4).inputs(5, &tenors, 1.1);
    let fit = inputs.calibrate(&Options::new(ChangeOfMeasure::Nearest));
    assert!(inputs.repricing_error(fit.model().chain(Measure::RiskNeutral)) < 1e-8);
}

#[test]
fn freezing_and_weights_hold_what_they_name() {
    let inputs = Inputs::fitch();
    let moves = |options: &Options| -> Vec<f64> {
        let model = inputs.calibrate(options).model();
        let [moved, extracted] = [Measure::Historical, Measure::Extracted]
            .map(|measure| model.chain(measure).generator(0).unwrap().to_vec());
        moved.iter().zip(extracted).map(|(moved, extracted)| moved - extracted).collect()
    };
    let mut options = Options::paper(ChangeOfMeasure::Exponential);
    assert!(moves(&options)[6] != 0.0);
    let mut weights = [1.0; 49];
    weights[6] = f64::INFINITY;
    options.rate_weights = &weights;
    assert!(moves(&options)[6] == 0.0 && moves(&options)[13] != 0.0);
    options.frozen_generator = true;
    assert_eq!(moves(&options), [0.0; 49]);
}

#[test]
fn a_heavier_default_weight_shrinks_that_ratings_error() {
    let (inputs, mut options) = (one_year_of_fitch(), Options::default());
    (options.min_h, options.max_h) = (0.5, 2.0);
    let error = |options: &Options| {
        let priced = transition(inputs.calibrate(options).model().chain(Measure::RiskNeutral), 0.0, 1.0)[6];
        (priced - inputs.default_probabilities[0]).abs()
    };
    let unweighted = error(&options);
    options.default_weights = &[100.0, 1.0, 1.0, 1.0, 1.0, 1.0];
    assert!(error(&options) < unweighted / 100.0);
}

#[test]
fn the_ordering_is_reported_and_its_penalty_restores_it() {
    let inputs = one_year_of_fitch();
    // The Hellinger distance holds small rates far harder than the paper's objective does.
    for (change, weight) in [(ChangeOfMeasure::Exponential, 30.0), (ChangeOfMeasure::Nearest, 1e4)] {
        let mut options = Options::new(change);
        let violation = |options: &Options| {
            let fit = inputs.calibrate(options);
            let rates = fit.model().chain(Measure::RiskNeutral).generator(0).unwrap().to_vec();
            let tail = |i: usize, k: usize| rates[7 * i..][k..7].iter().sum::<f64>();
            let pairs = (0..5).flat_map(|i| (1..7).filter(move |&k| k != i + 1).map(move |k| (i, k)));
            let worst = pairs.map(|(i, k)| tail(i, k) - tail(i + 1, k)).fold(0.0, f64::max);
            assert!((fit.periods().next().unwrap().risk_neutral_ordering.rate - worst).abs() < 1e-12);
            worst
        };
        let free = violation(&options);
        options.ordering_weight = weight;
        assert!(violation(&options) < free / 10.0, "{change:?}: {} from {free}", violation(&options));
    }
}

#[test]
fn a_curve_that_reaches_certain_default_past_its_last_tenor_is_fitted() {
    let (matrix_tenors, matrices) = (vec![100.0], vec![0.5, 0.5, 0.0, 1.0]);
    let inputs =
        Inputs { states: 2, matrix_tenors, matrices, default_tenors: vec![1.0], default_probabilities: vec![0.9] };
    for change in [ChangeOfMeasure::Exponential, ChangeOfMeasure::Jlt, ChangeOfMeasure::Nearest] {
        let fit = inputs.calibrate(&Options::new(change));
        assert!(
            fit.periods().all(|period| period.objective.is_finite() && period.worst_error.abs() < 1e-8),
            "{change:?}"
        );
    }
}
