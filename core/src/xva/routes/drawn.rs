//! The route on which rating paths are drawn: with their defaults, or with the default integrated out.

use super::{Account, Run, Shifted};
use crate::error::Result;
use crate::simd::batch_kernel;
use crate::simd::row::{BATCH, Bits};
use crate::xva::account::{Call, Schedule};
use crate::xva::case::Case;
use crate::xva::credit::{Defaults, Drawn, Progress, Reweighting, Source};
use crate::xva::job::Estimator;
use crate::xva::measures::{self, Day, Figures, loss};
use crate::xva::pricer::Pricer;
use crate::xva::totals::Sink;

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

/// Where the dated figures go.
struct Recorder<'r, 's> {
    sink: &'r mut Sink<'s>,
    csa: usize,
    conditioning: &'r [f64],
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
        let recorder = with_measures.then(|| Recorder { sink, csa: *csa, conditioning: pricer.parties.conditioning });
        follow(batch.cpu, case.schedule, credit, &mut followers, recorder)?;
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
    for Follower { account, figures, .. } in followers.iter_mut().filter(|_| !lanes.is_empty()) {
        account.rate(lanes, ratings, figures);
    }
}

batch_kernel! {
    registers: [2, 4],
    /// Takes the paths through every date.
    fn follow(
        lanes, schedule: Schedule<'_>, credit: &mut Drawn<'_>, followers: &mut [Follower<'_>], recorder: Option<Recorder<'_, '_>>
    ) -> Result<()> {
        let (batch, mut recorder, mut start) = (followers[0].day.batch, recorder, 0.0);
        // The first date ends a step of no length, in which nothing is lost.
        for (date, (&end, &years)) in batch.grid.dates.iter().zip(batch.grid.years).enumerate() {
            batch.fetch_next(lanes, date);
            let call = schedule.held(date);
            let (inputs, is_called) = (call.inputs(followers[0].account.agreement, batch), date > 0 && call.date() == date);
            let (calls_first, calls_last) = (is_called && schedule.calls_before_close_out(), is_called && !schedule.calls_before_close_out());
            for Follower { account, day, .. } in &mut *followers {
                day.go_to(date);
                if day.is_funded {
                    account.start_funded_step(batch.grid, date, &credit.ratings);
                }
            }
            followers[0].day.value.fetch_ahead(lanes, 2);
            credit.enter_step(date.saturating_sub(1));

            // A default that comes before the step's call meets a call made the moment before it.
            let called_at = if calls_first && start < call.time { call.time } else { start };
            let (mut is_before_call, mut progress) = (calls_first, Progress::new(start..end, years));
            if calls_first {
                progress = Progress::new(start..called_at, called_at - start);
            }
            loop {
                if is_before_call {
                    catch_up(call, credit, followers);
                }
                let Some(moved) = credit.round(lanes, &mut progress)? else {
                    if !core::mem::take(&mut is_before_call) {
                        break;
                    }
                    followers.iter_mut().for_each(|Follower { account, .. }| account.rows.ledger.call(batch.cpu, account.agreement, &inputs));
                    progress = Progress::new(called_at..end, if called_at == start { years } else { end - called_at });
                    continue;
                };
                for Follower { account, day, figures, control } in &mut *followers {
                    if is_before_call {
                        account.rows.ledger.try_call(batch.cpu, account.agreement, &inputs, moved);
                    }
                    let decay = &credit.rows.decay;
                    for part in moved.parts::<N>() {
                        loss::add(lanes, part, day, &account.position(decay, &inputs, is_before_call), figures);
                        account.rows.open.set(part, account.rows.open.get(lanes, part) * decay.kept.get(lanes, part));
                    }
                    if let Some(closed) = control {
                        credit.triggered.without(core::mem::replace(closed, credit.triggered)).into_iter().for_each(|lane| account.rows.open.0[lane] = 0.0);
                    }
                }
            }

            if calls_last {
                catch_up(call, credit, followers);
            }
            for Follower { account, day, figures, control } in &mut *followers {
                if calls_last {
                    account.rows.ledger.trial_balance = account.rows.ledger.balance;
                    account.rows.ledger.call(batch.cpu, account.agreement, &inputs);
                }
                if let Some(Recorder { sink, csa, conditioning }) = &mut recorder {
                    let tally = if control.is_none() { sink.tally(*csa, date) } else { None };
                    measures::take_all(lanes, day, &inputs, &account.position(&credit.rows.decay, &inputs, calls_last), figures, tally);
                    if let Some(&conditioning) = conditioning.get(date) {
                        figures.record(batch, sink, (*csa, date), conditioning, if control.is_some() { -1.0 } else { 1.0 })?;
                    }
                }
            }
            start = end;
        }
        Ok(())
    }
}
