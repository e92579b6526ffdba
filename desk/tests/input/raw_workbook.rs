//! A workbook around any worksheet XML, for sheets that no well-behaved writer would produce.

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

const RELATIONS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

/// Style 1 shows a percentage and style 2 a date. Shared string 0 is `D`.
pub fn with_sheet(sheet: &[u8], method: CompressionMethod) -> Vec<u8> {
    with_settings(sheet, "", method)
}

/// `settings` are tags of the workbook itself.
pub fn with_settings(sheet: &[u8], settings: &str, method: CompressionMethod) -> Vec<u8> {
    let relation = |kind: &str, target: &str| {
        format!(r#"<Relationships><Relationship Id="r1" Type="{RELATIONS}/{kind}" Target="{target}"/></Relationships>"#)
    };
    let workbook = format!(
        r#"<workbook xmlns:r="{RELATIONS}">{settings}<sheets><sheet name="1y" sheetId="1" r:id="r1"/></sheets></workbook>"#
    );
    let styles =
        r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="10"/><xf numFmtId="14"/></cellXfs></styleSheet>"#;
    let (root, parts) = (relation("officeDocument", "xl/workbook.xml"), relation("worksheet", "worksheets/sheet1.xml"));
    let parts = [
        ("_rels/.rels", root.as_bytes()),
        ("xl/_rels/workbook.xml.rels", parts.as_bytes()),
        ("xl/workbook.xml", workbook.as_bytes()),
        ("xl/styles.xml", styles.as_bytes()),
        ("xl/sharedStrings.xml", br#"<sst uniqueCount="999999999999"><si><t>D</t></si></sst>"#),
        ("xl/worksheets/sheet1.xml", sheet),
    ];
    archive(&parts, method)
}

pub fn archive(parts: &[(&str, &[u8])], method: CompressionMethod) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for &(name, contents) in parts {
        archive.start_file(name, SimpleFileOptions::default().compression_method(method)).unwrap();
        archive.write_all(contents).unwrap();
    }
    archive.finish().unwrap().into_inner()
}
