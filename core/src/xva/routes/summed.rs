//! The routes on which the ratings are summed out.

use core::ops::Range;

use super::{Run, Shifted, thresholds};
use crate::collateral::PerSide;
use crate::error::Result;
use crate::simd::row::take;
use crate::xva::case::{Case, Route};
use crate::xva::credit::{Driven, Known, Walk, walk, walk_len};
use crate::xva::measures::{Day, Figures, Weights, add_plan};
use crate::xva::pricer::Pricer;

#[inline(never)]
pub(super) fn rows(pricer: &Pricer<'_>, case: &Case<'_>) -> usize {
    let (ratings, terms) = (pricer.parties.ratings(), case.losses.len().max(case.measures.len()));
    if case.route == Route::Driven { Driven::rows(ratings) + walk_len(ratings) + terms } else { 0 }
}

impl Run<'_, '_, '_> {
    /// Adds up the plan of the measures, or else that of the losses.
    pub(super) fn sum(&mut self, shift: Option<Shifted<'_>>, measures: bool) -> Result<()> {
        let Run { scene, csa, case, figures, sink, .. } = self;
        let (pricer, batch, mut rows) = (scene.pricer, scene.batch, &mut *self.rows);
        let plan = if measures { &case.measures } else { &case.losses };
        let (severities, index) = (pricer.parties.losses_given_default(), shift.map(|shift| shift.index));
        let mut day = Day::new(batch, case.agreement, case.schedule, measures && pricer.layout.funding);
        let mut add = |date: usize, weights: Weights<'_>, figures: &mut Figures<'_>| {
            day.go_to(date);
            add_plan(batch.cpu, plan, weights, severities, &day, figures, &mut sink.tally(*csa, date));
            if measures { scene.record(figures, sink, *csa, date) } else { Ok(()) }
        };
        if case.route != Route::Driven {
            let table = if measures { plan.weights() } else { case.loss_weights(index, pricer.layout.dates).0 };
            return (0..pricer.layout.dates)
                .try_for_each(|date| add(date, Weights::Shared(&table[date * plan.len()..]), figures));
        }
        let (mut factors, mut known) =
            (PerSide::from_fn(|side| scene.sources[side].factors), PerSide::from_fn(|side| scene.known(side)));
        if let Some(shift) = shift {
            let side = pricer.parties.shifted(shift.index).0;
            (factors[side], known[side]) = (shift.factors, Known::Nothing);
        }
        let credits = pricer.parties.credits(index);
        let sums = Walk {
            grid: batch.grid,
            agreement: case.agreement,
            schedule: case.schedule,
            credits,
            events: plan.events(),
        };
        let (memory, weights) = (take(&mut rows, walk_len(pricer.parties.ratings())), take(&mut rows, plan.len()));
        let flow = &mut Driven::new(batch.cpu, &sums, factors, known, &mut rows);
        let mut add_dates = |dates: Range<usize>, flow: &mut Driven<'_>, figures: &mut Figures<'_>| {
            walk(&sums, dates, flow, memory, weights, &mut |date, weights| add(date, Weights::ByLane(weights), figures))
        };
        if !measures && thresholds::has_short_steps(case, batch.grid) {
            thresholds::add_driven_losses(scene, case, flow, figures, &mut add_dates)
        } else {
            add_dates(0..pricer.layout.dates, flow, figures)
        }
    }
}
