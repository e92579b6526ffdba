//! Rating curves, and the desk presets.

use crate::support::{Desk, assert_near, assert_says, each, number};

const BBB: &str = "market.json --default-free-bank --counterparty BBB --lgd 0.6 --discount-rate 3%";

#[test]
fn a_rating_curve_goes_on_at_its_last_hazard_rate_and_without_one_the_tail_is_warned_of() {
    let desk = Desk::with_market();
    desk.write_path("long.csv", 30.0, 120, |_| 100e6);
    let cva =
        |flags: &str| number(&desk.json(&format!("xva {BBB} --cube long.csv {flags}"))["uncollateralised"]["cva"]);

    let quoted = &desk.read_json("market.json")["calibration"]["inputs"]["curves"]["default_probabilities"][3];
    let [one, three, five] = [0, 1, 2].map(|tenor| -f64::ln_1p(-number(&quoted[tenor])));
    let survival = |years: f64| match years {
        ..1.0 => f64::exp(-one * years),
        ..3.0 => f64::exp(-one - (three - one) * (years - 1.0) / 2.0),
        _ => f64::exp(-three - (five - three) * (years - 3.0) / 2.0),
    };
    let ends = (1..=120).map(|quarter| f64::from(quarter) / 4.0);
    let exact: f64 = ends.map(|end| 60e6 * (survival(end - 0.25) - survival(end)) * f64::exp(-0.03 * end)).sum();
    assert_near(&[cva("--rating-curves")], &[exact], 1e-9);
    assert!(cva("") > 1.4 * exact);

    let chain = desk.matrix("market.json --under q --at 30y")[3 * 8 + 7];
    let [chain, flat] = [chain, 1.0 - survival(30.0)].map(|probability| format!("{:.1}%", 100.0 * probability));
    assert_says(&desk.warnings(&format!("xva {BBB} --cube long.csv")), &["by 30y", &chain, &flat, "--rating-curves"]);
    assert_eq!(desk.warnings(&format!("xva {BBB} --cube long.csv --rating-curves")), "");
    desk.write_path("short.csv", 5.0, 20, |_| 100e6);
    assert_eq!(desk.warnings(&format!("xva {BBB} --cube short.csv")), "");
}

#[test]
fn rating_curves_are_the_same_quotes_as_own_curves_for_both_parties_and_yield_to_those() {
    let desk = Desk::with_market();
    desk.write("bbb.csv", "bp,1y,3y,5y\nname,50,77.44,100\n");
    desk.write("a.csv", "bp,1y,3y,5y\nbank,26.26,41.99,55\n");
    let deal = "market.json --bank A --counterparty BBB --lgd 0.6 --csa csa.toml --sensitivities";
    let line = format!("xva {deal} --portfolio portfolio.csv --horizon 8y --steps 16 --paths 64");
    for (rated, own) in [("", "--counterparty-spreads bbb.csv"), ("--counterparty-spreads quotes.csv", "")] {
        let expected = desk.json(&format!("{line} {rated} {own} --bank-spreads a.csv"));
        assert_eq!(desk.json(&format!("{line} {rated} --rating-curves")), expected);
    }

    desk.stdout("calibrate --matrix 1y=matrix.csv --measure identity --out market.json");
    let line = line.replace("--sensitivities", "");
    assert_says(&desk.warnings(&format!("{line} --rating-curves")), &["--rating-curves has no curve for the bank"]);
    assert!(!desk.stderr(&format!("{line} --preset desk")).contains("--rating-curves"));
}

#[test]
fn the_pricing_preset_is_its_flags_says_so_and_yields_to_others() {
    let desk = Desk::with_market();
    desk.write_path("long.csv", 10.0, 20, |years| 1e6 * years);
    desk.repeat_paths("long.csv", 40);
    desk.write("book.csv", "netting_set,rating,csa,cube\nAcme,BBB,csa.toml,long-long.csv\n");
    let deal = "market.json --bank A --counterparty BBB --lgd 0.6 --csa csa.toml --cube long-long.csv";
    let (xva, book) = (format!("xva {deal}"), "book book.csv --model market.json --bank A --lgd 0.6");
    for (line, key) in [(xva.as_str(), "csas"), (book, "netting_sets")] {
        let price = |flags: &str| ["cva", "dva_se"].map(|name| each(&desk.json(&format!("{line} {flags}"))[key], name));
        assert_eq!(price("--preset desk"), price("--rating-curves --estimator controlled"));
        assert_eq!(price("--preset desk --estimator integrated"), price("--rating-curves"));
        assert_eq!(price("--preset desk --no-rating-curves"), price("--estimator controlled"));
        assert_ne!(price("--preset desk"), price("--rating-curves"));
        assert_ne!(price("--preset desk"), price("--estimator controlled"));
        let said = |flags: &str| desk.stderr(&format!("{line} --preset desk {flags}"));
        assert_says(&said(""), &["--preset desk sets --rating-curves and --estimator controlled\n"]);
        assert_says(&said("--estimator integrated"), &["--preset desk sets --rating-curves\n"]);
    }
    let page = desk.stdout(&format!("report {deal} --preset desk --out -"));
    assert_says(&page, &["controlled estimator; desk preset", "BBB in spreads.csv"]);
}

#[test]
fn the_calibration_preset_is_nearest_with_least_squares() {
    let desk = Desk::with_market();
    let line = "calibrate --matrix 1y=matrix.csv --spreads spreads.csv --out m.json";
    let periods = |flags: &str| (desk.stdout(&format!("{line} {flags}")), desk.read_json("m.json")["periods"].clone());
    assert_eq!(periods("--preset desk"), periods("--measure nearest --repair least-squares"));
    assert_eq!(periods("--preset desk --repair weighted"), periods("--measure nearest --repair weighted"));
    assert_eq!(periods("--preset desk --measure exponential"), periods("--repair least-squares"));
    let said = desk.stderr(&format!("{line} --preset desk"));
    assert_says(&said, &["--preset desk sets --measure nearest and --repair least-squares"]);
    assert_says(&desk.stdout("report m.json --out -"), &["nearest, with the desk preset"]);
}
