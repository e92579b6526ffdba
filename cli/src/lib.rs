//! The parts of the `rxva` command: flags and printing over `rxva-desk`.
//!
//! Each module imports only earlier ones: `output` → `flags` → `commands`.
#![forbid(unsafe_code)]

mod commands;
mod flags;
pub mod input;
mod output;

pub use commands::run;
