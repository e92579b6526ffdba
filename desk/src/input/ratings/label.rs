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

/// Whether a `D` among these labels is a grade, because default has another label or the grades go on to `E`.
pub fn has_grade_d(labels: &[impl AsRef<str>]) -> bool {
    let has = |wanted: &str| labels.iter().any(|label| key(label.as_ref()) == wanted);
    has("d") && (has("default") || has("e"))
}

/// The row of default in a table by rating. A `D` after `A`, `B` and `C` that `has_values` may be a grade, so
/// it is none.
pub fn default_among(labels: &[String], has_values: impl Fn(usize) -> bool) -> Option<usize> {
    let find = |wanted: &str| labels.iter().position(|label| key(label) == wanted);
    let are_letters = find("c").is_some() && labels.iter().all(|label| key(label).len() == 1);
    find("default").or_else(|| find("d").filter(|&row| !(has_grade_d(labels) || (are_letters && has_values(row)))))
}

/// An agency's label for a selective, restricted or limited default, or for regulatory supervision.
pub fn is_partial_default(label: &str) -> bool {
    let names = "sd rd ld rs selectivedefault restricteddefault limiteddefault regulatorysupervision";
    words::among(&words::split(label).concat(), names)
}

/// One of those, or a label that is a default only if nobody comes back from it, since it could be a grade.
pub fn is_kind_of_default(label: &str) -> bool {
    is_partial_default(label)
        || words::among(&key(label), "r dd ddd")
        || (words::mentions(label, "default defaults defaulted")
            && !words::mentions(label, "non no not near pre rate risk probability"))
}

/// A lender's word for default.
pub fn is_loss(label: &str) -> bool {
    let names = "loss chargedoff chargeoff writeoff writtenoff bankrupt bankruptcy insolvent ausfall défaut defaut";
    words::among(&words::column_key(label), names)
}

pub fn is_withdrawn(label: &str) -> bool {
    words::among(&words::column_key(label), "nr wr wd wo nrwr wrnr notrated unrated")
        || words::split(label).iter().any(|word| word.starts_with("withdraw"))
}

/// A way of leaving the rated pool without default, other than a plain withdrawal.
pub fn is_repaid(label: &str) -> bool {
    let names = "paid paidoff payoff pif repaid prepaid matured redeemed called discontinued";
    words::mentions(label, names) && !words::mentions(label, "not partly partially late")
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
