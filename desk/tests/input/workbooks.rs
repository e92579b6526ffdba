//! Workbooks and their sheets.

use rust_xlsxwriter::{Format, Workbook};
use rxva_desk::input::ErrorKind::{Ambiguous, Invalid, Unreadable};
use rxva_desk::input::{Options, Source, read_matrix};
use zip::CompressionMethod;

use crate::raw_workbook;
use crate::support::*;

/// Writes comma-separated text from cell C3 on, with numbers as numbers in `format`.
fn workbook(sheets: &[(&str, &str)], format: &str) -> Vec<u8> {
    let (mut workbook, format) = (Workbook::new(), Format::new().set_num_format(format));
    for (name, text) in sheets {
        let sheet = workbook.add_worksheet().set_name(*name).unwrap();
        for (row, line) in (2..).zip(text.lines()) {
            for (column, cell) in (2..).zip(line.split(',')) {
                match cell.parse::<f64>() {
                    Ok(number) => sheet.write_number_with_format(row, column, number, &format).unwrap(),
                    Err(_) => sheet.write_string(row, column, cell).unwrap(),
                };
            }
        }
    }
    workbook.save_to_buffer().unwrap()
}

#[test]
fn a_workbook_gives_the_bits_of_its_csv() {
    let read = matrix(workbook(&[("Notes", "Saved in\n2024"), ("1y", MATRIX)], "0.0")).unwrap();
    assert_eq!(bits(&read.values), bits(&MATRIX_VALUES));
    assert_eq!(read.file, "in.csv#1y");
    let text = "0,0.125,1\n1.234,-2.5,3";
    assert_eq!(cube(workbook(&[("cube", text)], "General")), cube(text));
}

#[test]
fn a_percent_format_settles_the_unit() {
    let fractions = "%,1y\nAA,0.0007\nB,0.0094\nD,1";
    assert_eq!(pd(workbook(&[("pd", fractions)], "0.00%")).unwrap().values, [0.0007, 0.0094]);
    let decorated = workbook(&[("pd", "%,1y\nAA,0.07\nB,0.94")], "0.00\"%\"");
    assert_eq!(pd(decorated).unwrap().values, [0.0007, 0.0094]);
    let built_in = br#"<worksheet><sheetData><row><c t="str"><v>rating</v></c><c t="str"><v>PD</v></c></row>
        <row><c t="str"><v>AA</v></c><c s="1"><v>0.0007</v></c></row></sheetData></worksheet>"#;
    let read = pd(raw_workbook::with_sheet(built_in, CompressionMethod::Stored)).unwrap();
    assert_eq!((read.tenors, read.values), (vec![1.0], vec![0.0007]));
}

#[test]
fn several_tables_need_a_sheet() {
    let source = file(workbook(&[("1y", MATRIX), ("5y", "%,A,D\nA,90,10\nD,0,100")], "General"));
    let sheet = |name: &str| Options { sheet: Some(name.to_owned()), ..Options::default() };
    assert_refused(read_matrix(&source, &Options::default()), Ambiguous, &["`1y`, `5y`", "--sheet"]);
    assert_refused(read_matrix(&source, &sheet("7y")), Invalid, &["`7y`", "`1y`, `5y`"]);
    assert_eq!(read_matrix(&source, &sheet("5Y")).unwrap().values[0], 0.9);
    assert_eq!(read_matrix(&source.with_sheet("1y"), &sheet("5y")).unwrap().values, MATRIX_VALUES);
    let single = file(workbook(&[("only", MATRIX)], "General"));
    assert_eq!(read_matrix(&single, &sheet("5y")).unwrap().values, MATRIX_VALUES);
    assert_refused(read_matrix(&single.with_sheet("5y"), &Options::default()), Invalid, &["`only`"]);
}

#[test]
fn a_path_may_end_in_a_sheet() {
    let path = format!("{}/book #1.xlsx", env!("CARGO_TARGET_TMPDIR"));
    std::fs::write(&path, workbook(&[("first", "%,A,D\nA,90,10\nD,0,100"), ("no. #2", MATRIX)], "General")).unwrap();
    assert_eq!(Source::path(&path).sheet(), None);
    let read = read_matrix(&Source::path(format!("{path}#no. #2")), &Options::default());
    assert_eq!(read.unwrap().values, MATRIX_VALUES);
}

#[test]
fn damaged_workbooks_are_errors() {
    let whole = workbook(&[("1y", MATRIX)], "General");
    assert_refused(matrix(&whole[..whole.len() / 2]), Unreadable, &["in.csv", ".xlsx"]);
    let missing_string = br#"<worksheet><sheetData><row><c t="s"><v>7</v></c></row></sheetData></worksheet>"#;
    assert_refused(matrix(raw_workbook::with_sheet(missing_string, CompressionMethod::Stored)), Unreadable, &[".xlsx"]);
}
