//! `rxva check`.

use std::process::Stdio;

use crate::support::*;

#[test]
fn it_tells_each_kind_of_input_without_the_file_s_name() {
    let desk = Desk::with_paper_model();
    desk.write("generator.csv", "rating,A,D\nA,-0.02,0.02\n");
    desk.write("discount.csv", "tenor,rate\n1y,3%\n");
    desk.write("funding.csv", "borrowing,lending\n50,20\n");
    desk.write("book.csv", "netting_set,rating,csa,cube\nA,F1,csa.toml,cube.csv\n");
    for kind in ["pd", "spreads", "thresholds", "portfolio", "cube", "generator", "discount", "funding", "book"] {
        desk.write("file", desk.read(&format!("{kind}.csv")));
        assert_eq!(desk.json("check file")["kind"], kind);
    }
    for (name, kind) in [("matrix-12m.csv", "matrix"), ("paper.json", "model"), ("csa.toml", "csa")] {
        desk.write("file", desk.read(name));
        assert_eq!(desk.json("check file --model paper.json")["kind"], kind);
    }
    let piped =
        desk.command("check -").stdin(Stdio::from(std::fs::File::open(desk.path("pd.csv")).unwrap())).output().unwrap();
    assert_says(&String::from_utf8_lossy(&piped.stdout), &["default probabilities", "6 curves of 4 tenors", "15.336"]);
}

#[test]
fn it_says_how_a_cube_was_read() {
    let desk = Desk::new();
    desk.write("down.csv", "time,a,b,EPE\n0,5,5,5\n0.5,40,-30,20\n2,90,20,55\n");
    assert_says(&desk.stdout("check down.csv"), &["2 paths of 3 dates to 2y", "a row for each date"]);
    let read = desk.json("check down.csv");
    assert_eq!((&read["layout"], &read["paths"], number(&read["horizon"])), (&"dates-down".into(), &2.into(), 2.0));
    assert_eq!(numbers(&read["means"]), [5.0, 5.0, 55.0]);
    assert_says(&read["notes"].to_string(), &["EPE"]);
}

#[test]
fn it_spreads_bands_over_a_model_s_ratings() {
    let desk = Desk::with_paper_model();
    desk.write("bands.csv", "rating,bank,counterparty\nF2 or above,inf,9\nbelow F2,0,1\n");
    let read = desk.json("check bands.csv --model paper.json");
    assert_eq!((numbers(&read["counterparty"]), &read["bank"][0]), (vec![9.0, 9.0, 9.0, 1.0, 1.0, 1.0], &"inf".into()));
}

#[test]
fn a_damaged_file_fails_as_what_it_is() {
    let desk = Desk::new();
    desk.write("a.csv", "spread,1y,5y\nA,-,63\n");
    desk.refuses("check a.csv", &["row A, column 1y", "spread is missing"]);
    desk.write("b.csv", "0,0.5,1\n5,6,7\n5,6,x\n");
    desk.refuses("check b.csv", &["line 3", "path 2", "cube"]);
    desk.write("c.csv", "rating,1y,5y\nA,0.006,0.04\nB,0.02,0.1\n");
    desk.refuses("check c.csv", &["--pd-unit"]);
    desk.refuses("check missing.csv", &["missing.csv: cannot open"]);
    desk.refuses("check csa.toml", &["--model"]);
}

#[test]
fn what_is_not_read_gets_its_true_name() {
    let desk = Desk::with_paper_model();
    for (contents, name) in [
        (&b"{\"bank\": {\"threshold\": 0}}"[..], "this is JSON, and a CSA is written in TOML"),
        (b"bank:\n  threshold: 0\n", "YAML"),
        (b"<?xml version=\"1.0\"?><NettingSet/>", "XML"),
        (b"rating,bank,counterparty\nA,0,0\n", "--thresholds"),
        (b"PK\x03\x04", "a workbook"),
    ] {
        desk.write("terms", contents);
        desk.refuses("check terms --as csa --model paper.json", &["terms: ", name]);
    }
    desk.write("terms.json", "{\"bank\": {\"threshold\": 0}}");
    desk.refuses("check terms.json", &["not a model", "TOML"]);
    desk.write("paths", "5,6,7\n5,-2,1\n".repeat(200));
    desk.refuses("check paths", &["--dates", "an exposure cube"]);
}
