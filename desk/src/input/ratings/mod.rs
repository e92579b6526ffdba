//! Rating labels: when two are the same, what order they come in, and which states a band of them covers.

mod bands;
pub mod label;
pub mod notches;
pub mod order;
pub mod scale;
