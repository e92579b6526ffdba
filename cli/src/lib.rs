//! The parts of the `rxva` command. The maths is all in `rxva-core`.
//!
//! Each module imports only earlier ones: `input` → `output` → `explain` → `flags` → `model` → `pricing` →
//! `report` → `commands`.
#![forbid(unsafe_code)]

mod commands;
mod explain;
mod flags;
mod model;
mod output;
mod pricing;
mod report;

pub use commands::run;
pub use rxva_desk::input;
