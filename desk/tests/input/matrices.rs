//! Transition matrices and generators.

use rxva_desk::input::ErrorKind::{Ambiguous, Invalid};
use rxva_desk::input::{MatrixUnit, Options, read_generator, read_matrix};

use crate::support::*;

#[test]
fn the_reference_matrix() {
    let read = read_matrix(&reference("matrix-12m.csv"), &Options::default()).unwrap();
    assert_eq!(read.scale.labels(), ["F1+", "F1", "F2", "F3", "B", "C", "D"]);
    assert_eq!(read.values[..7], [0.8695, 0.0635, 0.0055, 0.0009, 0.0004, 0.0, 0.0005]);
    assert!(read.notes.is_empty(), "{:?}", read.notes);
}

#[test]
fn every_layout_gives_the_same_bits() {
    for text in [
        "from,IG,HY,D\nIG,0.8695,0.0635,7e-4\nHY,0.0272,0.8585,0.062\nD,0,0,1",
        "from,IG,HY,D\nIG,86.95,6.35,0.07\nHY,2.72,85.85,6.2",
        ",IG,HY,Default\nIG,86.95%,6.35 %,0.07%\nHY,2.72%,85.85%,6.2%\nD,-,–,100",
        "%,IG,HY,D\nIG,86.95,6.35,0.07\nHY,2.72,85.85,6.2\nD,0,0,0",
        "%,IG,HY,D\nIG,86.95,6.35,0.07\nHY,2.72,85.85,6.2\nD,,,100",
        "%,IG,WR,HY,D\nIG,86.95,6.63,6.35,0.07\nHY,2.72,5.23,85.85,6.2\nWR,0,100,0,0",
        "%,ig,h y,d\nHY,2.72,85.85,6.2\nD,0,0,100\nIG,86.95,6.35,0.07",
        "%,D,HY,IG\nD,100,0,0\nHY,6.2,85.85,2.72\nIG,0.07,6.35,86.95",
        "%,D,IG,HY\nD,100,0,0\nIG,0.07,86.95,6.35\nHY,6.2,2.72,85.85",
        "D,HY,IG,%\n0.07,6.35,86.95,IG\n6.2,85.85,2.72,HY",
        "%,IG,HY,Loss\nIG,86.95,6.35,0.07\nHY,2.72,85.85,6.2\nLoss,0,0,100",
        "IG,HY,D\nIG,86.95,6.35,0.07\nHY,2.72,85.85,6.2",
        "IG,HY,D\n86.95,6.35,0.07\n2.72,85.85,6.2",
        "IG,86.95,6.35,0.07\nHY,2.72,85.85,6.2",
        "86.95,6.35,0.07\n2.72,85.85,6.2\n0,0,100",
        "86.95,6.35,0.07\n2.72,85.85,6.2",
        "0,1,2\n86.95,6.35,0.07\n2.72,85.85,6.2\n0,0,100",
        "0.0,1.0,2.0\n86.95,6.35,0.07\n2.72,85.85,6.2\n0,0,100",
        ",0,1,2\n0,86.95,6.35,0.07\n1,2.72,85.85,6.2\n2,0,0,100",
        "from,1,2,D\n1,86.95,6.35,0.07\n2,2.72,85.85,6.2\nD,0,0,100",
        "from,1,2,D,NR\n1,86.95,6.35,0.07,6.63\n2,2.72,85.85,6.2,5.23",
        ",from,IG,HY,D\n0,IG,86.95,6.35,0.07\n1,HY,2.72,85.85,6.2",
    ] {
        let read = matrix(text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!(bits(&read.values), bits(&MATRIX_VALUES), "{text}");
    }
}

#[test]
fn agency_ratings_are_put_in_their_order() {
    let read = matrix("%,A,AA,B,BBB,D\nA,90,5,1,3,1\nAA,8,92,0,0,0\nB,0,0,80,10,10\nBBB,5,0,5,88,2").unwrap();
    assert_eq!(read.scale.labels(), ["AA", "A", "BBB", "B", "D"]);
    assert_eq!(read.values[5..10], [0.05, 0.9, 0.03, 0.01, 0.01]);
    assert_noted(&read.notes, "best to worst");
}

#[test]
fn a_rating_may_be_called_average() {
    let read = matrix("%,Good,Average,Poor,D\nGood,90,10,0,0\nAverage,5,90,4,1\nPoor,0,10,80,10").unwrap();
    assert_eq!(read.scale.ratings(), ["Good", "Average", "Poor"]);
}

#[test]
fn counts_are_divided_by_totals_that_include_withdrawals() {
    let read = matrix("from,A,B,D,NR\nA,\"1,500\",100,0,400\nB,30,150,60,60\nD,0,0,17,0").unwrap();
    assert_eq!(read.values, [0.75, 0.05, 0.0, 0.1, 0.5, 0.2, 0.0, 0.0, 1.0]);
    assert_noted(&read.notes, "counts");
}

#[test]
fn small_whole_numbers_need_the_flag() {
    let text = "from,A,B,D\nA,72,8,0\nB,9,72,9";
    assert_refused(matrix(text), Ambiguous, &["--matrix-unit"]);
    for (unit, first) in [(MatrixUnit::Counts, 0.9), (MatrixUnit::Percent, 0.72)] {
        let options = Options { matrix_unit: Some(unit), ..Options::default() };
        assert_eq!(read_matrix(&file(text), &options).unwrap().values[0], first);
    }
}

#[test]
fn wrong_matrices_are_refused_with_their_place() {
    let changed = |from: &str, to: &str| matrix(MATRIX.replacen(from, to, 1));
    assert_refused(changed("85.85", "95.85"), Invalid, &["in.csv", "row HY", "104.77%", "--matrix-unit"]);
    assert_refused(changed("2.72,85.85,6.2", "0,100.5,0"), Invalid, &["row HY", "column HY", "over 100%"]);
    assert_refused(changed("2.72", "-2.72"), Invalid, &["row HY", "column IG", "negative"]);
    assert_refused(changed("2.72", ""), Invalid, &["row HY", "column IG", "empty"]);
    assert_refused(changed("2.72", "#DIV/0!"), Invalid, &["row HY", "column IG", "#DIV/0!"]);
    assert_refused(changed("2.72", "1e999"), Invalid, &["row HY", "column IG"]);
    assert_refused(changed("2.72", "2,72"), Invalid, &["row HY", "stray separator"]);
    assert_refused(changed("\nHY", "\nIG"), Invalid, &["line 3", "`IG` labels an earlier row"]);
    assert_refused(changed(",HY", ",ig"), Invalid, &["column ig", "earlier column"]);
    assert_refused(changed("\nHY", "\nJunk"), Invalid, &["`Junk`", "`HY`"]);
    assert_refused(changed("HY,2.72,85.85,6.2\n", ""), Invalid, &["no row for `HY`"]);
    assert_refused(changed("2.72,85.85,6.2", "0,0,0"), Invalid, &["row HY", "nothing in the row"]);
    assert_refused(changed("2.72,85.85,6.2", "0.0272,0.8585,0.062"), Invalid, &["row HY", "under 100%"]);
    assert_refused(changed("D,0,0,100", "D,0,5,95"), Invalid, &["row D", "column HY"]);
    assert_refused(changed("D,0,0,100", "D,0,0,50"), Invalid, &["row D", "column D"]);
    assert_refused(matrix("%,A,B\nA,90,10\nB,10,90"), Invalid, &["default"]);
    assert_refused(matrix("0.9,0.1,0\n0,0,1"), Invalid, &["2 rows and 3 columns"]);
}

#[test]
fn a_generator_gets_an_exact_diagonal_and_a_zero_default_row() {
    let read = |text: &str| read_generator(&file(text), &Options::default());
    let expected = [-(0.05 + 0.001), 0.05, 0.001, 0.1, -(0.1 + 0.04), 0.04, 0.0, 0.0, 0.0];
    for text in [
        "from,IG,HY,D\nIG,-0.051,0.05,0.001\nHY,0.1,−0.14,0.04\nD,0,0,0",
        "%;IG;HY;D\nIG;-5,11;5;0,1\nHY;10;(14);4",
        "-0.051 0.05 0.001\n0.1 -0.14 0.04\n0 0 0",
    ] {
        assert_eq!(bits(&read(text).unwrap().values), bits(&expected), "{text}");
    }
    assert_refused(read(MATRIX), Invalid, &["transition matrix"]);
    assert_refused(read("from,IG,HY,D\nIG,-0.5,0.05,0\nHY,0,-1,1"), Invalid, &["row IG", "column IG", "-0.05"]);
    assert_refused(read("from,IG,HY,D\nIG,-0.04,0.05,-0.01\nHY,0,-1,1"), Invalid, &["row IG", "column D"]);
}

#[test]
fn a_row_may_miss_the_whole_by_the_rounding_of_its_figures() {
    let rows = "B,6,84,4,6\nC,1,12,71,15";
    let read = matrix(format!("from,A,B,C,D\nA,90,9,2,1\n{rows}")).unwrap();
    assert!((read.values[0] - 90.0 / 102.0).abs() < 1e-15 && read.values[4] == 0.06, "{read:?}");
    assert_noted(&read.notes, "scaled the row `A`");
    assert_eq!(matrix("from,held,A,B,C,D\nA,140,90,9,2,1\nB,52,6,84,4,6\nC,9,1,12,71,15").unwrap().values, read.values);
    for first in ["90,9,2,2", "92,10,0,0", "90.00,9.00,2.00,1.00", "90.2,8.8,2,1"] {
        assert_refused(matrix(format!("%,A,B,C,D\nA,{first}\n{rows}")), Invalid, &["row A", "over 100%"]);
    }
}
