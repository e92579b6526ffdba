//! Generators, and their extraction from transition matrices.

mod defaults;
mod direct_fit;
mod extraction;
mod generator;
pub(crate) mod ordering;
mod repair;

pub(crate) use defaults::PeriodDefaults;
pub(crate) use direct_fit::extraction_workspace_len;
pub(crate) use extraction::Extractor;
pub(crate) use generator::{Generator, off_diagonal};
pub use repair::Repair;
