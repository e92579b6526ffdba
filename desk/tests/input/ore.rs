//! ORE's net cubes.

use rxva_desk::input::ErrorKind::{Ambiguous, Invalid};
use rxva_desk::input::{Cube, CubeFile, Options};

use crate::support::*;

const HEADER: &str = "#Id,NettingSet,DateIndex,Date,Sample,Depth,Value\n";
const ROWS: &str = "A,,0,2016-02-05,0,0,5.25\n\
                    A,,1,2016-05-06,1,0,11\nA,,1,2016-05-06,2,0,-21.5\n\
                    A,,2,2017-02-05,1,0,12\nA,,2,2017-02-05,2,0,22\n";

fn expected() -> (Vec<f64>, Vec<f64>) {
    (vec![0.0, 91.0 / 365.0, 366.0 / 365.0], vec![5.25, 11.0, 12.0, 5.25, -21.5, 22.0])
}

#[test]
fn it_is_detected_and_flagged_as_discounted() {
    let text = format!("{HEADER}{ROWS}");
    let opened = Cube::open(&file(&text), &Options::default()).unwrap();
    assert_eq!((opened.is_discounted(), opened.netting_set()), (true, Some("A")));
    let reversed: Vec<&str> = ROWS.lines().rev().collect();
    for text in [
        text.clone(),
        text.replace('#', ""),
        format!("{HEADER}{}", reversed.join("\r\n")),
        text.replace(',', ";").replace('.', ","),
        text.replace('-', "").replace("21.5", "-21.5"),
        text.replace("2016-02-05", "05.02.2016")
            .replace("2016-05-06", "06.05.2016")
            .replace("2017-02-05", "5 Feb 2017"),
        text.replace("2016-02-05", "42405"),
        text.replace(",,2,", ",,2E+00,"),
        format!("{text}A,,1,2016-05-06,1,1,99\n"),
    ] {
        assert_eq!(cube(&text), Ok(expected()), "{text}");
    }
}

#[test]
fn several_netting_sets_need_the_flag() {
    let source = file(format!("{HEADER}{}{ROWS}", ROWS.replace('A', "B").replace("11", "77")));
    assert_refused(whole_cube(&source, &Options::default()), Ambiguous, &["`A`, `B`", "--netting-set"]);
    assert_refused(whole_cube(&source, &set("C")), Invalid, &["`C`", "`A`, `B`"]);
    assert_eq!(whole_cube(&source, &set("A")), Ok(expected()));
    assert_eq!(whole_cube(&source, &set("B")).unwrap().1[1], 77.0);
}

#[test]
fn missing_and_repeated_cells_are_errors() {
    let lines: Vec<&str> = ROWS.split_inclusive('\n').collect();
    for line in &lines {
        assert_refused(cube(format!("{HEADER}{}", ROWS.replace(line, ""))), Invalid, &["missing"]);
        assert_refused(cube(format!("{HEADER}{ROWS}{line}")), Invalid, &["repeated"]);
    }
    assert_refused(
        cube(format!("{HEADER}{}", ROWS.replace(lines[2], ""))),
        Invalid,
        &["sample 2 of date 1", "2016-05-06"],
    );
    assert_refused(cube(format!("{HEADER}{}", ROWS.replace("-21.5", "nan"))), Invalid, &["line 4", "column Value"]);
}

#[test]
fn wrong_or_unclear_dates_are_errors() {
    let changed = |from: &str, to: &str| cube(format!("{HEADER}{}", ROWS.replace(from, to)));
    assert_refused(changed("2016-05-06,2", "2016-05-07,2"), Invalid, &["line 4", "2016-05-07"]);
    assert_refused(changed("2017-02-05", "2016-03-01"), Invalid, &["date 2"]);
    assert_refused(changed("2017-02-05", "2017-02-30"), Invalid, &["2017-02-30"]);
    assert_refused(changed("2016-05-06", "06/05/2016"), Ambiguous, &["yyyy-mm-dd"]);
}

fn set(id: &str) -> Options {
    Options { netting_set: Some(id.to_owned()), ..Options::default() }
}

#[test]
fn a_raw_cube_s_trades_are_summed() {
    let trade = |name: &str, set: &str| ROWS.replace("A,,", &format!("{name},{set},"));
    let text = format!("{HEADER}{}{}{}", trade("swap", "A"), trade("cap", "B"), trade("floor", "A"));
    let doubled: Vec<f64> = expected().1.iter().map(|value| 2.0 * value).collect();
    assert_eq!(whole_cube(&file(&text), &set("A")).unwrap().1, doubled);
    assert_eq!(whole_cube(&file(&text), &set("swap")), Ok(expected()));
    assert_refused(cube(&text), Ambiguous, &["`A`, `B`"]);
    let short = text.replace("floor,A,2,2017-02-05,2,0,22\n", "");
    assert_refused(whole_cube(&file(short), &set("A")), Invalid, &["missing", "`floor`"]);

    let sets = CubeFile::open(&file(&text), &Options::default()).unwrap();
    assert_eq!(sets.netting_sets(), ["A", "B"]);
    for (name, values) in [("B", expected().1), ("A", doubled)] {
        let mut block = Vec::new();
        assert_eq!((sets.cube(Some(name)).unwrap().read_block(9, &mut block), block), (Ok(2), values));
    }
}

const NATIVE: &str = "# asof       : 2016-02-05\n# numIds     : 2\n# numDates   : 2\n# samples    : 2\n# depth      : 2\n\
    # usesDblPrc : false\n# dates      : \n# 2016-05-06\n# 2017-02-05\n# ids        : \n# A\n# 7:b\n#id,date,sample,depth,value\n\
    0,0,0,0,5.25\n0,1,0,0,11\n0,1,1,0,-21.5\n0,1,1,1,99\n0,2,0,0,12\n0,2,1,0,22\n1,2,1,0,8\n";

#[test]
fn the_native_cube_leaves_zeros_out() {
    let source = file(gzipped(NATIVE));
    assert_eq!(whole_cube(&source, &set("A")), Ok(expected()));
    assert_eq!(whole_cube(&source, &set("7:b")).unwrap().1, [0.0, 0.0, 0.0, 0.0, 0.0, 8.0]);
    assert_eq!(whole_cube(&source, &set("all")).unwrap().1[4..], [-21.5, 30.0]);
    assert!(Cube::open(&source, &set("A")).unwrap().is_discounted());
    assert_refused(cube(NATIVE), Ambiguous, &["`A`, `7:b`", "--netting-set all"]);
    let changed = |from: &str, to: &str| whole_cube(&file(NATIVE.replace(from, to)), &set("A"));
    assert_refused(changed("0,2,1,0", "0,2,2,0"), Invalid, &["line 19", "outside"]);
    assert_refused(changed("0,2,1,0", "0,2,0,0"), Invalid, &["repeated"]);
    assert_refused(changed("# 2017-02-05\n", ""), Invalid, &["comments"]);
}

#[test]
fn a_trade_may_have_the_id_of_its_set() {
    let text = format!("{HEADER}{}{}", ROWS.replace("A,,", "A,A,"), ROWS.replace("A,,", "B,A,"));
    let doubled: Vec<f64> = expected().1.iter().map(|value| 2.0 * value).collect();
    assert_eq!(cube(&text).unwrap().1, doubled);
    assert_eq!(whole_cube(&file(&text), &set("A")).unwrap().1, doubled);
}

#[test]
fn a_native_cube_that_was_cut_short_is_not_filled_with_zeros_in_silence() {
    let head = NATIVE.split("0,0,0,0").next().unwrap().replace("samples    : 2", "samples    : 100");
    let lines: Vec<String> =
        (0..400).map(|at| format!("{},{},{},0,7\n", at / 200, at / 100 % 2 + 1, at % 100)).collect();
    let notes = |kept: usize| {
        Cube::open(&file(head.clone() + &lines[..kept].concat()), &set("all")).map(|cube| cube.notes().to_vec())
    };
    for kept in [50, 230, 399] {
        assert_refused(notes(kept), Invalid, &["cut short", &format!("sample {} of 100", (kept - 1) % 100)]);
    }
    assert_warned(&notes(303).unwrap(), "stop at sample 2");
    assert_warned(&notes(200).unwrap(), "`7:b` has no values");
    assert_noted(&notes(300).unwrap(), "matured");
    assert_no_warning(&notes(400).unwrap());
}
