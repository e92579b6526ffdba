//! One reader for each kind of table.

pub mod curves;
pub mod discount;
pub mod funding;
pub mod portfolio;
pub mod square;
pub mod text_table;
pub mod thresholds;
