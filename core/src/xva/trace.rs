//! Single paths in full.

use super::accumulator::Accumulator;
use super::batch::{Batch, Offsets};
use super::block::Block;
use super::credit::{Defaults, Drawn, Progress, each_distribution};
use super::measures::Figures;
use super::routes::{Account, Scene};
use crate::check;
use crate::collateral::Side;
use crate::error::Result;
use crate::simd::Real;
use crate::simd::row::BATCH;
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
        let scene = Scene::new(pricer, &batch, &mut workspace.stress, bytemuck::cast_slice_mut(workspace.rows))?;
        let (agreement, figures) = (case.agreement, &mut Figures::new(0, &mut workspace.figures));
        // Walking to the end first shows any error before a point is written.
        for writes in [false, true] {
            let (rows, opening) = (&mut &mut *workspace.rows, case.schedule.held(0).inputs(agreement, &batch));
            let mut credit =
                Drawn::new(&batch, (&scene.sources, None), (agreement, case.schedule), Defaults::Traced, rows);
            let mut account = Account::new(agreement, pricer.parties.today(), &opening, credit.open, false, rows);
            for (date, point) in out.iter_mut().enumerate() {
                let (step, call) = (date.saturating_sub(1), case.schedule.held(date));
                let mut progress = Progress::new(pricer.dates()[step]..pricer.dates()[date], pricer.grid.years[date]);
                credit.enter_step(step);
                while !progress.is_done() {
                    credit.round(Scalar, &mut progress)?;
                }
                if date > 0 && call.date() == date {
                    let (lanes, ratings) = credit.changes_for(call);
                    account.rate(lanes, ratings, figures);
                    account.rows.ledger.call(batch.cpu, agreement, &call.inputs(agreement, &batch));
                }
                let (ratings, open, terms) = (credit.ratings[0], credit.open.has(0), &agreement.terms);
                let [bank_threshold, counterparty_threshold] =
                    Side::BOTH.map(|side| terms[side].at(ratings.in_force[side].into()).threshold);
                let [bank_rating, counterparty_rating] = Side::BOTH.map(|side| {
                    if credit.defaulted[side].has(0) { terms[side].ratings() as u32 } else { ratings.held[side].into() }
                });
                let (value, collateral) =
                    (batch.values[date].0[0], if open { account.rows.ledger.balance.0[0] } else { 0.0 });
                if writes {
                    let open = open.into();
                    *point = TracePoint {
                        value,
                        collateral,
                        bank_threshold,
                        counterparty_threshold,
                        bank_rating,
                        counterparty_rating,
                        open,
                    };
                }
            }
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
            row.iter_mut().take(ratings).enumerate().for_each(|(rating, out)| *out = probability(rating).greater(0.0));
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
                Scene::new(pricer, &batch, &mut workspace.stress, bytemuck::cast_slice_mut(workspace.rows))?
                    .distribution(side, date);
            out.chunks_mut(states)
                .enumerate()
                .for_each(|(lane, row)| write(row, &|rating| distribution[rating].0[lane]));
        }
        Ok(())
    }
}
