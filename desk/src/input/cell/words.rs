//! The words that people put in and around tables.

use super::number::Unit;
use super::tenor::{self, Period};

const CURRENCIES: &str = "usd eur gbp jpy chf cad aud nzd sek nok dkk cny hkd sgd ccy";
const UNITS: &str = "in per percent pct bp bps basis points fraction fractions decimal year years";

/// Whether `word` is in a list that is separated by spaces.
pub fn among(word: &str, list: &str) -> bool {
    list.split(' ').any(|entry| entry.eq_ignore_ascii_case(word))
}

/// Runs of letters and digits, in lower case.
pub fn split(text: &str) -> Vec<String> {
    text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(str::to_lowercase).collect()
}

pub fn without_brackets(text: &str) -> &str {
    text.split(['(', '[']).next().unwrap_or(text).trim()
}

/// A column's name without its case, punctuation, unit or currency.
pub fn column_key(text: &str) -> String {
    let words = split(without_brackets(text));
    let bare: String = words.iter().filter(|word| !is_unit_word(word)).map(String::as_str).collect();
    if bare.is_empty() { words.concat() } else { bare }
}

fn is_unit_word(word: &str) -> bool {
    among(word, UNITS) || among(word, CURRENCIES)
}

pub fn is_unlimited(text: &str) -> bool {
    among(text.trim_start_matches('+'), "inf infinite infinity unlimited ∞")
}

/// Stands where a number should, so its row is data and must not be skipped as a remark.
pub fn is_placeholder(text: &str) -> bool {
    let errors = "#n/a #div/0! #value! #ref! #num! #name? #null! #error!";
    is_unlimited(text.trim_start_matches('-')) || among(text, "nan -nan n/a na n.a. null none") || among(text, errors)
}

/// Reads like a title or a footnote, and not like a label.
pub fn is_remark(text: &str) -> bool {
    let opens_remark = |word: &String| among(word, "source sources note notes copyright");
    let words = split(text);
    !is_placeholder(text)
        && (text.starts_with(['*', '#', '©', '†'])
            || text.contains(':')
            || words.len() > 3
            || words.first().is_some_and(opens_remark))
}

/// Heads a row or a column that only sums up the others.
pub fn is_summary(text: &str) -> bool {
    among(&column_key(text), "total totals grandtotal rowtotal sum rowsum mean average issuers obligors count")
}

/// Could head a column of ratings or tenors.
pub fn is_corner(text: &str) -> bool {
    let names = "from to rating ratings state states grade tenor tenors term maturity horizon time months days";
    !text.is_empty()
        && tenor::in_heading(text, Period::Day).is_none()
        && (is_unit(text) || split(text).iter().any(|word| among(word, names)))
}

/// Could be in a row of units below the header.
pub fn is_unit(text: &str) -> bool {
    without_brackets(text).is_empty() || split(text).iter().all(|word| is_unit_word(word))
}

/// The unit that a heading states. The sign in `recovery 40%` belongs to its number, and states none.
pub fn unit_in(text: &str) -> Option<Unit> {
    let text = text.to_lowercase().replace('%', " percent ").replace("per cent", "percent");
    let words = split(&text);
    let follows_number = |index: usize| index > 0 && words[index - 1].bytes().all(|byte| byte.is_ascii_digit());
    let bracketed = text.contains("( percent )") || text.contains("(bp");
    words.iter().enumerate().filter(|&(index, _)| bracketed || !follows_number(index)).find_map(|(index, word)| {
        match word.as_str() {
            "percent" | "percentage" | "percentages" | "pct" => Some(Unit::Percent),
            "bp" | "bps" => Some(Unit::BasisPoints),
            "basis" if words.get(index + 1).is_some_and(|next| next == "points") => Some(Unit::BasisPoints),
            "fraction" | "fractions" | "decimal" => Some(Unit::Fraction),
            _ => None,
        }
    })
}

/// Says in full that amounts are in thousands or millions.
pub fn spells_multiple(text: &str) -> bool {
    split(text).iter().any(|word| among(word.trim_end_matches('s'), "thousand million billion"))
}

/// Says so in a short form, which outside a heading could mean anything.
pub fn abbreviates_multiple(text: &str) -> bool {
    split(text).iter().any(|word| among(word, "k m mm mn mio bn 000 000s keur meur kusd musd"))
}
