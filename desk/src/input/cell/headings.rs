//! The headings of an edge of a table, which name its times or ratings and are none themselves.

use super::tenor;
use super::words::{TIMES, column_key, is_rating, is_unit, mentions, without_brackets};

/// Could head tenors or dates.
pub fn is_time(text: &str) -> bool {
    tenor::time_in(text).is_none() && (mentions(without_brackets(text), TIMES) || column_key(text) == "t")
}

/// Could head a column of ratings or tenors.
pub fn is_corner(text: &str) -> bool {
    let names = "from to tenor tenors term maturity horizon time months days";
    !text.is_empty() && tenor::time_in(text).is_none() && (is_unit(text) || is_rating(text) || mentions(text, names))
}
