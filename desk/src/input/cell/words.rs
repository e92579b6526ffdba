//! The words that people put in and around tables.

use super::number::Unit;
use super::{UNCALCULATED, date};

const CURRENCIES: &str = "usd eur gbp jpy chf cad aud nzd sek nok dkk cny hkd sgd ccy";
pub const TIMES: &str = "tenor tenors term terms maturity maturities expiry pillar horizon time times date dates step \
                     steps timestep period day days week weeks month months year years yearfrac ttm";
const UNITS: &str = "in per percent pct bp bps basis points fraction fractions decimal year years";

/// Whether `word` is in a list that is separated by spaces.
pub fn among(word: &str, list: &str) -> bool {
    list.split(' ').any(|entry| entry.eq_ignore_ascii_case(word))
}

/// Runs of letters and digits, in lower case. `TenorDays` is two words.
pub fn split(text: &str) -> Vec<String> {
    let mut words = Vec::new();
    for mut run in text.split(|c: char| !c.is_alphanumeric()).filter(|run| !run.is_empty()) {
        let is_hump = |three: &[u8]| matches!(three, [b'a'..=b'z', b'A'..=b'Z', b'a'..=b'z']);
        while let Some(at) = run.as_bytes().windows(3).position(is_hump) {
            words.push(run[..=at].to_lowercase());
            run = &run[at + 1..];
        }
        words.push(run.to_lowercase());
    }
    words
}

/// Whether one of the text's words is in the list.
pub fn mentions(text: &str, list: &str) -> bool {
    split(text).iter().any(|word| among(word, list))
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
    is_unlimited(text.trim_start_matches('-'))
        || among(text, "nan -nan nan% n/a na <na> n.a. null none")
        || among(text, errors)
        || text == UNCALCULATED
}

/// What dividing zero by zero leaves.
pub fn is_undefined(text: &str) -> bool {
    among(text, "nan -nan nan% n/a na <na> n.a. #div/0! #n/a")
}

/// What pandas and R write over a column that had no heading when they read it.
pub fn stands_for_no_heading(text: &str) -> bool {
    let number = text.strip_prefix("Unnamed: ").or_else(|| text.strip_prefix("..."));
    number.is_some_and(|number| number.parse::<u32>().is_ok())
}

/// Reads like a title or a footnote, and not like a label.
pub fn is_remark(text: &str) -> bool {
    let opens_remark = |word: &String| among(word, "source sources note notes copyright");
    let words = split(text);
    !is_placeholder(text)
        && !date::is_spelled_date(text)
        && (text.starts_with(['*', '#', '©', '†'])
            || text.contains(':')
            || words.len() > 3
            || words.first().is_some_and(opens_remark))
}

/// Heads a row or a column that only sums up the others.
pub fn is_summary(text: &str) -> bool {
    among(&column_key(text), "total totals grandtotal rowtotal sum rowsum mean average issuers obligors count")
}

/// Heads a column that only numbers the rows.
pub fn is_index(text: &str) -> bool {
    text.is_empty() || text == "#" || among(&column_key(text), "index idx id row rowid rownames no x level0")
}

/// Heads a column of numbers that describe a row, and are none of its values.
pub fn is_descriptive(text: &str) -> bool {
    let sizes = "n num number count counts issuer issuers obligor obligors outstanding obs observations size depth";
    let others = "date asof cohort horizon recovery lgd upfront coupon total sum";
    let letters = text.replace(|c: char| c.is_ascii_digit(), " ");
    (is_index(text) && column_key(text) != "x")
        || is_summary(text)
        || mentions(&letters, sizes)
        || mentions(&letters, others)
}

/// Has no word but for a time and its unit.
pub fn only_names_time(text: &str) -> bool {
    let words = split(text);
    words.iter().any(|word| among(word, TIMES) || word == "t")
        && words.iter().all(|word| among(word, TIMES) || among(word, "t in to d w m y mo yr yrs"))
}

/// Could head ratings.
pub fn is_rating(text: &str) -> bool {
    mentions(text, "rating ratings state states grade grades")
}

/// Could be in a row of units below the header.
pub fn is_unit(text: &str) -> bool {
    // R prints `[,1]` over a first column.
    (without_brackets(text).is_empty() && !text.starts_with("[,")) || split(text).iter().all(|word| is_unit_word(word))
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
    mentions(text, "k m mm mn mio bn 000 000s keur meur kusd musd")
}

/// Whether an amount such as `10M` or `2.5 million` carries a multiple.
pub fn has_multiple(text: &str) -> bool {
    let letters = text.replace(|c: char| c.is_ascii_digit(), " ");
    abbreviates_multiple(&letters) || spells_multiple(&letters)
}

/// Whether a title gives amounts a multiple, as `in millions`, `EUR m` and `$k` do. `EUR 10 million` is one amount.
pub fn states_multiple(text: &str) -> bool {
    let words = split(&text.replace(['$', '€', '£', '¥'], " ccy "));
    (0..words.len()).any(|at| {
        let (before, word) = (at.checked_sub(1).map_or("", |before| &words[before]), &words[at]);
        let is_glued =
            word.split_at_checked(3).is_some_and(|(start, end)| among(start, CURRENCIES) && abbreviates_multiple(end));
        (spells_multiple(word) && !before.starts_with(|c: char| c.is_ascii_digit()))
            || (among(before, CURRENCIES) && abbreviates_multiple(word))
            || is_glued
            || among(word, "keur meur kusd musd")
    })
}
