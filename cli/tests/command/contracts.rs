//! Every reference contract, against an independent simulation of 600,000 pairs of rating paths for each path.

use serde_json::Value;

use crate::support::{Desk, PARTIES, number, reference};

const LAGGED: &str = "--margin-period 10d --lagged-cube";

/// Prices the named contracts on the cubes with `prefix`, and allows four of the errors that `own_error` adds to.
fn assert_reference(desk: &Desk, names: &[&str], prefix: &str, flags: &str, own_error: fn(&Value) -> f64) {
    let csas: String = names.iter().map(|name| format!(" --csa {name}.toml")).collect();
    let expected = &reference("contracts/expected.json")["csas"];
    for (case, lag) in [("cube", String::new()), ("lagged", format!("{LAGGED} {prefix}lagged-cube.csv"))] {
        let found = desk.json(&format!("xva {PARTIES} {csas} --cube {prefix}cube.csv {lag} {flags}"));
        for (index, name) in names.iter().enumerate() {
            for (key, error) in [("cva", "cva_se"), ("dva", "dva_se")] {
                let (found, expected) = (&found["csas"][index], &expected[name][case]);
                let tolerance = 4.0 * number(&expected[error]).hypot(own_error(&found[error]));
                let (found, expected) = (number(&found[key]), number(&expected[key]));
                assert!((found - expected).abs() <= tolerance, "{name}, {case}: {key} is {found}, not {expected}");
            }
        }
    }
}

#[test]
fn every_contract_gives_its_reference_by_both_estimators() {
    let desk = Desk::with_contracts();
    let expected = reference("contracts/expected.json");
    let names: Vec<&str> = expected["csas"].as_object().unwrap().keys().map(String::as_str).collect();
    assert_eq!(names.len(), 7);
    desk.repeat_paths("cube.csv", 1000);
    desk.repeat_paths("lagged-cube.csv", 1000);
    for estimator in ["integrated", "simulated"] {
        assert_reference(&desk, &names, "long-", &format!("--estimator {estimator}"), number);
    }
}

#[test]
fn contracts_without_memory_have_no_rating_noise() {
    let desk = Desk::with_contracts();
    assert_reference(&desk, &["cure", "buffers", "termination"], "", "", |_| 0.0);
    let line = format!("xva {PARTIES} --csa cure.toml --cube cube.csv --seed");
    assert_eq!(desk.json(&format!("{line} 1")), desk.json(&format!("{line} 2")));
}
