//! Every table reader on arbitrary text and on arbitrary worksheet XML.

#![no_main]

mod contained;
#[path = "../../../desk/tests/input/promises.rs"]
#[allow(dead_code)]
mod promises;
#[path = "../../../desk/tests/input/raw_workbook.rs"]
mod raw_workbook;

libfuzzer_sys::fuzz_target!(init: contained::allow_panics_of_other_parsers(), |bytes: &[u8]| {
    // Checksums reject a mutated archive, so XML is packed into a sound one.
    if bytes.starts_with(b"<") {
        promises::check_tables(&raw_workbook::with_sheet(bytes, zip::CompressionMethod::Stored));
    } else {
        promises::check_tables(bytes);
    }
});
