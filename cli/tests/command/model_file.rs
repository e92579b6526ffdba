//! The model file stays readable, and a damaged one is refused.

use serde_json::{Value, json};

use crate::support::{Desk, assert_close};

/// Users keep files like this one, so it never changes.
const VERSION_1: &str = include_str!("model-v1.json");
/// Its first two rows under Q at three years, by a Taylor series in 50 digits.
const THREE_YEARS: [f64; 6] =
    [0.909665880634222, 0.038554757484323, 0.051779361881455, 0.574239316070132, 0.162593798580227, 0.263166885349642];

#[test]
fn version_1_reads_however_an_editor_saved_it() {
    let desk = Desk::new();
    let windows = format!("\u{feff}{}", VERSION_1.replace('\n', "\r\n"));
    let utf16: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let with_later_key = VERSION_1.replacen('{', "{\"added_later\": [1],", 1);
    for bytes in [VERSION_1.as_bytes(), windows.as_bytes(), &utf16, with_later_key.as_bytes()] {
        desk.write("v1.json", bytes);
        assert_close(&desk.matrix("v1.json --at 3y")[..6], &THREE_YEARS, 1e-14);
    }
}

#[test]
fn damage_is_refused_with_its_place() {
    let desk = Desk::new();
    let cases: [(&str, Value, &[&str]); 7] = [
        ("/version", json!(2), &["version 2", "upgrade"]),
        ("/format", json!("other"), &["not a model file"]),
        ("/ratings/1", json!("ig"), &["`ig` is there twice"]),
        ("/periods/1/q/0/1", json!(-0.5), &["`q`, row IG, column HY, at 5y", "negative"]),
        ("/periods/0/p/1", json!([0.0, 0.0]), &["until 1y is not 3 rows of 3 numbers"]),
        ("/periods", json!([]), &["periods"]),
        ("/calibration/inputs/curves/tenors", json!([1.0]), &["default_probabilities"]),
    ];
    for (pointer, value, words) in cases {
        let mut model: Value = serde_json::from_str(VERSION_1).unwrap();
        *model.pointer_mut(pointer).unwrap() = value;
        desk.write("bad.json", model.to_string());
        desk.refuses("matrix bad.json", &[&["bad.json"], words].concat());
    }
    desk.write("cut.json", &VERSION_1[..VERSION_1.len() / 2]);
    desk.refuses("matrix cut.json", &["cut.json", "damaged", "line"]);
    desk.refuses("matrix pd.csv", &["pd.csv", "not a model file"]);
}

#[test]
fn the_byte_form_is_not_mistaken_for_a_model() {
    let desk = Desk::with_paper_model();
    desk.stdout("export paper.json --out paper.bin");
    desk.refuses("matrix paper.bin", &["byte form"]);
}

#[test]
fn a_model_that_this_release_would_not_make_keeps_its_prices_and_gets_sensitivities() {
    let desk = Desk::new();
    let options = "--max-h 0.5 --rate-weight F2:*=inf --pd-weight B=3 --discount-rate 2%";
    desk.stdout(&format!("calibrate --matrix 1y=matrix-12m.csv --spreads spreads.csv {options} --out m.json"));
    let line = "xva m.json --bank F1 --counterparty F2 --lgd 0.6 --cube cube.csv --sensitivities";
    let fresh = desk.json(line);
    let mut model = desk.read_json("m.json");
    model["periods"][0]["q"] = model["periods"][0]["p"].clone();
    desk.write("m.json", model.to_string());
    assert!(desk.stderr(line).contains("a fresh fit"));
    let (edited, plain) = (desk.json(line), desk.json(line.trim_end_matches(" --sensitivities")));
    assert_eq!(edited["perfect"]["sensitivities"], fresh["perfect"]["sensitivities"]);
    assert_eq!(edited["perfect"]["cva"], plain["perfect"]["cva"]);
    assert_ne!(edited["perfect"]["cva"], fresh["perfect"]["cva"]);
}
