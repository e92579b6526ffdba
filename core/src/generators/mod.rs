//! Generators, and their extraction from transition matrices.

mod direct_fit;
mod extraction;
mod generator;
pub(crate) mod ordering;
mod repair;

pub(crate) use extraction::Extractor;
pub(crate) use generator::{Generator, off_diagonal};
pub use repair::Repair;
