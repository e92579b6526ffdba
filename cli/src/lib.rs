//! The parts of the `rxva` command: flags and printing over `rxva-desk`.
//!
//! Each module imports only earlier ones: `output` → `flags` → `commands`.
#![forbid(unsafe_code)]

mod commands;
mod flags;
mod output;

pub use rxva_desk::input;

pub use commands::run;
