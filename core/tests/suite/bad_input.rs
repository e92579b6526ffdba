//! Each fault in a calibration's input has its own error and place.

use rxva_core::calibration::Options;
use rxva_core::{Bound, Error, ErrorKind};

use crate::support::{Inputs, calibrate};

fn refused(spoil: impl FnOnce(&mut Inputs)) -> Error {
    let mut inputs = Inputs::fitch();
    spoil(&mut inputs);
    calibrate(&inputs.market(), &Options::default()).unwrap_err()
}

#[test]
fn a_bad_cell_names_its_matrix_row_and_column() {
    let cases = [
        (2, 3, f64::NAN, ErrorKind::NotANumber),
        (2, 3, f64::INFINITY, ErrorKind::Infinite),
        (2, 3, -1e-9, ErrorKind::NegativeProbability),
        (6, 3, 0.01, ErrorKind::DefaultNotAbsorbing),
    ];
    for (row, column, value, kind) in cases {
        let error = refused(|inputs| inputs.matrices[49 + 7 * row + column] = value);
        assert_eq!(
            (error.kind, error.index, error.row, error.column),
            (kind, Some(1), Some(row as u32), Some(column as u32))
        );
    }
}

#[test]
fn messages_give_the_place_and_the_cause() {
    let message = |spoil: fn(&mut Inputs)| refused(spoil).to_string();
    assert_eq!(
        message(|inputs| inputs.matrices[49 + 15] = 0.5),
        "matrices[1] at 0.25y, row 2: the row sums to more than 1.01 (give fractions, not percent)"
    );
    assert_eq!(
        message(|inputs| inputs.matrices[..7].fill(0.0)),
        "matrices[0] at 0.083333333y, row 0: the row is all zero"
    );
    assert_eq!(message(|inputs| inputs.matrix_tenors[2] = 0.25), "matrix_tenors[2] at 0.25y: the time is repeated");
    assert_eq!(
        message(|inputs| inputs.default_tenors[2] = 0.2),
        "default_tenors[2] at 0.2y: the times are not in increasing order"
    );
    assert_eq!(
        message(|inputs| inputs.default_probabilities[7] = 0.001),
        "default_probabilities[3] at 1y, row 1: the default probability falls with time"
    );
    assert_eq!(
        message(|inputs| inputs.default_probabilities[7] = 1.0),
        "default_probabilities[3] at 1y, row 1: the value is out of range (must be below 1)"
    );
}

#[test]
fn limits_are_named() {
    for states in [0, 1, 25, usize::MAX] {
        let error = refused(|inputs| inputs.states = states);
        assert_eq!((error.kind, error.bound), (ErrorKind::StateCount, Some(Bound::AtMost(24.0))));
    }
    // The curve is short enough alone, but not with the matrices' tenors.
    let error = refused(|inputs| {
        inputs.default_tenors = (1..=46).map(f64::from).collect();
        inputs.default_probabilities = vec![0.1; 6 * 46];
    });
    assert_eq!((error.kind, error.bound), (ErrorKind::TooManyPeriods, Some(Bound::AtMost(48.0))));
}
