//! Simulated paths against closed forms and against their own summary.

use crate::support::{Desk, assert_close, defaults_between, each, number, numbers};

#[test]
fn both_methods_default_at_the_hazard_rate() {
    let desk = Desk::with_flat_model();
    for method in ["time-dependent", "period-by-period"] {
        let run = desk.json(&format!("simulate flat.json --horizon 10y --paths 200000 --method {method}"));
        assert_eq!(each(&run["transitions"], "at"), [1.0, 10.0]);
        for at in run["transitions"].as_array().unwrap() {
            let exact = defaults_between(0.0, number(&at["at"]));
            let (frequency, error) = (number(&at["matrix"][0][1]), (exact * (1.0 - exact) / 2e5).sqrt());
            assert_close(&[frequency], &[exact], 4.0 * error);
            assert_close(
                &[number(&at["max_error"]), number(&at["max_se"])],
                &[(frequency - exact).abs(), error],
                1e-12,
            );
        }
        assert_eq!(run["pre_default"]["matrix"][0][0], run["transitions"][1]["matrix"][0][1]);
    }
}

#[test]
fn the_jumps_the_grid_and_the_summary_are_the_same_paths() {
    let desk = Desk::with_paper_model();
    let line = "simulate paper.json --rating b --paths 500 --seed 7";
    let summary = desk.json(&format!("{line} --out jumps.csv"));
    desk.stdout(&format!("{line} --steps 4 --out grid.csv"));
    let (jumps, grid) = (desk.read_csv("jumps.csv"), desk.read_csv("grid.csv"));
    assert_eq!(jumps[0], ["path", "years", "rating"]);
    assert_eq!((grid.len(), grid[0].join(",")), (501, "path,0,0.25,0.5,0.75,1.0".to_owned()));
    for row in &grid[1..] {
        for (date, rating) in grid[0].iter().zip(row).skip(1) {
            let by_then = |jump: &&Vec<String>| jump[0] == row[0] && jump[1].parse::<f64>().ok() <= date.parse().ok();
            assert_eq!(&jumps[1..].iter().rfind(by_then).unwrap()[2], rating);
        }
    }
    let share = |rating: &str| grid.iter().filter(|row| row[5] == rating).count() as f64 / 500.0;
    assert_eq!(numbers(&summary["transitions"][3]["matrix"]), ["F1+", "F1", "F2", "F3", "B", "C", "D"].map(share));
}

#[test]
fn paths_change_with_each_choice_but_not_with_the_threads() {
    let desk = Desk::with_paper_model();
    let paths = |flags: &str| desk.stdout(&format!("simulate paper.json --paths 12000 --out - {flags}"));
    let base = paths("--threads 1");
    assert!(paths("--threads 5") == base);
    for flags in ["--seed 1", "--party bank", "--under p", "--method period-by-period"] {
        assert!(paths(flags) != base, "{flags}");
    }
}
