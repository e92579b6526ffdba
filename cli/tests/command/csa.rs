//! Each term of a CSA file, on a value that stays at 100.

use crate::support::{DEAL, Desk, UNILATERAL, assert_close, defaults_between, each};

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
