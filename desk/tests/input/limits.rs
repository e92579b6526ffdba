//! Files past the limits are refused, and those within them are read.

use rxva_desk::input::ErrorKind::TooLarge;
use rxva_desk::input::limits::{MAX_CUBE_DATES, MAX_LINE_BYTES, MAX_RATINGS, MAX_TABLE_BYTES, MAX_UNPACKED_BYTES};
use zip::CompressionMethod::{Deflated, Stored};

use crate::raw_workbook::with_sheet;
use crate::support::*;

fn sheet(cells: &str) -> Vec<u8> {
    with_sheet(format!("<worksheet><sheetData><row>{cells}</row></sheetData></worksheet>").as_bytes(), Stored)
}

#[test]
fn huge_text_is_refused() {
    assert_refused(matrix("1,2\n".repeat(MAX_TABLE_BYTES / 4 + 1)), TooLarge, &["bytes in a table"]);
    assert_refused(matrix("1,2\n".repeat(MAX_RATINGS + 2)), TooLarge, &["ratings"]);
    assert_refused(cube(format!("0,1\n1,2\n\"{}", "1".repeat(2 * MAX_LINE_BYTES))), TooLarge, &["line 3", "quote"]);
}

#[test]
fn a_cube_may_have_the_most_dates_and_no_more() {
    let with_dates = |count: usize| {
        let row = (0..count).map(|date| format!("{date}e-3")).collect::<Vec<_>>().join(",");
        cube(format!("{row}\n{row}")).map(|(dates, _)| dates.len())
    };
    assert_eq!(with_dates(MAX_CUBE_DATES), Ok(MAX_CUBE_DATES));
    assert_refused(with_dates(MAX_CUBE_DATES + 1), TooLarge, &["dates"]);
}

#[test]
fn an_ore_cube_is_refused_at_the_first_index_past_the_limits() {
    for (date, sample) in [(1, 4_000_000_000_u64), (500, 1_000_000), (1_000_000, 1)] {
        let text = format!("Id,DateIndex,Date,Sample,Value\nA,{date},2016-02-05,{sample},1\n");
        assert_refused(cube(text), TooLarge, &["line 2"]);
    }
}

#[test]
fn a_zip_bomb_is_refused_even_if_it_understates_its_size() {
    let size = MAX_UNPACKED_BYTES as u32 + 1;
    let mut bomb = with_sheet(&vec![b' '; size as usize], Deflated);
    assert_refused(matrix(&bomb), TooLarge, &["unpacked"]);
    while let Some(at) = bomb.windows(4).position(|bytes| bytes == size.to_le_bytes()) {
        bomb[at..at + 4].copy_from_slice(&100_u32.to_le_bytes());
    }
    let message = matrix(&bomb).unwrap_err().to_string();
    assert!(message.contains("workbook"), "{message}");
}

#[test]
fn a_far_cell_costs_nothing_but_a_sparse_diagonal_is_refused() {
    let text = |place: &str, text: &str| format!(r#"<c r="{place}" t="str"><v>{text}</v></c>"#);
    let cells = [("B1", "A"), ("C1", "D"), ("A2", "A"), ("B2", "0.9"), ("C2", "0.1"), ("XFD1048576", "stray")];
    let read = matrix(sheet(&cells.map(|(place, value)| text(place, value)).concat()));
    assert_eq!(read.unwrap().values, [0.9, 0.1, 0.0, 1.0]);

    let letter = |index: u32| char::from(b'A' + (index % 26) as u8);
    let diagonal =
        (0..2000).map(|at| text(&format!("{}{}{}{}", letter(at / 676), letter(at / 26), letter(at), at + 1), "1"));
    assert_refused(matrix(sheet(&diagonal.collect::<String>())), TooLarge, &["cells"]);
}
