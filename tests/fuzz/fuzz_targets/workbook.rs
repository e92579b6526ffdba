//! The table readers on arbitrary `.xls` bytes, and on arbitrary parts of `.xlsb` and `.ods` workbooks.

#![no_main]

use std::io::{Cursor, Read};

use rxva_desk::input::{self, Options, Source};

mod contained;
#[path = "../../../desk/tests/input/raw_workbook.rs"]
#[allow(dead_code)]
mod raw_workbook;

const XLSB: &[u8] = include_bytes!("../../../desk/tests/input/data/pd.xlsb");

/// Checksums reject a mutated archive, so the bytes go into a sound one, in place of this part.
fn xlsb_with(name: &str, bytes: &[u8]) -> Vec<u8> {
    let mut sound = zip::ZipArchive::new(Cursor::new(XLSB)).unwrap();
    let names = [
        "xl/workbook.bin",
        "xl/_rels/workbook.bin.rels",
        "xl/styles.bin",
        "xl/worksheets/sheet1.bin",
        "xl/worksheets/sheet2.bin",
    ];
    let contents = names.map(|own| {
        let mut part = Vec::new();
        sound.by_name(own).unwrap().read_to_end(&mut part).unwrap();
        if own == name { bytes.to_vec() } else { part }
    });
    let parts: Vec<(&str, &[u8])> = names.into_iter().zip(contents.iter().map(Vec::as_slice)).collect();
    raw_workbook::archive(&parts, zip::CompressionMethod::Stored)
}

libfuzzer_sys::fuzz_target!(init: contained::allow_panics_of_other_parsers(), |bytes: &[u8]| {
    // Each part of an .xlsb is known by the type of its first record.
    let workbook = match bytes {
        [b'<', ..] => raw_workbook::archive(&[("content.xml", bytes)], zip::CompressionMethod::Stored),
        [0x81, ..] => xlsb_with("xl/worksheets/sheet2.bin", bytes),
        [0x83, ..] => xlsb_with("xl/workbook.bin", bytes),
        [0x96, ..] => xlsb_with("xl/styles.bin", bytes),
        _ => bytes.to_vec(),
    };
    if let Ok(curves) = input::read_default_probabilities(&Source::bytes("file", workbook), &Options::default()) {
        assert!(curves.values.iter().all(|value| (0.0..1.0).contains(value)));
    }
});
