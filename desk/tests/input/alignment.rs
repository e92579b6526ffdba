//! Matching one file's ratings to another's.

use rxva_desk::input::ErrorKind::{Ambiguous, Invalid, Mismatch};
use rxva_desk::input::{Options, Scale, read_thresholds, same_label};

use crate::support::*;

#[test]
fn labels_ignore_case_spaces_and_the_kind_of_dash() {
    for (one, other) in [("BBB-", "bbb −"), ("A–", "A-"), ("D", "Default"), ("F1+", "Ｆ１＋"), ("Déf", "De\u{301}f")]
    {
        assert!(same_label(one, other), "{one} {other}");
    }
    assert!(!same_label("A-", "A") && !same_label("A+", "A"));
}

#[test]
fn a_scale_finds_a_flag_s_rating() {
    let scale = scale("IG HY Loss");
    assert_eq!((scale.position("hy"), scale.position("default")), (Ok(1), Ok(2)));
    assert_refused(scale.position("AAA"), Mismatch, &["model.json", "`AAA`", "`IG`, `HY`"]);
    assert_refused(Scale::new("model.json", vec!["D".into(), "Default".into()]), Invalid, &["twice"]);
}

#[test]
fn tables_take_the_scale_s_order_and_labels() {
    let scale = scale("hy ig Default");
    let aligned = matrix(MATRIX).unwrap().aligned_to(&scale).unwrap();
    assert_eq!(aligned.scale, scale);
    assert_eq!(aligned.values[..6], [0.8585, 0.0272, 0.062, 0.0635, 0.8695, 0.0007]);
    let aligned = pd("%,1y,2y\nIG,1,2\nHY,3,4").unwrap().aligned_to(&scale).unwrap();
    assert_eq!((aligned.ratings.as_slice(), aligned.values), (scale.ratings(), vec![0.03, 0.04, 0.01, 0.02]));
}

#[test]
fn a_mismatch_names_both_files_and_both_labels() {
    let against = |labels: &str| matrix(MATRIX).unwrap().aligned_to(&scale(labels));
    assert_refused(against("IG Junk D"), Mismatch, &["in.csv", "model.json", "`HY`", "`Junk`"]);
    assert_refused(against("IG HY CCC D"), Mismatch, &["no row for `CCC`", "model.json"]);
    assert_refused(against("IG D"), Mismatch, &["model.json has no rating `HY`"]);
}

#[test]
fn unlabelled_files_match_by_position() {
    let unlabelled = matrix("0.9,0.1,0\n0.1,0.8,0.1\n0,0,1").unwrap();
    assert!(unlabelled.scale.is_numbered());
    let aligned = pd("%,1y\nB,3\nAA,1").unwrap().aligned_to(&unlabelled.scale).unwrap();
    assert_eq!(aligned.values, [0.01, 0.03]);
    assert_noted(&aligned.notes, "by position");
    assert_eq!(unlabelled.clone().aligned_to(&scale("IG HY D")).unwrap().values, unlabelled.values);
    assert_refused(unlabelled.aligned_to(&scale("A B C D")), Mismatch, &["2 ratings", "has 3"]);

    for text in ["bank,counterparty\n9,8\n5,4", "bank,counterparty\n9,8\n5,4\n0,0"] {
        let thresholds = read_thresholds(&file(text), &Options::default()).unwrap();
        for labels in ["IG HY D", "1 2 D", "0 1 2", "1 2 3"] {
            assert_eq!(thresholds.clone().aligned_to(&scale(labels)).unwrap().bank, [9.0, 5.0], "{labels}");
        }
    }
}

#[test]
fn numbered_rows_match_by_their_numbers() {
    let aligned = pd("rating,1y\n2,3%\n1,1%").unwrap().aligned_to(&scale("1 2 D")).unwrap();
    assert_eq!(aligned.values, [0.01, 0.03]);
    let aligned = pd("rating,1y\n2,3%\n1,1%").unwrap().aligned_to(&scale("IG HY D"));
    assert_refused(aligned, Ambiguous, &["model.json", "out of order"]);
}
