//! Default probabilities and par spreads.

use rxva_desk::input::ErrorKind::{Ambiguous, Invalid};
use rxva_desk::input::{Options, PdUnit, SpreadUnit, read_default_probabilities, read_spreads};

use crate::support::*;

#[test]
fn the_reference_probabilities() {
    let read = read_default_probabilities(&reference("pd.csv"), &Options::default()).unwrap();
    assert_eq!(read.ratings, ["F1+", "F1", "F2", "F3", "B", "C"]);
    assert_eq!(read.tenors, [1.0 / 12.0, 0.25, 0.5, 1.0]);
    assert_eq!(read.values[20..], [0.01378, 0.04077, 0.07987, 0.15336]);
    assert!(read.notes.is_empty(), "{:?}", read.notes);
}

#[test]
fn every_layout_gives_the_same_bits() {
    for text in [
        "%,3m,1y\nAA,0.07,0.28\nB,0.35,0.94",
        "rating,12M,0.25\nB,0.94,0.35\nDefault,100,100\nAA,0.28,0.07",
        "rating,0.25,1\nAA,0.0007,0.0028\nB,0.0035,0.0094\nD,1,1",
        ",0.25,1\nAA,0.07%,0.28%\nB,0.35%,0.94%\nD,100%,100%",
        "fraction;0,25;1\nAA;0,0007;0,0028\nB;0,0035;0,0094",
        "rating,PD 3m (%),PD 1y (%)\nAA,0.07,0.28\nB,0.35,0.94",
        "Default rates in percent\n,Years,Years\nrating,0.25,1\nAA,0.07,0.28\nB,0.35,0.94",
        "rating,3 months,Year 1\n,%,%\nAA,0.07,0.28\nB,0.35,0.94",
        "3 months,1 year\n0.07,0.28\n0.35,0.94\n100,100",
        "0.25,1\n0.07,0.28\n0.35,0.94\n100,100",
        "%,AA,B,D\n1y,0.28,0.94,100\n3m,0.07,0.35,100",
        "tenor,AA,B,D\n0.25,0.07,0.35,100\n1,0.28,0.94,100",
        "B,AA,months\n0.35%,0.07%,3\n0.94%,0.28%,12",
    ] {
        let read = pd(text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!(read.tenors, [0.25, 1.0], "{text}");
        assert_eq!(bits(&read.values), bits(&[0.0007, 0.0028, 0.0035, 0.0094]), "{text}");
    }
}

#[test]
fn an_unclear_unit_needs_the_flag() {
    let text = "rating,1y\nAA,0.07\nB,0.35";
    assert_refused(pd(text), Ambiguous, &["in.csv", "--pd-unit"]);
    for (unit, first) in [(PdUnit::Percent, 0.0007), (PdUnit::Fraction, 0.07)] {
        let options = Options { pd_unit: Some(unit), ..Options::default() };
        assert_eq!(read_default_probabilities(&file(text), &options).unwrap().values[0], first);
    }
    assert_noted(&pd("rating,1y\nAA,0.07\nB,3.5").unwrap().notes, "percent");
    assert_refused(pd("%,1y\nAA,0.07\nD,1"), Ambiguous, &["row D", "--pd-unit"]);
    assert_refused(pd("rating,1y\nAA,0.07%\nB,0.35"), Ambiguous, &["row B", "column 1y"]);
}

#[test]
fn wrong_probabilities_are_refused_with_their_place() {
    assert_refused(pd("%,1y,5y\nAA,0.5,0.4\nB,1,2"), Invalid, &["row AA", "column 5y", "cumulative"]);
    assert_refused(pd("%,1y,5y\nAA,0.5,1\nB,1,120"), Invalid, &["row B", "column 5y", "--pd-unit"]);
    assert_refused(pd("%,1y,12m\nAA,0.5,0.5\nB,1,1"), Invalid, &["column 12m", "twice"]);
    assert_refused(pd("%,1y,soon\nAA,0.5,0.6\nB,1,2"), Invalid, &["`soon` is not a tenor"]);
    assert_refused(pd("%,0,1\nAA,0,0.6\nB,0,2"), Invalid, &["column 0", "positive"]);
    assert_refused(pd("AA,0.5,0.6\nB,1,2"), Invalid, &["names the tenors"]);
    for damage in ["", "about 1"] {
        assert_refused(pd(format!("%,1y\nAA,{damage}\nA,2\nB,3")), Invalid, &["row AA", "column 1y"]);
    }
}

#[test]
fn spreads_are_in_basis_points_unless_marked() {
    let read = |text: &str| read_spreads(&file(text), &Options::default());
    for text in [
        "rating,1y,5y\nAA,22,63.5\nB,1760,1560\nD,n/a,n/a",
        "CDS at a recovery of 40%\nrating,1y,5y\nAA,22,63.5\nB,\"1,760\",\"1,560\"",
        "%,1y,5y\nAA,0.22,0.635\nB,17.6,15.6",
        "rating,1y,5y\nAA,22bp,63.5 bps\nB,17.6%,15.6%",
        "bp,AA,B\n5y,63.5,1560\n1y,22,1760",
    ] {
        assert_eq!(bits(&read(text).unwrap().values), bits(&[0.0022, 0.00635, 0.176, 0.156]), "{text}");
    }
    let fractions = "rating,1y\nAA,0.0022\nB,0.176";
    assert_refused(read(fractions), Ambiguous, &["--spread-unit"]);
    let options = Options { spread_unit: Some(SpreadUnit::Fraction), ..Options::default() };
    assert_eq!(read_spreads(&file(fractions), &options).unwrap().values, [0.0022, 0.176]);
    assert_refused(read("rating,1y\nAA,-22\nB,176"), Invalid, &["row AA", "negative"]);
}
