//! The effect of a basis point, against pricing again with that quote raised.

use crate::support::{Desk, PARTIES, assert_near, assert_says, each, number};

const QUOTES: [f64; 3] = [150.0, 190.0, 260.0];

fn quotes(raised: Option<usize>) -> String {
    let row: Vec<_> = (0..3).map(|tenor| (QUOTES[tenor] + f64::from(raised == Some(tenor))).to_string()).collect();
    format!("bp,6m,1y,2y\nname,{}\n", row.join(","))
}

#[test]
fn an_own_curve_moves_by_its_own_tenors_on_a_model_without_a_market() {
    let desk = Desk::with_contracts();
    desk.write("bank.csv", "bp,3y\nbank,70\n");
    for flags in ["", "--wrong-way 2@8e6", "--as-of 2027-05-03 --stress default"] {
        let curves = "--counterparty-spreads q.csv --bank-spreads bank.csv";
        let line = format!("xva {PARTIES} --thresholds thresholds.csv --cube cube.csv {curves} {flags}");
        let price = |raised, more: &str| {
            desk.write("q.csv", quotes(raised));
            desk.json(&format!("{line} {more}"))["triggers"].clone()
        };
        let base = price(None, "--sensitivities");
        assert_eq!(each(&base["sensitivities"], "tenor"), [0.5, 1.0, 2.0, 3.0]);
        let repriced = [0, 1, 2].map(|tenor| number(&price(Some(tenor), "")["cva"]) - number(&base["cva"]));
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
        let price = |raised, more: &str| {
            desk.write("q.csv", quotes(raised).replace("name", "A") + "B,500,520,540\n");
            desk.stdout(&format!("calibrate --matrix 1y=m.csv --spreads q.csv --measure {measure} --out m.json"));
            let deal = "m.json --default-free-bank --counterparty A --lgd 0.6 --thresholds t.csv --cube c.csv";
            desk.json(&format!("xva {deal} {flags} {more}"))["triggers"].clone()
        };
        let base = price(None, "--sensitivities");
        let repriced = [0, 1, 2].map(|tenor| number(&price(Some(tenor), "")["cva"]) - number(&base["cva"]));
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
