//! Plain exposure cubes.

use rxva_desk::input::ErrorKind::{Ambiguous, Invalid};
use rxva_desk::input::{Cube, Options};

use crate::support::*;

const CUBE: &str = "0,0.25,1\n1000.5,-2000,0\n1000.5,3.25,4000000\n";

#[test]
fn the_reference_cube_comes_in_blocks() {
    let mut cube = Cube::open(&reference("cube.csv"), &Options::default()).unwrap();
    assert_eq!((cube.dates().len(), cube.dates()[1], cube.is_discounted()), (21, 0.05, false));
    let mut block = Vec::new();
    assert_eq!(cube.read_block(50, &mut block), Ok(50));
    assert_eq!((block.len(), block[1], block[22]), (50 * 21, 5_655_322.0, -4_373_601.0));
    assert_eq!(cube.read_block(50, &mut block), Ok(10));
    assert_eq!((cube.read_block(50, &mut block), block.len(), cube.progress()), (Ok(0), 0, Some(1.0)));
}

#[test]
fn a_cube_is_streamed() {
    let text = format!("0,1\n{}", "123456.789,-987654.321\n".repeat(100_000));
    let mut cube = Cube::open(&file(text), &Options::default()).unwrap();
    assert_eq!(cube.read_block(10, &mut Vec::new()), Ok(10));
    assert!(cube.progress().unwrap() < 0.1);
}

#[test]
fn every_layout_gives_the_same_bits() {
    let values = [1000.5, -2000.0, 0.0, 1000.5, 3.25, 4e6];
    for bytes in [
        CUBE.into(),
        CUBE.replace(',', ";").replace('.', ",").into(),
        CUBE.replace(',', "  ").into(),
        CUBE.replace('\n', ",\r\n,,,\r\n").into(),
        format!("\u{feff}{CUBE}").into(),
        utf16(&format!("\u{feff}{}", CUBE.replace(',', "\t")), u16::to_le_bytes),
        format!("Swap exposure\nPaths,2\n\n{CUBE}\nSource: risk engine, 2024").into(),
        "path,0,3m,1y\n1,\"1,000.50\",\"(2,000)\",-\n2,1000.5,3.25,4E+06\nMean,1000.5,-998,2e6".into(),
        ";0;0,25;1\n0;1.000,5;−2.000;-0\n1;1.000,5;3,25;4.000.000".into(),
        "1,0.25,0\n0,-2000,1000.5\n4e6,3.25,1000.5".into(),
    ] {
        let bytes: Vec<u8> = bytes;
        let shown = String::from_utf8_lossy(&bytes);
        let (dates, read) = cube(&bytes).unwrap_or_else(|error| panic!("{error}\n{shown}"));
        assert_eq!((dates, bits(&read)), (vec![0.0, 0.25, 1.0], bits(&values)), "{shown}");
    }
}

#[test]
fn a_damaged_path_is_never_skipped() {
    for cell in ["", "NaN", "inf", "1e999", "abc", "5%", "#N/A"] {
        assert_refused(cube(CUBE.replace("3.25", cell)), Invalid, &["in.csv", "line 3", "path 2", "column 0.25"]);
        assert_refused(cube(format!("{CUBE}{cell},1,2")), Invalid, &["line 4", "column 0"]);
    }
    assert_refused(cube(format!("{CUBE}1,2")), Invalid, &["line 4", "column 1", "empty"]);
    assert_refused(cube(format!("{CUBE}1,2,3,4")), Invalid, &["line 4", "no date"]);
    assert_refused(cube(format!("{CUBE}lost,lost,lost\n1,2,3")), Invalid, &["line 4", "text"]);
}

#[test]
fn the_dates_must_rise_from_zero() {
    assert_refused(cube("1000,2000,500\n1,2,3"), Invalid, &["line 1", "dates in years"]);
    assert_refused(cube("0.5,1\n1,2"), Invalid, &["time zero"]);
    assert_refused(cube("0,1,1\n1,2,3"), Invalid, &["not after"]);
    assert_refused(cube("0,1\n"), Invalid, &["no paths"]);
    assert_refused(cube(""), Invalid, &["no row of dates"]);
}

#[test]
fn an_unclear_decimal_mark_needs_the_flag() {
    assert_refused(cube("0;1\n1.500;2.500"), Ambiguous, &["line 2", "--decimal"]);
    assert_eq!(cube("0;1\n1.500;2,5").unwrap().1, [1500.0, 2.5]);
}
