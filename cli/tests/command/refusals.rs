//! Wrong flags and inputs are refused in the user's terms.

use crate::support::{DEAL, Desk, assert_says};

#[test]
fn absurd_counts_and_values_name_their_flag() {
    let desk = Desk::with_paper_model();
    let portfolio = format!("xva {DEAL} --portfolio portfolio.csv");
    for (flag, value) in [
        ("--paths", "0"),
        ("--paths", "1e18"),
        ("--threads", "100000"),
        ("--steps", "1e9"),
        ("--horizon", "5000y"),
        ("--bank-lgd", "60"),
        ("--discount-rate", "3"),
        ("--initial-value", "1e300"),
    ] {
        desk.refuses(&format!("{portfolio} {flag} {value}"), &[flag]);
    }
    let calibrate = "calibrate --matrix 1y=matrix-12m.csv --pd pd.csv --out m.json";
    for (flags, words) in [
        ("--min-h 3 --max-h 2", "--max-h: the value is out of range (must be at least 3)"),
        ("--max-iterations 99999999", "--max-iterations"),
        ("--recovery 1", "--recovery"),
        ("--rate-weight F2:B=-1", "--rate-weight, row F2, column B"),
        ("--pd-weight F9=1", "no rating `F9`"),
        ("--matrix 12m=matrix-6m.csv", "tenor 1y to both"),
    ] {
        desk.refuses(&format!("{calibrate} {flags}"), &[words]);
    }
}

#[test]
fn a_rating_must_be_on_the_scale_and_above_default() {
    let desk = Desk::with_paper_model();
    let line = "xva paper.json --bank F1 --lgd 0.6 --cube cube.csv --counterparty";
    desk.refuses(&format!("{line} BBB"), &["--counterparty", "`BBB`", "`F1+`, `F1`"]);
    desk.refuses(&format!("{line} default"), &["--counterparty", "is default"]);
}

#[test]
fn an_inverted_curve_names_its_rating_and_tenor() {
    let desk = Desk::new();
    desk.write("m.csv", "%,A,B,D\nA,90,9,1\nB,5,90,5\n");
    desk.write("q.csv", "bp,1y,2y,3y,5y,7y\nA,50,50,50,50,50\nB,800,550,400,250,100\n");
    desk.refuses(
        "calibrate --matrix 1y=m.csv --spreads q.csv --out m.json",
        &["q.csv, rating B, at 7y", "negative hazard"],
    );
}

#[test]
fn the_first_bad_value_of_a_cube_is_named_on_any_threads() {
    let desk = Desk::with_paper_model();
    let good = "1,2,3\n".repeat(50_000);
    desk.write("bad.csv", format!("0,0.25,1\n{good}1,1e30,3\n{good}1,2,oops\n"));
    for threads in [1, 6] {
        desk.refuses(&format!("xva {DEAL} --cube bad.csv --threads {threads}"), &["bad.csv, path 50001, at 3m"]);
    }
}

#[test]
fn a_lagged_cube_must_match_its_cube() {
    let desk = Desk::with_paper_model();
    let line = format!("xva {DEAL} --cube cube.csv --margin-period 10d");
    desk.refuses(&line, &["--lagged-cube"]);
    desk.write("short.csv", desk.read("cube.csv").lines().take(9).collect::<Vec<_>>().join("\n"));
    desk.refuses(&format!("{line} --lagged-cube short.csv"), &["short.csv", "fewer paths"]);
    desk.write("other.csv", "0,1\n0,0\n");
    desk.refuses(&format!("{line} --lagged-cube other.csv"), &["other.csv", "dates"]);
}

#[cfg(target_os = "linux")]
#[test]
fn no_small_file_exhausts_a_gigabyte() {
    let desk = Desk::with_paper_model();
    // A gzip file may be many joined, so one packed mebibyte serves for all.
    let packed = |text: &[u8]| {
        desk.write("part", text);
        std::process::Command::new("gzip").arg("-c").arg(desk.path("part")).output().unwrap().stdout
    };
    let refuses = |kinds: &str, head: &[u8], row: &str, mebibytes: usize, says: &str| {
        let rows = packed(row.repeat((1 << 20) / row.len()).as_bytes());
        desk.write("small.gz", [packed(head), rows.repeat(mebibytes)].concat());
        for kind in kinds.split(' ') {
            let line = format!("ulimit -v 1000000 && exec \"$0\" check small.gz --as {kind} --model paper.json");
            let mut shell = std::process::Command::new("sh");
            let output =
                shell.current_dir(desk.path("")).args(["-c", &line, env!("CARGO_BIN_EXE_rxva")]).output().unwrap();
            assert_eq!(output.status.code(), Some(1), "{kind} of {row}: {output:?}");
            assert_says(&String::from_utf8_lossy(&output.stderr), &["error: small.gz", says]);
        }
    };
    let tables = "matrix generator pd spreads own-pd own-spreads discount funding thresholds portfolio";
    refuses(tables, b"rating,1y\n", "A,0.031234567890123\n", 1, "rows or columns");
    refuses("spreads book", b"rating,1y,5y\n", "A,1,2\n", 2000, "cells in a table");
    refuses("csa", b"notional = [", "0,", 30, "bytes in a CSA");
    refuses("model", b"{\"a\": [", "{\"\":0},", 30, "bytes in a model");
    refuses("model", b"{\"a\": [", "{\"\":0},", 7, "the JSON is damaged");

    let array = "{'descr': '<f8', 'fortran_order': True, 'shape': (1000000, 200), }\n";
    let array = [&b"\x93NUMPY\x01\x00"[..], &[array.len() as u8, 0], array.as_bytes()].concat();
    refuses("cube", &array, "\0", 1526, "not enough memory");
    refuses("cube", b"path,time,value\n", "1,0,5\n", 2000, "twice");
    refuses("cube", b"time,a,b\n0,5,5\n", "0.5,7,8\n", 2000, "not after the one before");
    refuses("cube", b"#Id,DateIndex,Date,Sample,Value\n", "A,1,2031-03-03,9000000,5\n", 2000, "repeated");
    let native = "# asof : 2031-03-03\n# numIds : 1\n# numDates : 1\n# samples : 90000000\n# dates :\n# 2032-03-03\n\
                  # ids :\n# A\n#id,date,sample,depth,value\n0,1,89999999,0,5\n";
    refuses("cube", native.as_bytes(), "0,1,7,0,5\n", 2000, "repeated");
    refuses("cube", native.as_bytes(), "\n", 0, "not enough memory");
}

#[test]
fn the_examples_in_the_help_run() {
    let desk = Desk::new();
    for name in ["first-year.csv", "later.csv"] {
        desk.write(name, "rating,A,D\nA,-0.1,0.1\n");
    }
    for command in ["", "calibrate", "matrix", "simulate", "xva", "report", "export", "import"] {
        let help = desk.stdout(&format!("{command} --help")).replace("\\\n", "");
        assert_says(&help, &[&format!("\n  rxva {command}")]);
        help.lines().filter_map(|line| line.strip_prefix("  rxva ")).for_each(|example| drop(desk.stdout(example)));
    }
}
