//! Who is rated what, and who defaults when. It gives weights, and knows nothing of amounts.
//!
//! Ratings are either summed out or drawn. A [`Flow`] carries one party's probabilities through time, exactly or for
//! each path of a batch. From two of them, [`Walk`] gives the probability of each [`Event`] on each date. [`Drawn`]
//! follows one pair of rating paths in each lane instead.

mod drawn;
mod event;
mod flow;
mod rates;
mod root;
mod stress;
mod summed;

pub(super) use drawn::{Decay, Defaults, Drawn, Progress, Ratings, Reweighting, Source};
pub(super) use event::{Event, Occasion};
pub(super) use flow::{Flow, Shape, with_scratch};
pub(super) use rates::{Credit, MAX_EXPONENT};
pub use root::LevelFit;
pub(super) use root::LevelSearch;
pub(super) use stress::{each_distribution, fit_own_levels, write_factors, write_target};
pub(super) use summed::{Sums, Walk, can_sum_out, look_back};
