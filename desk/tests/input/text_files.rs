//! Encodings, separators, decimal marks and what surrounds a table.

use rxva_desk::input::ErrorKind::{Ambiguous, Invalid, Unreadable};
use rxva_desk::input::{DecimalMark, Options, Source, read_matrix, read_thresholds};

use crate::support::*;

#[track_caller]
fn assert_clean(bytes: impl AsRef<[u8]>) {
    let shown = String::from_utf8_lossy(bytes.as_ref()).into_owned();
    let read = matrix(bytes).unwrap_or_else(|error| panic!("{error}\n{shown}"));
    assert_eq!(read.scale.labels(), ["IG", "HY", "D"], "{shown}");
    assert_eq!(bits(&read.values), bits(&MATRIX_VALUES), "{shown}");
}

#[test]
fn separators_and_decimal_commas() {
    for separator in [";", "\t", "|", " ", "   ", " ; ", ", ", ",\t"] {
        assert_clean(MATRIX.replace(',', separator));
    }
    for separator in [";", "\t", "|"] {
        assert_clean(MATRIX.replace(',', separator).replace('.', ","));
    }
    assert_clean(format!("sep=;\n{}", MATRIX.replace(',', ";")));
    assert_clean("%,IG,HY,D\nIG,\"86,95\",\"6,35\",\"0,07\"\nHY,\"2,72\",\"85,85\",\"6,2\"");
    assert_clean("| % | IG | HY | D |\n|---|---|---|---|\n| IG | 86.95 | 6.35 | 0.07 |\n| HY | 2.72 | 85.85 | 6.2 |");
    assert_clean("   IG    HY    D\nIG 86.95 6.35 0.07\nHY 2.72 85.85 6.2");
}

#[test]
fn encodings_and_line_ends() {
    for mark in ["", "\u{feff}"] {
        let text = format!("{mark}{MATRIX}");
        assert_clean(&text);
        assert_clean(utf16(&text, u16::to_le_bytes));
        assert_clean(utf16(&text, u16::to_be_bytes));
    }
    assert_clean(MATRIX.replace('\n', "\r\n"));
    assert_clean(MATRIX.replace('\n', "\r"));
}

#[test]
fn a_code_page_is_noted_or_named() {
    let bytes = b"%,\xc0\xc0\x96,D\n\xc0\xc0-,99.5,0.5\n";
    let guessed = matrix(bytes).unwrap();
    assert_eq!(guessed.scale.ratings(), ["ÀÀ-"]);
    assert_noted(&guessed.notes, "--encoding");
    let options = Options { encoding: Some("windows-1251".parse().unwrap()), ..Options::default() };
    assert_eq!(read_matrix(&file(bytes), &options).unwrap().scale.ratings(), ["\u{410}\u{410}-"]);
}

#[test]
fn titles_footnotes_and_blanks() {
    assert_clean(format!(
        "One-year transitions, 1990 to 2020\nExported:,2024-01-31\nRows,3\n\n{MATRIX}\n,,,\nSource: agency, 2021\n* provisional"
    ));
    assert_clean(",,,,,\n,%,IG,,HY,D,\n,,,,,\n,IG,86.95,,6.35,0.07,\n   \n,HY,2.72,,85.85,6.2,\n");
    assert_clean(",To,To,To\nFrom,IG,HY,D\n,%,%,%\nIG,86.95,6.35,0.07\nHY,2.72,85.85,6.2\nTotal,89.67,92.2,6.27");
    assert_clean("%,IG,HY,D,Total,Remark\nIG,86.95,6.35,0.07,93.37,ok\nHY,2.72,85.85,6.2,94.77,ok");
}

#[test]
fn long_printed_forms_give_the_short_form_s_bits() {
    let read = matrix("%,A,D\nA,9.985999999999999943e+01,0.14000000000000001").unwrap();
    assert_eq!(bits(&read.values[..2]), bits(&[0.9986, 0.0014]));
}

#[test]
fn errors_count_lines_as_an_editor_does() {
    for end in ["\n", "\r\n", "\r"] {
        let text = "Title\n\n%,IG,HY,D\n\nIG,86.95,6.35,0.07\n\nHY,2.72,x,6.2".replace('\n', end);
        assert_refused(matrix(text), Invalid, &["in.csv, line 7, row HY, column HY: `x`"]);
    }
}

#[test]
fn an_unclear_decimal_mark_needs_the_flag() {
    let source = file("rating;bank;counterparty\nA;500.000;250.000\nB;0;0");
    assert_refused(read_thresholds(&source, &Options::default()), Ambiguous, &["row A", "column bank", "--decimal"]);
    for (mark, amount) in [(DecimalMark::Comma, 500_000.0), (DecimalMark::Point, 500.0)] {
        let options = Options { decimal: Some(mark), ..Options::default() };
        assert_eq!(read_thresholds(&source, &options).unwrap().bank, [amount, 0.0]);
    }
    assert_refused(
        matrix("%;IG;HY;D\nIG;86.95;6,35;0.07\nHY;2.72;85.85;6.2"),
        Invalid,
        &["row IG", "column HY", "--decimal"],
    );
}

#[test]
fn two_tables_in_one_file_are_refused() {
    assert_refused(matrix(format!("{MATRIX}\n{MATRIX}")), Invalid, &["line 6"]);
}

#[test]
fn other_kinds_of_file_are_named() {
    assert_refused(matrix(""), Invalid, &["no rows of numbers"]);
    assert_refused(matrix(b"\xd0\xcf\x11\xe0\xa1\xb1"), Unreadable, &[".xls"]);
    assert_refused(matrix(b"\x1f\x8b\x08"), Unreadable, &["gunzip"]);
    for (bytes, name) in [
        (&b"\x01\x02 binary\0 stream"[..], "neither text"),
        (b"%PDF-1.7 binary\0 stream", "a PDF"),
        (b"ARROW1\0\0", "Feather"),
        (b"\x89HDF\r\n", "HDF5"),
        (b"\x80\x04\x95", "pickle"),
        (b"[[0.9, 0.1],\n [0, 1]]", "JSON"),
        (b"{\n \"A\": 0.9, \"D\": 0.1}", "JSON"),
        (b"<html><table>", "HTML"),
        (b"<Curves>1,2</Curves>", "XML"),
    ] {
        assert_refused(matrix(bytes), Unreadable, &[name]);
        assert_refused(cube(bytes), Unreadable, &[name]);
    }
    assert_refused(read_matrix(&Source::path("no/such.csv"), &Options::default()), Unreadable, &["no/such.csv"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_pipe_is_read_like_a_file() {
    use std::io::Write;
    use std::os::fd::AsRawFd;

    let (reader, mut writer) = std::io::pipe().unwrap();
    let source = Source::path(format!("/dev/fd/{}", reader.as_raw_fd()));
    let feeder = std::thread::spawn(move || {
        // Opening a pipe by name waits for a writer, so this one outlasts the open by overfilling the pipe.
        writer.write_all(format!("{MATRIX}{}", "\n".repeat(1 << 20)).as_bytes())
    });
    assert_eq!(read_matrix(&source, &Options::default()).unwrap().values, MATRIX_VALUES);
    feeder.join().unwrap().unwrap();
}
