//! Many netting sets in one run: a [`Book`] lists them, and a [`Tally`] adds up their prices.
//!
//! ```no_run
//! use rxva_desk::book::{Book, Common, Request};
//! use rxva_desk::input::{Options, Source};
//! use rxva_desk::{Notes, model::RatingModel, pricing::Party};
//!
//! let notes = &mut Notes::default();
//! let model = RatingModel::read(&Source::path("model.json"), notes)?;
//! let common = Common::new(Party::bank(model.clone(), "A", 0.6)?, model, Some(0.6));
//! let book = Book::read(&Source::path("book.csv"), &Options::default(), notes)?;
//! let prices = book.price(&common, &Request::default(), notes)?;
//! assert!(prices.total.complete);
//! # Ok::<(), rxva_desk::Error>(())
//! ```

mod binned_sum;
mod column;
mod common;
mod covariance;
mod digest;
mod listing;
mod one_set;
mod prices;
mod run;
mod seed;
mod shared;
mod spreadsheet;
mod tables;
mod tally;

pub use common::{Common, Cubes, Request};
pub use listing::Book;
pub(crate) use prices::Measure;
pub use prices::{BookPrices, Failure, Measures, SetPrice, Total};
pub use seed::seed_of;
pub use tally::Tally;
