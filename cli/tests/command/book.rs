//! `rxva book`, against `rxva xva` on each of its rows.

use std::fmt::Write;

use serde_json::Value;

use crate::support::{Desk, assert_close, assert_says, each, number, numbers};

const BANK: &str = "--model model.json --bank A --lgd 0.6";
const HEADER: &str = "netting_set,rating,csa,cube";
const MEASURES: [&str; 7] = ["cva", "dva", "bva", "fca", "fba", "fva", "colva"];

/// The reference contracts in `in/`, their model, and `in/other.csv`: a cube of the same scenarios, of opposite sign.
fn desk() -> Desk {
    let desk = Desk::new();
    desk.copy_in("tests/data/contracts", "in");
    desk.stdout("import --q-generator 1y=in/generator-1y.csv --q-generator 2y=in/generator-2y.csv --out model.json");
    let mut rows = cube(&desk);
    rows[1..].iter_mut().flatten().for_each(|value| *value *= -2.0);
    write_cube(&desk, "in/other.csv", &rows);
    desk
}

fn cube(desk: &Desk) -> Vec<Vec<f64>> {
    desk.read_csv("in/cube.csv").iter().map(|row| row.iter().map(|cell| cell.parse().unwrap()).collect()).collect()
}

fn write_cube(desk: &Desk, name: &str, rows: &[Vec<f64>]) {
    let line = |row: &Vec<f64>| row.iter().map(f64::to_string).collect::<Vec<_>>().join(",") + "\n";
    desk.write(name, rows.iter().map(line).collect::<String>());
}

fn price(desk: &Desk, table: &str, flags: &str) -> Value {
    desk.write("in/book.csv", table);
    desk.json(&format!("book in/book.csv {BANK} {flags}"))
}

/// The result of `rxva xva` under the one agreement that the flags name, or else under none.
fn alone(desk: &Desk, model: &str, flags: &str, set: &Value) -> Value {
    let printed = desk.json(&format!("xva {model} --bank A --seed {} {flags}", set["seed"]));
    let prices = [&printed["csas"][0], &printed["triggers"], &printed["uncollateralised"]];
    prices.into_iter().find(|price| !price.is_null()).unwrap().clone()
}

#[track_caller]
fn assert_same(set: &Value, price: &Value) {
    for key in MEASURES.iter().flat_map(|name| [name.to_string(), format!("{name}_se")]).chain(["outflows".into()]) {
        assert_eq!(set[&key], price[&key], "{key} of {}", set["name"]);
    }
    assert!(number(&set["cva"]) > 0.0);
}

#[test]
fn each_row_has_the_bits_of_xva_with_its_seed() {
    let desk = desk();
    desk.stdout("import --q-generator 2y=in/generator-2y.csv --out in/late.json");
    desk.write("in/quotes.csv", "bp,1y,2y\nname,150,210\n");
    let rows = [
        ("BBB,,cube.csv,,,,,,,,", "--lgd 0.6 --counterparty BBB --cube in/cube.csv"),
        (
            "BB,thresholds.csv,other.csv,,,,,,,,",
            "--lgd 0.6 --counterparty BB --thresholds in/thresholds.csv --cube in/other.csv",
        ),
        (
            "A,everything.toml,cube.csv,45%,,,,,,,",
            "--lgd 0.45 --counterparty A --csa in/everything.toml --cube in/cube.csv",
        ),
        (
            "BBB,isda.toml,cube.csv,,,own-curve.csv,,,,,",
            "--lgd 0.6 --counterparty BBB --csa in/isda.toml --cube in/cube.csv --counterparty-pd in/own-curve.csv",
        ),
        (
            "BBB,cure.toml,cube.csv,,,,quotes.csv,2@10e6,,,",
            "--lgd 0.6 --counterparty BBB --csa in/cure.toml --cube in/cube.csv --counterparty-spreads in/quotes.csv --wrong-way 2@10e6",
        ),
        (
            "BBB,none,cube.csv,,,,,2@20e6,other.csv,,",
            "--lgd 0.6 --counterparty BBB --cube in/cube.csv --wrong-way 2@20e6 --driver in/other.csv",
        ),
        (
            "BBB,transfers.toml,cube.csv,,,,,,,lagged-cube.csv,10d",
            "--lgd 0.6 --counterparty BBB --csa in/transfers.toml --cube in/cube.csv --lagged-cube in/lagged-cube.csv --margin-period 10d",
        ),
        (
            "BBB,buffers.toml,cube.csv,,late.json,,,,,,",
            "--lgd 0.6 --counterparty BBB --csa in/buffers.toml --cube in/cube.csv",
        ),
    ];
    let mut table = format!("{HEADER},lgd,model,pd,spreads,wrong_way,driver,lagged_cube,margin_period\n");
    rows.iter().enumerate().for_each(|(index, (cells, _))| writeln!(table, "set {index},{cells}").unwrap());
    let mut numeraire = cube(&desk);
    (1..numeraire.len())
        .for_each(|path| numeraire[path] = numeraire[0].iter().map(|t| 1.0 + 1e-3 * path as f64 * t).collect());
    write_cube(&desk, "in/numeraire.csv", &numeraire);

    for flags in [
        "--funding in/funding.csv --discount-rate 3%",
        "--estimator simulated --freeze-triggers --bank-pd in/own-curve.csv --stress default --paths 40",
        "--numeraire in/numeraire.csv --bank-wrong-way 0.5@20e6",
    ] {
        let book = price(&desk, &table, flags);
        assert_eq!(book["netting_sets"].as_array().unwrap().len(), rows.len());
        for (set, (cells, own)) in book["netting_sets"].as_array().unwrap().iter().zip(rows) {
            let model = if cells.contains("late.json") { "in/late.json" } else { "model.json" };
            let price = alone(&desk, model, &format!("--bank-model model.json --bank-lgd 0.6 {own} {flags}"), set);
            match flags.contains("simulated") {
                true => assert_eq!((&set["cva"], &set["dva"]), (&price["cva"], &price["dva"])),
                false => assert_same(set, &price),
            }
        }
    }
}

#[test]
fn savings_are_the_prices_with_no_collateral_and_with_frozen_triggers() {
    let desk = desk();
    let table = format!("{HEADER}\none,BBB,everything.toml,cube.csv\ntwo,BBB,,cube.csv\n");
    let (book, plain) = (price(&desk, &table, "--savings"), price(&desk, &table, ""));
    let [secured, unsecured] = [0, 1].map(|index| &book["netting_sets"][index]);
    let flags = "--lgd 0.6 --counterparty BBB --cube in/cube.csv";
    let frozen = alone(&desk, "model.json", &format!("{flags} --csa in/everything.toml --freeze-triggers"), secured);
    assert_eq!(secured["frozen_cva"], frozen["cva"]);
    assert_eq!(secured["uncollateralised_cva"], alone(&desk, "model.json", flags, secured)["cva"]);
    assert_eq!([&unsecured["frozen_cva"], &unsecured["uncollateralised_cva"]], [&unsecured["cva"]; 2]);
    assert_eq!(number(&book["total"]["frozen_cva"]), number(&frozen["cva"]) + number(&unsecured["cva"]));
    assert_same(secured, &plain["netting_sets"][0]);
}

#[test]
fn no_row_changes_another_and_neither_order_nor_threads_change_a_bit() {
    let desk = desk();
    let row = |index: usize| format!("set {index},BBB,everything.toml,{}.csv\n", ["cube", "other"][index % 2]);
    let table = |rows: &mut dyn Iterator<Item = usize>| format!("{HEADER}\n{}", rows.map(row).collect::<String>());
    let flags = |threads| format!("--funding in/funding.csv --threads {threads}");
    let book = price(&desk, &table(&mut (0..12)), &flags(1));
    assert_eq!(price(&desk, &table(&mut (0..12)), &flags(5)), book);

    let mut reversed = price(&desk, &table(&mut (0..12).rev()), &flags(3));
    reversed["netting_sets"].as_array_mut().unwrap().reverse();
    assert_eq!(reversed, book);
    assert_eq!(price(&desk, &table(&mut (7..9)), &flags(2))["netting_sets"][0], book["netting_sets"][7]);

    // The same terms and cube under another name, or another seed, meet other migrations.
    assert_ne!(book["netting_sets"][0]["cva"], book["netting_sets"][2]["cva"]);
    let reseeded = price(&desk, &table(&mut (0..1)), "--seed 1");
    assert_ne!(reseeded["netting_sets"][0]["cva"], book["netting_sets"][0]["cva"]);
    // A seed is a promise: FNV-1a of eight zero bytes and `set 0`, folded.
    assert_eq!(book["netting_sets"][0]["seed"], 166_303_579_294_302_u64);
}

#[test]
fn the_total_adds_the_rows_and_its_error_includes_their_covariance() {
    let desk = desk();
    let table = format!("{HEADER}\nlong,BBB,thresholds.csv,cube.csv\nshort,BB,thresholds.csv,other.csv\n");
    let book = price(&desk, &table, "--funding in/funding.csv");

    // A book of one path gives that path's total, since these ratings are summed out and not drawn.
    let rows = cube(&desk);
    let by_path = rows[1..9].iter().map(|path| {
        write_cube(&desk, "in/a.csv", &[rows[0].clone(), path.clone()]);
        write_cube(&desk, "in/b.csv", &[rows[0].clone(), path.iter().map(|value| -2.0 * value).collect()]);
        let table = table.replace("cube.csv", "a.csv").replace("other.csv", "b.csv");
        price(&desk, &table, "--funding in/funding.csv")["total"].clone()
    });
    let by_path = Value::from_iter(by_path);
    let first_eight = price(&desk, &table, "--funding in/funding.csv --paths 8");
    for measure in MEASURES {
        let sum: f64 = each(&book["netting_sets"], measure).iter().sum();
        assert_close(&[number(&book["total"][measure])], &[sum], 1e-9);
        let totals = each(&by_path, measure);
        let mean = totals.iter().sum::<f64>() / 8.0;
        let error = (totals.iter().map(|total| (total - mean).powi(2)).sum::<f64>() / 56.0).sqrt();
        assert_close(&[number(&first_eight["total"][format!("{measure}_se")])], &[error], 1e-7);
    }
    for key in ["owed", "posted", "collateral", "termination"] {
        let [one, other] = [0, 1].map(|index| numbers(&book["netting_sets"][index]["outflows"][key]));
        let sums: Vec<f64> = one.iter().zip(other).map(|(one, other)| one + other).collect();
        assert_eq!(numbers(&book["total"]["outflows"][key]), sums);
    }
}

#[test]
fn cubes_of_unequal_length_covary_through_the_paths_that_both_have() {
    let desk = Desk::with_flat_model();
    desk.write("long.csv", "0,1\n0,1\n0,3\n0,5\n0,7\n");
    desk.write("short.csv", "0,1\n0,10\n0,30\n");
    desk.write("book.csv", format!("{HEADER}\nlong,A,,long.csv\nshort,A,,short.csv\n"));
    let line = "book book.csv --model flat.json --default-free-bank --lgd 0.6";
    let total = &desk.json(line)["total"];
    // In units of the loss on a value of one: variances of 20/12 and 200/2, and a covariance of (30 − 10)/√(12 · 2).
    let (unit, variance) = (number(&total["cva"]) / 24.0, 20.0 / 12.0 + 100.0 + 2.0 * 20.0 / 24_f64.sqrt());
    assert_close(&[number(&total["cva_se"])], &[unit * variance.sqrt()], 1e-12);
    assert_says(&desk.stderr(line), &["from 2 to 4 paths"]);
}

#[test]
fn the_outflows_are_those_worked_on_paper() {
    let desk = desk();
    // The bank, rated A, owes 2m and 30m. Its thresholds are 10m, then 5m at BBB, and none below; B terminates.
    desk.write("in/owes.csv", "0,1\n-30000000,-30000000\n");
    desk.write("in/a.toml", "[bank]\nthreshold = 25e6\ntermination_rating = \"B\"\n[counterparty]\nthreshold = 0\n");
    let rows = "small,BBB,thresholds.csv,other.csv\nlarge,BBB,thresholds.csv,owes.csv\nfixed,BBB,a.toml,owes.csv";
    let outflows = &price(&desk, &format!("{HEADER}\n{rows}\n"), "")["total"]["outflows"];
    assert_eq!([&outflows["owed"], &outflows["posted"]].map(number), [62e6, 25e6]);
    assert_eq!(numbers(&outflows["collateral"]), [5e6, 12e6, 12e6]);
    assert_eq!(numbers(&outflows["termination"]), [0.0, 0.0, 25e6]);
    assert_says(&desk.stdout(&format!("book in/book.csv {BANK}")), &["3 grades", "37,000,000"]);
}

/// Two netting sets of two samples, today and in a year.
fn ore_cube() -> String {
    let mut text = "#Id,NettingSet,DateIndex,Date,Sample,Depth,Value\n".to_owned();
    for (set, values) in [("CPTY_A", [100, 300, -50]), ("CPTY_B", [0, 70, 20])] {
        writeln!(text, "{set},,0,2031-03-20,0,0,{}", values[0]).unwrap();
        (1..3).for_each(|sample| writeln!(text, "{set},,1,2032-03-20,{sample},0,{}", values[sample]).unwrap());
    }
    text
}

#[test]
fn an_ore_cube_gives_each_row_its_own_set() {
    let desk = desk();
    desk.write("in/net.csv", ore_cube());
    let book = price(&desk, &format!("{HEADER},cube_set\nCPTY_B,BB,,net.csv,\nAcme,A,,net.csv,CPTY_A\n"), "");
    for (index, own) in ["BB --netting-set CPTY_B", "A --netting-set CPTY_A"].iter().enumerate() {
        let set = &book["netting_sets"][index];
        assert_same(
            set,
            &alone(&desk, "model.json", &format!("--lgd 0.6 --cube in/net.csv --counterparty {own}"), set),
        );
    }
}

/// A pipe can be read only once.
#[cfg(unix)]
#[test]
fn an_ore_cube_with_many_sets_is_read_once() {
    use std::process::Stdio;
    let desk = desk();
    desk.write("book.csv", format!("{HEADER}\nCPTY_A,A,,/dev/stdin\nplain,A,,in/cube.csv\nCPTY_B,BB,,/dev/stdin\n"));
    let mut command = desk.command(&format!("book book.csv {BANK} --threads 3"));
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    std::io::Write::write_all(&mut child.stdin.take().unwrap(), ore_cube().as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success(), "{output:?}");
    assert_says(&String::from_utf8_lossy(&output.stdout), &["3 netting sets"]);
}

#[test]
fn a_broken_row_loses_no_other() {
    let desk = desk();
    desk.write("in/cut.csv", desk.read("in/cube.csv") + "1000000,oops\n");
    desk.write("in/bad.toml", "[bank]\nthreshhold = 0\n");
    desk.write("in/net.csv", ore_cube());
    let broken = [
        ("no rating,ZZZ,,cube.csv,,,", "line 3, column rating"),
        ("no file,A,,gone.csv,,,", "gone.csv"),
        ("no cube,A,,,,,", "line 5, column cube"),
        ("cut short,A,,cut.csv,,,", "cut.csv, line 62"),
        ("bad terms,A,bad.toml,cube.csv,,,", "threshhold"),
        ("percent,A,,cube.csv,60,,", "write 60% as 0.6"),
        ("lookup,A,,cube.csv,#N/A,,", "column lgd"),
        ("slope,A,,cube.csv,,2,", "FACTOR@AMOUNT"),
        ("no lag,A,,cube.csv,,,lagged-cube.csv", "--margin-period"),
        ("CPTY_C,A,,net.csv,,,", "CPTY_B"),
        ("good,A,,cube.csv,,,", "an earlier row has this name"),
        (",A,,cube.csv,,,", "name the netting set"),
    ];
    let table = |rows: &str| {
        format!("{HEADER},lgd,wrong_way,lagged_cube\ngood,BBB,isda.toml,cube.csv,,,\n{rows}last,BB,,other.csv,,,\n")
    };
    let clean = price(&desk, &table(""), "--savings");
    desk.write("in/book.csv", table(&broken.map(|(row, _)| format!("{row}\n")).concat()));
    let run = |flags| desk.command(&format!("book in/book.csv {BANK} {flags}")).output().unwrap();
    let output = run("--json --csv out.csv --report out.html");

    assert_eq!(output.status.code(), Some(1));
    let (book, messages): (Value, _) =
        (serde_json::from_slice(&output.stdout).unwrap(), String::from_utf8_lossy(&output.stderr));
    assert_eq!((&book["netting_sets"], &book["total"]["cva_se"]), (&clean["netting_sets"], &clean["total"]["cva_se"]));
    assert_eq!([&book["total"]["complete"], &clean["total"]["complete"]], [false, true]);
    for (index, (row, words)) in broken.iter().enumerate() {
        let (failure, name) = (&book["failures"][index], row.split(',').next().unwrap());
        assert_eq!(failure["name"], name);
        assert_says(failure["error"].as_str().unwrap(), &[words]);
        assert_says(&messages, &[&format!("error: netting set `{name}`"), words]);
    }
    assert_says(&messages, &["12 of its 14 rows failed"]);
    let statuses: Vec<String> = desk.read_csv("out.csv").into_iter().map(|row| row[1].clone()).collect();
    assert_eq!(statuses, [&["status", "priced", "priced"], &["failed"; 12][..], &["incomplete total"]].concat());
    assert_says(&desk.read("out.html"), &["The totals are incomplete", "threshhold"]);
    assert_says(
        &String::from_utf8_lossy(&run("").stdout),
        &["2 of 14 netting sets", "Total (incomplete)", "cut short"],
    );
}

#[test]
fn the_csv_has_the_numbers_of_the_json_and_names_stay_text() {
    let desk = desk();
    let table = format!("{HEADER}\n=1+1,BBB,termination.toml,other.csv\n<b>00123</b>,BB,,cube.csv\n007,A,,cube.csv\n");
    let book = price(&desk, &table, "--funding in/funding.csv --csv out.csv --report out.html --title <i>");
    let rows = desk.read_csv("out.csv");
    assert_eq!(
        rows.iter().map(|row| &row[0]).collect::<Vec<_>>(),
        ["netting_set", "'=1+1", "<b>00123</b>", "007", "Total"]
    );
    for (row, printed) in [(1, &book["netting_sets"][0]), (4, &book["total"])] {
        let cell =
            |heading: &str| rows[row][rows[0].iter().position(|found| found == heading).unwrap()].parse().unwrap();
        for key in MEASURES.into_iter().chain(["cva_se", "fva_se", "frozen_cva", "uncollateralised_cva"]) {
            assert_close(&[cell(key)], &[number(&printed[key])], 0.0);
        }
        assert_close(
            &["downgrade_1", "downgrade_2", "downgrade_3"].map(cell),
            &numbers(&printed["outflows"]["collateral"]),
            0.0,
        );
    }
    let page = desk.read("out.html");
    assert!(!page.contains("<b>00123") && !page.contains("<i><") && !page.contains("<script"));
    let ranking = page.split("<figcaption>CVA</figcaption>").nth(1).unwrap();
    let places = ["&lt;b&gt;00123", ">007<"].map(|name| ranking.find(name).unwrap());
    assert!(places[0] < places[1], "the worse rating on the same cube has the larger CVA");
    assert_says(&page, &["CVA that triggers save", "CVA that collateral saves", "Outflow on a downgrade by 3 grades"]);
}

#[test]
fn a_book_reads_as_people_save_it() {
    let desk = desk();
    let clean = price(&desk, &format!("{HEADER},lgd\nSociété Anonyme,BBB,isda.toml,cube.csv,0.45\n"), "");
    let saved = "\u{feff}Book at month end\r\n\r\nCube;Netting Set;LGD;CSA;Rating\r\n..\\in\\cube.csv; Socie\u{301}te\u{301}\u{a0}Anonyme ;0,45;isda.toml;bbb\r\n;;;;\r\n";
    let book = price(&desk, saved, "");
    assert_eq!(
        (&book["total"], &book["netting_sets"][0]["seed"]),
        (&clean["total"], &clean["netting_sets"][0]["seed"])
    );
}

#[test]
fn what_would_be_dropped_is_told_once() {
    let desk = desk();
    let rows: String = (0..30).map(|index| format!("set {index},A,,cube.csv,NaN,0.9\n")).collect();
    desk.write("in/book.csv", format!("{HEADER},lgd,loss\n{rows}"));
    let messages = desk.stderr(&format!("book in/book.csv {BANK} --margin-period 10d"));
    assert_says(
        &messages,
        &[
            "warning: in/book.csv: no price uses `loss`",
            "warning: netting set `set 0` (and 29 more",
            "`csa` is empty",
            "took `NaN` in its lgd",
        ],
    );
    assert!(messages.lines().count() <= 6, "{messages}");
}

#[test]
fn a_run_that_cannot_start_writes_nothing() {
    let desk = desk();
    desk.write("in/book.csv", format!("{HEADER}\none,A,,cube.csv\n"));
    desk.refuses(&format!("book in/book.csv {BANK} --csv in/cube.csv"), &["an input of this run"]);
    desk.refuses(&format!("book in/book.csv {BANK} --csv out --report out"), &["the same file"]);
    desk.refuses("book in/book.csv --model model.json --bank A", &["--bank-lgd"]);
    desk.refuses("book in/book.csv --model model.json --bank ZZ --lgd 0.6", &["--bank", "ZZ"]);
    desk.write("in/book.csv", "netting_set,rating,cube\none,A,cube.csv\n");
    desk.refuses(&format!("book in/book.csv {BANK}"), &["no `csa` column"]);
}

#[test]
fn a_margin_period_of_zero_needs_no_lagged_cube() {
    let desk = desk();
    for (cell, flag) in [("0", ""), ("", "--margin-period 0")] {
        let book = price(&desk, &format!("{HEADER},margin_period\none,BBB,thresholds.csv,cube.csv,{cell}\n"), flag);
        let flags = "--lgd 0.6 --counterparty BBB --thresholds in/thresholds.csv --cube in/cube.csv --margin-period 0";
        assert_same(&book["netting_sets"][0], &alone(&desk, "model.json", flags, &book["netting_sets"][0]));
    }
}
