//! rxva for programs that have `std`: files in, and named results out. The maths is all in `rxva-core`.
//!
//! Nothing here prints. What the user should be told comes back in [`Notes`] or an [`Error`]. Parallel work runs on
//! the current rayon pool, and gives the same bits on any number of threads.
//!
//! ```
//! use rxva_desk::input::{Options, Source};
//! use rxva_desk::model::RatingModel;
//! use rxva_desk::pricing::{Deal, Exposure, Party, Request, Values};
//!
//! let (options, notes) = (Options::default(), &mut rxva_desk::Notes::default());
//! let rates = Source::bytes("rates", "rating,A,D\nA,-0.02,0.02");
//! let model = RatingModel::import(&[(1.0, rates)], &[], &options, notes)?;
//! let mut deal = Deal::new(Party::default_free_bank(model.clone(), None)?, Party::counterparty(model, "A", 0.6)?);
//! deal.add_csa(&Source::bytes("csa", "[bank]\nthreshold = 0\n[counterparty]\nthreshold = 30"), &options, notes)?;
//!
//! let values = Values::in_memory("values", &[0.0, 1.0], &[100.0, 100.0], 1, [2, 1])?;
//! let prices = deal.price(Exposure::of(values), &Request::default(), notes)?;
//! assert!((prices.cva_saved(1).unwrap() - 0.7).abs() < 1e-12);
//! # Ok::<(), rxva_desk::Error>(())
//! ```
#![forbid(unsafe_code)]

// Each module imports only those before it.
mod digits;

pub mod input;

mod message;

#[macro_use]
mod error;
mod notes;

pub mod text;

pub mod choices;
mod dates;
mod explain;
mod threads;

mod discount;

pub mod model;

pub mod pricing;

pub mod book;

pub mod report;

pub use dates::{daily_steps, even_dates};
pub use discount::Discount;
pub use error::{Error, ErrorKind, Result};
pub use message::{Message, Setting};
pub use notes::{Level, Note, Notes};
pub use threads::{MAX_THREADS, pool_size};
