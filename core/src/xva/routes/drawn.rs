//! The route on which rating paths are drawn: with their defaults, or with the default integrated out.

use super::{Account, Run, Scene, Shifted};
use crate::error::Result;
use crate::simd::row::{BATCH, Bits};
use crate::simd::{Lanes, Widest, batch_kernel};
use crate::xva::account::{Call, CallInputs, Schedule};
use crate::xva::case::Case;
use crate::xva::credit::{Defaults, Drawn, Progress, Reweighting, Source};
use crate::xva::job::Estimator;
use crate::xva::measures::{self, Day, Figures, loss};
use crate::xva::pricer::Pricer;
use crate::xva::totals::{DatedRows, Sink};

pub(super) fn rows(pricer: &Pricer<'_>, case: &Case<'_>) -> usize {
    let accounts = 1 + usize::from(pricer.estimator == Estimator::Controlled);
    Drawn::rows(&pricer.grid, case.agreement) + accounts * Account::rows(!pricer.layout.profiles.is_empty())
}

/// An agreement that follows the drawn paths.
struct Follower<'a> {
    account: Account<'a>,
    day: Day<'a>,
    figures: Figures<'a>,
    /// Set for a control, which counts against the price and has no termination cure period: the lanes that it has closed.
    control: Option<Bits>,
}

impl Run<'_, '_> {
    /// Writes the figures of the agreement, and those of its control if it is given room for them.
    pub(super) fn draw(
        &mut self,
        shift: Option<Shifted<'_>>,
        defaults: Defaults,
        with_measures: bool,
        figures: &mut [Figures<'_>],
    ) -> Result<()> {
        let Run { scene, csa, case, sink, .. } = self;
        let (pricer, batch, rows) = (scene.pricer, scene.batch, &mut &mut *self.rows);
        let reweighting = shift.map(|Shifted { index, factors }| {
            let (side, credit) = pricer.parties.shifted(index);
            Reweighting { side, priced: Source { credit, factors, ..scene.sources[side] } }
        });
        let credit =
            &mut Drawn::new(batch, (&scene.sources, reweighting), (case.agreement, case.schedule), defaults, rows);
        let agreements = [Some(case.agreement), case.summed.as_ref().map(|control| control.agreement)];
        let mut followers = heapless::Vec::<_, 2>::new();
        for (at, (agreement, figures)) in agreements.into_iter().flatten().zip(figures).enumerate() {
            let day = Day::new(
                batch,
                agreement,
                pricer.parties.losses_given_default(),
                with_measures.then_some(&pricer.layout),
            );
            let (control, call) =
                ((at > 0).then_some(credit.triggered), case.schedule.held(0).inputs(agreement, batch));
            let open = credit.open.without(control.unwrap_or_default());
            let account = Account::new(agreement, pricer.parties.today(), &call, open, !day.profiles.is_empty(), rows);
            figures.clear();
            followers.extend([Follower { account, day, figures: figures.reborrow(), control }]);
        }
        follow(batch.cpu, scene, case.schedule, credit, &mut followers, with_measures.then_some((sink, *csa)))?;
        for Follower { account, figures, .. } in &mut followers {
            (0..BATCH).for_each(|lane| account.attribute_cva(lane, figures));
        }
        Ok(())
    }
}

/// Gives the accounts the ratings that a call goes by, as far as they are known.
#[inline(always)]
fn catch_up(call: &Call, credit: &mut Drawn<'_>, followers: &mut [Follower<'_>]) {
    let (lanes, ratings) = credit.changes_for(call);
    if !lanes.is_empty() {
        followers.iter_mut().for_each(|Follower { account, figures, .. }| account.rate(lanes, ratings, figures));
    }
}

#[inline(always)]
fn make_call(
    cpu: Widest,
    call: &Call,
    inputs: &CallInputs<'_>,
    credit: &mut Drawn<'_>,
    followers: &mut [Follower<'_>],
) {
    catch_up(call, credit, followers);
    for Follower { account, .. } in followers {
        account.rows.ledger.call(cpu, account.agreement, inputs);
    }
}

/// Adds the losses of the defaults within some time. Those that come before the `coming` call each meet a call made the
/// moment before them.
#[inline(always)]
fn add_losses<L: Lanes<N>, const N: usize>(
    lanes: L,
    mut progress: Progress,
    coming: Option<&Call>,
    inputs: &CallInputs<'_>,
    credit: &mut Drawn<'_>,
    followers: &mut [Follower<'_>],
) -> Result<()> {
    while !progress.is_done() {
        if let Some(call) = coming {
            catch_up(call, credit, followers);
        }
        let (moved, decay) = (credit.round(lanes, &mut progress)?, &credit.rows.decay);
        for Follower { account, day, figures, control } in &mut *followers {
            if coming.is_some() {
                account.rows.ledger.try_call(day.batch.cpu, account.agreement, inputs, moved);
            }
            for part in moved.parts::<N>() {
                let kept = account.rows.open.get(lanes, part) * decay.kept.get(lanes, part);
                loss::add(
                    lanes,
                    part,
                    day,
                    &account.position(decay, inputs, coming.is_some()),
                    &mut figures.rows.totals.losses,
                );
                account.rows.open.set(part, kept);
            }
            if let Some(closed) = control {
                let closing = credit.triggered.without(core::mem::replace(closed, credit.triggered));
                closing.into_iter().for_each(|lane| account.rows.open.0[lane] = 0.0);
            }
        }
    }
    Ok(())
}

batch_kernel! {
    registers: [2, 2],
    fn add_losses_before_call(
        lanes, start: f64, call: &Call, inputs: &CallInputs<'_>, credit: &mut Drawn<'_>, followers: &mut [Follower<'_>]
    ) -> Result<()> {
        add_losses(lanes, Progress::new(start..call.time, call.time - start), Some(call), inputs, credit, followers)
    }
}

batch_kernel! {
    /// Takes the paths through every date. `measured` is where an agreement's measures go, if they are wanted.
    fn follow(
        lanes, scene: &Scene<'_>, schedule: Schedule<'_>, credit: &mut Drawn<'_>, followers: &mut [Follower<'_>], measured: Option<(&mut Sink<'_>, usize)>
    ) -> Result<()> {
        let (batch, agreement, mut measured, mut start) = (scene.batch, followers[0].account.agreement, measured, 0.0);
        // The first date ends a step of no length, in which nothing is lost.
        for (date, (&end, &years)) in batch.grid.dates.iter().zip(batch.grid.years).enumerate() {
            batch.fetch_next(lanes, date);
            batch.values[date].fetch_ahead(lanes, 2);
            for Follower { account, day, .. } in &mut *followers {
                day.go_to(date);
                if day.is_funded {
                    account.start_funded_step(batch.grid, date, &credit.ratings);
                }
            }
            credit.enter_step(date.saturating_sub(1));
            let (call, mut progress) = (schedule.held(date), Progress::new(start..end, years));
            let (inputs, is_called) = (&call.inputs(agreement, batch), date > 0 && call.date() == date);
            if is_called && schedule.calls_before_close_out() {
                if start < call.time {
                    add_losses_before_call(batch.cpu, start, call, inputs, credit, followers)?;
                    progress = Progress::new(call.time..end, end - call.time);
                }
                make_call(batch.cpu, call, inputs, credit, followers);
            }
            add_losses(lanes, progress, None, inputs, credit, followers)?;
            let is_called_after = is_called && !schedule.calls_before_close_out();
            if is_called_after {
                followers.iter_mut().for_each(|Follower { account, .. }| account.rows.ledger.trial_balance = account.rows.ledger.balance);
                make_call(batch.cpu, call, inputs, credit, followers);
            }
            start = end;

            let Some((sink, csa)) = &mut measured else { continue };
            for Follower { account, day, figures, control } in &mut *followers {
                let (position, tally) = (account.position(&credit.rows.decay, inputs, is_called_after), &mut sink.tally(*csa, date));
                tally.take_if(|_| control.is_some());
                let written = measures::take_all(lanes, day, &position, inputs.opening_balance, figures.rows, tally);
                let (conditioning, sign) = (scene.pricer.parties.conditioning_on(date), if control.is_some() { -1.0 } else { 1.0 });
                sink.add_dated(batch, DatedRows { group: *csa, date, rows: &mut figures.rows.dated, figures: written, conditioning, sign })?;
            }
        }
        Ok(())
    }
}
