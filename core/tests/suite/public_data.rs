//! Agency data that the project may not ship. `RXVA_PUBLIC_DATA` names its folder.

use rxva_core::calibration::{ChangeOfMeasure, Options, Outcome};
use rxva_core::chain::Measure;
use rxva_core::generators::Repair;
use rxva_core::market::Withdrawals;

use crate::support::{Inputs, assert_close, csv, public};

const SP8: [&str; 4] = ["1y", "3y", "5y", "7y"];

#[test]
#[ignore = "needs RXVA_PUBLIC_DATA"]
fn standard_and_poors_curves_are_repriced() {
    let cases: [(&str, &[&str], &str, ChangeOfMeasure); 6] = [
        ("sp18", &["1y"], "pd.csv", ChangeOfMeasure::Nearest),
        ("sp8", &["1y"], "pd-30y.csv", ChangeOfMeasure::Nearest),
        ("sp8", &SP8, "pd-30y.csv", ChangeOfMeasure::Nearest),
        ("sp8", &["1y"], "pd-7y.csv", ChangeOfMeasure::Nearest),
        ("sp18", &["1y"], "pd.csv", ChangeOfMeasure::Exponential),
        ("sp8", &SP8, "pd-7y.csv", ChangeOfMeasure::Exponential),
    ];
    for (folder, tenors, curves, change) in cases {
        let inputs = Inputs::read(&public(folder), tenors, Some(curves));
        let fit = inputs.calibrate(&Options::new(change));
        assert_eq!(fit.outcome(), Outcome::Converged, "{folder} {curves} {change:?}");
        assert!(inputs.repricing_error(fit.model().chain(Measure::RiskNeutral)) < 1e-8);
    }
}

#[test]
#[ignore = "needs RXVA_PUBLIC_DATA"]
fn twenty_years_of_matrices_fall_back_to_the_direct_fit() {
    let inputs = Inputs::read(&public("sp-20y"), &["1y", "2y", "3y", "5y", "7y", "10y", "15y", "20y"], None);
    let fit = inputs.calibrate(&Options::new(ChangeOfMeasure::Identity));
    assert!(fit.matrices().nth(5).unwrap().no_logarithm);
    for (matrix, distance) in fit.matrices().zip([1.5e-4, 8.9e-3, 0.019, 0.030, 0.050, 0.075, 0.098, 0.103]) {
        assert!(matrix.repair == Repair::LeastSquares && matrix.distance < 1.05 * distance, "{matrix:?}");
    }
}

/// The mean and the largest absolute error of the extracted chain, with withdrawals on the diagonal.
fn errors(file: &str, repair: Repair) -> (f64, f64) {
    let matrices = csv(&public(file))[1..].concat();
    let mut options = Options::new(ChangeOfMeasure::Identity);
    (options.withdrawals, options.repair) = (Withdrawals::Diagonal, repair);
    let inputs =
        Inputs { states: 8, matrix_tenors: vec![1.0], matrices, default_tenors: vec![], default_probabilities: vec![] };
    let fit = inputs.calibrate(&options).matrices().next().unwrap();
    (fit.mean_error, fit.max_error)
}

#[test]
#[ignore = "needs RXVA_PUBLIC_DATA"]
fn the_repairs_match_their_authors_figures() {
    let (mean, largest) = errors("generators/moodys-1980-1999.csv", Repair::QuasiOptimisation);
    assert_close(largest, 4.599e-4, 2e-4);
    assert_close(mean, 0.382e-4, 2e-3);
    assert_close(64.0 * errors("generators/jlt-1997.csv", Repair::Weighted).0, 0.002686, 2e-4);
}
