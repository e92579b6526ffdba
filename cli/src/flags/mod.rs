//! The flags that several commands share, and the parsers of their values.

pub mod choices;
mod discount;
mod reading;
mod threads;
pub mod values;

pub use discount::{Discount, DiscountFlags};
pub use reading::{Reader, ReadingFlags};
pub use threads::ThreadFlags;
