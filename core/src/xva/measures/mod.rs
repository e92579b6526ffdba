//! What is measured: losses, exposures, collateral, outflows, funding and quantiles.
//!
//! Each is a probability times an amount, and [`Day`] has the amounts. Where ratings are summed out, a [`Plan`] lists
//! the products that add up to each figure. Where they are drawn, each path has one balance and one weight.

mod day;
pub(super) mod drawn;
mod figures;
mod outflows;
mod plan;
mod summed;

pub(super) use day::Day;
pub(super) use figures::Figures;
pub use outflows::Outflows;
pub(super) use outflows::{Downgrades, outflows_today};
pub(super) use plan::{Plan, PlanMut, PlannedLeg};
pub(super) use summed::{Weights, add_plan};
