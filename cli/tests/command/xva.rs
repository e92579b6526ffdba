//! Prices against independent values and closed forms.

use std::f64::consts::TAU;

use serde_json::Value;

use crate::support::{DEAL, Desk, HAZARD, UNILATERAL, assert_close, assert_says, defaults_between};
use crate::support::{each, number, reference};

/// Compares each of the six reference values, within what `tolerance` makes of it and its standard error.
fn assert_reference(found: &Value, exposure: &str, tolerance: fn(f64, f64) -> f64) {
    for (agreement, values) in reference("xva.json")[exposure].as_object().unwrap() {
        let found = &found[agreement];
        for key in ["cva", "dva"] {
            let (expected, error) = (number(&values[key]), number(&found[format!("{key}_se")]));
            assert_close(&[number(&found[key])], &[expected], tolerance(expected, error));
        }
        assert_eq!(number(&found["bva"]), number(&found["dva"]) - number(&found["cva"]));
    }
}

fn unsecured_cva(desk: &Desk, flags: &str) -> f64 {
    number(&desk.json(&format!("xva {UNILATERAL} {flags}"))["uncollateralised"]["cva"])
}

#[test]
fn the_cube_gives_the_reference_values() {
    let found = Desk::with_paper_model().json(&format!("xva {DEAL} --cube cube.csv"));
    assert_reference(&found, "cube", |expected, _| 1e-7 * expected);
    assert_eq!(found["paths"], 60);
}

#[test]
fn the_portfolio_gives_the_reference_values_by_both_estimators() {
    let (desk, line) = (Desk::with_paper_model(), format!("xva {DEAL} --portfolio portfolio.csv --paths 40000"));
    let [integrated, simulated] =
        ["integrated", "simulated"].map(|name| desk.json(&format!("{line} --estimator {name}")));
    assert_reference(&integrated, "portfolio", |_, error| 4.0 * error);
    assert_reference(&simulated, "portfolio", |_, error| 4.0 * error);
    assert!(number(&simulated["triggers"]["cva_se"]) > 10.0 * number(&integrated["triggers"]["cva_se"]));
}

#[test]
fn the_threads_change_no_byte() {
    let desk = Desk::with_paper_model();
    let cube = desk.read("cube.csv");
    desk.write("long.csv", cube.clone() + &cube.split_once('\n').unwrap().1.repeat(320));
    for exposure in ["--cube long.csv", "--random-portfolio 5 --steps 50 --paths 8000 --estimator simulated"] {
        let run = |threads: usize| {
            let outputs = "--by-rating --profiles p.csv --trace t.csv --trace-path 7000 --json";
            let json = desk.stdout(&format!("xva {DEAL} --csa csa.toml {exposure} {outputs} --threads {threads}"));
            [json, desk.read("p.csv"), desk.read("t.csv")]
        };
        assert!(run(1) == run(4), "{exposure}");
    }
}

#[test]
fn losses_are_discounted_once() {
    let desk = Desk::with_flat_model();
    let discounted =
        60.0 * (defaults_between(0.0, 0.5) * f64::exp(-0.025) + defaults_between(0.5, 1.0) * f64::exp(-0.05));
    desk.write("factors.csv", format!("tenor,discount factor\n2y,{}\n", f64::exp(-0.1)));
    for curve in ["--discount-rate 5%", "--discount factors.csv"] {
        assert_close(&[unsecured_cva(&desk, &format!("--cube level.csv {curve}"))], &[discounted], 1e-12);
    }
    let rows = ["X,,0,2025-01-01,0,0,7", "X,,1,2026-01-01,1,0,7", "Y,,0,2025-01-01,0,0,100", "Y,,1,2026-01-01,1,0,100"];
    desk.write("ore.csv", format!("#Id,NettingSet,DateIndex,Date,Sample,Depth,Value\n{}\n", rows.join("\n")));
    for cube in ["level.csv --discounted-cube", "ore.csv --netting-set Y"] {
        let found = unsecured_cva(&desk, &format!("--cube {cube} --discount-rate 5%"));
        assert_close(&[found], &[60.0 * defaults_between(0.0, 1.0)], 1e-12);
    }
}

#[test]
fn each_party_has_its_own_model_and_lgd() {
    let desk = Desk::with_flat_model();
    desk.write("bank.csv", "rating,X,Y,D\nX,-0.3,0.3,0\nY,0,-0.1,0.1\n");
    desk.stdout("import --q-generator 1y=bank.csv --out bank.json");
    desk.write("both.csv", "0,1\n0,100\n0,-100\n");
    let parties = "--counterparty A --lgd 0.6 --bank Y --bank-model bank.json --bank-lgd 25%";
    let found = &desk.json(&format!("xva flat.json {parties} --cube both.csv"))["uncollateralised"];
    let first = |hazard: f64| hazard / (HAZARD + 0.1) * (1.0 - f64::exp(-HAZARD - 0.1));
    assert_close(&[number(&found["cva"]), number(&found["dva"])], &[30.0 * first(HAZARD), 12.5 * first(0.1)], 1e-12);
}

#[test]
fn a_margin_period_leaves_the_move_within_it() {
    let desk = Desk::with_flat_model();
    let perfect = |flags: &str| desk.json(&format!("xva {UNILATERAL} --margin-period 10d {flags}"))["perfect"].clone();
    desk.write("earlier.csv", "0,0.5,1\n100,90,90\n");
    let from_cube = perfect("--cube level.csv --lagged-cube earlier.csv");
    assert_close(&[number(&from_cube["cva"])], &[6.0 * defaults_between(0.0, 1.0)], 1e-12);

    desk.write("one.csv", "sigma,lifetime\n1000,2\n");
    let drawn = perfect("--portfolio one.csv --initial-value 1e6 --horizon 2y --steps 8");
    let expected = 600.0 * (10.0 / 365.0 / TAU).sqrt() * defaults_between(0.0, 2.0);
    assert_close(&[number(&drawn["cva"])], &[expected], 4.0 * number(&drawn["cva_se"]));
}

#[test]
fn a_basis_point_adds_its_hazard() {
    let desk = Desk::with_flat_model();
    desk.write("one.csv", "%,A,D\nA,99,1\n");
    desk.write("quote.csv", "bp,1y\nA,100\n");
    desk.stdout("calibrate --matrix 1y=one.csv --spreads quote.csv --recovery 0.5 --measure nearest --out flat.json");
    let found = desk.json(&format!("xva {UNILATERAL} --cube level.csv --sensitivities"));
    let change = 60.0 * f64::exp(-0.02) * 0.0002;
    assert_close(&each(&found["uncollateralised"]["sensitivities"], "cva"), &[change], 1e-7);
}

#[test]
fn profiles_and_ratings_add_up_to_the_price() {
    let desk = Desk::with_paper_model();
    let triggers = &desk.json(&format!("xva {DEAL} --cube cube.csv --by-rating --profiles p.csv"))["triggers"];
    let rows = desk.read_csv("p.csv");
    let total = |key: &str| {
        let column = rows[0].iter().position(|heading| heading == key).unwrap();
        rows.iter().filter(|row| row[0] == "triggers").map(|row| row[column].parse::<f64>().unwrap()).sum::<f64>()
    };
    let sums = [total("cva"), total("dva"), total("bva"), each(&triggers["by_rating"], "cva").iter().sum()];
    assert_close(&sums, &["cva", "dva", "bva", "cva"].map(|key| number(&triggers[key])), 1e-7);
}

#[test]
fn a_trace_follows_the_collateral_rule_on_the_chosen_path() {
    let desk = Desk::with_paper_model();
    let parties = "--default-free-bank --bank F3 --counterparty F2 --lgd 0.6 --thresholds thresholds.csv";
    desk.stdout(&format!("xva paper.json {parties} --cube cube.csv --trace t.csv --trace-path 2"));
    let rows: Vec<_> = desk.read_csv("t.csv").into_iter().filter(|row| row[0] == "triggers").collect();
    assert_eq!(rows.len(), 21);
    for (row, in_cube) in rows.iter().zip(&desk.read_csv("cube.csv")[2]) {
        let [value, collateral, own, other, open] = [2, 3, 6, 7, 8].map(|column| row[column].parse::<f64>().unwrap());
        assert_eq!((value, row[4].as_str(), own), (in_cube.parse().unwrap(), "F3", 5e6));
        assert_eq!(collateral, open * ((value + own).min(0.0) + (value - other).max(0.0)));
    }
}

#[test]
fn paths_takes_the_first_of_a_cube() {
    let desk = Desk::with_flat_model();
    desk.write("two.csv", "0,1\n0,100\n0,300\n");
    assert_close(&[unsecured_cva(&desk, "--cube two.csv --paths 1")], &[60.0 * defaults_between(0.0, 1.0)], 1e-12);
    assert_says(&desk.stderr(&format!("xva {UNILATERAL} --cube two.csv --paths 5")), &["only 2 paths"]);
}

#[test]
fn a_price_on_thin_ground_says_so() {
    let desk = Desk::with_paper_model();
    assert_eq!(desk.stderr(&format!("xva {DEAL} --cube cube.csv --margin-period 0")), "");
    assert_says(&desk.stderr(&format!("xva {DEAL} --cube cube.csv")), &["lags a whole step", "18 days"]);
    assert_eq!(desk.stderr(&format!("xva {DEAL} --random-portfolio 1 --steps 26 --paths 9")), "");
    assert_says(
        &desk.stderr(&format!("xva {DEAL} --random-portfolio 1 --paths 9 --dates 0,5y")),
        &["not from --dates"],
    );
    let in_years = format!("xva {DEAL} --random-portfolio 1 --paths 9 --margin-period 10");
    assert_says(&desk.stderr(&in_years), &["warning: the margin period is 10 years"]);
    // 60 paths at a default probability of 1.115%.
    assert_says(
        &desk.stderr(&format!("xva {DEAL} --cube cube.csv --estimator simulated")),
        &["about 0.7 of the paths"],
    );
    assert_says(
        &desk.stderr(&format!("xva {DEAL} --random-portfolio 1 --horizon 2y --paths 9")),
        &["curves end at 1y"],
    );
}

#[test]
fn a_margin_period_of_zero_needs_no_lagged_cube() {
    let desk = Desk::with_paper_model();
    let line = format!("xva {DEAL} --csa csa.toml --cube cube.csv --margin-period 0");
    let found = desk.json(&line);
    assert_eq!(found, desk.json(&format!("{line} --lagged-cube cube.csv")));
    assert_eq!(found["perfect"]["cva"], 0.0);
}

#[test]
fn it_says_how_the_cube_was_read() {
    let (desk, line) = (Desk::with_paper_model(), format!("xva {DEAL} --cube cube.csv"));
    assert_says(&desk.stdout(&line), &["60 paths of 21 dates to 1y"]);
    let read = &desk.json(&line)["exposure"];
    assert_eq!(["paths", "dates", "horizon"].map(|key| number(&read[key])), [60.0, 21.0, 1.0]);
}
