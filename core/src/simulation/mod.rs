//! Seeded simulation of rating paths and of the benchmark portfolio.
//!
//! A path depends only on the seed, its index and its [`Stream`], never on which other paths are drawn.

mod batches;
mod normal;
mod portfolio;
mod simulator;
mod stream;
mod walker;

pub use portfolio::{Portfolio, PortfolioTerm};
pub use simulator::{Jump, Method, Simulator};
pub use stream::Stream;
pub(crate) use stream::{Draws, exponential};
pub(crate) use walker::{Walker, too_many_jumps};
