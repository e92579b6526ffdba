//! A short, seeded stand-in for the fuzzers in `tests/fuzz`.

use fastrand::Rng;
use zip::CompressionMethod::Stored;

use crate::promises::{check_cube, check_tables};
use crate::raw_workbook::with_sheet;
use crate::support::MATRIX;

const TABLES: [&str; 8] = [
    MATRIX,
    "from;A;B;D;NR\nA;200;20;1;5\nB;10;300;9;3\n",
    "0,1,2\n-0.1,0.1,0\n0.1,-0.2,0.1\n0,0,0\n",
    "%,3m,1y\nA,0.07,0.28\nB,0.35,0.94\nD,100,100\n",
    "tenor,A,B\n0.5,22,150\n5,63,260\n",
    "rating,bank,counterparty\nA,inf,\"1,000,000\"\nB,5,0\n",
    "sigma,lifetime\n-1500,0.5\n2,1y\n",
    "tenor,zero rate (%)\n6m,2.1\n5y,3\n",
];
const CUBES: [&str; 3] = [
    "0,0.5,1\n1,2,3e5\n4,5.5,6\n",
    "path;0;0,5\n1;1.000,5;(2)\n2;4;-\n",
    "#Id,NettingSet,DateIndex,Date,Sample,Depth,Value\nA,,0,2016-02-05,0,0,5\nA,,1,2016-05-06,1,0,1\nA,,1,2016-05-06,2,0,2\n",
];
const SHEET: &str = r#"<worksheet><sheetData><row r="1"><c r="B1" t="str"><v>A</v></c><c r="C1" t="s"><v>0</v></c></row><row r="2"><c r="A2" t="str"><v>A</v></c><c s="1"><v>0.9</v></c><c s="1"><v>0.1</v></c></row></sheetData></worksheet>"#;
const SPLINTERS: [&str; 18] = [
    ",",
    ";",
    "\n",
    "\r",
    "\"",
    ".",
    "-",
    "%",
    "0",
    "1",
    "9999999999",
    "e308",
    "e-320",
    "nan",
    "D",
    "NR",
    "Total",
    "−",
];

fn mutated(rng: &mut Rng, text: &str) -> Vec<u8> {
    let mut bytes = text.as_bytes().to_vec();
    for _ in 0..rng.u8(1..4) {
        let start = rng.usize(..=bytes.len());
        let end = (start + rng.usize(..4) * rng.usize(..4)).min(bytes.len());
        let replacement = match rng.u8(..4) {
            0 => Vec::new(),
            1 => vec![rng.u8(..)],
            2 => bytes[start..end].repeat(2),
            _ => SPLINTERS[rng.usize(..SPLINTERS.len())].into(),
        };
        bytes.splice(start..end, replacement);
    }
    bytes
}

#[test]
fn mutated_tables_are_refused_or_sound() {
    let rng = &mut Rng::with_seed(1);
    let accepted = TABLES.iter().cycle().take(2000).filter(|text| check_tables(&mutated(rng, text)) > 0).count();
    assert!((200..1800).contains(&accepted), "{accepted}");
}

#[test]
fn mutated_sheets_are_refused_or_sound() {
    let rng = &mut Rng::with_seed(2);
    let accepted = (0..500).filter(|_| check_tables(&with_sheet(&mutated(rng, SHEET), Stored)) > 0).count();
    assert!((5..450).contains(&accepted), "{accepted}");
}

#[test]
fn mutated_cubes_are_refused_or_sound() {
    let rng = &mut Rng::with_seed(3);
    let accepted = CUBES.iter().cycle().take(3000).filter(|text| check_cube(&mutated(rng, text))).count();
    assert!((300..2700).contains(&accepted), "{accepted}");
}
