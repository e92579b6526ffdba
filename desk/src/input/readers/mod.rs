//! One reader for each kind of table.

pub mod curves;
pub mod default_probabilities;
pub mod discount;
pub mod generator;
pub mod matrix;
mod matrix_unit;
pub mod portfolio;
pub mod spreads;
pub mod square;
mod square_layout;
mod tenors;
pub mod thresholds;
