//! One agreement in a compiled job.

use bytemuck::Zeroable;

use super::account::Schedule;
use super::credit::{Sums, Walk, can_sum_out, look_back, with_scratch};
use super::grid::Grid;
use super::job::{Estimator, Job, Route};
use super::parties::Parties;
use super::plan::Plan;
use super::totals::Layout;
use crate::arena::Carver;
use crate::collateral::{Agreement, Needs, PerSide, Side};
use crate::error::Result;

impl Route {
    /// The quickest that can price an agreement. Every field is named, so that a new input does not compile until it
    /// has been given its routes.
    fn new(job: &Job<'_>, agreement: &Agreement) -> Self {
        let Job {
            // These say whether the look back can be summed.
            dates: _,
            margin_period_of_risk: _,
            bank,
            counterparty,
            numeraire,
            least_route,
            // Every route serves these alike.
            csas: _,
            shifts: _,
            estimator: _,
            seed: _,
            discount: _,
            values_are_discounted: _,
            profiles: _,
            funding: _,
            quantiles: _,
            termination_outflows: _,
        } = job;
        let Needs { history, whole_balance } = agreement.needs();
        if history || *least_route == Self::Drawn || !can_sum_out(job, agreement) {
            Self::Drawn
        } else if bank.is_driven() || counterparty.is_driven() {
            Self::Driven
        } else if whole_balance || *numeraire || *least_route > Self::Thresholds {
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
    /// The agreement itself, unless its migrations are drawn. Then it is the controlled estimator's control, if any.
    pub summed: Option<Summed<'a>>,
}

/// An agreement whose ratings are summed out.
pub(super) struct Summed<'a> {
    pub agreement: &'a Agreement,
    pub route: Route,
    look_backs: PerSide<u16>,
    /// The losses have a plan of their own, so that asking for more changes no bit of them.
    pub losses: Plan<'a>,
    pub measures: Plan<'a>,
}

impl<'a> Summed<'a> {
    pub fn sums(&self, plan: &Plan<'a>, schedule: Schedule<'a>) -> Sums<'a> {
        let look_backs = PerSide(self.look_backs.0.map(usize::from));
        Sums {
            agreement: self.agreement,
            schedule,
            events: plan.events(),
            event_count: plan.event_count(),
            classes: plan.classes(),
            look_backs,
        }
    }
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
    let (route, schedule) = (Route::new(job, agreement), Schedule::new(job, &job.csas[csa], agreement, carver));
    let keep = |agreement: &Agreement, carver: &mut Carver<'a>| {
        carver.take(1).first_mut().map(|kept: &mut Agreement| {
            *kept = *agreement;
            &*kept
        })
    };
    let kept = keep(agreement, carver);
    let (mut summed, mut summed_route) = (kept, route);
    if route == Route::Drawn && job.estimator == Estimator::Controlled {
        agreement.forget(can_sum_out(job, agreement));
        (summed, summed_route) =
            (keep(agreement, carver), Route::new(&Job { least_route: Route::Thresholds, ..*job }, agreement));
    }
    let (is_integrated, look_backs) =
        (job.estimator != Estimator::Simulated, PerSide::from_fn(|side| look_back(job, agreement, side) as u16));
    let mut plans = [Plan::default(); 2];
    for (plan, measures) in plans.iter_mut().zip([None, Some(layout)]) {
        let is_wanted = if measures.is_some() {
            is_integrated && layout.has_measures()
        } else {
            is_integrated || layout.shifts > 0
        };
        if !is_wanted || summed_route == Route::Drawn {
            continue;
        }
        let tables =
            if summed_route == Route::Driven { 0 } else { 1 + if measures.is_some() { 0 } else { layout.shifts } };
        *plan = Plan::new(agreement, measures, tables * job.dates.len(), carver, &mut |plan, tables, carver| {
            let unplanned = Summed { agreement, route, look_backs, losses: *plan, measures: *plan };
            let sums = unplanned.sums(plan, schedule);
            let memory = carver.take(if summed_route == Route::Driven { 0 } else { sums.large_len(job.ratings()) });
            for (table, (grid, parties)) in
                tables.chunks_mut(job.dates.len() * plan.event_count()).enumerate().zip(market.into_iter().cycle())
            {
                write_weights(grid, &sums, parties, table, memory);
            }
        });
    }
    let summed = summed.filter(|_| summed_route != Route::Drawn);
    let summed = summed.map(|agreement| Summed {
        agreement,
        route: summed_route,
        look_backs,
        losses: plans[0],
        measures: plans[1],
    });
    Ok(kept.map(|agreement| Case { agreement, schedule, route, summed }))
}

/// Fills a table by date and event. The first is the base's, and each later one is a shift's.
fn write_weights(
    grid: &Grid<'_>,
    sums: &Sums<'_>,
    parties: &Parties<'_>,
    (number, table): (usize, &mut [f64]),
    memory: &mut [f64],
) {
    let credits = parties.credits(number.checked_sub(1));
    let states = credits[Side::Bank].chain.states().max(credits[Side::Counterparty].chain.states());
    with_scratch(states, &mut |scratch| {
        let (scratch, large) = (&mut Carver::new(scratch), &mut Carver::new(memory));
        let mut walk =
            Walk::new(grid, sums, PerSide::from_fn(|side| (credits[side], &[][..], &[][..])), scratch, Some(large));
        for (date, row) in table.chunks_exact_mut(sums.event_count).enumerate() {
            row.copy_from_slice(walk.weights_on(date));
        }
    });
}
