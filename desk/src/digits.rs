//! Numbers with their thousands grouped. The readers need these too, so they stand apart from the rest of `text`.

/// With thousands grouped, and no sign on what rounds to zero.
pub fn fixed(value: f64, decimals: usize) -> String {
    let digits = format!("{:.decimals$}", value.abs());
    let (whole, fraction) = digits.split_at(digits.find('.').unwrap_or(digits.len()));
    let mut text = String::from(if value < 0.0 && digits.contains(|c| !matches!(c, '0' | '.')) { "-" } else { "" });
    for (index, digit) in whole.chars().enumerate() {
        if index > 0 && (whole.len() - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text + fraction
}

pub fn count(count: u64) -> String {
    fixed(count as f64, 0)
}

/// `1 path`, `2,000 paths`.
pub fn counted(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", count(number), if number == 1 { "" } else { "s" })
}
