//! Calibration against the paper's tables and independent CDS values.

use crate::support::{Desk, FITCH, assert_close, assert_says, each, number, numbers, reference};

fn in_percent(fractions: Vec<f64>) -> Vec<f64> {
    fractions.into_iter().map(|fraction| 100.0 * fraction).collect()
}

#[test]
fn the_paper_preset_gives_the_papers_tables() {
    let (desk, fitch) = (Desk::with_paper_model(), reference("fitch.json"));
    for (index, at) in ["1m", "3m", "6m", "1y"].into_iter().enumerate() {
        for (under, table, points) in [("extracted", "p", 5.1e-4), ("p", "p", 0.021), ("q", "q", 0.1)] {
            let found = in_percent(desk.matrix(&format!("paper.json --under {under} --at {at}")));
            assert_close(&found, &numbers(&fitch["printed_percent"][table][index]), points);
        }
    }
    let objectives = each(&desk.read_json("paper.json")["calibration"]["diagnostics"]["periods"], "objective");
    let ratios: Vec<f64> =
        objectives.iter().zip(numbers(&fitch["computed"]["objective"])).map(|(a, b)| a / b).collect();
    assert_close(&ratios, &[1.0; 4], 1e-3);
}

#[test]
fn jlt_gives_the_papers_table() {
    let desk = Desk::new();
    desk.write("year.csv", "%,1y\nF1+,0.505\nF1,0.741\nF2,1.115\nF3,3.704\nB,8.682\nC,15.336\n");
    desk.stdout("calibrate --matrix 1y=matrix-12m.csv --pd year.csv --measure jlt --out jlt.json");
    let printed = numbers(&reference("fitch.json")["printed_percent"]["jlt_1y"]);
    assert_close(&in_percent(desk.matrix("jlt.json"))[..42], &printed[..42], 0.02);
}

#[test]
fn spreads_are_bootstrapped_and_repriced() {
    let desk = Desk::new();
    desk.write("one.csv", "%,A,D\nA,99,1\n");
    for case in reference("cds.json").as_array().unwrap() {
        let row = |key: &str| numbers(&case[key]).iter().map(f64::to_string).collect::<Vec<_>>().join(",");
        desk.write("quotes.csv", format!("rating,{}\nA,{}\n", row("years"), row("spreads_bp")));
        let terms = format!("--recovery {} --discount-rate {}", case["recovery"], case["flat_rate"]);
        let fit = desk.json(&format!("calibrate --matrix 1y=one.csv --spreads quotes.csv {terms} --out m.json"));
        let model = &fit["repricing"]["model"];
        for (found, expected) in
            numbers(&model["default_probabilities"]).iter().zip(numbers(&case["default_probabilities"]))
        {
            assert_close(&[found / expected], &[1.0], 2e-4);
        }
        let basis_points: Vec<f64> = numbers(&model["spreads"]).iter().map(|spread| 1e4 * spread).collect();
        assert_close(&basis_points, &numbers(&case["spreads_bp"]), 1e-3);
    }
}

#[test]
fn act_360_adds_five_days_of_premium_a_year() {
    let desk = Desk::new();
    desk.write("one.csv", "%,A,D\nA,99,1\n");
    desk.write("quotes.csv", "bp,5y\nA,120\n");
    desk.stdout("calibrate --matrix 1y=one.csv --spreads quotes.csv --accrual act360 --out m.json");
    let hazard = 0.012 / 0.6 * 365.0 / 360.0;
    assert_close(&desk.matrix("m.json --at 5y")[..1], &[f64::exp(-5.0 * hazard)], 1e-8);
}

#[test]
fn the_examples_spreads_are_its_default_probabilities() {
    let desk = Desk::new();
    let market = |curves: &str| {
        let fit = desk.json(&format!("calibrate {FITCH} {curves} --out m.json"));
        numbers(&fit["repricing"]["market"]["default_probabilities"])
    };
    // The spreads are rounded to a hundredth of a basis point.
    assert_close(&market("--spreads spreads.csv"), &market("--pd pd.csv"), 0.005e-4 / 0.6);
}

#[test]
fn a_miss_is_a_warning_unless_strict() {
    let desk = Desk::new();
    let narrow = format!("calibrate {FITCH} --pd pd.csv --measure jlt --max-h 2 --out m.json");
    desk.refuses(&format!("{narrow} --strict"), &["misses the market"]);
    assert!(!desk.path("m.json").exists());

    let warning = desk.stderr(&narrow);
    let repricing = &desk.json(&narrow)["repricing"];
    let [model, market] = ["model", "market"].map(|side| numbers(&repricing[side]["default_probabilities"]));
    let gap = |cell: &usize| (model[*cell] - market[*cell]).abs();
    let worst = (0..model.len()).max_by(|one, other| gap(one).total_cmp(&gap(other))).unwrap();
    let place =
        format!("of {} at {}", ["F1+", "F1", "F2", "F3", "B", "C"][worst / 4], ["1m", "3m", "6m", "1y"][worst % 4]);
    assert_says(&warning, &["warning:", &place, "--max-h for F1+", "--measure nearest"]);
    let pricing = "xva m.json --bank F1 --counterparty F2 --lgd 0.6 --cube cube.csv";
    assert_says(&desk.stderr(pricing), &["warning: m.json", &place]);
}

#[test]
fn files_are_matched_by_label_in_any_order() {
    let desk = Desk::new();
    desk.write("clean.csv", "%,AA,BBB-,D\nAA,93,4,0.1\nBBB-,5,88,2\nD,0,0,100\n");
    desk.write("clean-pd.csv", "%,1y,5y\nAA,0.4,3\nBBB-,3,17\n");
    desk.write(
        "saved.csv",
        "\u{feff}Migrations\r\n;Default;bbb\u{2212};NR;AA\r\nBBB-;2%;88%;5%;5%\r\naa;0,1%;4%;2,9%;93%\r\n",
    );
    desk.write("saved-pd.csv", "fraction\t60M\t1\nbbb \u{2013}\t0.17\t0.03\nAA\t0.03\t0.004\n");
    desk.write("bare.csv", "0.93,0.04,0.001\n0.05,0.88,0.02\n0,0,1\n");
    let fitted = |matrix: &str, pd: &str| {
        desk.stdout(&format!("calibrate --matrix 1y={matrix} --pd {pd} --out m.json"));
        desk.json("matrix m.json --at 5y")
    };
    let clean = fitted("clean.csv", "clean-pd.csv");
    assert_close(&[number(&clean["matrix"][1][2])], &[0.17], 1e-8);
    assert_eq!(fitted("saved.csv", "saved-pd.csv")["matrix"], clean["matrix"]);
    assert_eq!(fitted("bare.csv", "clean-pd.csv"), clean);
}

#[test]
fn the_flag_that_a_message_names_settles_the_file() {
    let desk = Desk::new();
    desk.write("whole.csv", "from,A,B,D\nA,90,5,1\nB,4,80,6\n");
    desk.write("small.csv", "rating,1y\nA,0.2\nB,0.9\n");
    let line = "calibrate --matrix 1y=whole.csv --pd small.csv --measure nearest --out m.json";
    desk.refuses(line, &["whole.csv", "--matrix-unit"]);
    assert_says(&desk.stderr(&format!("{line} --matrix-unit counts")), &["small.csv: read as fractions", "--pd-unit"]);
    desk.stdout(&format!("{line} --matrix-unit counts --pd-unit percent"));
    assert_close(&desk.matrix("m.json")[5..6], &[0.009], 1e-8);
}

#[test]
fn a_generator_that_misses_its_matrix_names_a_better_repair() {
    let desk = Desk::new();
    desk.write("m.csv", "from,G1,G2,G3,D\nG1,0.58,0.42,0,0\nG2,0.14,0.44,0.42,0\nG3,0,0.15,0.4,0.45\n");
    let line = "calibrate --matrix 1y=m.csv --measure identity --strict --out m.json";
    let warning = desk.stderr(line);
    assert_says(&warning, &["warning: m.csv: the generator misses the matrix", "--repair least-squares misses by"]);
    let better = format!("{line} --repair least-squares");
    let miss = 100.0 * number(&desk.json(&better)["matrices"][0]["max_error"]);
    assert_says(&warning, &[&format!("misses by {miss:.2}")]);
    assert_says(&desk.stderr(&better), &["no other repair does better"]);
}
