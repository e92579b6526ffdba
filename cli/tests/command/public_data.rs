//! Other people's files, read in place from the folder that `RXVA_PUBLIC_DATA` names.
#![cfg(unix)]

use crate::support::{Desk, assert_close, assert_says, each, number};

fn matrices(folder: &str, years: &[u32]) -> String {
    years.iter().map(|years| format!("--matrix {years}y=public/{folder}/matrix-{years}y.csv ")).collect()
}

#[test]
#[ignore = "needs RXVA_PUBLIC_DATA"]
fn ores_cube_gives_ores_cva_and_exposure() {
    let desk = Desk::with_public_data();
    desk.write("hazard.csv", "rating,A,D\nA,-0.01,0.01\n");
    desk.stdout("import --q-generator 1y=hazard.csv --out m.json");
    let found = desk.json(
        "xva m.json --default-free-bank --counterparty A --lgd 0.6 --cube public/ore/netcube.csv --profiles p.csv",
    );
    assert_close(&[number(&found["uncollateralised"]["cva"])], &[37_287.36], 0.005);
    let column = |file: &str, name: &str| {
        let rows = desk.read_csv(file);
        let column = rows[0].iter().position(|heading| heading.eq_ignore_ascii_case(name)).unwrap();
        rows[1..].iter().map(|row| row[column].parse().unwrap()).collect::<Vec<f64>>()
    };
    for name in ["epe", "ene"] {
        let theirs = column("public/ore/exposure.csv", name);
        assert_close(&column("p.csv", name)[..theirs.len()], &theirs, 0.01);
    }
}

#[test]
#[ignore = "needs RXVA_PUBLIC_DATA"]
fn the_sp_scales_are_repriced() {
    let desk = Desk::with_public_data();
    for (folder, years, curves, measure) in [
        ("sp18", &[1][..], "pd.csv", "exponential"),
        ("sp18", &[1], "pd.csv", "nearest"),
        ("sp8", &[1, 3, 5, 7], "pd-7y.csv", "exponential"),
        ("sp8", &[1], "pd-30y.csv", "nearest"),
        ("sp8", &[1, 3, 5, 7], "pd-30y.csv", "nearest"),
    ] {
        let inputs = format!("{} --pd public/{folder}/{curves}", matrices(folder, years));
        let errors =
            each(&desk.json(&format!("calibrate {inputs} --measure {measure} --out m.json"))["periods"], "worst_error");
        assert_close(&errors, &vec![0.0; errors.len()], 1e-8);
    }
    let narrow = format!("calibrate {} --pd public/sp18/pd.csv --preset paper --out m.json", matrices("sp18", &[1]));
    assert_says(&desk.stderr(&narrow), &["misses the market", "at 1y is 3.4", "--max-h"]);
}

#[test]
#[ignore = "needs RXVA_PUBLIC_DATA"]
fn twenty_years_of_matrices_fall_back_to_a_direct_fit() {
    let line =
        format!("calibrate {} --measure identity --out m.json", matrices("sp-20y", &[1, 2, 3, 5, 7, 10, 15, 20]));
    let desk = Desk::with_public_data();
    assert_says(&desk.stderr(&line), &["up to 10y has no real logarithm"]);
    let distances = each(&desk.json(&line)["matrices"], "distance");
    for (found, known) in distances.into_iter().zip([1.5e-4, 8.9e-3, 0.019, 0.030, 0.050, 0.075, 0.098, 0.103]) {
        assert!(found <= 1.05 * known, "{found} against {known}");
    }
}

#[test]
#[ignore = "needs RXVA_PUBLIC_DATA"]
fn moodys_matrix_gives_kreinin_and_sidelnikovas_errors() {
    let options = "--measure identity --withdrawals diagonal --repair quasi-optimisation";
    let fit = Desk::with_public_data()
        .json(&format!("calibrate --matrix 1y=public/generators/moodys-1980-1999.csv {options} --out m.json"));
    assert_close(&["max_error", "mean_error"].map(|key| number(&fit["matrices"][0][key])), &[4.599e-4, 0.382e-4], 5e-8);
}

#[test]
#[ignore = "needs RXVA_PUBLIC_DATA"]
fn the_untouched_workbooks_say_what_to_settle() {
    let desk = Desk::with_public_data();
    let line = "calibrate --out m.json --matrix 1y=public/as-saved/sp18-matrix.xlsx --pd public/as-saved/sp18-pd.xlsx";
    desk.refuses(line, &["PD_1_1.00y", "--sheet"]);
    for choice in ["#PD_1_1.00y", " --sheet PD_1_1.00y"] {
        desk.refuses(&format!("{line}{choice}"), &["`AAA+`", "`AAA`", "sp18-matrix.xlsx", "sp18-pd.xlsx"]);
    }
}
