//! Each term of a CSA file, on a value that stays at 100.

use crate::support::{DEAL, Desk, PARTIES, UNILATERAL, assert_close, defaults_between, each, number};

#[test]
fn each_term_leaves_the_loss_that_it_should() {
    // The shared terms, the bank's, the counterparty's, and what is unsecured in each half-year.
    let cases = [
        ("", "", "threshold = 30", [30.0, 30.0]),
        ("", "", "threshold = inf", [100.0, 100.0]),
        ("", "", "threshold = { a = 45, Default = 0 }", [45.0, 45.0]),
        ("", "", "threshold = 30\nindependent_amount = 10", [20.0, 20.0]),
        ("", "", "threshold = 30\nminimum_transfer = 80", [100.0, 100.0]),
        ("", "", "threshold = 30\ntermination_rating = 'A'", [0.0, 0.0]),
        ("rounding = 25", "", "threshold = 30", [25.0, 25.0]),
        ("opening_balance = 40", "", "threshold = 30", [60.0, 30.0]),
        ("opening_balance = 40\ncall_interval = '1y'", "", "threshold = 30", [60.0, 60.0]),
        ("", "independent_amount = 150", "threshold = 0", [100.0, 100.0]),
        ("rehypothecation = true", "independent_amount = 150", "threshold = 0", [150.0, 150.0]),
        // 125 is owed, and 95 posted.
        ("", "", "threshold = 30\nmultiplier = '125%'", [5.0, 5.0]),
        ("", "multiplier = 1.25", "threshold = 30", [30.0, 30.0]),
        ("notional = 100", "", "threshold = 30\nnotional_share = 0.1", [20.0, 20.0]),
        ("notional = { 6m = 50, today = 200 }", "", "threshold = 30\nnotional_share = '10%'", [10.0, 25.0]),
        // 30 more is due: the balance of 70 is rounded to 75, or else the delivery to 50.
        ("opening_balance = 40\nrounding = 25", "", "threshold = 30", [60.0, 25.0]),
        ("opening_balance = 40\nrounding = 25\ntransfers = 'ISDA'", "", "threshold = 30", [60.0, 10.0]),
        ("", "", "threshold = 30\ntermination_rating = 'A'\ntermination_cure_period = '6m'", [30.0, 0.0]),
    ];
    let desk = Desk::with_flat_model();
    let mut line = format!("xva {UNILATERAL} --cube level.csv");
    for (index, (shared, bank, counterparty, _)) in cases.iter().enumerate() {
        desk.write(
            &format!("{index}.toml"),
            format!("{shared}\n[bank]\nthreshold = 0\n{bank}\n[counterparty]\n{counterparty}"),
        );
        line += &format!(" --csa {index}.toml");
    }
    let cva = |[early, late]: [f64; 2]| 0.6 * (early * defaults_between(0.0, 0.5) + late * defaults_between(0.5, 1.0));
    assert_close(&each(&desk.json(&line)["csas"], "cva"), &cases.map(|case| cva(case.3)), 1e-12);
}

#[test]
fn thresholds_in_toml_are_the_triggers_however_the_file_was_saved() {
    let desk = Desk::with_paper_model();
    let table = "threshold\u{a0}= { C = 0, b = 5e6, F3 = 5e6, F2 = 1e7, F1 = 1e7, 'f1 +' = 10_000_000 }";
    desk.write("same.toml", format!("\u{feff}[bank]\r\n{table}\r\n[counterparty]\r\n{table}\r\n"));
    let mut found = desk.json(&format!("xva {DEAL} --cube cube.csv --csa same.toml"));
    assert_eq!(found["csas"][0].as_object_mut().unwrap().remove("name").unwrap(), "same");
    assert_eq!(found["csas"][0], found["triggers"]);
}

#[test]
fn a_mistake_is_refused_with_its_place() {
    let desk = Desk::with_paper_model();
    let cases: [(&str, &str, &[&str]); 8] = [
        ("rounding =", "roundng =", &["line 5", "unknown key `roundng`", "`rounding`"]),
        ("minimum_transfer = 250_000", "mta = 250_000", &["line 13", "unknown key `mta`"]),
        ("F3 = 1e6, ", "", &["line 16, counterparty.threshold", "nothing covers `F3`"]),
        ("F3 = 1e6", "F4 = 1e6", &["line 16", "no rating `F4`"]),
        ("F3 = 1e6", "F3 = -1e6", &["line 16", "rating F3", "not an amount"]),
        ("F3 = 1e6", "F3 = nan", &["line 16", "not an amount"]),
        ("\"1w\"", "7", &["line 7, call_interval", "with a unit"]),
        ("threshold = { \"F1+\" = 10e6", "# ", &["`threshold` under [bank]"]),
    ];
    for (right, wrong, words) in cases {
        desk.write("bad.toml", desk.read("csa.toml").replace(right, wrong));
        desk.refuses(&format!("xva {DEAL} --cube cube.csv --csa bad.toml"), &[&["bad.toml"], words].concat());
    }
    desk.refuses(&format!("xva {DEAL} --cube cube.csv --csa csa.toml --csa csa.toml"), &["`Full CSA` is taken"]);
}

#[test]
fn a_bad_term_is_refused_with_its_place() {
    let desk = Desk::with_contracts();
    let cases: [(&str, &str, &[&str]); 13] = [
        ("\"30d\"", "\"-30d\"", &["line 8, bank.cure_period", "is negative"]),
        ("\"30d\"", "30", &["line 8, bank.cure_period", "with a unit"]),
        ("\"60d\"", "-1", &["line 10, bank.termination_cure_period", "is negative"]),
        ("termination_rating", "#", &["line 10, bank.termination_cure_period", "no `termination_rating`"]),
        ("BB = 1.1", "BB = 0", &["line 11, bank.multiplier: rating BB", "above 0"]),
        ("BB = 1.1", "BB = 110", &["line 11, bank.multiplier", "\"125%\""]),
        ("BB = 0.03", "BB = 3", &["line 12, bank.notional_share: rating BB", "\"2%\""]),
        ("notional = 50000000", "", &["line 12, bank.notional_share", "no notional"]),
        ("50000000\nre", "{ 1y = 5 }\nre", &["line 2, notional", "no amount holds today"]),
        ("50000000\nre", "{ today = 5, 12m = 4, 1y = 3 }\nre", &["line 2, notional", "same time"]),
        ("50000000\nre", "{ 2031-03-20 = 5 }\nre", &["line 2, notional", "--as-of"]),
        ("rehypothecation = true", "transfers = 'gross'", &["line 3, transfers", "net, isda"]),
        ("rehypothecation = true", "collateral_spread = 10", &["line 3, collateral_spread", "10bp"]),
    ];
    for (right, wrong, words) in cases {
        desk.write("bad.toml", desk.read("everything.toml").replace(right, wrong));
        desk.refuses(&format!("xva {PARTIES} --cube cube.csv --csa bad.toml"), &[&["bad.toml"], words].concat());
    }
}

#[test]
fn bands_and_another_agencys_names_give_the_plain_table() {
    let desk = Desk::with_contracts();
    let write =
        |table: &str| desk.write("c.toml", format!("bank.threshold = {table}\ncounterparty.threshold = {table}"));
    let line = "xva six.json --bank A2 --counterparty baa2 --lgd 0.6 --cube cube.csv --csa c.toml";
    write("{ 'AA- or above' = 20e6, 'a+ to a-' = 10e6, 'Baa1 to Baa3' = 5e6, 'below BBB-/Baa3' = 0 }");
    let plain = desk.json(&format!("xva {PARTIES} --cube cube.csv --thresholds thresholds.csv"));
    assert_eq!(desk.json(line)["csas"][0]["cva"], plain["triggers"]["cva"]);
    for (table, words) in [
        ("{ 'A- or above' = 1, 'Ba1 and lower' = 0 }", "gap"),
        ("{ 'BBB- or above' = 1, 'BBB+ or below' = 0 }", "overlap"),
        ("{ 'A2 or above' = 1, 'A3 or below' = 0 }", "`A`"),
    ] {
        write(table);
        desk.refuses(line, &["c.toml, line 1, bank.threshold", words]);
    }
}

#[test]
fn a_notional_by_date_counts_from_today() {
    let desk = Desk::with_flat_model();
    let terms = "bank.threshold = 0\ncounterparty = { threshold = 30, notional_share = 0.1 }";
    desk.write("c.toml", format!("notional = {{ 2029-01-01 = 300, 2030-01-01 = 200, 2031-03-01 = 50 }}\n{terms}"));
    let found = desk.json(&format!("xva {UNILATERAL} --cube level.csv --csa c.toml --as-of 2031-01-01"));
    let expected = 0.6 * (10.0 * defaults_between(0.0, 0.5) + 25.0 * defaults_between(0.5, 1.0));
    assert_close(&each(&found["csas"], "cva"), &[expected], 1e-12);
}

/// A is left for B at a rate of 0.5, and B defaults at 0.3. Only at B does the counterparty post or terminate.
#[test]
fn a_cure_period_and_frozen_triggers_keep_todays_threshold() {
    let desk = Desk::with_flat_model();
    desk.write("g.csv", "rating,A,B,D\nA,-0.5,0.5,0\nB,0,-0.3,0.3\n");
    desk.stdout("import --q-generator 1y=g.csv --out flat.json");
    let cva = |terms: &str, flags: &str| {
        desk.write("c.toml", format!("bank.threshold = 0\n[counterparty]\nthreshold = {{ A = 30, B = 0 }}\n{terms}"));
        number(&desk.json(&format!("xva {UNILATERAL} --cube level.csv --csa c.toml {flags}"))["csas"][0]["cva"])
    };
    let defaults = 1.0 - (0.5 * f64::exp(-0.3) - 0.3 * f64::exp(-0.5)) / 0.2;
    // The call at six months finds a name that has been at B since `years`, and it then defaults within the year.
    let secured = |years: f64| {
        2.5 * (f64::exp(-0.3 * years) - f64::exp(-0.5 * years))
            * (f64::exp(-0.3 * (0.5 - years)) - f64::exp(-0.3 * (1.0 - years)))
    };
    let found = [cva("", ""), cva("cure_period = '3m'", ""), cva("termination_rating = 'B'", "--freeze-triggers")];
    assert_close(&found, &[secured(0.5), secured(0.25), 0.0].map(|secured| 18.0 * (defaults - secured)), 1e-11);
}

#[test]
fn the_agreement_in_the_manual_is_read() {
    let page = std::fs::read_to_string(crate::support::in_repository("docs/agreements.md")).unwrap();
    let desk = Desk::with_contracts();
    desk.write("c.toml", page.split("```").nth(1).unwrap().trim_start_matches("toml"));
    let found = desk.json(&format!("xva {PARTIES} --cube cube.csv --csa c.toml"));
    assert!(number(&found["csas"][0]["cva"]) < number(&found["uncollateralised"]["cva"]));
}
