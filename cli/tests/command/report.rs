//! What the report holds, and what it must not.

use crate::support::{DEAL, Desk, PARTIES, UNILATERAL, assert_says};

#[test]
fn it_shows_the_reference_prices_and_every_figure_on_any_threads() {
    let desk = Desk::with_paper_model();
    let report = |threads: usize| desk.stdout(&format!("report {DEAL} --cube cube.csv --threads {threads} --out -"));
    let page = report(1);
    assert!(page == report(3));
    assert_says(&page, &["29,203.93", "19,234.28", "6,600.81", "14,610.02", "34.1%"]);
    assert_says(&page, &["Exponential", "Jarrow", "Nearest", "Misses the market", ">15.34<"]);
    // Four profiles, three for the one path, and two each for the paths, the pre-default distribution and the fit.
    assert_eq!((page.matches("<svg").count(), page.matches("class=\"heat\"").count()), (13, 2));
    for outside in ["://", "src=", "href=", "url(", "@import", "<script", "NaN"] {
        assert!(!page.contains(outside), "{outside}");
    }
}

#[test]
fn another_measure_is_priced_as_xva_prices_it() {
    let desk = Desk::with_paper_model();
    let page = desk.stdout(&format!("report {DEAL} --cube cube.csv --out -"));
    desk.stdout(&format!("calibrate {} --pd pd.csv --measure nearest --out paper.json", crate::support::FITCH));
    let table = desk.stdout(&format!("xva {DEAL} --cube cube.csv"));
    let saved = table.lines().find(|line| line.contains("triggers")).unwrap().rsplit(' ').next().unwrap();
    assert_says(page.split_once("Nearest").unwrap().1, &[&format!("<strong>{saved}")]);
}

#[test]
fn names_are_escaped() {
    let desk = Desk::new();
    for name in ["matrix-12m.csv", "pd.csv", "thresholds.csv"] {
        desk.write(
            name,
            desk.read(name).replace("F2", "<q>&").replace("F3", "<q>long_enough_to_be_cut_in_any_table'<q>\""),
        );
    }
    let model = if cfg!(windows) { "m.json" } else { "<q>.json" };
    desk.write("c.toml", "name = '<q>'\nbank.threshold = inf\ncounterparty.threshold = 0");
    desk.stdout(&format!("calibrate --matrix 1y=matrix-12m.csv --pd pd.csv --max-h 0.01 --out {model}"));
    let deal = "--bank F1 --counterparty <q>& --lgd 0.6 --csa c.toml --thresholds thresholds.csv --cube cube.csv";
    let page = desk.stdout(&format!("report {model} {deal} --title <q> --sensitivities --out -"));
    assert!(!page.contains("<q"));
    assert_says(&page, &["<h1>&lt;q&gt;</h1>", "&lt;q&gt;&amp;\n</text>", "class=\"warning\""]);
}

#[test]
fn degenerate_inputs_still_give_a_page() {
    let desk = Desk::with_flat_model();
    desk.write("zero.csv", "0,0.001\n0,0\n");
    desk.write("never.csv", "rating,A,D\nA,0,0\n");
    desk.stdout("import --q-generator 1y=never.csv --out never.json");
    for arguments in ["never.json", &format!("{UNILATERAL} --cube zero.csv"), &format!("{UNILATERAL} --cube level.csv")]
    {
        let page = desk.stdout(&format!("report {arguments} --out -"));
        assert!(page.contains("Transition matrices") && !page.contains("NaN"), "{arguments}");
    }
}

#[test]
fn it_shows_each_stress_as_xva_prices_it_and_every_measure() {
    let desk = Desk::with_contracts();
    let deal = format!("{PARTIES} --thresholds thresholds.csv --csa everything.toml --cube cube.csv");
    let page = desk.stdout(&format!("report {deal} --wrong-way 2@8e6 --funding funding.csv --pfe 95% --out -"));
    // The reference's CVA under the triggers.
    for (card, cva) in [("Independent", "117,179"), ("Downgrades and default", "188,732"), ("Default only", "186,333")]
    {
        let card = page.split_once(&format!("<b>{card}</b>")).unwrap().1.split_once("</div>").unwrap().0;
        assert_says(card, &[cva]);
    }
    assert_says(&page, &["COLVA", "PFE at 95%", "would cost today", "termination</td><td>60d", "125%"]);

    let table = page.split_once("High exposure</th>").unwrap().1.split_once("</table>").unwrap().0;
    let cells = table.split("<td>").skip(1).map(|cell| cell.split_once('<').unwrap().0.parse::<f64>().unwrap());
    let rows: Vec<[f64; 2]> = cells.collect::<Vec<_>>().as_chunks().0.to_vec();
    assert!([0, 1].iter().all(|&column| (rows.iter().map(|row| row[column]).sum::<f64>() - 100.0).abs() < 0.03));
    assert!(rows.len() == 6 && rows[5][1] > 2.0 * rows[5][0], "{rows:?}");
}

#[test]
fn a_driver_leaves_the_price_under_independence_alone() {
    let desk = Desk::with_contracts();
    let flags = "--thresholds thresholds.csv --cube cube.csv --wrong-way 2@8e6 --driver lagged-cube.csv";
    let page = desk.stdout(&format!("report {PARTIES} {flags} --out -"));
    assert_says(page.split_once("<b>Independent</b>").unwrap().1.split_once("</div>").unwrap().0, &["117,179"]);
}
