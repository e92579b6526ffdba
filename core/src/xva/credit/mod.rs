//! Who is rated what, and who defaults when.
//!
//! Ratings are either summed out or drawn. To sum them out, [`walk`] gives the probability of each [`Event`] on each
//! date. It leaves the flow of probability between ratings to [`Exact`], once for the job, or to [`Driven`], for each
//! path of a batch whose rates depend on the path. [`Drawn`] follows one pair of rating paths in each lane.

mod carrier;
mod cohort;
mod decay;
mod drawn;
mod driven;
mod event;
mod exact;
mod history;
mod moments;
mod polynomial;
mod rates;
mod root;
mod series;
mod short_step;
mod stiff;
mod stress;
mod tracker;
mod walk;

pub(super) use carrier::{Carrier, write_total};
pub(super) use decay::{Decay, DrawnRows};
pub(super) use drawn::{Drawn, Reweighting, Standing, lanes_due};
pub(super) use driven::{Driven, Known};
pub(super) use event::{Event, Occasion};
pub(super) use exact::{each_distribution, fit_own_levels, walk_exactly};
pub(super) use history::{Defaults, History, JumpRoom, Source, integrals_len, write_integrals};
pub(super) use rates::{Credit, MAX_EXPONENT, Piece};
pub use root::LevelFit;
pub(super) use root::LevelSearch;
pub(super) use short_step::{RatingSums, RatingWeights, ShortSteps};
pub(super) use stress::{write_factors, write_target};
pub(super) use tracker::{walk, walk_len};
pub(super) use walk::{Walk, can_be_summed};
