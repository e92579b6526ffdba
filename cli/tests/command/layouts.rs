//! Files in the layouts that people export, each against its clean twin. `files/cases.json` says what must happen.

use serde_json::Value;

use crate::support::*;

const DEAL: &str = "base.json --default-free-bank --counterparty B --lgd 0.6";

/// The model's generators or the prices, and what the command said; or else its error.
fn outcome(desk: &Desk, case: &Value, file: &str, flags: &Value) -> Result<(Vec<f64>, String), String> {
    let flags: Vec<&str> = flags.as_array().into_iter().flatten().filter_map(Value::as_str).collect();
    let role = case["as"].as_str().unwrap();
    let line = match role {
        "cube" => format!("xva {DEAL} --cube {file} --json"),
        "discount" => format!("xva {DEAL} --cube base-cube.csv --discount {file} --json"),
        "own-spreads" => format!("xva {DEAL} --cube base-cube.csv --counterparty-spreads {file} --json"),
        "csa" => {
            let matrix = case["matrix"].as_str().unwrap();
            desk.stdout(&format!("calibrate --matrix 1y={matrix} --measure identity --out own.json"));
            format!("check {file} --model own.json --json")
        }
        "matrix" => format!("calibrate --matrix 1y={file} --measure identity --out out.json"),
        _ => format!("calibrate --matrix 1y=base-matrix.csv --{role} {file} --out out.json"),
    };
    let output = desk.command(&line).args(flags).output().unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    if !output.status.success() {
        return Err(said);
    }
    let result = match role {
        "csa" => {
            let terms = serde_json::from_slice::<Value>(&output.stdout).unwrap()["terms"].to_string();
            terms.split('"').filter_map(|cell| cell.replace(',', "").parse().ok()).collect()
        }
        "cube" | "discount" | "own-spreads" => {
            numbers(&serde_json::from_slice::<Value>(&output.stdout).unwrap()["uncollateralised"]["cva"])
        }
        _ => each(&desk.read_json("out.json")["periods"], "q"),
    };
    Ok((result, said))
}

#[test]
fn an_export_gives_its_clean_twin_s_result_or_says_why_not() {
    let desk = Desk::with_files_of("cli/tests/command/files");
    desk.stdout("calibrate --matrix 1y=base-matrix.csv --measure identity --out base.json");
    for case in desk.read_json("cases.json").as_array().unwrap() {
        let [file, expect] = ["file", "expect"].map(|key| case[key].as_str().unwrap());
        match (expect, outcome(&desk, case, file, &case["flags"])) {
            ("flagged", Ok((_, said))) => assert_says(&said, &[&format!("warning: {file}"), "--"]),
            ("flagged" | "same or refused", Err(said)) => assert_says(&said, &[&format!("error: {file}")]),
            ("refused", Err(said)) => assert_says(&said, &[&format!("error: {file}"), case["says"].as_str().unwrap()]),
            ("refused", Ok((_, said))) | (_, Err(said)) => panic!("{file}: {said}"),
            (_, Ok((result, _))) => {
                let twin = format!(
                    "{}.clean.{}",
                    file.rsplit_once('.').unwrap().0,
                    if case["as"] == "csa" { "toml" } else { "csv" }
                );
                let (clean, _) = outcome(&desk, case, &twin, &case["clean_flags"]).unwrap();
                // A standard contract runs a day past its maturity.
                let tolerance =
                    if case["clean_flags"].is_null() { case["tolerance"].as_f64().unwrap_or(0.0) } else { 1e-3 };
                assert!(result.iter().any(|&value| value != 0.0), "{file}");
                assert_close(&result, &clean, tolerance);
            }
        }
    }
}

#[test]
fn the_flags_that_messages_name_settle_the_reading() {
    let desk = Desk::with_flat_model();
    let cva = |cube: &str| number(&desk.json(&format!("xva {UNILATERAL} --cube {cube}"))["uncollateralised"]["cva"]);
    desk.write("steps.csv", "0,1,2\n100,100,100\n");
    desk.write("months.csv", "0,6,12\n100,100,100\n");
    desk.write("bare.csv", "100,100,100\n");
    desk.write("dates.txt", "0\n6m\n1y\n");
    for settled in ["steps.csv --dates 0,6m,1y", "months.csv --cube-time-unit months", "bare.csv --dates dates.txt"] {
        assert_eq!(cva(settled), cva("level.csv"), "{settled}");
    }
    desk.refuses(&format!("xva {UNILATERAL} --cube level.csv --dates dates.txt --profiles dates.txt"), &["dates.txt"]);

    desk.write("loans.csv", "%,Good,Thin,X,Y\nGood,90,2,3,5\nX,0,0,100,0\nY,0,0,0,100\n");
    desk.refuses("check loans.csv --as matrix", &["--default-state"]);
    desk.refuses("check loans.csv --as matrix --default-state X", &["--merge-empty-grades"]);
    let read = desk.json("check loans.csv --as matrix --default-state X --merge-empty-grades");
    assert_eq!(numbers(&read["matrix"]), [0.92, 0.03, 0.0, 1.0]);
}

#[test]
fn a_flag_picks_the_counterparty_from_a_table_of_names() {
    let desk = Desk::with_flat_model();
    desk.write("names.csv", "ticker,1y,5y\nOAK,40,70\nELM,200,260\n");
    desk.write("elm.csv", "tenor,spread\n1y,200\n5y,260\n");
    let line = format!("xva {UNILATERAL} --cube level.csv --counterparty-spreads");
    let cva = |file: &str| number(&desk.json(&format!("{line} {file}"))["uncollateralised"]["cva"]);
    assert_eq!([cva("names.csv --counterparty-name elm"), cva("names.csv#ELM")], [cva("elm.csv"); 2]);
    desk.refuses(&format!("{line} names.csv"), &["`OAK`, `ELM`", "FILE#NAME"]);
    desk.refuses(&format!("{line} names.csv --counterparty-name ASH"), &["`ASH`", "`OAK`, `ELM`"]);
}
