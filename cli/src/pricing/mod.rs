//! Prices a netting set: its parties, its agreements and its exposure paths.

mod agreement;
mod csa_file;
mod deal;
mod exposure;
mod exposure_flags;
mod flags;
mod party;
mod prices;
mod run;
mod sensitivities;
pub mod tables;
mod trace;

pub use agreement::{Agreement, Kind, Terms};
pub use deal::Deal;
pub use exposure::{Exposure, Paths};
pub use flags::PricingFlags;
pub use party::Party;
pub use prices::{Estimate, Price, Prices, Sensitivity};
pub use run::{Request, price};
pub use sensitivities::{Shifted, price_with_sensitivities};
pub use trace::with_tracer;
