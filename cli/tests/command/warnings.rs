//! Results that would mislead unless the command said so.

use crate::support::{Desk, PARTIES, UNILATERAL, assert_close, assert_says, defaults_between, each, number};

const TRANSFER: &str = "threshold = 10e6\nminimum_transfer = 500e3";

/// An agency's history alone, and `c.toml`, whose minimum transfer makes the migrations drawn.
fn historical() -> Desk {
    let desk = Desk::with_files_of("docs/tutorial");
    desk.stdout("calibrate --matrix 1y=matrix.csv --measure identity --out m.json");
    desk.write("c.toml", format!("[bank]\n{TRANSFER}\n[counterparty]\n{TRANSFER}"));
    desk
}

fn drawn(rating: &str, flags: &str) -> String {
    let exposure = "--portfolio portfolio.csv --initial-value 10e6 --steps 10";
    format!("xva m.json --default-free-bank --counterparty {rating} --lgd 0.6 --csa c.toml {exposure} {flags}")
}

/// Its CVA, and the standard error.
fn good_name(desk: &Desk, flags: &str) -> [f64; 2] {
    let found = desk.json(&drawn("AA", flags));
    ["cva", "cva_se"].map(|key| each(&found["csas"], key)[0])
}

#[test]
fn a_good_name_misses_by_many_errors_only_with_a_warning() {
    let desk = historical();
    let ([exact, _], mut misses) = (good_name(&desk, "--paths 200000"), 0);
    for flags in (1..=12).map(|seed| format!("--paths 1000 --seed {seed}")) {
        let [cva, error] = good_name(&desk, &flags);
        if (cva - exact).abs() > 4.0 * error {
            misses += 1;
            assert_says(&desk.warnings(&drawn("AA", &flags)), &["c.toml", "--estimator controlled"]);
        }
    }
    assert!(misses >= 3, "{misses}");
}

#[test]
fn the_controlled_estimator_prices_a_good_name_within_its_errors() {
    let desk = historical();
    let [drawn_cva, drawn_error] = good_name(&desk, "--paths 200000");
    for flags in (1..=12).map(|seed| format!("--paths 1000 --seed {seed} --estimator controlled")) {
        let [cva, error] = good_name(&desk, &flags);
        assert!(error < 0.05 * cva, "{error}");
        assert_close(&[cva], &[drawn_cva], 3.0 * error.hypot(drawn_error));
    }
    assert_eq!(desk.warnings(&drawn("AA", "--paths 1000 --estimator controlled")), "");
}

#[test]
fn rare_defaults_in_a_termination_cure_period_are_warned_of_under_either_estimator() {
    let desk = historical();
    let cured = "threshold = inf\ntermination_rating = 'BB'\ntermination_cure_period = '90d'";
    desk.write("c.toml", format!("bank.threshold = inf\n[counterparty]\n{cured}"));
    // A run that does draw such a default has a large error to show for it, and needs no warning.
    let over_seeds = |flags: &str| {
        (1..=4)
            .map(|seed| desk.warnings(&drawn("AA", &format!("--paths 1000 --seed {seed} {flags}"))))
            .collect::<String>()
    };
    assert_says(&over_seeds(""), &["too few of the 1,000 paths reach the ratings"]);
    assert_says(&over_seeds("--estimator controlled"), &["use more paths"]);
    assert_eq!(desk.warnings(&drawn("BBB", "--paths 30000 --estimator controlled")), "");
}

#[test]
fn few_paths_are_warned_of_only_where_migrations_are_drawn() {
    let desk = historical();
    assert_says(
        &desk.warnings(&drawn("BB", "--paths 1")),
        &["with 1 path there are too few", "--estimator controlled"],
    );
    assert_eq!(desk.warnings(&drawn("BB", "--paths 5000 --horizon 3y")), "");
    desk.write("c.toml", "bank.threshold = 10e6\ncounterparty.threshold = 10e6");
    assert_eq!(desk.warnings(&drawn("AA", "--paths 1000")), "");
}

#[test]
fn the_stress_with_the_higher_cva_is_named() {
    let desk = Desk::with_contracts();
    for (probability, higher, lower) in [(30.0, "default", "downgrades"), (0.3, "downgrades", "default")] {
        desk.write("own.csv", format!("%,2y\nname,{probability}\n"));
        let deal = format!("{PARTIES} --csa termination.toml --cube cube.csv --counterparty-pd own.csv");
        let cva = |stress| each(&desk.json(&format!("xva {deal} --stress {stress}"))["csas"], "cva")[0];
        let gap = 1.0 - cva(lower) / cva(higher);
        assert!(gap > 0.02, "{gap}");
        for stress in [higher, lower] {
            let said = desk.stderr(&format!("xva {deal} --stress {stress}"));
            assert_says(&said, &[&format!("--stress {higher} gives the higher CVA")]);
            let share = said.split_once("stress about ").and_then(|(_, rest)| rest.split_once('%')?.0.parse().ok());
            assert_close(&[share.unwrap()], &[100.0 * gap], 3.0);
        }
        desk.write("book.csv", "netting_set,rating,csa,cube,pd\nAcme,BBB,termination.toml,cube.csv,own.csv\n");
        let said = desk.stderr("book book.csv --model six.json --bank A --lgd 0.6");
        assert_says(&said, &[&format!("--stress {higher} usually gives the higher CVA")]);
        assert_says(&desk.stdout(&format!("report {deal} --out -")), &[&format!("CVA is higher where {higher}")]);
    }
}

#[test]
fn discounted_values_give_real_exposures_or_a_warning() {
    let desk = Desk::with_flat_model();
    desk.write_path("deflated.csv", 1.0, 2, |years| 100.0 * f64::exp(-0.05 * years) * (1.0 + years));
    desk.write_path("numeraire.csv", 1.0, 2, |years| f64::exp(0.05 * years));
    let line = format!("xva {UNILATERAL} --cube deflated.csv --discounted-cube");
    for flags in ["--discount-rate 5%", "--numeraire numeraire.csv"].map(|undo| format!("{line} --pfe 95% {undo}")) {
        let found = &desk.json(&flags)["uncollateralised"];
        assert_close(&[number(&found["effective_epe"])], &[175.0], 1e-9);
        assert_close(&each(&found["peaks"], "pfe"), &[200.0], 0.8);
        assert_eq!(desk.warnings(&flags), "");
    }
    assert_says(&desk.warnings(&format!("{line} --pfe 95%")), &["so are the PFE", "--numeraire or --discount"]);
    assert_says(&desk.stdout(&format!("{line} --pfe 95%")), &["Exposure, discounted as the cube is"]);
    assert_eq!(desk.warnings(&line), "");
}

#[test]
fn the_effective_epe_stops_at_the_last_maturity() {
    let desk = Desk::with_flat_model();
    // The last path is still alive at nine months, though the bank then owes.
    for (path, expected) in [("0,40,80,0,0,0", 60.0), ("0,40,80,-5,0,0", 200.0 / 3.0), ("30,0,0,0,0,0", 30.0)] {
        desk.write("padded.csv", format!("0,0.25,0.5,0.75,1,2\n{path}\n"));
        let found = desk.json(&format!("xva {UNILATERAL} --cube padded.csv --pfe 95%"));
        assert_close(&[number(&found["uncollateralised"]["effective_epe"])], &[expected], 1e-9);
    }
}

#[test]
fn an_expiry_on_a_coarse_grid_is_warned_of_until_its_date_is_added() {
    let desk = Desk::with_flat_model();
    let forward = |years: f64| if years < 2.0 { 100.0 * years.sqrt() } else { 0.0 };
    desk.write_path("forward.csv", 2.0, 8, forward);
    let line = format!("xva {UNILATERAL} --cube forward.csv");
    let lost = 0.6 * forward(1.75) * defaults_between(1.75, 2.0);
    let share = lost / (lost + number(&desk.json(&line)["uncollateralised"]["cva"]));
    let words = [&format!("{:.0}% of the uncollateralised CVA", 100.0 * share), "between 1.75y and 2y", "1.9973y"];
    assert_says(&desk.warnings(&line), &words);
    desk.write("book.csv", "netting_set,rating,csa,cube\nAcme,A,none,forward.csv\n");
    assert_says(&desk.warnings("book book.csv --model flat.json --default-free-bank --lgd 0.6"), &words);

    let rows = desk.read_csv("forward.csv").into_iter().zip([1.9973, forward(1.9973)]);
    let with_date = rows.map(|(row, added)| format!("{},{added},{}\n", row[..8].join(","), row[8]));
    desk.write("forward.csv", with_date.collect::<String>());
    assert_eq!(desk.warnings(&line), "");
    desk.write_path("forward.csv", 2.0, 24, forward);
    assert_eq!(desk.warnings(&line), "");

    desk.write_path("forward.csv", 2.0, 8, |years| -forward(years));
    assert_eq!(desk.warnings(&line), "");
    assert_says(&desk.warnings(&line.replace("--default-free-bank", "--bank A")), &["of the uncollateralised DVA"]);
}

#[test]
fn a_set_that_has_already_terminated_is_a_warning() {
    let desk = Desk::with_contracts();
    let line = "xva six.json --bank A --counterparty B --lgd 0.6 --csa termination.toml --cube cube.csv";
    assert_eq!(each(&desk.json(line)["csas"], "cva"), [0.0]);
    assert_says(&desk.warnings(line), &["termination.toml: the counterparty is already at its termination rating"]);
    assert!(!desk.warnings(&format!("{line} --freeze-triggers")).contains("already"));
}
