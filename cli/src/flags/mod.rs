//! The flags that several commands share, and the parsers of their values.

mod bank;
mod cds;
mod credit;
mod discount;
mod funding;
mod pricing;
mod reading;
mod terms;
mod threads;
mod units;
pub mod values;

pub use cds::CdsFlags;
pub use discount::DiscountFlags;
pub use pricing::PricingFlags;
pub use reading::{Reader, ReadingFlags};
pub use terms::{TermFlags, Terms};
pub use threads::ThreadFlags;
pub use units::UnitFlags;

/// Reads a model file, and tells its notes.
pub fn read_model(path: &std::path::Path, reader: &mut Reader) -> rxva_desk::Result<rxva_desk::model::RatingModel> {
    crate::output::with_notes(|notes| rxva_desk::model::RatingModel::read(&reader.source(path), notes))
}
