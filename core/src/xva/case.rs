//! One agreement in a compiled job.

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
use crate::simd::slices::padded;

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
        let has_more_terms =
            agreement.has_buffers() || agreement.has_rehypothecation() || agreement.opening_balance().is_some();
        if !can_be_summed(job, agreement) {
            Self::Drawn
        } else if job.is_driven() {
            Self::Driven
        } else if has_more_terms || job.numeraire {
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

/// The memory of a [`Case`], before its weights are written.
pub(super) struct CaseMemory<'a> {
    pub agreement: Agreement,
    kept: &'a mut [Agreement],
    schedule: Schedule<'a>,
    route: Route,
    plans: [Option<PlanMut<'a>>; 2],
    /// A number for each term of the longer plan.
    scratch: &'a mut [f64],
}

impl<'a> CaseMemory<'a> {
    pub fn new(job: &Job<'_>, csa: usize, layout: &Layout, carver: &mut Carver<'a>) -> Result<Self> {
        let today = PerSide::from_fn(|side| job.party(side).rating);
        let agreement = Agreement::new(&job.csas[csa], job.ratings(), today).map_err(|error| error.index(csa))?;
        let (route, dates, is_integrated) =
            (Route::new(job, &agreement), job.dates.len(), job.estimator == Estimator::Integrated);
        let mut plan = |is_wanted: bool, measures, weights| {
            let weights = if route == Route::Driven { 0 } else { weights };
            (is_wanted && route != Route::Drawn).then(|| PlanMut::new(&agreement, measures, weights, carver))
        };
        let plans = [
            plan(is_integrated || layout.shifts > 0, None, (1 + layout.shifts) * padded(dates)),
            plan(is_integrated && layout.has_measures(), Some(layout), dates),
        ];
        let scratch = carver.take(plans.iter().flatten().map(PlanMut::len).max().unwrap_or(0));
        let schedule = Schedule::new(job, &job.csas[csa], &agreement, carver);
        Ok(Self { agreement, kept: carver.take(1), schedule, route, plans, scratch })
    }

    pub fn fill(self, grid: &Grid<'_>, parties: &Parties<'_>) -> Result<Case<'a>> {
        let Self { kept, schedule, route, plans: [mut losses, mut measures], scratch, .. } = self;
        kept[0] = self.agreement;
        let (agreement, stride, severities) = (&kept[0], padded(grid.dates.len()), parties.losses_given_default());
        for (plan, is_losses) in [(&mut losses, true), (&mut measures, false)] {
            let Some((table, events)) = plan.as_mut().map(PlanMut::table).filter(|(table, _)| !table.is_empty()) else {
                continue;
            };
            table.fill(0.0);
            for (set, table) in table.chunks_mut(stride * events.len()).enumerate() {
                let walk = Walk { grid, agreement, schedule, credits: parties.credits(set.checked_sub(1)), events };
                walk_exactly(&walk, &mut scratch[..events.len()], &mut |date, weights| {
                    for (term, (event, &weight)) in events.iter().zip(weights).enumerate() {
                        // Rounding can leave a probability just below zero.
                        let weight = if event.occasion.defaulter().is_some() { weight.max(0.0) } else { weight };
                        match event.occasion.defaulter().filter(|_| is_losses && route == Route::Thresholds) {
                            Some(_) if date == 0 => {}
                            Some(side) => {
                                table[term * stride + date - 1] = grid.discounts[date] * severities[side] * weight
                            }
                            None => table[date * events.len() + term] = weight,
                        }
                    }
                    Ok(())
                })?;
            }
        }
        let [losses, measures] = [losses, measures].map(|plan| plan.map_or_else(Plan::default, PlanMut::finish));
        Ok(Case { agreement, schedule, route, losses, measures })
    }
}

impl<'a> Case<'a> {
    /// The weights of the losses under a shift or none, and the length of a row by steps.
    pub fn loss_weights(&self, shift: Option<usize>, dates: usize) -> (&'a [f64], usize) {
        let (stride, set) = (padded(dates), shift.map_or(0, |shift| 1 + shift));
        (&self.losses.weights()[set * stride * self.losses.len()..], stride)
    }
}
