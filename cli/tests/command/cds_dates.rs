//! Standard CDS contracts, against QuantLib's ISDA engine.

use serde_json::Value;

use crate::support::{Desk, assert_close, assert_says, number, numbers, reference};

/// Writes the case's quotes for the rating A, and returns the flags of its terms.
pub fn write_quotes(desk: &Desk, case: &Value) -> String {
    let row = |key: &str| case[key].to_string().replace(['[', ']', '"'], "");
    desk.write("quotes.csv", format!("bp,{}\nA,{}\n", row("tenors"), row("spreads_bp")));
    format!("--as-of {} --recovery {} --discount-rate {}", row("as_of"), row("recovery"), row("flat_rate"))
}

#[test]
fn tenors_mean_the_standard_maturities() {
    let desk = Desk::new();
    desk.write("m.csv", "%,A,D\nA,99,1\n");
    for case in reference("cds-dated.json").as_array().unwrap() {
        let terms = write_quotes(&desk, case);
        let line = format!("calibrate --matrix 1y=m.csv --spreads quotes.csv --measure nearest {terms} --out m.json");
        assert_says(&desk.stdout(&line), &["Act/360", " 5y "]);
        let contracts = desk.read_json("m.json")["calibration"]["inputs"]["curves"]["contracts"].clone();
        let maturities: Value =
            contracts.as_array().unwrap().iter().map(|contract| contract["maturity"].clone()).collect();
        assert_eq!(maturities, case["maturities"]);
        for (years, expected) in
            numbers(&case["years"]).into_iter().zip(case["default_probabilities"].as_array().unwrap())
        {
            assert_close(&[desk.matrix(&format!("m.json --at {years}"))[1] / number(expected)], &[1.0], 1e-3);
        }
    }
}

#[test]
fn an_odd_tenor_counts_from_today_unless_it_overtakes_a_contract() {
    let desk = Desk::new();
    let line = "calibrate --matrix 1y=matrix-12m.csv --spreads spreads.csv --measure nearest --out m.json --as-of";
    assert_says(&desk.stderr(&format!("{line} 2027-04-01")), &["spreads.csv: 1m is no standard contract"]);
    desk.refuses(&format!("{line} 2027-03-10"), &["spreads.csv", "the 3m contract ends no later than the 1m one"]);
}
