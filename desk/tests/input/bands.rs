//! Bands of ratings, and one agency's names on another's scale.

use rxva_desk::input::ErrorKind::Mismatch;
use rxva_desk::input::{Options, Result, read_thresholds};

use crate::support::*;

const LETTERS: &str = "AAA AA A BBB BB B CCC/C D";
const NOTCHED: &str = "AAA AA+ AA AA- A+ A A- BBB+ BBB BBB- BB+ BB BB- B+ B B- CCC D";
const MOODYS: &str = "Aaa Aa1 Aa2 Aa3 A1 A2 A3 Baa1 Baa2 Baa3 Ba1 Ba2 Ba3 B1 B2 B3 Caa D";

fn entries(labels: &str, keys: &str) -> Result<Vec<usize>> {
    scale(labels).entries_for("csa.toml", &keys.split('|').collect::<Vec<_>>())
}

#[test]
fn bands_cover_the_same_ratings_however_they_are_written() {
    for keys in [
        "AA- or above|A+ to A-|BBB+ to BBB-|below BBB-",
        "aa3 AND HIGHER|A1-A3|Baa|Ba1 and lower",
        ">= AA-/Aa3|A+/A1 – A-/A3|between BBB- and BBB+|≤BB+",
        "above A+|A+/A/A-|BBB+, BBB, BBB-|speculative grade|D",
        "AAA to AA-|A- to A+|Baa1..Baa3|BB+ (Ba1) & below",
    ] {
        assert_eq!(entries(LETTERS, keys), Ok(vec![0, 0, 1, 2, 3, 3, 3]), "{keys}");
        for notched in [NOTCHED, MOODYS] {
            assert_eq!(entries(notched, keys), Ok(vec![0, 0, 0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 3, 3, 3, 3, 3]), "{keys}");
        }
    }
    assert_eq!(entries(LETTERS, "Caa|B2|Ba|Baa2|A/A2|Aa|Aaa"), Ok(vec![6, 5, 4, 3, 2, 1, 0]));
    assert_eq!(entries("F1+ F1 F2 F3 B C D", "F1 or better|F2 to F3|below F3"), Ok(vec![0, 0, 1, 1, 2, 2]));
    assert_eq!(entries("AA A BBB D", "AAA|AA+ to A-|BBB|below BBB-"), Ok(vec![1, 1, 2]));
}

#[test]
fn gaps_overlaps_and_edges_inside_a_state_are_named() {
    assert_refused(entries(NOTCHED, "A or above|below A-"), Mismatch, &["csa.toml", "gap", "`A-`"]);
    assert_refused(entries(LETTERS, "A- or above|A+ or below"), Mismatch, &["overlap", "`A`", "`A+ or below`"]);
    assert_refused(entries(LETTERS, "A+ or above|below A+"), Mismatch, &["`A+ or above`", "inside `A`"]);
    assert_refused(entries(LETTERS, "A2 or above|below A2"), Mismatch, &["inside `A`"]);
    assert_refused(entries(NOTCHED, "above A-|A-/Baa1|below BBB+"), Mismatch, &["`A-/Baa1`"]);
    assert_refused(entries("F1 F2 B C D", "F1|F2|B2|C"), Mismatch, &["`B2`"]);
}

#[test]
fn today_s_rating_may_have_another_agency_s_name() {
    for (labels, name, state) in [
        (NOTCHED, "baa3", "BBB-"),
        (NOTCHED, "A-/A3", "A-"),
        (MOODYS, "BBB", "Baa2"),
        (MOODYS, "A", "A2"),
        (LETTERS, "A3", "A"),
        (LETTERS, "CCC", "CCC/C"),
        ("Aa A Baa D", "BBB+", "Baa"),
        ("C D E Default", "d", "D"),
        ("C D E Loss", "default", "Loss"),
    ] {
        let scale = scale(labels);
        assert_eq!(scale.labels()[scale.position(name).unwrap()], state);
    }
    assert_refused(scale(NOTCHED).position("Baa"), Mismatch, &["`Baa`"]);
}

#[test]
fn a_trigger_may_not_split_a_state() {
    for trigger in ["BB", "Ba1", "BB+ or below", "below BBB-"] {
        assert_eq!(scale(LETTERS).first_at_or_below(trigger), Ok(4), "{trigger}");
    }
    assert_refused(scale(LETTERS).first_at_or_below("BBB-"), Mismatch, &["inside `BBB`"]);
    assert_refused(scale(LETTERS).first_at_or_below("A or above"), Mismatch, &["`A or above`"]);
}

#[test]
fn thresholds_and_curves_follow_the_scale() {
    let text = "rating,bank,counterparty\nAA-/Aa3 or above,inf,9\nA+ to BBB-,5,4\nBa1 and lower,0,0";
    let read = read_thresholds(&file(text), &Options::default()).unwrap().aligned_to(&scale(LETTERS)).unwrap();
    assert_eq!(read.counterparty, [9.0, 9.0, 4.0, 4.0, 0.0, 0.0, 0.0]);
    let read = pd("%,1y\nCaa-C,20\nBaa,1\nB,5").unwrap().aligned_to(&scale("BBB B CCC D")).unwrap();
    assert_eq!(read.values, [0.01, 0.05, 0.2]);
}

#[test]
fn a_moodys_category_is_all_three_notches() {
    let counts = |labels: &str, keys: &str| {
        entries(labels, keys).map(|entries| entries.iter().filter(|&&entry| entry == 0).count())
    };
    for labels in [MOODYS, NOTCHED] {
        assert_eq!(counts(labels, "Aa or above|below Aa"), Ok(4));
        assert_eq!(counts(labels, "above Aa|Aa or below"), Ok(1));
        assert_eq!(counts(labels, "A or above|Baa or below"), Ok(7));
        assert_eq!(counts(labels, "B|Aaa|Aa|A|Baa|Ba|Caa"), Ok(3));
        assert_eq!(counts(labels, "AA or above|below AA"), Ok(3));
        assert_eq!(counts(labels, "A or above|A- or below"), Ok(6));
        assert_eq!(scale(labels).first_at_or_below("Aa"), Ok(1));
    }
    assert_eq!(counts(NOTCHED, "A or above|below A"), Ok(6));
    assert_eq!(counts(MOODYS, "A or above|below A"), Ok(6));
    assert_eq!(scale(MOODYS).first_at_or_below("B"), Ok(14));
}

#[test]
fn dbrs_s_names_are_notches() {
    assert_eq!(
        entries(MOODYS, "AA (low)/Aa3 or above|A (high) to BBB(L)|below BBB (low)"),
        entries(MOODYS, "Aa3 or above|A1 to Baa3|below Baa3")
    );
    let read = pd("tenor,A (low),A (high)\n1y,2%,1%").unwrap().aligned_to(&scale("A+ A- D")).unwrap();
    assert_eq!(read.values, [0.01, 0.02]);
}

#[test]
fn notches_may_share_a_state_if_their_amounts_agree() {
    let read = |amounts: [u8; 7]| {
        let rows =
            "AAA AA+ AA AA- A+ A A-".split(' ').zip(amounts).map(|(name, amount)| format!("{name},0,{amount}\n"));
        let text = format!("rating,bank,counterparty\n{}BBB+ or below,0,0", rows.collect::<String>());
        read_thresholds(&file(text), &Options::default())?.aligned_to(&scale(LETTERS)).map(|read| read.counterparty)
    };
    assert_eq!(read([9, 8, 8, 8, 5, 5, 5]), Ok(vec![9.0, 8.0, 5.0, 0.0, 0.0, 0.0, 0.0]));
    assert_refused(read([9, 8, 8, 8, 5, 5, 4]), Mismatch, &["`A+` and `A-` differ inside `A`"]);
}
