//! Parquet files as pandas and Polars write them. The Python package's tests try many more of their options.

use rxva_desk::input::ErrorKind::{Invalid, Unreadable};

use crate::promises::{check_cube, check_tables};
use crate::support::*;

/// pandas, with snappy: the dates in the index, which the file has last, and a column for each path.
const DOWN: &[u8] = include_bytes!("data/cube-down.parquet");
/// Polars, with zstd: the columns `path`, `time` and `value`.
const LONG: &[u8] = include_bytes!("data/cube-long.parquet");
/// pandas, with gzip and pages of version 2: the ratings in the index.
const RATES: &[u8] = include_bytes!("data/matrix.parquet");

#[test]
fn a_file_gives_the_bits_of_its_csv() {
    for bytes in [DOWN, LONG] {
        assert_eq!(cube(bytes), cube("0,0.2,0.4\n5,40.125,90\n5,-0.1,20"));
    }
    assert_eq!(matrix(gzipped(RATES)).unwrap().values, MATRIX_VALUES);
}

#[test]
fn a_damaged_file_is_refused_or_sound() {
    assert_refused(cube(&DOWN[..DOWN.len() - 1]), Unreadable, &["Parquet", "cut short"]);
    let rng = &mut fastrand::Rng::with_seed(6);
    let mut changed = |bytes: &[u8]| {
        let (mut bytes, at) = (bytes.to_vec(), rng.usize(..bytes.len()));
        bytes[at] = rng.u8(..);
        bytes
    };
    let cubes = [DOWN, LONG].iter().cycle().take(600).filter(|bytes| check_cube(&changed(bytes))).count();
    let tables = (0..60).filter(|_| check_tables(&changed(RATES)) > 0).count();
    assert!((30..600).contains(&cubes) && (3..60).contains(&tables), "{cubes} {tables}");
}

#[test]
fn a_schema_that_is_nested_without_end_is_refused() {
    // A list of 100,002 elements: the table, groups named `g` of one child each, and a column.
    let (table, group, column) = (b"\x48\x01r\x15\x02\0", b"\x35\0\x18\x01g\x15\x02\0", b"\x15\x0a\x25\0\x18\x01v\0");
    let footer =
        [&b"\x15\x02\x19\xfc\xa2\x8d\x06"[..], table, &group.repeat(100_000), column, b"\x16\0\x19\x0c\0"].concat();
    let bytes = [&b"PAR1"[..], &footer, &(footer.len() as u32).to_le_bytes(), b"PAR1"].concat();
    assert_refused(cube(bytes), Invalid, &["column g", "lists or records"]);
}
