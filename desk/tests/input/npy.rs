//! NumPy's arrays.

use rxva_desk::input::ErrorKind::{Ambiguous, Invalid, TooLarge, Unreadable};
use rxva_desk::input::{Cube, Options, Source};

use crate::raw_workbook::archive;
use crate::support::*;

const ROWS: [[f64; 3]; 5] =
    [[0.0, 0.2, 0.4], [5.0, 40.5, 90.0], [5.0, -30.0, 20.0], [5.0, 60.0, -10.0], [5.0, 1.0, 2.0]];

pub fn header(kind: &str, by_column: bool, shape: &str) -> Vec<u8> {
    let order = if by_column { "True" } else { "False" };
    let text = format!("{{'descr': '{kind}', 'fortran_order': {order}, 'shape': ({shape}), }}  \n");
    [b"\x93NUMPY\x01\x00", &(text.len() as u16).to_le_bytes()[..], text.as_bytes()].concat()
}

/// The array with these rows, or its transpose.
pub fn array(rows: &[[f64; 3]], kind: &str, by_column: bool, transposed: bool) -> Vec<u8> {
    let shape = if transposed { format!("3, {}", rows.len()) } else { format!("{}, 3", rows.len()) };
    let by_columns = || (0..3).flat_map(|column| rows.iter().map(move |row| row[column])).collect();
    let values: Vec<f64> = if by_column == transposed { rows.concat() } else { by_columns() };
    let bytes = values.iter().flat_map(|&value| match kind {
        "<f4" => (value as f32).to_le_bytes().to_vec(),
        ">f4" => (value as f32).to_be_bytes().to_vec(),
        ">f8" => value.to_be_bytes().to_vec(),
        _ => value.to_le_bytes().to_vec(),
    });
    header(kind, by_column, &shape).into_iter().chain(bytes).collect()
}

#[test]
fn every_order_and_width_gives_the_same_cube() {
    let expected = Ok((ROWS[0].to_vec(), ROWS[1..].concat()));
    let given = Options { dates: Some(Source::bytes("--dates", "0,0.2,0.4")), ..Options::default() };
    for kind in ["<f8", "<f4", ">f8", ">f4"] {
        for (by_column, transposed) in [(false, false), (true, false), (false, true), (true, true)] {
            let saved = |rows: &[[f64; 3]]| array(rows, kind, by_column, transposed);
            let case = format!("{kind} {by_column} {transposed}");
            assert_eq!(cube(saved(&ROWS)), expected, "{case}");
            assert_eq!(cube(gzipped(saved(&ROWS))), expected, "{case}");
            assert_eq!(whole_cube(&file(saved(&ROWS)), &given), expected, "{case}");
            assert_eq!(whole_cube(&file(saved(&ROWS[1..])), &given), expected, "{case}");
            assert_eq!(whole_cube(&file(saved(&ROWS[1..4])), &given).unwrap().1, ROWS[1..4].concat(), "{case}");
            assert_refused(cube(saved(&ROWS[1..])), Invalid, &["--dates"]);
        }
    }
}

#[test]
fn a_small_table_may_be_an_array() {
    let rows = [[0.85, 0.14, 0.01], [0.06, 0.92, 0.02], [0.0, 0.0, 1.0]];
    assert_eq!(matrix(array(&rows, "<f4", true, false)).unwrap().values, rows.concat());
}

#[test]
fn damaged_arrays_are_refused() {
    let whole = array(&ROWS, "<f8", false, false);
    assert_refused(cube(&whole[..whole.len() - 1]), Unreadable, &["cut short"]);
    assert_refused(cube([&whole[..], &whole].concat()), Invalid, &["one array"]);
    assert_refused(
        cube(array(&[ROWS[0], ROWS[1], [5.0, f64::NAN, 1.0]], "<f8", false, false)),
        Invalid,
        &["path 2", "date 2"],
    );
    assert_refused(cube(header("|O", false, "2, 2")), Invalid, &["float64"]);
    assert_refused(cube(header("<f8", false, "2, 3, 4")), Invalid, &["2, 3, 4"]);
    assert_refused(cube(header("<f8", true, "100000000, 1000")), TooLarge, &["values"]);
    assert_refused(cube(header("<f8", true, "100000, 1000")), Unreadable, &["cut short"]);
}

#[test]
fn a_row_of_other_dates_is_not_taken_for_a_path_in_silence() {
    let given = Options { dates: Some(Source::bytes("--dates", "0,1y,5y")), ..Options::default() };
    assert_warned(Cube::open(&file(array(&ROWS, "<f8", false, false)), &given).unwrap().notes(), "rises from 0");
}

#[test]
fn an_archive_gives_its_one_table_and_the_dates_beside_it() {
    let npz = |parts: &[(&str, &[u8])]| file(archive(parts, zip::CompressionMethod::Deflated));
    let read = |source: Source| whole_cube(&source, &Options::default());
    let list =
        |kind: &str, numbers: [i64; 3]| [header(kind, false, "3,"), numbers.map(i64::to_le_bytes).concat()].concat();
    let (whole, paths) = (array(&ROWS, "<f8", false, false), array(&ROWS[1..], "<f8", false, true));
    let expected = Ok((ROWS[0].to_vec(), ROWS[1..].concat()));
    assert_eq!(read(npz(&[("arr_0.npy", &whole)])), expected);
    for (name, dates) in [("days.npy", list("<i8", [0, 73, 146])), ("dates.npy", list("<M8[D]", [22000, 22073, 22146]))]
    {
        assert_eq!(read(npz(&[(name, &dates), ("seeds.npy", &list("<i8", [0, 4, 9])), ("npv.npy", &paths)])), expected);
    }
    let two = npz(&[("npv.npy", &whole), ("lagged.npy", &paths)]);
    assert_refused(read(two.clone()), Ambiguous, &["`npv`, `lagged`", "FILE#NAME"]);
    assert_eq!(read(two.with_sheet("npv")), expected);
}
