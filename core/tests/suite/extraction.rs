//! From agency matrices to generators.

use rxva_core::calibration::{ChangeOfMeasure, Options, Outcome};
use rxva_core::chain::Measure;
use rxva_core::generators::Repair;
use rxva_core::market::{Withdrawals, adjust_withdrawals};

use crate::support::{Inputs, assert_close, flat, json, largest_gap, transition};

#[test]
fn the_extracted_chain_gives_the_papers_tables_to_the_last_digit() {
    let (inputs, expected) = (Inputs::fitch(), json("fitch.json"));
    let fit = inputs.calibrate(&Options::paper(ChangeOfMeasure::Exponential));
    let model = fit.model();
    let chain = model.chain(Measure::Extracted);
    for (k, mean_error) in [2.69e-6, 2.35e-5, 1.01e-4, 4.64e-4].into_iter().enumerate() {
        let percent: Vec<f64> =
            transition(chain, 0.0, inputs.matrix_tenors[k]).iter().map(|value| (value * 1e5).round() / 1e3).collect();
        assert_eq!(percent, flat(&expected["printed_percent"]["p"][k]));
        assert!(
            largest_gap(chain.generator(k).unwrap(), &flat(&expected["computed"]["extracted_generators"][k])) < 1e-10
        );
        assert_close(fit.matrices().nth(k).unwrap().mean_error, mean_error, 5e-3);
    }
}

#[test]
fn withdrawals_go_where_they_are_sent() {
    let adjusted = |matrix: [f64; 9], withdrawals| {
        let mut out = [0.0; 9];
        adjust_withdrawals(3, &matrix, withdrawals, &mut out).unwrap();
        out
    };
    let matrix = [0.6, 0.1, 0.1, 0.0, 0.904, 0.1, 0.0, 0.0, 1.0];
    let over_one = [0.0, 0.904 / 1.004, 0.1 / 1.004, 0.0, 0.0, 1.0];
    for (withdrawals, first) in [(Withdrawals::ProRata, [0.75, 0.125, 0.125]), (Withdrawals::Diagonal, [0.8, 0.1, 0.1])]
    {
        assert!(largest_gap(&adjusted(matrix, withdrawals), &[&first[..], &over_one].concat()) < 1e-15);
    }
}

fn extract(states: usize, matrix: &[f64], repair: Repair) -> rxva_core::calibration::Calibration<'static> {
    let mut options = Options::new(ChangeOfMeasure::Identity);
    options.repair = repair;
    let (matrix_tenors, matrices) = (vec![1.0], matrix.to_vec());
    Inputs { states, matrix_tenors, matrices, default_tenors: vec![], default_probabilities: vec![] }
        .calibrate(&options)
}

#[test]
fn the_diagnostics_match_a_triangular_logarithm() {
    // The logarithm's corner, which is negative here, is the default rate that makes its row sum to zero.
    let fit = extract(3, &[0.72, 0.08, 0.0, 0.0, 0.8, 0.2, 0.0, 0.0, 1.0], Repair::Diagonal);
    let downgrade = 0.1 * (0.9f64 / 0.8).ln() / (0.9 - 0.8);
    assert_close(fit.matrices().next().unwrap().negative_rate_removed, 0.9f64.ln() + downgrade, 1e-7);
    assert!(largest_gap(fit.matrices().next().unwrap().withdrawn, &[0.2, 0.0]) < 1e-15);
}

#[test]
fn least_squares_comes_nearest() {
    let matrix = &Inputs::fitch().matrices[3 * 49..];
    let distance = |repair| extract(7, matrix, repair).matrices().next().unwrap().distance;
    for repair in [Repair::Diagonal, Repair::Weighted, Repair::QuasiOptimisation] {
        assert!(distance(Repair::LeastSquares) < distance(repair), "{repair:?}");
    }
}

#[test]
fn a_matrix_without_a_logarithm_is_fitted_directly_and_reported() {
    let fit = extract(3, &[0.3, 0.6, 0.1, 0.6, 0.3, 0.1, 0.0, 0.0, 1.0], Repair::Diagonal);
    let report = fit.matrices().next().unwrap();
    assert_eq!((report.no_logarithm, report.repair), (true, Repair::LeastSquares));
    assert_eq!(report.outcome, Outcome::Converged);
    // No chain stays put less often than it moves, so the best has 0.45 in all four cells.
    assert_close(report.distance, 0.3, 1e-3);
}

#[test]
fn a_direct_fit_that_runs_out_of_iterations_says_so() {
    let default = [0.0, 0.0, 0.0, 1.0];
    let first = [[0.07, 0.8, 0.09, 0.02], [0.14, 0.37, 0.48, 0.0], [0.0, 0.87, 0.12, 0.0], default];
    let second = [[0.06, 0.2, 0.7, 0.02], [0.02, 0.59, 0.14, 0.24], [0.0, 0.52, 0.0, 0.47], default];
    let (matrix_tenors, matrices) = (vec![1.0, 2.0], [first, second].concat().concat());
    let inputs = Inputs { states: 4, matrix_tenors, matrices, default_tenors: vec![], default_probabilities: vec![] };
    let mut options = Options::new(ChangeOfMeasure::Identity);
    let enough = inputs.calibrate(&options);
    options.max_iterations = 200;
    let cut_short = inputs.calibrate(&options);
    assert_eq!([enough.outcome(), cut_short.outcome()], [Outcome::Converged, Outcome::IterationLimit]);
    let [enough, cut_short] = [enough, cut_short].map(|fit| fit.matrices().nth(1).unwrap());
    assert!(cut_short.outcome == Outcome::IterationLimit && cut_short.distance > enough.distance);
}
