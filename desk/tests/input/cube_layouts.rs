//! Plain cubes as scripts and spreadsheets lay them out.

use rxva_desk::input::ErrorKind::{Ambiguous, Invalid, Unreadable};
use rxva_desk::input::{Cube, CubeLayout, DatesRun, Options, RawBlock, Result, Source, TimeUnit};

use crate::support::*;

const PATHS: &str = "5,40,90\n5,-30,20\n5,60,-10";
const DOWN: &str = "0,5,5,5\n0.2,40,-30,60\n0.4,90,20,-10";

fn expected() -> (Vec<f64>, Vec<f64>) {
    (vec![0.0, 0.2, 0.4], vec![5.0, 40.0, 90.0, 5.0, -30.0, 20.0, 5.0, 60.0, -10.0])
}

fn notes(text: &str, options: &Options) -> Result<Vec<String>> {
    let mut cube = Cube::open(&file(text), options)?;
    while cube.read_block(7, &mut Vec::new())? > 0 {}
    Ok(cube.notes().to_vec())
}

fn quietly(text: &str, options: &Options) -> Result<(Vec<f64>, Vec<f64>)> {
    let text = text.replace("PATHS", PATHS).replace("DOWN", DOWN);
    assert_no_warning(&notes(&text, options)?);
    whole_cube(&file(text), options)
}

fn with_dates(dates: &str) -> Options {
    Options { dates: Some(Source::bytes("--dates", dates)), ..Options::default() }
}

#[test]
fn every_layout_gives_the_clean_cube_s_bits() {
    let cases = [
        // Dates down the rows.
        "time,0,1,2\nDOWN",
        ",0,1,2\nDOWN",
        "0,1,2,3\nDOWN",
        "DOWN",
        "t,path_1,path_2,path_3\nDOWN\nSource: engine",
        "# t,a,b,c\nDOWN",
        "Date;1;2;3\n03.03.2031;5;5;5\n15.05.2031;40;-30;60\n27.07.2031;90;20;-10",
        ",0,1,2\n2031-03-03 00:00:00,5,5,5\n2031-05-15 00:00:00,40,-30,60\n2031-07-27 00:00:00,90,20,-10",
        "step,date,days,s1,s2,s3,EPE,PFE 95%\n0,2031-03-03,0,5,5,5,5,5\n1,2031-05-15,73,40,-30,60,33,60\n2,2031-07-27,146,90,20,-10,37,90",
        "days,1,2,3\n0,5,5,5\n73,40,-30,60\n146,90,20,-10",
        "time,a,b,c\n0.4,90,20,-10\n0.2,40,-30,60\n0,5,5,5",
        ",index,0,1,2\n0,0,5,5,5\n1,0.2,40,-30,60\n2,0.4,90,20,-10",
        ",0,1,2,3\n0,0,5,5,5\n1,0.2,40,-30,60\n2,0.4,90,20,-10",
        // Calendar dates, and two rows of heading.
        "2031-03-03,2031-05-15,2031-07-27\nPATHS",
        "3/3/2031,5/15/2031,7/27/2031\nPATHS",
        "20310303,20310515,20310727\nPATHS",
        "47910,47983,48056\nPATHS",
        "2031-03-03,2031-05-15,2031-07-27\n0,0.2,0.4\nPATHS",
        "0,0.2,0.4\n2031-03-03,2031-05-15,2031-07-27\nPATHS",
        "0,1,2\n0,0.2,0.4\nPATHS",
        "Days\n0,73,146\nPATHS",
        "t0,t1,t2\n0,0.2,0.4\nPATHS",
        // Titles and labels that only look like times or statistics.
        "Month end\n0,0.2,0.4\nPATHS",
        "2031-03-03,1000\n0,0.2,0.4\nPATHS",
        "# paths 3 dates\n0 0.2 0.4\n5 40 90\n5 -30 20\n5 60 -10",
        "date,path,0,0.2,0.4\n2031-03-03,min rates,5,40,90\n2031-03-03,SE-1,5,-30,20\n2031-03-03,SE-2,5,60,-10",
        // R and NumPy.
        "# 0,0.2,0.4\nPATHS",
        "Exposure\n# 0,0.2,0.4,\n  \nPATHS",
        "# seed = 7\n# 0 0.2 0.4\n5 40 90\n5 -30 20\n5 60 -10",
        "V1,V2,V3\n0,0.2,0.4\nPATHS",
        "\"X0\",\"X0.2\",\"X0.4\"\n\"1\",5,40,90\n\"2\",5,-30,20\n\"3\",5,60,-10",
        "Unnamed: 0,t=0,t=0.2,t=0.4\n0,5,40,90\n1,5,-30,20\n2,5,60,-10",
        // Statistics.
        "path,0,0.2,0.4\n1,5,40,90\n2,5,-30,20\n3,5,60,-10\nEPE,5,33,37\nPFE 95%,5,60,90\n97.5%,5,60,90\nq99,5,60,90",
        "path,0,0.2,0.4\nEE,5,23,33\nup,5,40,90\ndown,5,-30,20\nflat,5,60,-10\nstd,0,47,51",
        ",0,0.2,0.4\n0.0,5,40,90\n1.0,5,-30,20\n2.0,5,60,-10\n0.95,5,58,83",
        // Long form.
        "path,days,0\n1,0,5\n1,73,40\n1,146,90\n2,0,5\n2,73,-30\n2,146,20\n3,0,5\n3,73,60\n3,146,-10",
        "path,time,value\n10,0.4,-10\n1,0,5\n1,0.2,40\n1,0.4,90\n2,0,5\n2,0.2,-30\n2,0.4,20\n10,0,5\n10,0.2,60",
    ];
    assert_all(&cases, &expected(), |text| quietly(text, &Options::default()));
    let layout = |text: &str| Cube::open(&file(text), &Options::default()).unwrap().layout();
    assert_eq!((layout(DOWN), layout("0,1\n5,6")), (CubeLayout::DatesDown, CubeLayout::DatesAcross));
}

#[test]
fn a_rising_path_is_not_taken_for_the_dates() {
    let paths = "0,40,90\n0,-30,20";
    assert_eq!(cube(format!("2031-03-03,2031-05-15,2031-07-27\n{paths}")).unwrap().1[..3], [0.0, 40.0, 90.0]);
    assert_refused(cube(format!("Q1 31,Q2 31,Q3 31\n{paths}")), Ambiguous, &["line 1", "`Q1 31`"]);
    assert_warned(&notes(paths, &Options::default()).unwrap(), "--dates");
    assert_refused(cube(PATHS), Invalid, &["--dates"]);
    assert_refused(cube("0,5,40,-90\n1,5,-30,20\n2,5,60,-10"), Invalid, &["--dates"]);
    assert_refused(cube("40000,41000,45000\n40000,39000,38000\n40000,1,2"), Invalid, &["--dates"]);
}

#[test]
fn steps_and_days_are_never_taken_for_years_in_silence() {
    for text in
        [",0,1,2\n0,5,40,90\n1,5,-30,20", "0,3,6\n5,40,90", "t0,t1,t2\n5,40,90", "step,a,b\n0,5,5\n1,40,-30\n2,90,20"]
    {
        assert_warned(&notes(text, &Options::default()).unwrap(), "--cube-time-unit");
    }
    assert_no_warning(&notes("years,0,1,2\n1,5,40,90", &Options::default()).unwrap());
    let days = format!("0,73,146\n{PATHS}");
    assert_refused(cube(&days), Ambiguous, &["column 146", "--cube-time-unit"]);
    assert_eq!(quietly(&days, &Options { cube_time_unit: Some(TimeUnit::Days), ..Options::default() }), Ok(expected()));
}

#[test]
fn the_dates_may_be_given() {
    let cases = [
        "PATHS",
        "0,1,2\nPATHS",
        "0,0.2,0.4\nPATHS",
        "0,73,146\nPATHS",
        "a,b,c\nPATHS",
        "0,1,2\n0,0.2,0.4\nPATHS",
        "step,0,1,2\n0,5,5,5\n1,40,-30,60\n2,90,20,-10",
        "5,5,5\n40,-30,60\n90,20,-10",
        "0,5,40,90\n1,5,-30,20\n2,5,60,-10",
    ];
    for dates in ["0,0.2,0.4", "0\n73d\n146d", "date\n2031-03-03\n2031-05-15\n2031-07-27", ",0\n0,0\n1,0.2\n2,0.4"] {
        assert_all(&cases, &expected(), |text| quietly(text, &with_dates(dates)));
    }
    for dates in [
        "Run 7\n# Source: engine\ndate\n3 Mar 2031\n15 May 2031\n27 Jul 2031\nEnd",
        "Grid\n0,0.2,0.4",
        "days\n0,73,146",
    ] {
        assert_eq!(quietly("PATHS", &with_dates(dates)), Ok(expected()), "{dates}");
    }
    for dates in ["", "soon", "a,0,1m,2m\nb,0,3m,6m", "0\n0.2\n0.4 or so"] {
        assert_refused(quietly("PATHS", &with_dates(dates)), Invalid, &["--dates"]);
    }
    assert_refused(quietly("PATHS", &with_dates("0,1y")), Invalid, &["3 values", "2 dates"]);
    assert_refused(quietly("PATHS", &with_dates("1m,2m,3m")), Invalid, &["--dates", "time zero"]);
}

#[test]
fn today_is_the_first_date_unless_something_says_otherwise() {
    let text = "2031-05-15,2031-07-27\n40,90\n-30,20";
    assert_warned(&notes(text, &Options::default()).unwrap(), "--as-of");
    assert_refused(notes(text, &as_of("2031-03-03")), Invalid, &["time zero"]);
    assert_refused(cube("01/02/2031,01/03/2031\n5,6"), Ambiguous, &["day or the month"]);
}

#[test]
fn what_is_unclear_is_said() {
    let square = ",0,1\n0,5,7\n1,6,8";
    assert_warned(&notes(square, &Options::default()).unwrap(), "--cube-layout dates-down");
    let down = Options { cube_layout: Some(DatesRun::Down), ..Options::default() };
    assert_eq!(quietly(square, &down).unwrap().1, [5.0, 6.0, 7.0, 8.0]);
    assert_refused(cube("path,0,0.5\n1,5,6\n2,5,8\nMittel,5,7"), Ambiguous, &["line 4", "`Mittel`"]);
    assert_refused(cube("time,EPE,PFE\n0,5,5\n0.5,7,9"), Invalid, &["no paths"]);
    assert_refused(cube("time,a,b\n0.5,7,9\n1,8,3"), Invalid, &["time zero"]);
    assert_refused(cube("time,a,b\n0,5,5\n0.5,7,\n1,8,3"), Invalid, &["line 3", "path 2", "empty"]);
    assert_refused(cube("path,time,value\n1,0,5\n1,1y,6\n2,0,5"), Invalid, &["`2` at `1y`", "missing"]);
    assert_refused(cube("0,0.5\n1,2\n3M,4M"), Invalid, &["line 3", "millions"]);
}

/// Long enough to pass the rows that are read ahead, in spellings that take each route through the parser.
fn long_cubes() -> Vec<(String, Vec<f64>)> {
    let values: Vec<f64> =
        (0..600).map(|at| f64::from(at * 37 % 101 - 50) + if at < 300 { 0.0 } else { 0.25 }).collect();
    let lines = |name: &dyn Fn(usize) -> String| {
        let line = |(at, path): (usize, &[f64])| format!("{}{},{},{}\n", name(at), path[0], path[1], path[2]);
        values.chunks(3).enumerate().map(line).collect::<String>()
    };
    let plain = format!("0,6m,1y\n{}", lines(&|_| String::new()));
    let texts = [
        plain.replace(',', ";").replace('.', ","),
        plain.replace(',', "   ").replace('\n', "\r\n"),
        plain.replace(',', ",,"),
        plain.replace("-7,", "(7),").replace('\n', ",\n"),
        format!("path,0,6m,1y\n{}mean,0,0,0\nSource: engine", lines(&|at| format!("\"p{at}\","))),
        format!("path,0,6m,1y\n{}", lines(&|at| format!("\"a,\n{at}\","))),
        plain,
    ];
    texts.map(|text| (text, values.clone())).into()
}

#[test]
fn blocks_may_be_parsed_in_any_order() {
    for (text, values) in long_cubes() {
        assert_eq!(cube(gzipped(&text)).unwrap().1, values, "{text}");
        let mut cube = Cube::open(&file(&text), &Options::default()).unwrap();
        let mut raws: Vec<RawBlock> = (0..4).map(|_| RawBlock::default()).collect();
        let counts: Vec<usize> = raws.iter_mut().map(|raw| cube.take_block(70, raw).unwrap()).collect();
        let mut blocks = vec![Vec::new(); 4];
        raws.iter_mut().zip(&mut blocks).rev().for_each(|(raw, block)| raw.parse(block).unwrap());
        assert_eq!((counts, blocks.concat()), (vec![70, 70, 60, 0], values), "{text}");
    }
}

#[test]
fn damage_far_down_is_placed() {
    let (text, _) = long_cubes().pop().unwrap();
    for (last, mentions) in [
        ("1,2,x", "column 1y"),
        ("1,2", "empty"),
        ("1,2,3,4", "no date"),
        ("1,2,inf", "path 201"),
        ("1,2,3e", "path 201"),
    ] {
        assert_refused(
            whole_cube(&file(format!("{text}{last}\nlost\n1,2,3")), &Options::default()),
            Invalid,
            &["line 202", mentions],
        );
    }
    let packed = gzipped(&text);
    assert_refused(cube(&packed[..packed.len() - 9]), Unreadable, &["gzip"]);
}

#[test]
fn a_header_that_comes_again_is_no_path() {
    // Both among the rows that are read ahead, and far below them.
    for (header, name) in [("0,0.2,0.4", ""), ("path,0,0.2,0.4", "1,")] {
        for count in [2, 100] {
            let part = format!("{header}\n{}", format!("{name}5,40.5,90\n").repeat(count));
            assert_eq!(cube(part.repeat(2)).unwrap().1, [5.0, 40.5, 90.0].repeat(2 * count));
            assert_warned(&notes(&part.repeat(2), &Options::default()).unwrap(), &format!("line {}", count + 2));
        }
    }
}

#[test]
fn several_netting_sets_or_trades_are_not_taken_for_paths() {
    for (heading, count) in [("Netting Set", 2), ("trade_id", 100)] {
        let text = format!("{heading},path,0,0.5\n{}", "CPTY_1,1,0,6.5\n".repeat(count));
        assert_eq!(cube(format!("{text},2,0,7\n")).unwrap().1.len(), 2 * count + 2);
        assert_refused(cube(format!("{text}CPTY_2,1,0,7\n")), Ambiguous, &["`CPTY_1`", "`CPTY_2`"]);
    }
}

#[test]
fn values_in_millions_are_warned_of() {
    for title in ["Exposure in millions", "MtM (EUR m)", "$k", "USDmm"] {
        assert_warned(&notes(&format!("{title}\n0,0.2,0.4\n{PATHS}"), &Options::default()).unwrap(), title);
    }
    assert_warned(&notes("path,time,value (EUR m)\n1,0,5\n1,1y,6", &Options::default()).unwrap(), "one unit");
    for title in ["EUR 10 million swap", "USD 3M swap"] {
        assert_eq!(quietly(&format!("{title}\n0,0.2,0.4\nPATHS"), &Options::default()), Ok(expected()));
    }
}

#[test]
fn given_dates_do_not_turn_a_cube_round_in_silence() {
    for text in [
        "1y,6m,0\n3,2,1\n4,3,1",
        "time,a,b\n1,3,4\n0.5,2,3\n0,1,1",
        "date,a,b\n2032-03-20,3,4\n2031-09-20,2,3\n2031-03-20,1,1",
    ] {
        assert_warned(&notes(text, &with_dates("0,6m,1y")).unwrap(), "its own dates fall");
    }
}

#[test]
fn a_report_of_exposures_is_no_cube() {
    for text in [
        "#TradeId,Date,Time,EPE,AllocatedENE,BaselEE,TimeWeightedBaselEPE\nT,2031-03-03,0,5,0,5,5\nT,2032-03-03,1,7,2,8,6",
        "time,Expected collateral,CVA increment\n0,5,0\n0.5,7,1",
        "measure,0,0.5\nEPE_net,5,7\nExpectedCollateral,5,3",
        "variable,time,value\nEPE,0,5\nEPE,0.5,7\nBaselEE,0,5\nBaselEE,0.5,8",
    ] {
        assert_refused(cube(text), Invalid, &["a report of", "no paths"]);
    }
    for text in ["time,EPE,PFE,Limit\n0,5,5,9\n0.5,7,9,9", ",0,0.5\nEPE,5,7\nLimit,9,9\nPFE,5,9"] {
        assert_warned(&notes(text, &Options::default()).unwrap(), "read `Limit` as a path");
    }
}

#[test]
fn dates_down_without_today_are_not_turned_round() {
    let rows = "30,40,-30,60\n60,90,20,-10\n90,10,25,5";
    for corner in ["days", "time", ""] {
        assert_refused(cube(format!("{corner},0,1,2\n{rows}")), Invalid, &["time zero"]);
    }
    assert_warned(&notes(",0,1\n1,40,-30\n2,90,20", &Options::default()).unwrap(), "--cube-layout dates-down");
    assert_refused(cube(",30,60,90\n0,40,-30,60\n1,90,20,-10\n2,10,25,5"), Invalid, &["time zero"]);
    assert_warned(&notes("0,5\n0.5,40\n1,90", &Options::default()).unwrap(), "--cube-layout dates-down");
    let across = quietly("days,0,73,146\n0,5,40,90\n1,5,-30,20\n2,5,60,-10", &Options::default());
    assert_eq!(across, Ok(expected()));
}

#[test]
fn a_second_column_of_values_is_never_passed_over_in_silence() {
    let text = |headings: &str| format!("path,time,{headings}\n1,0,1,5\n1,1y,2,6");
    for headings in ["exposure,npv", "collateral value,value", "numeraire,MtM (EUR)"] {
        assert_eq!(cube(text(headings)).unwrap().1, [5.0, 6.0]);
        assert_warned(&notes(&text(headings), &Options::default()).unwrap(), headings.split(',').next().unwrap());
    }
    assert_refused(cube(text("npv,mtm")), Ambiguous, &["`npv`, `mtm`"]);
    assert_noted(&notes(&text("weight,npv"), &Options::default()).unwrap(), "ignored the column `weight`");
}

#[test]
fn trades_are_not_taken_for_paths_in_any_layout() {
    for text in [
        "trade_id,time,value\nT1,0,5\nT1,1y,6\nT2,0,5\nT2,1y,7",
        "deal,path,time,value\nT1,1,0,5\nT1,1,1y,6\nT2,2,0,5\nT2,2,1y,7",
        "path,Trade name,0,0.5\n1,T1,5,6\n1,T2,5,7",
    ] {
        assert_refused(cube(text), Ambiguous, &["`T1`", "`T2`"]);
    }
    for text in [
        ",,0,0.5\ncap,0,5,6\ncap,1,5,7\nswap,0,2,3\nswap,1,2,4",
        "leg,path,0,0.5\na,0,5,6\nb,0,2,3",
        "time,0,1,0,1\n0,5,5,2,2\n0.5,6,7,3,4",
    ] {
        assert_warned(&notes(text, &Options::default()).unwrap(), "more than one path is named `0`");
    }
}

#[test]
fn another_thread_can_stop_the_reading() {
    let options = Options { stop: Some(std::sync::Arc::new(true.into())), ..Options::default() };
    assert_refused(whole_cube(&file(DOWN), &options), rxva_desk::input::ErrorKind::Stopped, &["in.csv"]);
}
