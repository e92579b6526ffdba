//! The probability that a party is the first to default, over a time in which neither's rates change.
//!
//! It is the integral of its density of default times the other party's probability of being live. Each party gives
//! both at the nodes of a rule of quadrature, by class.

use super::super::event::Occasion;
use super::super::flow::{Flow, MAX_NODES, Shape, Spell, Subject};
use super::super::rates::{Rates, Split};
use super::cohort::{ByRating, Cohort, weighted_sum};
use super::entries::{Part, entries_kernel};
use super::gauss::{RULES, Rule};
use super::party::{Tracked, Which};
use super::products::{AtNodes, Products, Wanted};
use crate::arena::Carver;
use crate::collateral::{PerSide, Side};
use crate::limits::MAX_STATES;
use crate::simd::row::{BATCH, Bits, PerLane, Row};
use crate::simd::{Vector, Widest, batch_kernel};

/// Under a slope the rule cannot go by a path's neighbours, so it is chosen to serve factors up to this.
const HEADROOM: f64 = 40.0;

/// Which ratings a default goes by.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Basis {
    /// Those at the cohorts' call.
    Call,
    /// Those just before it. The cohorts are not split.
    LastRatings,
}

/// One party at the nodes of a panel, in the shape of the cohort that was sampled.
pub(super) struct Panel<'a> {
    /// By class and node: the probability of being live, and the density of default.
    pub live: &'a mut [f64],
    pub density: &'a mut [f64],
    /// The vectors that those are summed from, by node.
    samples: &'a mut [f64],
    /// The period, factor, length and nodes of the samples, if they can serve again, as they do on an even grid.
    sampled: Option<(usize, f64, f64, usize)>,
}

impl<'a> Panel<'a> {
    pub fn new(shape: Shape, carver: &mut Carver<'a>) -> Self {
        let [live, density] = [(); 2].map(|()| carver.take(MAX_NODES * shape.ratings * shape.width));
        Self { live, density, samples: carver.take(2 * MAX_NODES * shape.len()), sampled: None }
    }

    #[inline(always)]
    pub fn at_nodes(&self, cohort: &Cohort<'_>) -> AtNodes<'_> {
        AtNodes { width: cohort.shape.width, classes: cohort.classes, live: self.live, density: self.density }
    }

    fn sample(&mut self, flow: &mut Flow<'_>, cohort: &Cohort<'_>, spell: &Spell<'_>, basis: Basis, rule: &Rule) {
        let (width, len, nodes) = (cohort.shape.width, cohort.shape.len(), rule.nodes);
        if basis == Basis::LastRatings {
            self.samples[..len].copy_from_slice(&cohort.vectors[..len]);
            let shares = if width > 1 { rule.shares_and_end() } else { rule.shares() };
            flow.evolve(spell, Subject::Distribution, shares, &mut self.samples[..shares.len() * len]);
            self.sampled = None;
            return weigh_by_last_rating(width, cohort, flow.rates(spell.period), spell, nodes, self);
        }
        let sampled = (width == 1).then(|| (spell.period, spell.factor.at(0), spell.years, nodes));
        if sampled.is_none() || sampled != self.sampled {
            // Without a termination rating, a default is all that can close the set.
            let samples = &mut self.samples[..if spell.scope.end < cohort.shape.ratings { 2 } else { 1 } * nodes * len];
            write_closing_rates(width, flow.rates(spell.period), spell, nodes * len, samples);
            flow.evolve(spell, Subject::Density, rule.shares(), samples);
            self.sampled = sampled;
        }
        weigh_by_call(width, cohort, spell, rule, self);
    }
}

entries_kernel! {
    /// Writes each rating's rate of default, and `stride` further on, if there is room, that of default or termination.
    fn write_closing_rates(part, rates: &Rates<'_>, spell: &Spell<'_>, stride: usize, samples: &mut [f64]) {
        for (with_termination, vector) in samples.chunks_exact_mut(stride).enumerate() {
            if N * part.parts == 1 {
                vector[..Shape::new(rates.states - 1, false).len()].fill(0.0);
            }
            for rating in spell.scope.ratings() {
                let others = if with_termination == 1 { rates.down_to(rating, spell.scope.end) } else { Split::default() };
                let rate = others.with_default(rates.default_rate(rating));
                part.set(vector, rating, rate.in_lanes(part.lanes, spell.factor.get(part.lanes, part.part)));
            }
        }
    }
}

entries_kernel! {
    /// The samples are the densities from each rating at the start. A party is live with its probability at the start,
    /// less the integral of its density of default or termination.
    fn weigh_by_call(part, cohort: &Cohort<'_>, spell: &Spell<'_>, rule: &Rule, panel: &mut Panel<'_>) {
        let (lanes, len, nodes, live_ratings) = (part.lanes, cohort.shape.len(), rule.nodes.min(MAX_NODES), spell.scope.end);
        for class in cohort.classes {
            let mut closures = [lanes.splat(0.0); MAX_NODES];
            for node in 0..nodes {
                closures[node] = cohort.mass(part, class, live_ratings, ByRating::Own(&panel.samples[node * len..]));
                part.set(panel.density, class * nodes + node, closures[node]);
                if live_ratings < cohort.shape.ratings {
                    closures[node] = cohort.mass(part, class, live_ratings, ByRating::Own(&panel.samples[(nodes + node) * len..]));
                }
            }
            let at_start = cohort.mass(part, class, live_ratings, ByRating::Ones);
            for node in 0..nodes {
                let mut closed = lanes.splat(0.0);
                for other in 0..nodes {
                    closed = closed + lanes.splat(rule.partial_weights[node][other]) * closures[other];
                }
                part.set(panel.live, class * nodes + node, at_start - lanes.splat(spell.years) * closed);
            }
        }
    }
}

entries_kernel! {
    /// The samples are the probabilities of each rating.
    fn weigh_by_last_rating(part, cohort: &Cohort<'_>, rates: &Rates<'_>, spell: &Spell<'_>, nodes: usize, panel: &mut Panel<'_>) {
        let (hazards, factor) = (default_rates(rates, 1.0), spell.factor.get(part.lanes, part.part));
        for class in cohort.classes {
            let members = class..cohort.members(class).end.min(spell.scope.end);
            for (node, vector) in panel.samples.chunks_exact(cohort.shape.len()).take(nodes).enumerate() {
                let density = factor * weighted_sum(part, vector, members.clone(), ByRating::Shared(&hazards));
                part.set(panel.density, class * nodes + node, density);
                part.set(panel.live, class * nodes + node, weighted_sum(part, vector, members.clone(), ByRating::Ones));
            }
        }
    }
}

pub(super) fn default_rates(rates: &Rates<'_>, factor: f64) -> [f64; MAX_STATES] {
    core::array::from_fn(|rating| if rating + 1 < rates.states { factor * rates.default_rate(rating) } else { 0.0 })
}

/// Adds the first defaults within the parties' `spells`, at whose start their cohorts stand. They last until `end`.
pub(super) fn add_first_defaults(
    parties: &mut PerSide<Tracked<'_>>,
    which: Which,
    basis: Basis,
    spells: &PerSide<Spell<'_>>,
    end: f64,
    wanted: &mut Wanted<'_>,
) {
    // No eigenvalue of the two generators together is larger than the sum of these, times the length.
    let (years, under_a_slope) = (spells[Side::Bank].years, wanted.width > 1);
    let rates = PerSide::from_fn(|side| parties[side].flow.speed(spells[side].period, spells[side].scope).radius);
    let size_at = |factor: &dyn Fn(PerLane<'_>) -> f64| {
        2.0 * years * Side::BOTH.iter().map(|&side| rates[side].at(factor(spells[side].factor))).sum::<f64>()
    };
    let rule = Rule::for_size(
        size_at(&|factor| if let PerLane::Same(factor) = factor { factor } else { HEADROOM }),
        under_a_slope,
    );
    let rough = rough_lanes(Widest::best(), &rates, spells, rule.reach(under_a_slope) / (2.0 * years))
        .and(Bits::below(wanted.width));
    if rough != Bits::below(wanted.width) {
        for side in Side::BOTH {
            let (Tracked { flow, cohorts, panel, .. }, spell) = (&mut parties[side], &spells[side]);
            match spell.factor {
                // Rough lanes go without stress here, and count for nothing.
                PerLane::Each(factors) if !rough.is_empty() => {
                    let smooth = Row(core::array::from_fn(|lane| if rough.has(lane) { 0.0 } else { factors.0[lane] }));
                    panel.sample(
                        flow,
                        &cohorts[which as usize],
                        &Spell { factor: PerLane::Each(&smooth), ..*spell },
                        basis,
                        rule,
                    );
                    let entries = panel.live.chunks_exact_mut(BATCH).take(flow.shape.ratings * rule.nodes);
                    entries.for_each(|entry| rough.into_iter().for_each(|lane| entry[lane] = 0.0));
                }
                _ => panel.sample(flow, &cohorts[which as usize], spell, basis, rule),
            }
        }
        let parties = PerSide::from_fn(|side| parties[side].at_nodes());
        Products { parties, occasions: &Occasion::DEFAULTS, node_weights: rule.weights(), years }.add_to(wanted);
    }
    for lane in rough {
        let rate = size_at(&|factor| factor.at(lane)) / years;
        add_in_panels(parties, which, basis, PerSide::from_fn(|side| spells[side].in_lane(lane)), rate, lane, wanted);
    }
    // Under a slope the series is dear, and the one that gave the last ratings has also reached the end.
    for (Tracked { flow, cohorts, panel, .. }, spell) in parties.0.iter_mut().zip(&spells.0) {
        if basis == Basis::LastRatings && flow.shape.width > 1 {
            let (cohort, live) = (&mut cohorts[which as usize], flow.shape.entries(spell.scope.ratings()));
            if rough.is_empty() {
                cohort.vectors[live.clone()].copy_from_slice(&panel.samples[rule.nodes * flow.shape.len()..][live]);
            } else {
                flow.evolve(spell, Subject::Distribution, &[1.0], cohort.vector_mut(0));
            }
            cohort.time = end;
        }
    }
}

batch_kernel! {
    /// The lanes in which the parties' `rates` sum to more than `limit`.
    fn rough_lanes(lanes, rates: &PerSide<Split>, spells: &PerSide<Spell<'_>>, limit: f64) -> Bits {
        let mut rough = Bits::NONE;
        for part in 0..BATCH / N {
            let bank = rates[Side::Bank].in_lanes(lanes, spells[Side::Bank].factor.get(lanes, part));
            let counterparty = rates[Side::Counterparty].in_lanes(lanes, spells[Side::Counterparty].factor.get(lanes, part));
            rough.add_part::<N>(part, lanes.splat(limit).less_bits(bank + counterparty));
        }
        rough
    }
}

/// One path whose `rate` is too fast for a single panel. What is fast soon dies away, so the panels can grow.
#[inline(never)]
fn add_in_panels(
    parties: &mut PerSide<Tracked<'_>>,
    which: Which,
    basis: Basis,
    mut spells: PerSide<Spell<'_>>,
    rate: f64,
    lane: usize,
    wanted: &mut Wanted<'_>,
) {
    for Tracked { cohorts, one_path: own, .. } in &mut parties.0 {
        let cohort = &mut cohorts[which as usize];
        let (shape, is_split) = (cohort.shape, cohort.is_split);
        shape.copy_lane(lane, cohort.vectors_within(shape.ratings).chunks_exact(shape.len()), own.vectors);
        own.is_split = is_split;
        if basis == Basis::Call && !is_split {
            own.split(false);
        }
    }
    let (rule, whole, mut done) = (&RULES[RULES.len() - 1], spells[Side::Bank].years, 0.0f64);
    while done < whole {
        let end = whole.min(done + (done / 3.0).max(rule.reach(false) / rate));
        let years = end - core::mem::replace(&mut done, end);
        let mut is_over = false;
        for (Tracked { flow, one_path: cohort, panel, .. }, spell) in parties.0.iter_mut().zip(&mut spells.0) {
            spell.years = years;
            panel.sample(flow, cohort, spell, basis, rule);
            let vectors = cohort.vectors_within(spell.scope.end);
            flow.evolve(spell, Subject::Distribution, &[1.0], vectors);
            is_over |= vectors.iter().all(|entry| entry.abs() < 1e-30);
        }
        let parties = PerSide::from_fn(|side| parties[side].panel.at_nodes(&parties[side].one_path));
        Products { parties, occasions: &Occasion::DEFAULTS, node_weights: rule.weights(), years }
            .add_to_lane(wanted, lane);
        if is_over {
            return;
        }
    }
}
