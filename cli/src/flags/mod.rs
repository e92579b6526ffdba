//! The flags that several commands share, and the parsers of their values.

pub mod deal;
mod discount;
mod pricing;
mod reading;
mod threads;
pub mod values;

pub use discount::DiscountFlags;
pub use pricing::PricingFlags;
pub use reading::{Reader, ReadingFlags};
pub use threads::ThreadFlags;

/// Reads a model file, and tells its notes.
pub fn read_model(path: &std::path::Path, reader: &mut Reader) -> rxva_desk::Result<rxva_desk::model::RatingModel> {
    crate::output::with_notes(|notes| rxva_desk::model::RatingModel::read(&reader.source(path), notes))
}
