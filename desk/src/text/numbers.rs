//! Numbers as people read them.

pub use crate::digits::{count, counted, fixed};

/// A time in the unit that people quote it in: `10d`, `3m`, `5y`.
pub fn tenor(years: f64) -> String {
    let whole = |per_year: f64| {
        let count = years * per_year;
        ((count - count.round()).abs() < 1e-7).then(|| count.round())
    };
    match (whole(1.0), whole(12.0), whole(365.0)) {
        (Some(years), ..) => format!("{years}y"),
        (_, Some(months), _) => format!("{months}m"),
        (.., Some(days)) if days < 365.0 => format!("{days}d"),
        _ => format!("{}y", trimmed(years, if years < 1.0 { 4 } else { 2 })),
    }
}

/// A time that stands beside amounts, where `37m` would read as millions.
pub(crate) fn in_years(years: f64) -> String {
    format!("{}y", trimmed(years, if years < 0.1 { 3 } else { 2 }))
}

/// To at most `decimals` places, without trailing zeros.
pub fn trimmed(value: f64, decimals: usize) -> String {
    let text = fixed(value, decimals);
    if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.').to_owned() } else { text }
}

pub fn percent(fraction: f64, decimals: usize) -> String {
    fixed(100.0 * fraction, decimals)
}

pub fn basis_points(fraction: f64) -> String {
    fixed(1e4 * fraction, 2)
}

pub fn scientific(value: f64) -> String {
    if value == 0.0 { "0".to_owned() } else { format!("{value:.2e}") }
}

/// Two decimals, or more where amounts are so small that they must be in thousands or millions.
pub fn decimals_for(amounts: impl IntoIterator<Item = f64>) -> usize {
    2 + few_decimals_for(amounts)
}

/// As [`decimals_for`], but without the cents, for a headline or a long list.
pub(crate) fn few_decimals_for(amounts: impl IntoIterator<Item = f64>) -> usize {
    let largest = amounts.into_iter().fold(0.0, |largest: f64, amount| largest.max(amount.abs()));
    [100.0, 10.0, 1.0, 0.1, 0.01, 1e-3, 1e-4].iter().filter(|&&step| largest > 0.0 && largest < step).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tenors_take_their_usual_unit() {
        let shown = [1.0 / 12.0, 1.0, 1.5, 10.0 / 365.0, 0.123].map(tenor);
        assert_eq!(shown, ["1m", "1y", "18m", "10d", "0.123y"]);
    }

    #[test]
    fn amounts_are_grouped_and_zero_has_no_sign() {
        let shown = [-1_234_567.891, 999.999, -0.001, 12.0].map(|amount| fixed(amount, 2));
        assert_eq!(shown, ["-1,234,567.89", "1,000.00", "0.00", "12.00"]);
    }
}
