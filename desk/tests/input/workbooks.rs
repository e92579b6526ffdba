//! Workbooks and their sheets.

use rust_xlsxwriter::{Format, Formula, Workbook};
use rxva_desk::input::ErrorKind::{Ambiguous, Invalid, TooLarge, Unreadable};
use rxva_desk::input::{Options, Source, read_matrix, read_thresholds};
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

#[test]
fn a_formula_without_a_result_is_no_zero() {
    let with_result = |result: &str| {
        let mut workbook = Workbook::new();
        let sheet = workbook.add_worksheet();
        sheet.write_row_matrix(0, 0, [[0.0, 0.5], [1000.0, 4000.0]]).unwrap();
        sheet.write_formula(2, 0, Formula::new("=A2").set_result(result)).unwrap();
        sheet.write_formula(2, 1, Formula::new("=B2/4").set_result(result)).unwrap();
        cube(workbook.save_to_buffer().unwrap())
    };
    assert_eq!(with_result("1000").unwrap().1[2..], [1000.0, 1000.0]);
    assert_refused(with_result("0"), Invalid, &["line 3", "never calculated"]);
    let with_cell = |cell: &str| {
        let rows = format!(
            "<row><c><v>0</v></c><c><v>0.5</v></c></row><row><c><v>1</v></c><c><v>2</v></c></row><row>{cell}{cell}</row>"
        );
        cube(raw_workbook::with_sheet(
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>").as_bytes(),
            CompressionMethod::Stored,
        ))
    };
    assert_refused(with_cell("<c><f>A2</f><v></v></c>"), Invalid, &["line 3", "never calculated"]);
    assert_eq!(with_cell("<c><f>A2-1</f><v>0</v></c>").unwrap().1, [1.0, 2.0, 0.0, 0.0]);
    assert_eq!(with_cell(r#"<c t="str"><f>""</f><v></v></c>"#).unwrap().1, [1.0, 2.0]);
}

#[test]
fn a_unit_in_a_number_format_counts() {
    let tenors = |format: &str| pd(workbook(&[("pd", "rating,6,18\nA,1%,2%")], format)).unwrap().tenors;
    assert_eq!(
        (tenors("0\"M\""), tenors("0\\ \"months\""), tenors("0\\Y")),
        (vec![0.5, 1.5], vec![0.5, 1.5], vec![6.0, 18.0])
    );
    let thresholds = |format: &str| {
        let saved = workbook(&[("csa", "rating,bank,counterparty\nA,10,10\nB,5,5")], format);
        read_thresholds(&file(saved), &Options::default()).map(|read| read.bank)
    };
    assert_refused(thresholds("0\"M\""), Invalid, &["line 4", "`10M`", "millions"]);
    for decoration in ["#,##0,,\"M\"", "0\" EUR\"", "[$€-407]#,##0_);[Red](#,##0)"] {
        assert_eq!(thresholds(decoration), Ok(vec![10.0, 5.0]), "{decoration}");
    }
}

/// Each has the sheet `pd`, of fractions in a percent format under tenors in the format `0"M"`, and a sheet of notes.
#[test]
fn older_and_open_workbooks_keep_their_number_formats() {
    for bytes in [&include_bytes!("data/pd.xls")[..], include_bytes!("data/pd.xlsb"), include_bytes!("data/pd.ods")] {
        let read = pd(bytes).unwrap();
        assert_eq!((read.file.as_str(), read.ratings), ("in.csv#pd", vec!["A".to_owned(), "B".to_owned()]));
        assert_eq!((read.tenors, read.values), (vec![0.5, 1.0], vec![0.0007, 0.0028, 0.0035, 0.0094]));
    }
}

#[test]
fn repeated_cells_of_an_open_workbook_are_counted() {
    let with_repeats = |cell: &str| {
        let content = format!(
            r#"<d><table name="s"><table-row><table-cell value-type="float" value="0"/><table-cell value-type="float" value="0.5"/></table-row>
            <table-row number-rows-repeated="2"><table-cell number-columns-repeated="2" value-type="float" value="7"/></table-row>
            <table-row number-rows-repeated="4000000000"><table-cell number-columns-repeated="16384" {cell}/></table-row></table></d>"#
        );
        cube(raw_workbook::archive(&[("content.xml", content.as_bytes())], CompressionMethod::Stored))
    };
    assert_eq!(with_repeats("").unwrap().1, [7.0; 4]);
    assert_refused(with_repeats(r#"value-type="float" value="1""#), TooLarge, &["cells"]);
}

#[test]
fn each_branch_of_a_conditional_format_has_its_own_unit() {
    let spreads = |format: &str| {
        let saved = workbook(&[("cds", "rating,1y,5y\nA,0.0035,120")], format);
        rxva_desk::input::read_spreads(&file(saved), &Options::default()).map(|read| read.values)
    };
    for format in ["[<1]0.00%;0\"bp\"", "[Red][>=1]0\" bp\";0.00%", "[>1]0\"bp\";-0;0.00%"] {
        assert_eq!(spreads(format), Ok(vec![0.0035, 0.012]), "{format}");
    }
    assert_refused(spreads("[<1]0.00%;0"), Ambiguous, &["column 5y", "has none"]);
}

fn row(attributes: &str, cells: [&str; 2]) -> String {
    let cell =
        |text: &str| format!(r#"<c t="{}"><v>{text}</v></c>"#, if text.parse::<f64>().is_ok() { "n" } else { "str" });
    format!("<row {attributes}>{}</row>", cells.map(cell).concat())
}

#[test]
fn a_serial_number_counts_from_the_workbook_s_own_first_day() {
    let rows = [["maturity", "df"], ["46813", "0.97"]].map(|cells| row("", cells)).concat();
    let sheet = format!("<worksheet><sheetData>{rows}</sheetData></worksheet>");
    let saved =
        raw_workbook::with_settings(sheet.as_bytes(), r#"<workbookPr date1904="1"/>"#, CompressionMethod::Stored);
    let read = rxva_desk::input::read_discount_curve(&file(saved), &as_of("2031-03-03")).unwrap();
    assert_eq!(read.tenors, [1.0]);
    assert_noted(&read.notes, "`46813` as 2032-03-02");
}

#[test]
fn what_a_sheet_does_not_show_is_dropped_or_told_of() {
    let xlsx = |columns: &str, last: &str, merged: &str| {
        let rows = [row("", ["%", "1y"]), row("", ["A", "1"]), row(last, ["B", "4"])].concat();
        let sheet = format!("<worksheet>{columns}<sheetData>{rows}</sheetData>{merged}</worksheet>");
        pd(raw_workbook::with_sheet(sheet.as_bytes(), CompressionMethod::Stored))
    };
    let ods = |columns: &str, last: &str, merged: &str| {
        let text = |text: &str| format!("<table-cell><p>{text}</p></table-cell>");
        let ([corner, tenor, a, b], number) = (["%", "1y", "A", "B"].map(text), r#"value-type="float" value"#);
        let content = format!(
            r#"<d><table name="s">{columns}<table-row>{corner}{tenor}</table-row>
            <table-row>{a}<table-cell {merged} {number}="1"/></table-row>
            <table-row {last}>{b}<covered-table-cell {number}="4"/></table-row></table></d>"#
        );
        pd(raw_workbook::archive(&[("content.xml", content.as_bytes())], CompressionMethod::Stored))
    };
    for read in [
        xlsx("", "", r#"<mergeCells><mergeCell ref="B2:B3"/></mergeCells>"#),
        ods("", "", r#"number-rows-spanned="2""#),
    ] {
        assert_refused(read, Invalid, &["row B", "empty"]);
    }
    for read in [xlsx("", r#"hidden="1""#, ""), ods("", r#"visibility="filter""#, "")].map(Result::unwrap) {
        assert_eq!(read.values, [0.01, 0.04]);
        assert_warned(&read.notes, "hidden rows, such as row 3");
    }
    let hidden = [
        r#"<cols><col min="2" max="9" hidden="true"/></cols>"#,
        r#"<table-column/><table-column visibility="collapse"/>"#,
    ];
    for read in [xlsx(hidden[0], "", ""), ods(hidden[1], "", "")] {
        assert_warned(&read.unwrap().notes, "hidden columns, such as column 2");
    }
    assert_no_warning(&xlsx(r#"<cols><col min="3" max="9" hidden="1"/></cols>"#, "", "").unwrap().notes);
}

#[test]
fn a_binary_workbook_s_record_may_not_claim_more_than_its_part() {
    let saved = raw_workbook::archive(&[("xl/workbook.bin", b"\x83\x01\xff\xff\xff\x7f")], CompressionMethod::Stored);
    assert_refused(pd(saved), Unreadable, &["a record is cut short"]);
}
