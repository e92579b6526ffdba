//! The route on which rating paths are drawn: with their defaults, or with the default integrated out.
//!
//! A margin period of risk puts the calls behind the defaults in time, so each rating path is followed twice: by
//! [`Drawn`] for the defaults, and by an [`Account`] for the calls.

use core::ops::Range;

use super::{Account, Run, Scene, Shifted};
use crate::collateral::{Agreement, PerSide, Side};
use crate::error::Result;
use crate::simd::row::{BATCH, PerLane, rows_in, take, take_record};
use crate::simd::{Real, batch_kernel};
use crate::xva::account::Call;
use crate::xva::batch::Batch;
use crate::xva::case::Case;
use crate::xva::credit::{Defaults, Drawn, DrawnRows, History, JumpRoom, Reweighting, Source};
use crate::xva::grid::Grid;
use crate::xva::measures::drawn::{Detail, Funded, add_span, tally_exposure, write_real_exposure};
use crate::xva::measures::{Day, Figures};
use crate::xva::pricer::Pricer;
use crate::xva::totals::{Figure, Form, Sink};

/// The rows for jumps that are drawn ahead. Paths of a year or two have too few jumps to be worth the memory, and the
/// small build saves it too.
fn jump_rows(grid: &Grid<'_>) -> usize {
    let is_long = grid.dates[grid.dates.len() - 1] > 2.0;
    if is_long && !cfg!(feature = "compact") { rows_in::<[PerSide<JumpRoom>; BATCH]>() } else { 0 }
}

#[inline(never)]
pub(super) fn rows(pricer: &Pricer<'_>, case: &Case<'_>) -> usize {
    let (profiles, funded) = (!pricer.layout.profiles.is_empty(), if pricer.layout.funding { Funded::ROWS } else { 0 });
    rows_in::<DrawnRows>() + Account::rows(case, profiles) + jump_rows(&pricer.grid) + funded
}

/// Both followers of a batch's rating paths. They are borrowed, since moving them here would double the stack.
struct Paths<'p, 'a> {
    scene: &'a Scene<'a>,
    case: &'a Case<'a>,
    csa: usize,
    credit: &'p mut Drawn<'a>,
    account: &'p mut Account<'a>,
    funded: Option<Funded<'a>>,
    profiles: bool,
    quantiles: bool,
}

impl Run<'_, '_, '_> {
    pub(super) fn draw(&mut self, shift: Option<Shifted<'_>>, defaults: Defaults, measures: bool) -> Result<()> {
        let Run { scene, csa, case, figures, sink, .. } = self;
        let (pricer, batch, mut rows) = (scene.pricer, scene.batch, &mut *self.rows);
        let layout = &pricer.layout;
        let (profiles, funding) = (measures && !layout.profiles.is_empty(), measures && layout.funding);
        let reweighting = shift.map(|Shifted { index, factors }| {
            let (side, credit) = pricer.parties.shifted(index);
            Reweighting { side, priced: Source { credit, factors, integrals: &[], ..scene.sources[side] } }
        });
        let credit =
            &mut Drawn::new(batch.cpu, &scene.sources, reweighting, case.agreement, defaults, take_record(&mut rows));
        let account = &mut Account::new(scene, case, profiles, &mut rows);
        credit.start(batch, bytemuck::cast_slice_mut(take(&mut rows, jump_rows(batch.grid))))?;
        for lane in 0..batch.offsets.len() {
            // A funded step's call goes by ratings that migrate on past a default within it.
            account.add_path(if funding && defaults == Defaults::Drawn {
                PerSide::from_fn(|side| {
                    History::new(&scene.sources[side], batch.path(lane), lane, Defaults::Integrated)
                })
            } else {
                PerSide::from_fn(|side| credit.lanes[lane][side].history.clone())
            });
        }
        let (funded, quantiles) = (funding.then(|| Funded::new(&mut rows)), measures && layout.quantiles);
        follow(
            batch.cpu,
            batch,
            case.agreement,
            Paths { scene, case, csa: *csa, credit, account, funded, profiles, quantiles },
            figures,
            sink,
        )?;
        (0..BATCH).for_each(|lane| account.attribute_cva(lane, figures));
        Ok(())
    }
}

batch_kernel! {
    registers: [1, 2],
    /// Takes the paths through every date. The batch and the agreement are arguments of their own, which tells the
    /// compiler that nothing here changes them.
    fn follow(
        lanes, batch: &Batch<'_>, agreement: &Agreement, paths: Paths<'_, '_>, figures: &mut Figures<'_>, sink: &mut Sink<'_>
    ) -> Result<()> {
        let Paths { scene, case: &Case { schedule, .. }, csa, credit, account, mut funded, profiles, quantiles } = paths;
        let (mut day, mut start) = (Day::new(batch, agreement, schedule, funded.is_some()), 0.0);
        let real_exposure = profiles && scene.pricer.layout.has(Figure::REAL_EXPOSURE);
        let (grid, conditioning) = (batch.grid, scene.pricer.parties.conditioning);
        // The first date ends a step of no length, in which nothing is lost.
        for (date, (&end, &years)) in grid.dates.iter().zip(grid.years).enumerate() {
            batch.fetch_next(lanes, date);
            day.go_to(date);
            let (call, inputs) = (schedule.held(date), day.held_call());
            let is_called = date > 0 && call.date() == date;
            let mut years = years;
            if date > 0 {
                if let Some(funded) = &mut funded {
                    funded.start_step(&day, &credit.rows.weight, &credit.ratings[Side::Bank]);
                }
                credit.enter_step(date);
            }
            if is_called && schedule.calls_before_close_out() {
                if start < call.time {
                    // A copy leaves the day itself in the registers.
                    add_losses_before_call(batch.cpu, &{ day }, start..call.time, call, credit, account, figures)?;
                    (start, years) = (call.time, end - call.time);
                }
                account.call(lanes, agreement, call.time, &inputs, figures)?;
            }
            credit.cover(lanes, start..end, years)?;
            let (DrawnRows { weight: open, decay, .. }, balance) = (&mut *credit.rows, &account.ledger.balance);
            // Each arm is compiled for its detail.
            if profiles {
                add_span(lanes, &day, decay, balance, Detail::Exposures { conditioning: conditioning[date] }, open, figures);
            } else {
                add_span(lanes, &day, decay, balance, Detail::Totals, open, figures);
            }
            if let Some(funded) = funded.as_ref().filter(|_| date > 0) {
                funded.add_interest(lanes, &day, balance, figures);
            }
            if real_exposure {
                write_real_exposure(lanes, &day, conditioning[date], open, balance, figures);
            }
            if quantiles && let Some(mut tally) = sink.tally(csa, date) {
                tally_exposure(batch.cpu, day.value, balance, agreement.least_at_risk, open, &mut tally);
            }
            if is_called && !schedule.calls_before_close_out() {
                account.call(lanes, agreement, call.time, &inputs, figures)?;
            }
            if let Some(downgrades) = &account.downgrades {
                downgrades.write(lanes, agreement, &inputs, [day.value, &account.ledger.balance, open], conditioning[date], figures);
                figures.record(batch, sink, csa, date, Form::Negated(&downgrades.outline))?;
            }
            start = end;
        }
        Ok(())
    }
}

batch_kernel! {
    /// Adds the losses of the defaults within `times`, which end at a `coming` call. Each meets a call made the moment
    /// before it.
    fn add_losses_before_call(
        lanes, day: &Day<'_>, times: Range<f64>, coming: &Call, credit: &mut Drawn<'_>, account: &mut Account<'_>, figures: &mut Figures<'_>
    ) -> Result<()> {
        let (cpu, call, mut time) = (day.batch.cpu, coming.inputs(day.agreement, day.batch), times.start);
        let detail = if account.downgrades.is_some() { Detail::Losses } else { Detail::Totals };
        credit.start_span(time);
        while time < times.end {
            time = credit.enter_periods(time).lesser(times.end);
            loop {
                account.catch_up(PerLane::Each(&credit.rows.time), time, figures)?;
                account.ledger.try_call(cpu, day.agreement, &call);
                credit.advance(time, &account.next_change);
                let DrawnRows { weight: open, decay, .. } = &mut *credit.rows;
                add_span(lanes, day, decay, &account.ledger.trial_balance, detail, open, figures);
                credit.restart_span();
                let stopped_for_terms = account.earliest <= time;
                if credit.pass_events(time)?.is_empty() && !stopped_for_terms {
                    break;
                }
            }
        }
        Ok(())
    }
}
