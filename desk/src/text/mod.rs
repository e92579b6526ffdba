//! Results as text: numbers, tables, JSON and CSV.

pub mod csv;
pub mod json;
pub mod numbers;
mod table;

pub use table::Table;

/// Names come from files, and a terminal would obey their control characters.
pub fn without_controls(text: &str) -> String {
    let reorders_text = |c| matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.replace(|c: char| c.is_control() || reorders_text(c), " ")
}
