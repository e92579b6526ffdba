//! The parties of a compiled job, and their shifts.

use heapless::Vec;

use super::credit::{Credit, LevelFit, Shape, Source, each_distribution, fit_own_levels, write_target};
use super::job::Job;
use super::party::Party;
use crate::arena::Carver;
use crate::chain::Chain;
use crate::collateral::{PerSide, Side};
use crate::error::Result;
use crate::limits::MAX_SHIFTS;
use crate::simd::row::{Row, take};
use crate::simulation::{Simulator, Stream};

pub(super) struct CompiledParty<'a> {
    pub credit: Credit<'a>,
    pub loss_given_default: f64,
    simulator: Simulator<'a>,
    /// The survival probability on each date that its levels aim at, and the one that it has. With a slope, the
    /// second is left to the paths.
    pub target: &'a [f64],
    pub survival: &'a [f64],
    /// By date and rating. It is kept only beside a party with a slope, for a party without one.
    pub distributions: &'a [f64],
    /// For an own curve without a slope.
    pub fit: Option<LevelFit>,
}

impl CompiledParty<'_> {
    /// `factors` are those of a batch, if the party has a slope.
    pub const fn source<'s>(&'s self, factors: &'s [Row]) -> Source<'s> {
        Source { simulator: &self.simulator, credit: self.credit, factors }
    }
}

pub(super) struct Parties<'a> {
    pub base: PerSide<CompiledParty<'a>>,
    /// What a profile's terms are multiplied by on each date. Under a slope it is one, and the sums are divided by the
    /// paths' survival when they are read.
    conditioning: &'a [f64],
    shifted_sides: Vec<Side, MAX_SHIFTS>,
    /// A chain and its levels for each shift, in slots of one size.
    shifts: &'a [f64],
}

/// The memory of [`Parties`], before it is filled.
pub(super) struct PartiesMemory<'a> {
    /// The chain with its levels, the target, the survival and the distributions.
    base: PerSide<[&'a mut [f64]; 4]>,
    shifts: &'a mut [f64],
    shifted_target: &'a mut [f64],
    conditioning: &'a mut [f64],
}

fn chain_len(chain: &Chain<'_>) -> usize {
    Chain::storage_len(chain.states(), chain.period_ends().len())
}

fn credit_len(party: &Party<'_>, dates: usize) -> usize {
    chain_len(&party.chain) + if party.is_stressed() { dates - 1 } else { 0 }
}

fn slot_len(job: &Job<'_>) -> usize {
    credit_len(&job.bank, job.dates.len()).max(credit_len(&job.counterparty, job.dates.len()))
}

fn view_like<'a>(chain: &Chain<'_>, storage: &'a [f64]) -> Chain<'a> {
    Chain::view(chain.states(), chain.period_ends().len(), storage)
}

/// Copies a party's chain and levels, or fits the levels if it has a curve and no slope.
#[inline(never)]
fn compile<'a>(
    party: &Party<'_>,
    side: Side,
    dates: &'a [f64],
    target: &mut [f64],
    mut memory: &'a mut [f64],
) -> Result<(Credit<'a>, Option<LevelFit>)> {
    let storage = take(&mut memory, chain_len(&party.chain));
    let levels = take(&mut memory, credit_len(party, dates.len()) - storage.len());
    party.chain.copy_to(storage);
    let (chain, mut fit) = (view_like(&party.chain, storage), None);
    if party.is_driven() {
        levels.copy_from_slice(party.levels);
    } else if party.is_stressed() {
        write_target(party, side, dates, target)?;
        fit = Some(fit_own_levels(&Credit::new(party, chain, dates, &[]), side, target, levels)?);
        levels.iter_mut().for_each(|level| *level = libm::exp(*level));
    }
    Ok((Credit::new(party, chain, dates, levels), fit))
}

impl<'a> PartiesMemory<'a> {
    #[inline(never)]
    pub fn new(job: &Job<'_>, carver: &mut Carver<'a>) -> Self {
        let dates = job.dates.len();
        let base = PerSide::from_fn(|side| {
            let party = job.party(side);
            let if_steady = |wanted: bool, len: usize| if wanted && !party.is_driven() { len } else { 0 };
            let distributions = if_steady(job.is_driven(), dates * Shape::new(party.ratings(), false).len());
            [credit_len(party, dates), dates, if_steady(true, dates), distributions].map(|len| carver.take(len))
        });
        let shifts = carver.take(job.shifts.len() * slot_len(job));
        let shifted_target = carver.take(if job.shifts.is_empty() { 0 } else { dates });
        Self { base, shifts, shifted_target, conditioning: carver.take(if job.profiles { dates } else { 0 }) }
    }

    #[inline(never)]
    pub fn fill(mut self, job: &Job<'_>, dates: &'a [f64]) -> Result<Parties<'a>> {
        let base = PerSide::try_from_fn(|side| {
            let (party, [memory, target, survival, distributions]) =
                (job.party(side), core::mem::take(&mut self.base[side]));
            let (credit, fit) = compile(party, side, dates, target, memory)?;
            if party.is_driven() {
                write_target(party, side, dates, target)?;
            } else {
                distributions.fill(0.0);
                each_distribution(&credit, &mut |date, ratings| {
                    survival[date] = ratings.iter().sum();
                    distributions
                        .iter_mut()
                        .skip(date * Shape::new(ratings.len(), false).len())
                        .zip(ratings)
                        .for_each(|(kept, rating)| *kept = *rating);
                });
            }
            if !party.is_stressed() {
                target.copy_from_slice(survival);
            }
            let stream = if side == Side::Bank { Stream::Bank } else { Stream::Counterparty };
            let simulator = Simulator::new(credit.chain, dates[dates.len() - 1], job.seed)?.with_stream(stream);
            let loss_given_default = party.loss_given_default;
            Ok(CompiledParty { credit, loss_given_default, simulator, target, survival, distributions, fit })
        })?;
        for (index, (shift, slot)) in job.shifts.iter().zip(self.shifts.chunks_exact_mut(slot_len(job))).enumerate() {
            let shift = shift.parts();
            let party = shift.applied_to(*job.party(shift.side));
            compile(&party, shift.side, dates, self.shifted_target, slot)
                .map_err(|error| crate::Error { input: "shifts", ..error.index(index) })?;
        }
        for (date, conditioning) in self.conditioning.iter_mut().enumerate() {
            *conditioning = match base.0.each_ref().map(|party| party.survival.get(date)) {
                [Some(bank), Some(counterparty)] => given_survival(bank * counterparty),
                _ => 1.0,
            };
        }
        Ok(Parties {
            base,
            conditioning: self.conditioning,
            shifted_sides: job.shifts.iter().map(|shift| shift.parts().side).collect(),
            shifts: self.shifts,
        })
    }
}

impl<'a> Parties<'a> {
    /// The side that a shift changes, and its credit then.
    #[inline(never)]
    pub fn shifted(&self, shift: usize) -> (Side, Credit<'a>) {
        let (side, slot) = (self.shifted_sides[shift], self.shifts.len() / self.shifted_sides.len());
        let base = &self.base[side].credit;
        let (storage, by_step) = self.shifts[shift * slot..].split_at(chain_len(&base.chain));
        (side, Credit { chain: view_like(&base.chain, storage), by_step: &by_step[..base.by_step.len()], ..*base })
    }

    /// Both parties' credit, under a shift or none.
    #[inline(never)]
    pub fn credits(&self, shift: Option<usize>) -> PerSide<Credit<'a>> {
        let mut credits = PerSide::from_fn(|side| self.base[side].credit);
        if let Some((side, credit)) = shift.map(|shift| self.shifted(shift)) {
            credits[side] = credit;
        }
        credits
    }

    #[inline(always)]
    pub fn conditioning_on(&self, date: usize) -> f64 {
        self.conditioning.get(date).copied().unwrap_or(1.0)
    }

    pub fn today(&self) -> PerSide<usize> {
        PerSide::from_fn(|side| self.base[side].credit.rating)
    }

    pub fn ratings(&self) -> PerSide<usize> {
        PerSide::from_fn(|side| self.base[side].credit.ratings())
    }

    pub fn losses_given_default(&self) -> PerSide<f64> {
        PerSide::from_fn(|side| self.base[side].loss_given_default)
    }
}

/// One over a probability of survival, or zero where nobody is left.
pub(super) fn given_survival(survival: f64) -> f64 {
    if survival > 1e-100 { 1.0 / survival } else { 0.0 }
}
