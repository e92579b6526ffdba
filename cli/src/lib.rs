//! The parts of the `rxva` command.

pub mod input;
