//! What the user should know before trusting a price.

mod draws;
mod expiry;
mod inputs;
mod results;
mod stress;
mod tail;

use super::run::Work;
use super::{Deal, Grid, Request};
use crate::error::Result;
use crate::notes::Notes;
pub use inputs::on_inputs;
pub use results::on_results;

/// What only the paths themselves can tell.
pub fn on_sample(deal: &Deal, grid: &Grid, work: &Work<'_>, request: &Request<'_>, notes: &mut Notes) -> Result<()> {
    let Some(sample) = &work.sample else { return Ok(()) };
    expiry::on_falls(deal, grid, sample, &work.totals[0], notes)?;
    stress::on_choice(deal, grid, Some(sample).filter(|_| !request.is_in_book), &work.totals[0], notes)
}
