//! Rating labels: when two are the same, and what order they come in.

pub mod label;
pub mod order;
pub mod scale;
