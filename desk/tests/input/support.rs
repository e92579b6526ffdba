//! Shorthands for the tests.

use std::fmt::Debug;

use rxva_desk::input::{self, Cube, ErrorKind, Options, RatingCurves, RatingMatrix, Result, Scale, Source};

pub const MATRIX: &str = "%,IG,HY,D\nIG,86.95,6.35,0.07\nHY,2.72,85.85,6.2\nD,0,0,100\n";
pub const MATRIX_VALUES: [f64; 9] = [0.8695, 0.0635, 0.0007, 0.0272, 0.8585, 0.062, 0.0, 0.0, 1.0];

pub fn reference(name: &str) -> Source {
    Source::path(format!("{}/../docs/example/{name}", env!("CARGO_MANIFEST_DIR")))
}

pub fn scale(labels: &str) -> Scale {
    Scale::new("model.json", labels.split(' ').map(String::from).collect()).unwrap()
}

pub fn file(bytes: impl AsRef<[u8]>) -> Source {
    Source::bytes("in.csv", bytes)
}

pub fn matrix(bytes: impl AsRef<[u8]>) -> Result<RatingMatrix> {
    input::read_matrix(&file(bytes), &Options::default())
}

pub fn pd(bytes: impl AsRef<[u8]>) -> Result<RatingCurves> {
    input::read_default_probabilities(&file(bytes), &Options::default())
}

/// The dates and all the values.
pub fn whole_cube(source: &Source, options: &Options) -> Result<(Vec<f64>, Vec<f64>)> {
    let mut cube = Cube::open(source, options)?;
    let (mut values, mut block) = (Vec::new(), Vec::new());
    while cube.read_block(7, &mut block)? > 0 {
        values.extend(&block);
    }
    Ok((cube.dates().to_vec(), values))
}

pub fn cube(bytes: impl AsRef<[u8]>) -> Result<(Vec<f64>, Vec<f64>)> {
    whole_cube(&file(bytes), &Options::default())
}

pub fn bits(values: &[f64]) -> Vec<u64> {
    values.iter().map(|value| value.to_bits()).collect()
}

pub fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

#[track_caller]
pub fn assert_refused<T: Debug>(outcome: Result<T>, kind: ErrorKind, mentions: &[&str]) {
    let error = outcome.unwrap_err();
    assert_eq!(error.kind(), kind, "{error}");
    for text in mentions {
        assert!(error.to_string().contains(text), "no {text:?} in: {error}");
    }
}

#[track_caller]
pub fn assert_noted(notes: &[String], text: &str) {
    assert!(notes.iter().any(|note| note.contains(text)), "no {text:?} in {notes:?}");
}

#[track_caller]
pub fn assert_warned(notes: &[String], text: &str) {
    let mut warnings = notes.iter().filter_map(|note| input::as_warning(note));
    assert!(warnings.any(|warning| warning.contains(text)), "no warning of {text:?} in {notes:?}");
}

#[track_caller]
pub fn assert_no_warning(notes: &[String]) {
    assert!(notes.iter().all(|note| input::as_warning(note).is_none()), "{notes:?}");
}

pub fn as_of(date: &str) -> Options {
    Options { as_of: Some(date.parse().unwrap()), ..Options::default() }
}

pub fn gzipped(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::Write::write_all(&mut packer, bytes.as_ref()).unwrap();
    packer.finish().unwrap()
}

/// Fails with every case that does, so that one run shows them all.
#[track_caller]
pub fn assert_all<T: Debug + PartialEq>(cases: &[&str], expected: &T, read: impl Fn(&str) -> Result<T>) {
    let outcomes = cases.iter().map(|text| (text, read(text)));
    let wrong = outcomes.filter(|(_, outcome)| outcome.as_ref() != Ok(expected));
    let wrong: Vec<String> = wrong.map(|(text, outcome)| format!("{text}\n=> {outcome:?}\n")).collect();
    assert!(wrong.is_empty(), "expected {expected:?}, but\n{}", wrong.join("\n"));
}
