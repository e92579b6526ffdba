//! What the files that hold several netting sets have in common.

use super::Cube;
use crate::input::error::Result;

/// Which netting sets of a file are held in memory.
#[derive(Clone, Copy)]
pub enum Keep<'a> {
    All,
    /// The first, since any other is an error.
    First,
    Named(&'a str),
}

/// The netting sets of one of ORE's files.
pub trait Sets: Send + Sync {
    fn names(&self) -> Vec<&str>;
    fn cube(&self, wanted: Option<&str>) -> Result<Cube>;
}
