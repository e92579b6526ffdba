//! A short, seeded stand-in for the fuzzers in `tests/fuzz`.

use fastrand::Rng;
use zip::CompressionMethod::Stored;

use crate::npy::array;
use crate::promises::{check_cube, check_tables};
use crate::raw_workbook::with_sheet;
use crate::support::{MATRIX, pd};

const TABLES: [&str; 20] = [
    "ticker,rating,AvRating,Spread1Y,Upfront1Y\nA,AA (low),Aa3,80,1.5\nB,B,Ba,120,2\n",
    "set,value\npaths,5\nyears,A,B\n1,28,115\n5,63,185\n",
    "date,spot_3M,spot_1Y (%)\n2016-02-05,2%,3%\n",
    "1,20\n5,45\n",
    "rating,bank,counterparty\nAa or above,9,9\nA+,5,5\nA,5,5\nA-,5,5\nbelow A-,0,0\n",
    "from,to,n\nA,A,90\nA,B,9\nA,SD,1\nB,B,200\nB,D,20\n",
    ",1,2,D,All\n1,712,41,7,760\n,(1),(2),(3),(4)\n2,36,455,49,540\n,(1),(2),(3),(4)\nAll,748,496,56,1300\n",
    "Counts\nfrom,A,D\nA,190,10\nD,0,0\nRates\nfrom,A,D\nA,95%,5%\nD,0%,0%\n",
    "rating,tenor,survival\nA,1y,0.99\nA,5y,0.9\nB,1y,0.9\nB,5y,0.7\n",
    "date,df\n2016-02-05,1\n05/02/2017,0.97\n20 Feb 2018,0.9\n",
    "tenor,1y,5y\nyield (%),2,3\n",
    "rating,borrowing (bp),lending (bp)\nA- or above,30,10\nbelow A3,90,20\n",
    MATRIX,
    "from;A;B;D;NR\nA;200;20;1;5\nB;10;300;9;3\n",
    "0,1,2\n-0.1,0.1,0\n0.1,-0.2,0.1\n0,0,0\n",
    "%,3m,1y\nA,0.07,0.28\nB,0.35,0.94\nD,100,100\n",
    "tenor,A,B\n0.5,22,150\n5,63,260\n",
    "rating,bank,counterparty\nA,inf,\"1,000,000\"\nB,5,0\n",
    "sigma,lifetime\n-1500,0.5\n2,1y\n",
    "tenor,zero rate (%)\n6m,2.1\n5y,3\n",
];
const CUBES: [&str; 10] = [
    "trade,path,time,exposure,npv\nT,1,0,5,5\nT,1,1y,6,7\nT,EPE,0,5,5\n",
    "days,0,1,2\n0,5,5,5\n30,4,-3,6\n60,9,2,1\n",
    "time,a,b,EPE\n0,5,5,5\n0.5,2,-3,1\n1,4,6,5\n",
    "2016-02-05,2016-08-05,2017-02-05\n0,0.5,1\n5,6,7\n",
    "path,time,value\n1,0,5\n1,1y,6\n2,0,5\n2,1y,4\n",
    "#Id,NettingSet,DateIndex,Date,Sample,Depth,Value\nx,A,0,2016-02-05,0,0,5\nx,A,1,2016-05-06,1,0,1\ny,A,0,2016-02-05,0,0,5\ny,A,1,2016-05-06,1,0,2\n",
    "# asof : 2016-02-05\n# numIds : 1\n# numDates : 1\n# samples : 2\n# dates :\n# 2016-05-06\n# ids :\n# A\n#id,date,sample,depth,value\n0,0,0,0,5\n0,1,1,0,2\n",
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

fn mutated(rng: &mut Rng, original: impl AsRef<[u8]>) -> Vec<u8> {
    let mut bytes = original.as_ref().to_vec();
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
    let accepted = TABLES.iter().cycle().take(750).filter(|text| check_tables(&mutated(rng, text)) > 0).count();
    assert!((75..675).contains(&accepted), "{accepted}");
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

#[test]
fn mutated_arrays_are_refused_or_sound() {
    let rng = &mut Rng::with_seed(4);
    let rows = [[0.0, 0.5, 1.0], [5.0, 6.0, 7.0]];
    let arrays =
        [array(&rows, "<f8", false, false), array(&rows, "<f4", true, false), array(&rows, ">f8", false, true)];
    let accepted = arrays.iter().cycle().take(3000).filter(|bytes| check_cube(&mutated(rng, bytes))).count();
    assert!((30..2700).contains(&accepted), "{accepted}");
}

#[test]
fn older_workbooks_with_a_changed_byte_are_refused_or_sound() {
    let rng = &mut Rng::with_seed(5);
    let is_read = |_: &usize| {
        let mut bytes = include_bytes!("data/pd.xls").to_vec();
        let at = rng.usize(..bytes.len());
        bytes[at] = rng.u8(..);
        pd(bytes).is_ok_and(|read| read.values.iter().all(|value| (0.0..1.0).contains(value)))
    };
    let accepted = (0..300).filter(is_read).count();
    assert!((30..300).contains(&accepted), "{accepted}");
}
