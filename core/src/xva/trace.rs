//! Single paths in full.

use super::accumulator::Accumulator;
use super::batch::{Batch, Offsets};
use super::block::Block;
use super::credit::{Defaults, History, Standing, each_distribution};
use super::measures::Figures;
use super::routes::{Account, Scene};
use crate::check;
use crate::collateral::{PerSide, Side};
use crate::error::Result;
use crate::simd::row::{BATCH, PerLane};
use crate::simd::scalar::Scalar;

/// A path on one date.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
#[non_exhaustive]
pub struct TracePoint {
    /// The netting set's value to the bank, not discounted.
    pub value: f64,
    /// The balance after the date's call, positive where the bank holds it. It is zero once the set has closed out.
    pub collateral: f64,
    /// The bank's threshold at the rating in force, or at its last one if it has defaulted.
    pub bank_threshold: f64,
    /// The counterparty's.
    pub counterparty_threshold: f64,
    /// The bank's state.
    pub bank_rating: u32,
    /// The counterparty's state.
    pub counterparty_rating: u32,
    /// One until a default or a termination closes the netting set out, and zero from then on.
    pub open: u32,
}

impl Accumulator<'_> {
    /// Writes a point per date for the first path of `block`, as the simulated estimator sees it. The totals do not change.
    pub fn trace(&mut self, csa: usize, block: &Block<'_>, out: &mut [TracePoint]) -> Result<()> {
        let (pricer, block) = (self.pricer(), Block { paths: 1, ..*block });
        let case = pricer.case(csa)?;
        pricer.grid.check(&block)?;
        let out = check::output("points", out, pricer.dates().len())?;
        let mut workspace = self.parts().1;
        let batch = Batch::read(&pricer.grid, &block, &[0], &mut workspace.buffers)?;
        let scene = Scene::new(pricer, &batch, &mut workspace.stress, workspace.rows)?;
        let histories = PerSide::from_fn(|side| History::new(&scene.sources[side], batch.path(0), 0, Defaults::Drawn));
        // Walking to the end first shows any error before a point is written.
        histories.0.iter().try_for_each(|history| history.clone().ends_in_default().map(drop))?;
        let (terms, figures) = (&case.agreement.terms, &mut Figures::new(&mut []));

        // The calls may lag behind the dates, so one account follows each.
        for follows_calls in [true, false] {
            let mut account = Account::new(&scene, case, false, &mut &mut *workspace.rows);
            account.add_path(histories.clone());
            for (date, (point, &time)) in out.iter_mut().zip(pricer.dates()).enumerate() {
                let call = case.schedule.held(date);
                if !follows_calls {
                    account.catch_up(PerLane::Same(time), time, figures)?;
                    [point.bank_threshold, point.counterparty_threshold] =
                        Side::BOTH.map(|side| terms[side].at(account.in_force[side][0].into()).threshold);
                    continue;
                }
                if date > 0 && call.date() == date {
                    account.call(Scalar, case.agreement, call.time, &call.inputs(case.agreement, &batch), figures)?;
                }
                (point.value, point.collateral) = (batch.values[date].0[0], account.ledger.balance.0[0]);
            }
        }
        let (mut parties, mut open) =
            (PerSide::from_fn(|side| Standing::new(histories[side].clone(), &terms[side])), true);
        for (point, &time) in out.iter_mut().zip(pricer.dates()) {
            let states = PerSide::try_from_fn(|side| {
                let party = &mut parties[side];
                while open && party.next_event() <= time {
                    open = party.pass_event(&terms[side])?;
                }
                // The ratings go on after a close-out.
                while party.history.next_time <= time {
                    party.history.jump()?;
                }
                Ok(if party.history.defaulted { terms[side].ratings() } else { party.history.rating() } as u32)
            })?;
            [point.bank_rating, point.counterparty_rating] = states.0;
            (point.collateral, point.open) = (if open { point.collateral } else { 0.0 }, open.into());
        }
        Ok(())
    }

    /// Writes a party's probability of each state on a date, default last, given each path of `block`: a row per path.
    /// The rows differ only if it has a slope. The totals do not change.
    pub fn ratings_on(&mut self, date: usize, side: Side, block: &Block<'_>, out: &mut [f64]) -> Result<()> {
        let pricer = self.pricer();
        let credit = &pricer.parties.base[side].credit;
        check::index("date", date, pricer.dates().len())?;
        pricer.grid.check(block)?;
        let (ratings, states) = (credit.ratings(), credit.ratings() + 1);
        let out = check::output("out", out, block.paths.saturating_mul(states))?;
        let write = |row: &mut [f64], probability: &dyn Fn(usize) -> f64| {
            row.iter_mut().take(ratings).enumerate().for_each(|(rating, out)| *out = probability(rating).max(0.0));
            row[ratings] = (1.0 - row[..ratings].iter().sum::<f64>()).max(0.0);
        };
        if !credit.is_driven() {
            each_distribution(credit, &mut |on, distribution| {
                out.chunks_mut(states)
                    .take_while(|_| on == date)
                    .for_each(|row| write(row, &|rating| distribution[rating]));
            });
            return Ok(());
        }
        let mut workspace = self.parts().1;
        for (first, out) in (0..).step_by(BATCH).zip(out.chunks_mut(BATCH * states)) {
            let offsets: Offsets = (first..first + out.len() / states).collect();
            let batch = Batch::read(&pricer.grid, block, &offsets, &mut workspace.buffers)?;
            let distribution =
                Scene::new(pricer, &batch, &mut workspace.stress, workspace.rows)?.distribution(side, date);
            out.chunks_mut(states)
                .enumerate()
                .for_each(|(lane, row)| write(row, &|rating| distribution[rating].0[lane]));
        }
        Ok(())
    }
}
