//! The effect of a basis point, against pricing again with that quote raised.

use crate::support::{Desk, PARTIES, UNILATERAL, assert_close, assert_near, assert_says, each, number};

const QUOTES: [f64; 3] = [150.0, 190.0, 260.0];

/// With one tenor's quote moved by some basis points.
fn quotes(moved: Option<(usize, f64)>) -> String {
    let mut row = QUOTES;
    moved.into_iter().for_each(|(tenor, size)| row[tenor] += size);
    format!("bp,6m,1y,2y\nname,{}\n", row.map(|quote| quote.to_string()).join(","))
}

#[test]
fn an_own_curve_moves_by_its_own_tenors_on_a_model_without_a_market() {
    let desk = Desk::with_contracts();
    desk.write("bank.csv", "bp,3y\nbank,70\n");
    for flags in ["", "--wrong-way 2@8e6", "--as-of 2027-05-03 --stress default"] {
        let curves = "--counterparty-spreads q.csv --bank-spreads bank.csv";
        let line = format!("xva {PARTIES} --thresholds thresholds.csv --cube cube.csv {curves} {flags}");
        let price = |moved, more: &str| {
            desk.write("q.csv", quotes(moved));
            desk.json(&format!("{line} {more}"))["triggers"].clone()
        };
        let base = price(None, "--sensitivities");
        assert_eq!(each(&base["sensitivities"], "tenor"), [0.5, 1.0, 2.0, 3.0]);
        let repriced = [0, 1, 2].map(|tenor| number(&price(Some((tenor, 1.0)), "")["cva"]) - number(&base["cva"]));
        assert_near(&each(&base["sensitivities"], "cva")[..3], &repriced, 1e-5);
    }
}

#[test]
fn a_ratings_curve_moves_as_a_fresh_fit_does() {
    let desk = Desk::new();
    desk.write("m.csv", "%,A,B,D\nA,90,9,1\nB,5,90,5\n");
    desk.write("c.csv", "0,0.5,1,2\n0,100,-50,80\n0,20,70,300\n");
    desk.write("t.csv", "rating,bank,counterparty\nA,30,30\nB,0,0\n");
    for (measure, flags) in [("nearest", ""), ("nearest", "--wrong-way 2@100"), ("nearest --joint", "")] {
        let price = |moved, more: &str| {
            desk.write("q.csv", quotes(moved).replace("name", "A") + "B,500,520,540\n");
            desk.stdout(&format!("calibrate --matrix 1y=m.csv --spreads q.csv --measure {measure} --out m.json"));
            let deal = "m.json --default-free-bank --counterparty A --lgd 0.6 --thresholds t.csv --cube c.csv";
            desk.json(&format!("xva {deal} {flags} {more}"))["triggers"].clone()
        };
        let base = price(None, "--sensitivities");
        let cva = |tenor, size| number(&price(Some((tenor, size)), "")["cva"]);
        let repriced = [0, 1, 2].map(|tenor| cva(tenor, 0.5) - cva(tenor, -0.5));
        assert_near(&each(&base["sensitivities"], "cva"), &repriced, 1e-3);
    }
}

#[test]
fn one_model_gives_the_same_whether_or_not_the_parties_share_its_file() {
    let desk = Desk::with_paper_model();
    let line = format!("xva {} --cube cube.csv --sensitivities", crate::support::DEAL);
    assert_eq!(desk.json(&line), desk.json(&format!("{line} --bank-model paper.json")));
}

#[test]
fn a_party_without_any_curve_is_left_out_unless_both_are() {
    let desk = Desk::with_contracts();
    let line = format!("xva {PARTIES} --cube cube.csv --sensitivities");
    desk.refuses(&line, &["six.json was not fitted"]);
    let line = format!("{line} --counterparty-pd own-curve.csv");
    assert_says(&desk.stderr(&line), &["the bank has no sensitivities"]);
    assert_eq!(each(&desk.json(&line)["perfect"]["sensitivities"], "tenor"), [0.5, 1.0, 2.0]);
}

/// The sum of a name's CS01 over the tenors, and the change in its CVA when its rating's whole curve rises by 1 bp.
fn sum_and_parallel(desk: &Desk, market: &str, rating: &str, flags: &str) -> [f64; 2] {
    let rows = desk.read_csv("spreads.csv");
    let price = |rise: f64, more: &str| {
        let raise = |cell: &String| cell.parse::<f64>().map_or(cell.clone(), |quote| (quote + rise).to_string());
        let line = |row: &Vec<String>| if row[0] == rating { row.iter().map(raise).collect() } else { row.clone() };
        desk.write("q.csv", rows.iter().map(|row| line(row).join(",") + "\n").collect::<String>());
        desk.stdout(&format!("calibrate {market} --spreads q.csv --out m.json"));
        let deal = format!("m.json --default-free-bank --counterparty {rating} --lgd 0.6 --csa c.toml {flags}");
        desk.json(&format!("xva {deal} {more}"))["csas"][0].clone()
    };
    let base = price(0.0, "--sensitivities");
    [each(&base["sensitivities"], "cva").iter().sum(), number(&price(1.0, "")["cva"]) - number(&base["cva"])]
}

const STEP_DOWN: &str = "bank.threshold = inf\ncounterparty.threshold = { 'BB- or above' = 50e6, 'below BB-' = 0 }";
const OWED: &str = "--random-portfolio 1 --initial-value 50e6 --steps 20 --paths 32";

#[test]
fn the_tenors_sum_to_the_parallel_move_and_the_output_says_what_moves() {
    let desk = Desk::with_files_of("docs/tutorial");
    desk.write("c.toml", STEP_DOWN);
    for measure in ["exponential", "nearest --joint"] {
        let market = format!("--matrix 1y=matrix.csv --measure {measure}");
        let [sum, parallel] = sum_and_parallel(&desk, &market, "BB", &format!("{OWED} --horizon 5y"));
        assert_near(&[sum], &[parallel], 0.01);
    }
    let deal = format!("m.json --default-free-bank --counterparty BB --lgd 0.6 {OWED} --sensitivities");
    let words = ["only its own rating's spread", "opposite sign to a general widening"];
    assert_says(&desk.stderr(&format!("xva {deal}")), &words);
    assert_says(&desk.stdout(&format!("report {deal} --out -")), &words[1..]);
    assert!(!desk.stderr(&format!("xva {deal} --rating-curves")).contains(words[1]));

    desk.stdout("calibrate --matrix 1y=matrix.csv --spreads spreads.csv --preset paper --out m.json");
    assert_says(&desk.stderr(&format!("xva {deal}")), &["warning: m.json: its fit fell short", "poorly determined"]);
}

#[test]
#[cfg(unix)]
#[ignore = "needs RXVA_PUBLIC_DATA"]
fn the_tenors_sum_to_the_parallel_move_on_eighteen_states() {
    let desk = Desk::with_public_data();
    desk.write("spreads.csv", include_str!("../../../tests/data/spreads-18-states.csv"));
    desk.write("c.toml", STEP_DOWN);
    let market = "--matrix 1y=public/sp18/matrix-1y.csv --measure nearest";
    let [sum, parallel] = sum_and_parallel(&desk, market, "BB", &format!("{OWED} --horizon 10y"));
    println!("{sum} {parallel}");
    assert_near(&[sum], &[parallel], 0.03);
}

#[test]
fn a_spread_that_cannot_be_lowered_is_only_raised() {
    let desk = Desk::with_flat_model();
    desk.write("one.csv", "%,A,D\nA,99,1\n");
    desk.write("quotes.csv", "bp,6m,1y\nA,0.05,100\n");
    desk.write("early.csv", "0,0.5\n100,100\n");
    desk.stdout("calibrate --matrix 1y=one.csv --spreads quotes.csv --measure nearest --out flat.json");
    let found = desk.json(&format!("xva {UNILATERAL} --cube early.csv --sensitivities"));
    // A basis point adds 1e-4 / 0.6 to the hazard rate for half a year, and a default loses 60.
    assert_close(&each(&found["uncollateralised"]["sensitivities"], "cva"), &[0.005, 0.0], 1e-6);
}
