//! When two labels name the same rating, and which labels name no rating at all.

use crate::input::cell::{plain, words};

/// The name of a default state that the file does not name.
pub const DEFAULT: &str = "D";

/// Compares without regard to case, spaces or the kind of dash. `D` and `Default` are the same.
pub fn same_label(one: &str, other: &str) -> bool {
    key(one) == key(other) || (is_default(one) && is_default(other))
}

/// What is left of a label for comparing. `D` keeps a key of its own, since some scales have it as a grade.
pub fn key(label: &str) -> String {
    let key = plain(label).to_lowercase().replace(' ', "");
    match as_number(&key) {
        Some(number) => number.to_string(),
        None if words::among(&key, "defaults defaulted def d/sd sd/d d/rd rd/d") => "default".to_owned(),
        None => key,
    }
}

pub fn is_default(label: &str) -> bool {
    words::among(&key(label), "d default")
}

pub fn is_withdrawn(label: &str) -> bool {
    words::among(&words::column_key(label), "nr wr wd wo nrwr wrnr notrated unrated")
        || words::split(label).iter().any(|word| word.starts_with("withdraw"))
}

/// The labels of a file that has none.
pub fn numbered(count: usize) -> Vec<String> {
    (1..=count).map(|number| number.to_string()).collect()
}

/// Whether the labels only count the rows, from zero or one, and so say nothing about the ratings.
pub fn are_numbers(labels: &[impl AsRef<str>]) -> bool {
    let numbers: Option<Vec<usize>> = labels.iter().map(|label| as_number(label.as_ref())).collect();
    numbers.is_some_and(|mut numbers| {
        numbers.sort_unstable();
        [0, 1].into_iter().any(|first| numbers.iter().copied().eq(first..first + numbers.len()))
    })
}

/// Spreadsheets and scripts may write the label 1 as `1.0`.
pub fn as_number(label: &str) -> Option<usize> {
    let number: f64 = label.parse().ok()?;
    ((0.0..1e15).contains(&number) && number.fract() == 0.0).then_some(number as usize)
}

/// The index of the first label that repeats an earlier one.
pub fn first_repeat(labels: &[impl AsRef<str>]) -> Option<usize> {
    let mut seen = std::collections::HashSet::new();
    labels.iter().position(|label| !seen.insert(key(label.as_ref())))
}
