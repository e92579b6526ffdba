//! Turns what C passes into what Rust may use. Nothing here knows the model.
//!
//! Each module imports only those before it: `failure`, `pointers`, then the rest.
#![deny(clippy::undocumented_unsafe_blocks)]

pub(crate) mod failure;
pub(crate) mod float_mode;
pub(crate) mod handle;
pub(crate) mod pointers;
pub(crate) mod scratch;
pub(crate) mod versioned;
