//! Rating-migration chains, and counterparty risk when collateral depends on ratings.
//!
//! The crate needs neither `std` nor an allocator: the caller asks for a size and supplies the memory.
//! The same inputs give the same bits on every CPU. Times are in years, probabilities are fractions, and
//! a scale's states run from the best rating to the worst and then default.
//!
//! Data flows one way: [`matrix`] → [`market`] → [`generators`] → [`chain`] → [`calibration`] →
//! [`simulation`] → [`collateral`] → [`xva`].
#![no_std]
#![deny(unsafe_code, missing_docs)]
#![cfg_attr(
    not(test),
    deny(
        clippy::unwrap_used,
        clippy::expect_used,
        clippy::panic,
        clippy::unreachable,
        clippy::todo,
        clippy::unimplemented
    )
)]
#![deny(clippy::undocumented_unsafe_blocks)]

mod arena;
pub mod calibration;
pub mod chain;
mod check;
pub mod collateral;
mod error;
pub mod generators;
pub mod limits;
pub mod market;
pub mod matrix;
mod saved;
mod self_test;
mod simd;
pub mod simulation;
mod solver;
pub mod xva;

pub use error::{Bound, Error, ErrorKind, Result};
pub use self_test::self_test;
