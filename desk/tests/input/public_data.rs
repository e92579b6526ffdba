//! Other people's files, read in place from the folder that `RXVA_PUBLIC_DATA` names.

use std::path::PathBuf;

use rxva_desk::input::ErrorKind::{Ambiguous, Mismatch};
use rxva_desk::input::{self, Options, RatingCurves, RatingMatrix, Result, Source};

use crate::support::{assert_noted, assert_refused, bits, whole_cube};

fn path(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("RXVA_PUBLIC_DATA").expect("RXVA_PUBLIC_DATA names the folder of public data"))
        .join(name)
}

fn matrix(name: &str) -> RatingMatrix {
    input::read_matrix(&Source::path(path(name)), &Options::default()).unwrap()
}

fn pd(name: &str) -> Result<RatingCurves> {
    input::read_default_probabilities(&Source::path(path(name)), &Options::default())
}

/// The numbers in one column of a simple CSV file, read without the code under test.
fn column(name: &str, index: usize) -> Vec<f64> {
    let text = std::fs::read_to_string(path(name)).unwrap();
    text.lines().filter_map(|line| line.split([',', ';']).nth(index)?.trim_end_matches('%').parse().ok()).collect()
}

/// Compares every column with the file's, in which the values start at field `first` and `whole` is 100%.
fn assert_columns(name: &str, states: usize, first: usize, whole: f64) -> RatingMatrix {
    let read = matrix(name);
    assert_eq!(read.scale.labels().len(), states, "{name}");
    for to in 0..states {
        let printed = column(name, first + to);
        assert!(printed.len() >= states - 1, "{name}");
        for (from, printed) in printed.iter().enumerate() {
            assert!((read.values[from * states + to] - printed / whole).abs() < 1e-15, "{name} {from} {to}");
        }
    }
    assert_eq!(read.values.last(), Some(&1.0));
    read
}

#[test]
#[ignore = "reads RXVA_PUBLIC_DATA"]
fn sp_matrices_and_probabilities_share_their_scales() {
    let scale = matrix("sp8/matrix-1y.csv").scale;
    for years in [1, 3, 5, 7] {
        assert_eq!(assert_columns(&format!("sp8/matrix-{years}y.csv"), 8, 1, 100.0).scale.labels(), scale.labels());
    }
    for (name, tenors) in [("sp8/pd-7y.csv", 4), ("sp8/pd-30y.csv", 16)] {
        let curves = pd(name).unwrap().aligned_to(&scale).unwrap();
        let longest: Vec<f64> = curves.values.chunks(tenors).map(|curve| curve[tenors - 1]).collect();
        assert_eq!(longest, column(name, tenors)[..7]);
    }
    let notched = assert_columns("sp18/matrix-1y.csv", 18, 1, 100.0);
    let curves = pd("sp18/pd.csv").unwrap().aligned_to(&notched.scale).unwrap();
    assert_eq!((curves.tenors, curves.values.len()), (vec![1.0], 17));
}

#[test]
#[ignore = "reads RXVA_PUBLIC_DATA"]
fn long_horizons_lose_their_withdrawn_column_and_gain_a_default_row() {
    for years in [1, 2, 3, 5, 7, 10, 15, 20] {
        assert_noted(&assert_columns(&format!("sp-20y/matrix-{years}y.csv"), 8, 1, 100.0).notes, "`NR`");
    }
}

#[test]
#[ignore = "reads RXVA_PUBLIC_DATA"]
fn matrices_from_the_generator_literature() {
    assert_eq!(assert_columns("generators/moodys-1980-1999.csv", 8, 1, 1.0).scale.labels()[7], "Default");
    let unlabelled = matrix("generators/jlt-1997.csv");
    assert!(unlabelled.scale.is_numbered());
    let defaults: Vec<f64> = unlabelled.values.chunks(8).map(|row| row[7]).collect();
    assert_eq!(defaults, column("generators/jlt-1997.csv", 7)[1..]);
}

#[test]
#[ignore = "reads RXVA_PUBLIC_DATA"]
fn title_rows_and_counts() {
    assert_columns("as-saved/title-rows.csv", 8, 2, 100.0);
    let counts = matrix("as-saved/counts.csv");
    assert_noted(&counts.notes, "counts");
    assert_eq!(counts.values.len(), 64);
    assert!(counts.values.chunks(8).all(|row| (row.iter().sum::<f64>() - 1.0).abs() < 1e-15));
}

#[test]
#[ignore = "reads RXVA_PUBLIC_DATA"]
fn untouched_workbooks() {
    let (workbook, clean) = (matrix("as-saved/sp18-matrix.xlsx"), matrix("sp18/matrix-1y.csv"));
    assert_eq!(bits(&workbook.values), bits(&clean.values));
    assert_eq!(workbook.scale.labels()[1..], clean.scale.labels()[1..]);

    assert_refused(pd("as-saved/sp18-pd.xlsx"), Ambiguous, &["PD_1_1.00y", "PD_1_5.00y", "--sheet"]);
    assert_eq!(pd("as-saved/sp18-pd.xlsx#PD_1_5.00y").unwrap().tenors, [5.0]);
    let one_year = pd("as-saved/sp18-pd.xlsx#PD_1_1.00y").unwrap();
    let rounded = pd("sp18/pd.csv").unwrap();
    assert_eq!((&one_year.ratings, &one_year.tenors), (&rounded.ratings, &rounded.tenors));
    assert!(one_year.values.iter().zip(&rounded.values).all(|(one, other)| (one - other).abs() < 1e-8));
    assert_refused(
        one_year.aligned_to(&workbook.scale),
        Mismatch,
        &["sp18-pd.xlsx", "sp18-matrix.xlsx", "`AAA`", "`AAA+`"],
    );
}

#[test]
#[ignore = "reads RXVA_PUBLIC_DATA"]
fn the_ore_cube_gives_ore_s_exposures_and_cva() {
    let (dates, values) = whole_cube(&Source::path(path("ore/netcube.csv")), &Options::default()).unwrap();
    assert_eq!((dates.len(), values.len()), (82, 82 * 50));
    let exposure =
        |date: usize, sign: f64| values.chunks(82).map(|path| (sign * path[date]).max(0.0)).sum::<f64>() / 50.0;
    for (index, sign) in [(3, 1.0), (4, -1.0)] {
        let reported = column("ore/exposure.csv", index);
        assert_eq!(reported.len(), 82);
        assert!(reported.iter().enumerate().all(|(date, reported)| (exposure(date, sign) - reported).abs() <= 0.01));
    }
    let survival = |date: usize| (-0.01 * dates[date]).exp();
    let cva: f64 = (1..82).map(|date| 0.6 * exposure(date, 1.0) * (survival(date - 1) - survival(date))).sum();
    assert!((cva - 37_287.36).abs() < 0.005, "{cva}");
}
