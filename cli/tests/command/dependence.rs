//! A name's own curve, and wrong-way risk.

use serde_json::Value;

use crate::cds_dates::write_quotes;
use crate::support::{
    Desk, PARTIES, UNILATERAL, assert_close, assert_near, assert_says, each, number, numbers, reference,
};

const TRIGGERS: &str = "--thresholds thresholds.csv --cube cube.csv";

fn adjustments(prices: &Value) -> Vec<f64> {
    let agreements = ["uncollateralised", "triggers", "perfect"];
    agreements.iter().flat_map(|agreement| ["cva", "dva"].map(|key| number(&prices[agreement][key]))).collect()
}

#[test]
fn every_case_gives_its_quadrature() {
    let (desk, expected) = (Desk::with_contracts(), reference("contracts/expected.json"));
    assert_eq!(expected["dependence"].as_object().unwrap().len(), 6);
    for case in expected["dependence"].as_object().unwrap().values() {
        let flags = case["flags"].as_array().unwrap().iter().map(|flag| flag.as_str().unwrap()).collect::<Vec<_>>();
        let found = desk.json(&format!("xva {PARTIES} {TRIGGERS} {}", flags.join(" ")));
        assert_near(&adjustments(&found), &adjustments(case), 1e-4);
    }
}

#[test]
fn a_factor_of_one_is_independence_and_a_driver_stands_in_for_the_exposure() {
    let desk = Desk::with_contracts();
    let price = |flags: &str| adjustments(&desk.json(&format!("xva {PARTIES} {TRIGGERS} {flags}")));
    assert_eq!(price("--wrong-way 1@8e6 --driver cube.csv"), price(""));
    let rows = desk.read_csv("cube.csv");
    let negated =
        rows[1..].iter().map(|row| row.iter().map(|cell| (-cell.parse::<f64>().unwrap()).to_string()).collect());
    desk.write(
        "minus.csv",
        [rows[0].clone()].into_iter().chain(negated).map(|row| row.join(",") + "\n").collect::<String>(),
    );
    assert_near(&price("--wrong-way 0.5@8e6 --driver minus.csv"), &price("--wrong-way 2@8e6"), 1e-9);
}

#[test]
fn the_estimators_agree_under_dependence_and_every_term() {
    let desk = Desk::with_contracts();
    desk.repeat_paths("cube.csv", 500);
    let flags = "--counterparty-pd own-curve.csv --wrong-way 2@8e6 --bank-wrong-way 0.5@8e6 --funding funding.csv";
    let line = format!("xva {PARTIES} --csa everything.toml --cube long-cube.csv {flags} --estimator");
    let price = |name: &str| desk.json(&format!("{line} {name}"))["csas"][0].clone();
    let one = price("integrated");
    for other in ["simulated", "controlled"].map(price) {
        for key in ["cva", "dva", "fca", "fba"] {
            let error = number(&one[format!("{key}_se")]).hypot(number(&other[format!("{key}_se")]));
            assert_close(&[number(&one[key])], &[number(&other[key])], 4.0 * error);
        }
    }
}

#[test]
fn own_spreads_mean_the_standard_contracts() {
    let desk = Desk::with_flat_model();
    for case in reference("cds-dated.json").as_array().unwrap() {
        let terms = write_quotes(&desk, case);
        desk.write("cube.csv", "0,0.5,1,2,4,6\n1,1,1,1,1,1\n");
        let cube = "--cube cube.csv --discounted-cube --profiles p.csv";
        desk.stdout(&format!("xva {UNILATERAL} {cube} --counterparty-spreads quotes.csv {terms}"));
        let losses = desk.profile("p.csv", "uncollateralised", "cva");
        let defaults: Vec<f64> = (2..=6).map(|dates| losses[..dates].iter().sum::<f64>() / 0.6).collect();
        assert_near(&defaults, &numbers(&case["default_probabilities"]), 1e-3);
    }
}

#[test]
fn a_large_factor_is_warned_of_unless_only_default_is_stressed() {
    let desk = Desk::with_contracts();
    desk.write("wide.csv", "%,2y\nname,60\n");
    let line = "xva six.json --bank A --counterparty AA --lgd 0.6 --cube cube.csv --margin-period 0 --counterparty-pd";
    let wide = format!("{line} wide.csv");
    assert_says(&desk.stderr(&wide), &["warning: the counterparty's rates", "mean factor", "--stress default"]);
    assert_close(&each(&desk.json(&wide)["survival"], "default_probability"), &[0.6], 1e-12);
    assert_eq!(desk.stderr(&format!("{wide} --stress default")), "");
    assert_eq!(desk.stderr(&format!("{line} own-curve.csv")), "");
}

#[test]
fn levels_are_fitted_on_the_first_paths_and_the_miss_is_over_all() {
    let desk = Desk::with_flat_model();
    // The levels make the first 20,000 paths default at 0.02 a year; on the other 20,000 that rate doubles.
    desk.write("two.csv", format!("0,1\n{}{}", "0,0\n".repeat(20_000), "0,10\n".repeat(20_000)));
    let line = format!("xva {UNILATERAL} --cube two.csv --wrong-way 2@10");
    let fit = &desk.json(&line)["survival"][0];
    assert_eq!(fit["fitted_paths"], 20_000);
    assert_close(&[number(&fit["largest_miss"])], &[(f64::exp(-0.04) - f64::exp(-0.02)) / 2.0], 1e-10);
    assert_says(&desk.stderr(&line), &["warning: over all 40,000 paths", "-0.970 percentage points"]);
}

#[test]
fn any_threads_give_the_same_bytes_and_saved_levels_all_but_the_errors() {
    let desk = Desk::with_contracts();
    desk.repeat_paths("cube.csv", 400);
    for exposure in ["--cube long-cube.csv", "--random-portfolio 3 --steps 20 --paths 21000"] {
        let line = format!("xva {PARTIES} --csa transfers.toml {exposure} --wrong-way 2@8e6 --pfe 95% --trace t.csv");
        let run = |flags: &str| (desk.stdout(&format!("{line} --json {flags}")), desk.read("t.csv"));
        let fitted = run("--threads 1 --save-levels levels.json");
        let given = run("--levels levels.json");
        assert!(fitted == run("--threads 3") && fitted.0 != given.0 && fitted.1 == given.1, "{exposure}");
        let values = |json: &str| json.lines().filter(|line| !line.contains("_se\"")).collect::<String>();
        assert_eq!(values(&fitted.0), values(&given.0));
    }
}

#[test]
fn levels_of_the_first_version_price_their_own_job_and_no_other() {
    let desk = Desk::with_contracts();
    desk.write("levels.json", include_str!("levels-v1.json"));
    let line = format!("xva {PARTIES} {TRIGGERS} --levels levels.json --wrong-way");
    let expected = &reference("contracts/expected.json")["dependence"]["wrong way"];
    assert_near(&adjustments(&desk.json(&format!("{line} 2@8e6"))), &adjustments(expected), 1e-4);
    assert_says(&desk.stderr(&format!("{line} 2@8e6")), &["levels.json: the standard errors leave out the error of"]);
    for other in
        ["3@8e6", "2@8e6 --stress default", "2@8e6 --counterparty-pd own-curve.csv", "2@8e6 --bank-wrong-way 2@8e6"]
    {
        desk.refuses(&format!("{line} {other}"), &["levels.json", "not fitted for the"]);
    }
    desk.write("levels.json", include_str!("levels-v1.json").replace("\"version\": 1", "\"version\": 2"));
    desk.refuses(&format!("{line} 2@8e6"), &["levels.json", "version 2"]);
}

#[test]
fn levels_of_the_first_release_give_its_one_sided_sensitivities() {
    let desk = Desk::new();
    desk.write("model.json", include_str!("model-v1.json"));
    desk.write("old.json", include_str!("levels-v1-refitted.json"));
    desk.write("c.csv", "0,1,2,3,5\n0,40,90,20,10\n0,-25,-60,35,70\n0,15,-10,-45,30\n");
    desk.write("t.csv", "rating,bank,counterparty\nIG,30,30\nHY,10,10\n");
    let line = "xva model.json --bank IG --counterparty HY --lgd 0.6 --thresholds t.csv --cube c.csv --sensitivities";
    let old = format!("{line} --wrong-way 2@100 --levels old.json");
    let price = &desk.json(&old)["triggers"];
    assert_near(&[number(&price["cva"]), number(&price["dva"])], &[4.505380997704008, 0.44417173832530726], 1e-6);
    let cva = [-0.01698990574248242, 0.024412459254731827, -0.03337021407511761, 0.009456569855097463];
    let dva = [0.0011715537640047402, -0.0011974667821248637, 0.08855712792666388, -0.03218155249080797];
    assert_near(&each(&price["sensitivities"], "cva"), &cva, 1e-6);
    assert_near(&each(&price["sensitivities"], "dva"), &dva, 1e-6);
    assert_says(&desk.warnings(&old), &["one-sided moves of 1 bp", "afresh"]);
    desk.refuses(&format!("{line} --wrong-way 3@100 --levels old.json"), &["old.json", "not fitted for the"]);

    for flag in ["--save-levels", "--levels"] {
        assert!(!desk.stderr(&format!("{line} --wrong-way 2@100 {flag} new.json")).contains("one-sided"));
    }
}

#[test]
fn what_cannot_be_priced_names_its_cause() {
    let desk = Desk::with_contracts();
    let line = format!("xva {PARTIES} {TRIGGERS}");
    for text in ["2", "0@1e6", "-2@1e6", "2@0", "2@inf"] {
        desk.refuses(&format!("{line} --wrong-way {text}"), &["--wrong-way", text]);
    }
    desk.refuses(&format!("{line} --wrong-way 1e300@1"), &["--wrong-way", "at 0.1y"]);
    desk.refuses(&format!("{line} --bank-wrong-way 1e300@1 --wrong-way 2@8e6"), &["--bank-wrong-way", "at 0.1y"]);
    desk.refuses(&format!("{line} --driver cube.csv"), &["--wrong-way"]);

    desk.write("g.csv", "rating,A,B,D\nA,0,0,0\nB,0,-0.3,0.3\n");
    desk.stdout("import --q-generator 1y=g.csv --out flat.json");
    desk.refuses(
        &format!("xva {UNILATERAL} --cube cube.csv --counterparty-pd own-curve.csv"),
        &["own-curve.csv, at 0.1y"],
    );
}
