//! The route on which the ratings are summed out: by a table of weights, or under a slope by a walk for each batch.

use core::ops::Range;

use super::{Run, Shifted, thresholds};
use crate::arena::Carver;
use crate::collateral::{PerSide, Side};
use crate::error::Result;
use crate::simd::row::{BATCH, Bits, Row};
use crate::simd::{Lanes, Vector, batch_kernel};
use crate::xva::account::{CallInputs, Position, required};
use crate::xva::case::{Case, Summed};
use crate::xva::credit::{Occasion, Walk};
use crate::xva::job::Route;
use crate::xva::measures::{self, Day, Downgrades, FigureRows, Figures, Positions, loss};
use crate::xva::plan::{Downgrade, Tier};
use crate::xva::pricer::Pricer;
use crate::xva::totals::{DatedRows, Tally};

#[inline(never)]
pub(super) fn working_len(pricer: &Pricer<'_>, case: &Case<'_>) -> usize {
    let Some(summed) = case.summed.as_ref().filter(|summed| summed.route == Route::Driven) else { return 0 };
    let parties = PerSide::from_fn(|side| (pricer.parties.base[side].credit, &[][..], &[][..]));
    let len = |plan| {
        Carver::measure(|carver| Walk::new(&pricer.grid, &summed.sums(plan, case.schedule), parties, carver, None))
    };
    len(&summed.losses).max(len(&summed.measures))
}

/// A plan's tiers on one date.
struct Tiers<'a> {
    /// The first tiers cover every rating, and the rest one each.
    tiers: &'a [Tier],
    whole_tiers: usize,
    downgrades: &'a [Downgrade],
    /// By event: one number, or a row.
    weights: &'a [f64],
    is_driven: bool,
    facing: CallInputs<'a>,
    held: CallInputs<'a>,
}

impl Tiers<'_> {
    #[inline(always)]
    fn weight_of<L: Lanes<N>, const N: usize>(&self, lanes: L, part: usize, event: u32) -> L::Vector {
        if self.is_driven {
            lanes.load(&self.weights.as_chunks().0[event as usize * (BATCH / N) + part])
        } else {
            lanes.splat(self.weights[event as usize])
        }
    }

    #[inline(always)]
    fn after<L: Lanes<N>, const N: usize>(
        &self,
        lanes: L,
        part: usize,
        index: usize,
        call: &CallInputs<'_>,
    ) -> Position<L::Vector> {
        let position = required(lanes, part, self.tiers[index].terms.0.each_ref(), call);
        if let Some(opening) = call.opening_balance {
            Position { balance: lanes.splat(opening), ..position }
        } else {
            position
        }
    }
}

impl Positions for Tiers<'_> {
    #[inline(always)]
    fn indices(&self) -> Range<usize> {
        0..self.whole_tiers
    }

    #[inline(always)]
    fn facing<L: Lanes<N>, const N: usize>(&self, lanes: L, part: usize, index: usize) -> Position<L::Vector> {
        self.after(lanes, part, index, &self.facing)
    }

    #[inline(always)]
    fn held<L: Lanes<N>, const N: usize>(&self, lanes: L, part: usize, index: usize) -> Position<L::Vector> {
        self.after(lanes, part, index, &self.held)
    }

    #[inline(always)]
    fn weight<L: Lanes<N>, const N: usize>(
        &self,
        lanes: L,
        part: usize,
        index: usize,
        occasion: Occasion,
        poster: Option<Side>,
        owed: L::Vector,
    ) -> L::Vector {
        let events = self.tiers[index].events[occasion.at()];
        let weight = self.weight_of(lanes, part, events[poster.unwrap_or(Side::Bank)]);
        if poster.is_some() {
            return weight;
        }
        lanes.splat(0.0).if_less(owed, self.weight_of(lanes, part, events[Side::Counterparty]), weight)
    }
}

impl Downgrades for Tiers<'_> {
    #[inline(always)]
    fn cases(&self) -> usize {
        self.downgrades.len()
    }

    #[inline(always)]
    fn is_costly(&self, _: usize) -> bool {
        true
    }

    #[inline(always)]
    fn chance<L: Lanes<N>, const N: usize>(&self, lanes: L, part: usize, case: usize) -> L::Vector {
        self.weight_of(lanes, part, self.downgrades[case].event)
    }

    #[inline(always)]
    fn required<L: Lanes<N>, const N: usize>(&self, lanes: L, part: usize, case: usize, notches: usize) -> L::Vector {
        let Downgrade { bank, counterparty, .. } = &self.downgrades[case];
        required(lanes, part, [&bank[notches], counterparty], &self.held).balance
    }

    #[inline(always)]
    fn terminates<L: Lanes<N>, const N: usize>(&self, lanes: L, _: usize, case: usize, notches: usize) -> L::Vector {
        lanes.splat(f64::from(notches >= self.downgrades[case].to_termination as usize))
    }
}

batch_kernel! {
    registers: [2, 4],
    fn add_losses(lanes, day: &Day<'_>, tiers: &Tiers<'_>, figures: &mut Figures<'_>) {
        day.value.fetch_ahead(lanes, 2);
        day.batch.fetch_next(lanes, day.date);
        for part in 0..BATCH / N {
            loss::add(lanes, part, day, tiers, &mut figures.rows.totals.losses);
            for index in tiers.indices().end..tiers.tiers.len() {
                let cva = loss::expected(lanes, part, day, tiers, index, Side::Bank);
                figures.by_rating[tiers.tiers[index].rating as usize].add(lanes, part, cva);
            }
        }
    }
}

batch_kernel! {
    registers: [2, 2],
    fn take_measures(lanes, day: &Day<'_>, tiers: &Tiers<'_>, figures: &mut FigureRows, tally: &mut Option<Tally<'_>>) -> Bits {
        measures::take_all(lanes, day, tiers, tiers.held.opening_balance, figures, tally)
    }
}

impl Run<'_, '_> {
    /// Writes the figures of an agreement whose ratings are summed out. A control adds nothing to the quantiles.
    pub(super) fn sum(
        &mut self,
        summed: &Summed<'_>,
        shift: Option<Shifted<'_>>,
        with_measures: bool,
        figures: &mut Figures<'_>,
    ) -> Result<()> {
        figures.clear();
        if with_measures {
            self.sum_plan(summed, None, true, figures)?;
            figures.rows.totals.losses = PerSide([Row::ZERO; 2]);
        }
        self.sum_plan(summed, shift, false, figures)
    }

    fn sum_plan(
        &mut self,
        summed: &Summed<'_>,
        shift: Option<Shifted<'_>>,
        measures: bool,
        figures: &mut Figures<'_>,
    ) -> Result<()> {
        let Run { scene, csa, case: Case { schedule, route, .. }, sink, .. } = self;
        let (pricer, batch, plan) =
            (scene.pricer, scene.batch, if measures { &summed.measures } else { &summed.losses });
        let (layout, severities, is_driven) =
            (&pricer.layout, pricer.parties.losses_given_default(), summed.route == Route::Driven);
        let table_len = if is_driven { 0 } else { layout.dates * plan.event_count() };
        let table = &plan.weights()[shift.map_or(0, |shift| 1 + shift.index) * table_len..][..table_len];
        if summed.route == Route::Thresholds && !measures {
            thresholds::write_losses(
                batch.cpu,
                batch,
                *schedule,
                plan.tiers(),
                table,
                severities,
                &mut figures.rows.totals.losses,
            );
            return Ok(());
        }
        let mut walk = is_driven.then(|| {
            let mut parties =
                PerSide::from_fn(|side| (scene.sources[side].credit, scene.sources[side].factors, scene.known(side)));
            if let Some(shift) = shift {
                let (side, credit) = pricer.parties.shifted(shift.index);
                parties[side] = (credit, shift.factors, &[]);
            }
            let carver = &mut Carver::new(bytemuck::cast_slice_mut(self.rows));
            Walk::new(batch.grid, &summed.sums(plan, *schedule), parties, carver, None)
        });
        let (mut day, tiers, downgrades) = (
            Day::new(batch, summed.agreement, severities, measures.then_some(layout)),
            plan.tiers(),
            plan.downgrades(),
        );
        for date in 0..layout.dates {
            day.go_to(date);
            let weights =
                walk.as_mut().map_or_else(|| &table[date * plan.event_count()..], |walk| walk.weights_on(date));
            let (facing, held) = (
                schedule.facing(date).inputs(summed.agreement, batch),
                schedule.held(date).inputs(summed.agreement, batch),
            );
            let tiers = Tiers { tiers, whole_tiers: plan.whole_tiers(), downgrades, weights, is_driven, facing, held };
            if !measures || !layout.profiles.is_empty() {
                add_losses(batch.cpu, &day, &tiers, figures);
            }
            if measures {
                let tally = &mut sink.tally(*csa, date).filter(|_| *route != Route::Drawn);
                let written = take_measures(batch.cpu, &day, &tiers, figures.rows, tally);
                let (rows, conditioning) = (&mut figures.rows.dated, pricer.parties.conditioning_on(date));
                sink.add_dated(
                    batch,
                    DatedRows { group: *csa, date, rows, figures: written, conditioning, sign: 1.0 },
                )?;
            }
        }
        Ok(())
    }
}
