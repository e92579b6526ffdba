//! What `matrix` prints, and models of the user's own generators.

use crate::support::{Desk, assert_close, assert_says, numbers, reference};

fn two_periods() -> Desk {
    let desk = Desk::new();
    for (name, hazard) in [("early", 0.02), ("late", 0.05), ("calm", 0.01)] {
        desk.write(name, format!("rating,A,D\nA,-{hazard},{hazard}\n"));
    }
    let q = "--q-generator 3y=late --q-generator 1y=early";
    desk.stdout(&format!("import {q} --p-generator 1y=calm --p-generator 3y=calm --out own.json"));
    desk
}

#[test]
fn survival_between_two_times_follows_the_hazards() {
    let desk = two_periods();
    for (flags, hazard) in
        [("--at 2y", 0.07), ("--from 6m --at 10y", 0.46), ("--under P --at 2y", 0.02), ("--at 0", 0.0)]
    {
        let survival = f64::exp(-hazard);
        assert_close(&desk.matrix(&format!("own.json {flags}")), &[survival, 1.0 - survival, 0.0, 1.0], 1e-14);
    }
}

#[test]
fn a_generator_holds_up_to_its_tenor_and_the_last_goes_on() {
    let desk = two_periods();
    let hazards = ["1y", "13m", "30y"].map(|at| desk.matrix(&format!("own.json --generator --at {at}"))[1]);
    assert_eq!(hazards, [0.02, 0.05, 0.05]);
}

#[test]
fn the_pre_default_distribution_is_the_reference() {
    let expected = numbers(&reference("fitch.json")["computed"]["pre_default_q_1y"]);
    assert_close(&Desk::with_paper_model().matrix("paper.json --pre-default"), &expected, 1e-6);
}

#[test]
fn the_agency_matrix_has_its_withdrawals_shared_out() {
    let desk = Desk::new();
    desk.write("m.csv", "%,A,D,NR\nA,76,4,20\n");
    for (withdrawals, expected) in [("pro-rata", [0.95, 0.05]), ("diagonal", [0.96, 0.04])] {
        desk.stdout(&format!(
            "calibrate --matrix 1y=m.csv --measure identity --withdrawals {withdrawals} --out m.json"
        ));
        assert_close(&desk.matrix("m.json --agency")[..2], &expected, 1e-15);
        assert_close(&desk.matrix("m.json --under q")[..2], &expected, 1e-14);
    }
}

#[test]
fn a_generator_in_csv_imports_to_the_same_bits() {
    let desk = Desk::with_paper_model();
    desk.write("g.csv", desk.stdout("matrix paper.json --generator --at 1m --csv"));
    desk.stdout("import --q-generator 1m=g.csv --out own.json");
    assert_eq!(desk.json("matrix own.json --at 1m"), desk.json("matrix paper.json --at 1m"));
}

#[test]
fn the_table_is_aligned_and_in_percent() {
    let table = Desk::with_paper_model().stdout("matrix paper.json");
    assert_says(&table, &["within 1y under Q, in percent", "15.336\n", "100.000\n"]);
    let widths: Vec<usize> = table.lines().skip(1).map(str::len).collect();
    assert_eq!(widths, [widths[0]; 8]);
}

#[test]
fn names_that_start_like_a_formula_read_back() {
    let desk = Desk::new();
    desk.write("g.csv", "rating,=A,-B,+C,D\n=A,-0.11,0.1,0,0.01\n-B,0.1,-0.22,0.1,0.02\n+C,0,0.1,-0.2,0.1\n");
    desk.stdout("import --q-generator 1y=g.csv --out m.json");
    desk.write("saved.csv", desk.stdout("matrix m.json --csv"));
    assert_says(&desk.read("saved.csv"), &["'=A,'-B,'+C"]);
    let (read, own) = (desk.json("check saved.csv --as matrix --model m.json"), desk.json("matrix m.json"));
    assert_eq!((&read["ratings"], &read["matrix"]), (&own["ratings"], &own["matrix"]));
}
