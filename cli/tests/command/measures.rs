//! Funding, peak exposure, outflows and the numeraire.

use crate::support::{Desk, HAZARD, PARTIES, UNILATERAL, assert_close, assert_near, assert_says};
use crate::support::{defaults_between, each, number, numbers, reference};

#[test]
fn funding_and_pfe_give_the_exact_sums() {
    let (desk, expected) = (Desk::with_contracts(), reference("contracts/measures.json"));
    let thresholds = desk.read("cure.toml").replace("cure_period", "#");
    desk.write("spread.toml", format!("collateral_spread = '10bp'\n{thresholds}"));
    let line = format!("xva {PARTIES} --csa spread.toml --cube cube.csv --funding funding.csv --pfe 95% 0.99");
    let found = &desk.json(&format!("{line} --profiles p.csv"))["csas"][0];
    let keys = ["fca", "fba", "colva"];
    assert_near(&keys.map(|key| number(&found[key])), &keys.map(|key| number(&expected[key])), 1e-6);
    assert_eq!(number(&found["fva"]), number(&found["fba"]) - number(&found["fca"]));
    assert!(["fca_se", "fba_se", "fva_se", "colva_se"].iter().all(|key| number(&found[key]) > 0.0));

    let later = ["downgrade_3", "termination_1", "termination_2", "termination_3", "pfe_95", "pfe_99", "effective_ee"];
    assert_eq!(desk.read_csv("p.csv")[0][10..], later);
    for (name, peak) in ["pfe_95", "pfe_99"].into_iter().zip(each(&found["peaks"], "pfe")) {
        let exact: Vec<f64> = expected[name].as_array().unwrap()[1..].iter().map(number).collect();
        assert_near(&desk.profile("p.csv", "spread", name)[1..], &exact, 0.005);
        assert_near(&[peak], &[exact.iter().copied().fold(0.0, f64::max)], 0.005);
    }
    assert_says(&desk.stdout(&line), &["34,207.99", "-2,739.72", "Peak PFE 99%", "Effective EPE"]);
}

#[test]
fn funding_curves_count_by_their_excess_over_the_discount_curve() {
    let desk = Desk::with_flat_model();
    desk.write("both.csv", "0,1\n0,100\n0,-40\n");
    desk.write("borrow.csv", "tenor,zero rate\n1y,5%\n");
    desk.write("lend.csv", "tenor,zero rate\n1y,4%\n");
    let line = format!("xva {UNILATERAL} --cube both.csv --borrowing-curve borrow.csv --lending-curve lend.csv");
    let found = &desk.json(&format!("{line} --discount-rate 3%"))["uncollateralised"];
    let expected = [50.0 * f64::exp_m1(0.02), 20.0 * f64::exp_m1(0.01)];
    assert_close(&[number(&found["fca"]), number(&found["fba"])], &expected, 1e-12);
    assert_says(&desk.stderr(&line), &["warning: without --discount"]);
}

#[test]
fn a_default_free_bank_funds_at_its_own_ratings_spread() {
    let desk = Desk::with_contracts();
    desk.write("one.csv", "0,1\n0,100\n");
    let line = "xva six.json --default-free-bank --bank BB --counterparty A --lgd 0.6 --cube one.csv";
    let found = desk.json(&format!("{line} --funding funding.csv"));
    assert_close(&[number(&found["uncollateralised"]["fca"])], &[100.0 * f64::exp_m1(0.026)], 1e-12);
}

#[test]
fn the_effective_exposure_never_falls() {
    let desk = Desk::with_flat_model();
    desk.write("hump.csv", "0,0.5,1,2\n0,80,20,500\n");
    let found = desk.json(&format!("xva {UNILATERAL} --cube hump.csv --discount-rate 5% --pfe 95% --profiles p.csv"));
    assert_close(&desk.profile("p.csv", "uncollateralised", "effective_ee"), &[0.0, 80.0, 80.0, 500.0], 1e-9);
    assert_close(&[number(&found["uncollateralised"]["effective_epe"])], &[80.0], 1e-9);
}

/// The bank is rated A and owes 20m. Its threshold is 15m, 12m at BBB, and 5m at BB, where it terminates.
#[test]
fn a_downgrade_costs_collateral_and_then_the_rest_of_the_debt() {
    let desk = Desk::with_contracts();
    desk.write("owed.csv", "0,1\n-20e6,-20e6\n");
    let bank = "threshold = { 'A- or above' = 15e6, BBB = 12e6, 'below BBB-' = 5e6 }\ntermination_rating = 'BB+'";
    desk.write("c.toml", format!("counterparty.threshold = 0\n[bank]\n{bank}"));
    let line = format!("xva {PARTIES} --cube owed.csv --csa c.toml");
    let found = &desk.json(&format!("{line} --profiles p.csv"))["csas"][0]["outflows"];
    let amounts = ["owed", "posted", "collateral", "termination"].map(|key| numbers(&found[key])).concat();
    assert_eq!(amounts, [20e6, 5e6, 3e6, 10e6, 10e6, 0.0, 5e6, 5e6]);
    let today = ["downgrade_2", "termination_1", "termination_2"].map(|name| desk.profile("p.csv", "c", name)[0]);
    assert_close(&today, &[10e6, 0.0, 5e6], 1e-6);

    assert_eq!(&desk.json(&format!("{line} --default-free-bank"))["csas"][0]["outflows"], found);

    let table = desk.stdout(&line);
    let row = table.lines().find(|row| row.contains("2 grades")).unwrap();
    assert_eq!(
        row.split_whitespace().skip(2).collect::<Vec<_>>(),
        ["BB", "10,000,000.00", "5,000,000.00", "15,000,000.00"]
    );
}

/// Today's extra collateral for a downgrade by one grade: in the table, in the profile, and in a book.
fn outflow_today(desk: &Desk, value: f64, terms: &str) -> [f64; 3] {
    desk.write_path("level.csv", 1.0, 1, |_| value);
    desk.write("c.toml", terms);
    desk.write("book.csv", "netting_set,rating,csa,cube\nAcme,BBB,c.toml,level.csv\n");
    let alone = desk.json(&format!("xva {PARTIES} --cube level.csv --csa c.toml --profiles p.csv"));
    let book = desk.json("book book.csv --model six.json --default-free-bank --bank A --lgd 0.6");
    let [alone, book] = [&alone["csas"][0], &book["total"]].map(|price| number(&price["outflows"]["collateral"][0]));
    [alone, desk.profile("p.csv", "c", "downgrade_1")[0], book]
}

#[test]
fn an_outflow_counts_collateral_that_is_returned_and_none_that_is_posted_already() {
    let desk = Desk::with_contracts();
    // The bank holds 20m, and must give 5m of it back.
    let amount = "bank.independent_amount = { 'A- or above' = 0, 'below A-' = 5e6 }";
    let returned = outflow_today(&desk, 20e6, &format!("counterparty.threshold = 0\nbank.threshold = 0\n{amount}"));
    assert_close(&returned, &[5e6; 3], 1e-6);
    // It owes 30m, and must have posted 20m today and 27.5m one grade down.
    let thresholds = "counterparty.threshold = 0\nbank.threshold = { 'A- or above' = 10e6, 'below A-' = 2.5e6 }";
    for (posted, expected) in [(30e6, 0.0), (25e6, 2.5e6), (20e6, 7.5e6)] {
        let found = outflow_today(&desk, -30e6, &format!("opening_balance = -{posted}\n{thresholds}"));
        assert_close(&found, &[expected; 3], 1e-6);
    }
}

#[test]
fn thresholds_meet_the_values_times_the_numeraire() {
    let desk = Desk::with_flat_model();
    desk.write("c.toml", "bank.threshold = 0\ncounterparty.threshold = 30");
    desk.write("two.csv", "0,1\n100,100\n100,100\n");
    desk.write("n.csv", "0,1\n1,2\n1,1.25\n");
    let found = desk.json(&format!("xva {UNILATERAL} --cube two.csv --numeraire n.csv --csa c.toml"));
    // 70 is posted today, against real values of 200 and 125.
    let unsecured = (130.0 / 2.0 + 55.0 / 1.25) / 2.0;
    assert_close(&each(&found["csas"], "cva"), &[0.6 * unsecured * defaults_between(0.0, 1.0)], 1e-12);
    assert_close(&[number(&found["uncollateralised"]["cva"])], &[-60.0 * f64::exp_m1(-HAZARD)], 1e-12);
}

#[test]
fn a_bad_numeraire_or_level_is_refused_with_its_place() {
    let desk = Desk::with_flat_model();
    desk.write("two.csv", "0,0.5,1\n1,2,3\n1,2,3\n");
    let line = format!("xva {UNILATERAL} --cube two.csv");
    for (numeraire, words) in [
        ("0,0.5,1\n1,1,1\n1,0,1\n", "n.csv, path 2, at 6m"),
        ("0,0.5,1\n1,1,-1\n1,1,1\n", "n.csv, path 1, at 1y"),
        ("0,0.5,1\n1,1,1\n", "n.csv: it has fewer paths"),
        ("0,0.5,1\n1,1,1\n1,1,1\n1,1,1\n", "n.csv: it has more paths"),
        ("0,0.6,1\n1,1,1\n1,1,1\n", "n.csv: its dates are not those of two.csv"),
    ] {
        desk.write("n.csv", numeraire);
        desk.refuses(&format!("{line} --numeraire n.csv"), &[words]);
    }
    desk.refuses(&format!("xva {UNILATERAL} --random-portfolio 1 --steps 99999 --pfe 95%"), &["--pfe", "2 GiB"]);
    for level in ["95", "101%", "-0.1"] {
        desk.refuses(&format!("{line} --pfe {level}"), &["--pfe", level]);
    }
}
