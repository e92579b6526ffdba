//! The true names of files that are of another format than their reader's, known by how they start.

const SIGNATURES: [(&[u8], &str); 19] = [
    (b"PK\x03\x04", "a workbook or a .zip archive"),
    (b"\xd0\xcf\x11\xe0", "an older Office file"),
    (b"\x93NUMPY", "a NumPy array"),
    (b"PAR1", "Parquet"),
    (b"PARE\x15", "encrypted Parquet"),
    (b"ARROW1", "Arrow IPC or Feather"),
    (b"FEA1", "Feather"),
    (b"\xff\xff\xff\xff", "an Arrow stream"),
    (b"\x89HDF", "HDF5"),
    (b"MATLAB 5.0 MAT-file", "a MATLAB file"),
    (b"MATLAB 7.3 MAT-file", "a MATLAB file"),
    (b"SQLite format 3", "an SQLite database"),
    (b"%PDF-", "a PDF"),
    (b"\x89PNG", "an image"),
    (b"\xff\xd8\xff", "an image"),
    (b"\x28\xb5\x2f\xfd", "packed with zstd"),
    (b"\xfd7zXZ", "packed with xz"),
    (b"7z\xbc\xaf", "a 7-Zip archive"),
    (b"X\n\0\0\0", "R's saved data"),
];

pub fn of_bytes(head: &[u8]) -> Option<&'static str> {
    match head {
        [0x80, 2..=5, ..] => Some("a Python pickle"),
        [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', ..] => Some("packed with bzip2"),
        [b'R', b'D', b'X', b'2' | b'3', b'\n', ..] => Some("R's saved data"),
        _ => SIGNATURES.iter().find(|(start, _)| head.starts_with(start)).map(|&(_, name)| name),
    }
}

pub fn of_text(text: &str) -> Option<&'static str> {
    let start: String = text.chars().filter(|c| !c.is_whitespace()).take(16).collect::<String>().to_lowercase();
    let opens = |starts: &[&str]| starts.iter().any(|opening| start.starts_with(opening));
    // TOML's tables and R's `[,1]` open with a bracket too.
    let opens_rows = start
        .strip_prefix("[[")
        .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit() || "-\"".contains(c)));
    if opens(&["{\"", "{}", "[{"]) || opens_rows {
        Some("JSON")
    } else if opens(&["<!doctypehtml", "<html", "<table"]) {
        Some("HTML")
    } else {
        (opens(&["<?xml", "<!--"])
            || (opens(&["<"]) && text.lines().next().is_some_and(|line| line.trim_end().ends_with('>'))))
        .then_some("XML")
    }
}
