//! One agreement in a compiled job.

use bytemuck::Zeroable;

use super::account::Schedule;
use super::credit::{Walk, can_be_summed, walk_exactly};
use super::grid::Grid;
use super::job::{Estimator, Job};
use super::measures::{Plan, PlanMut};
use super::parties::Parties;
use super::totals::Layout;
use crate::arena::Carver;
use crate::collateral::{Agreement, PerSide};
use crate::error::Result;

/// How the integrated estimator prices an agreement.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Route {
    /// [`Route::Summed`], with a shortcut for the losses, each of which depends on one threshold alone.
    Thresholds,
    /// The ratings are summed out once, into a table of weights.
    Summed,
    /// They are summed out for each path.
    Driven,
    /// The migrations are drawn.
    Drawn,
}

impl Route {
    fn new(job: &Job<'_>, agreement: &Agreement) -> Self {
        if !can_be_summed(job, agreement) {
            Self::Drawn
        } else if job.is_driven() {
            Self::Driven
        } else if !agreement.has_thresholds_alone() || job.numeraire {
            Self::Summed
        } else {
            Self::Thresholds
        }
    }
}

pub(super) struct Case<'a> {
    pub agreement: &'a Agreement,
    pub schedule: Schedule<'a>,
    pub route: Route,
    /// The weights go by shift, the base first, and then by date and term. Under [`Route::Thresholds`] they go by term
    /// and step instead, and are multiplied by the discount factor and the loss given default.
    ///
    /// The losses have a plan of their own, so that asking for more changes no bit of them.
    pub losses: Plan<'a>,
    /// The weights go by date and term.
    pub measures: Plan<'a>,
}

/// The room for a weight on each date. It is whole cache lines, so that no load of weights straddles two.
const fn row_len(dates: usize) -> usize {
    dates.next_multiple_of(8)
}

/// Lays out and compiles one of a job's agreements. While the memory is only measured there is no `market`, and no result.
#[inline(never)]
pub(super) fn compile<'a>(
    job: &Job<'_>,
    csa: usize,
    layout: &Layout,
    carver: &mut Carver<'a>,
    market: Option<(&Grid<'_>, &Parties<'_>)>,
) -> Result<Option<Case<'a>>> {
    let (agreement, today) = (&mut Agreement::zeroed(), PerSide::from_fn(|side| job.party(side).rating));
    agreement.spell_out(&job.csas[csa], job.ratings(), today).map_err(|error| error.index(csa))?;
    let (route, dates, is_integrated) =
        (Route::new(job, agreement), job.dates.len(), job.estimator == Estimator::Integrated);
    let (kept, schedule) = (carver.take(1), Schedule::new(job, &job.csas[csa], agreement, carver));
    let mut plans = [Plan::default(); 2];
    for (plan, measures) in plans.iter_mut().zip([None, Some(layout)]) {
        let is_wanted = if measures.is_some() {
            is_integrated && layout.has_measures()
        } else {
            is_integrated || layout.shifts > 0
        };
        if !is_wanted || route == Route::Drawn {
            continue;
        }
        let sets = if route == Route::Driven { 0 } else { 1 + if measures.is_some() { 0 } else { layout.shifts } };
        let mut unfilled = PlanMut::new(agreement, measures, sets * row_len(dates), carver);
        let scratch = carver.take(unfilled.len());
        let Some((grid, parties)) = market else { continue };
        let (table, events) = unfilled.table();
        for (set, table) in table.chunks_mut((row_len(dates) * events.len()).max(1)).enumerate() {
            let walk = Walk { grid, agreement, schedule, credits: parties.credits(set.checked_sub(1)), events };
            let by_step = (measures.is_none() && route == Route::Thresholds).then(|| parties.losses_given_default());
            write_weights(&walk, by_step, scratch, table)?;
        }
        *plan = unfilled.finish();
    }
    Ok(kept.first_mut().map(|kept| {
        *kept = *agreement;
        Case { agreement: kept, schedule, route, losses: plans[0], measures: plans[1] }
    }))
}

/// Writes the weights by date and term, or with each party's loss given default `by_step` as the shortcut reads them.
fn write_weights(walk: &Walk<'_>, by_step: Option<PerSide<f64>>, scratch: &mut [f64], table: &mut [f64]) -> Result<()> {
    let (events, stride) = (walk.events, row_len(walk.grid.dates.len()));
    table.fill(0.0);
    walk_exactly(walk, scratch, &mut |date, weights| {
        for (term, (event, &weight)) in events.iter().zip(weights).enumerate() {
            let defaulter = event.occasion.defaulter();
            // Rounding can leave a probability just below zero.
            let weight = if defaulter.is_some() { weight.max(0.0) } else { weight };
            match by_step.zip(defaulter) {
                Some(_) if date == 0 => {}
                Some((severities, side)) => {
                    table[term * stride + date - 1] = walk.grid.discounts[date] * severities[side] * weight
                }
                None => table[date * events.len() + term] = weight,
            }
        }
        Ok(())
    })
}

impl<'a> Case<'a> {
    /// The weights of the losses under a shift or none, and the length of a row by steps.
    pub fn loss_weights(&self, shift: Option<usize>, dates: usize) -> (&'a [f64], usize) {
        let (stride, set) = (row_len(dates), shift.map_or(0, |shift| 1 + shift));
        (&self.losses.weights()[set * stride * self.losses.len()..], stride)
    }
}
