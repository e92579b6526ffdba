//! Turns what C passes into what Rust may use. Nothing here knows the model.
//!
//! Each module imports only those before it: `failure`, `pointers`, then `versioned` and `handle`.
#![deny(clippy::undocumented_unsafe_blocks)]

pub(crate) mod failure;
pub(crate) mod float_mode;
pub(crate) mod handle;
pub(crate) mod pointers;
pub(crate) mod versioned;
