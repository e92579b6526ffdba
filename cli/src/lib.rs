//! The parts of the `rxva` command.
