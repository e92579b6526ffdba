//! The risk-neutral rates nearest to the historical ones that reprice every default probability.
//!
//! They minimise `Σ Δt Σ (√Q − √A)²`: period by period while that has a solution, and otherwise jointly. The two
//! methods give quite different rates, so a fit that starts from a base never changes between them.

mod lagrangian;
mod rounds;
mod span;

use super::options::Options;
use super::penalty::OrderingPenalty;
use super::records::Outcome;
use super::state::{Origin, State};
use crate::arena::Arena;
use crate::chain::Measure;
use crate::generators::{Generator, off_diagonal};
use crate::matrix::Square;
use lagrangian::MAX_FITTED_RATE;
use rounds::{SpanFit, Start, Unknowns};
use span::Span;

/// Historical rates count as at least this, so that every move stays possible under Q.
const RATE_FLOOR: f64 = 1e-6;
/// A fit with a larger error in a default probability has not found a solution, whatever the tolerance.
const MAX_ERROR: f64 = 1e-10;

pub(super) fn workspace_len(states: usize, periods: usize, options: &Options<'_>) -> usize {
    2 * periods * (states - 1).pow(2) + rounds::workspace_len(states, periods, OrderingPenalty::of(options))
}

#[inline(never)]
pub(super) fn fit<const W: usize>(state: &mut State<'_, '_, W>, origin: Origin, mut arena: Arena<'_>) {
    let len = state.periods.count() * (state.market.states - 1).pow(2);
    let mut nearest = Nearest { roots: arena.take(len), rates: arena.take(len), state };
    nearest.centre_on(Measure::Extracted, RATE_FLOOR);
    let penalty = OrderingPenalty::of(nearest.state.options);
    match origin {
        Origin::Scratch => {
            nearest.state.joint = nearest.state.options.always_joint || !nearest.fit_by_period(origin, arena.scope());
            if nearest.state.joint {
                nearest.fit_jointly(Start::Hazards, penalty, arena);
            }
        }
        Origin::Base { .. } => {
            nearest.read_base_rates();
            if nearest.state.joint {
                let damping = nearest.state.fits[0].damping.into();
                nearest.fit_jointly(Start::Solved { damping }, penalty, arena);
            } else if !nearest.fit_by_period(origin, arena.scope()) {
                nearest.mend_base(arena);
            }
        }
    }
    nearest.store();
}

struct Nearest<'s, 'a, 'w, const W: usize> {
    state: &'s mut State<'a, 'w, W>,
    /// These two are by period and free rate: the square roots of the rates to stay near, and the rates under Q.
    roots: &'s mut [f64],
    rates: &'s mut [f64],
}

impl<const W: usize> Nearest<'_, '_, '_, W> {
    fn centre_on(&mut self, measure: Measure, floor: f64) {
        read_rates(self.state, measure, self.roots);
        self.roots.iter_mut().for_each(|root| *root = libm::sqrt(root.max(floor).min(MAX_FITTED_RATE)));
    }

    fn read_base_rates(&mut self) {
        read_rates(self.state, Measure::RiskNeutral, self.rates);
    }

    /// Stops, and returns false, at the first period that earlier ones have left with no solution.
    fn fit_by_period(&mut self, origin: Origin, mut arena: Arena<'_>) -> bool {
        let State { market, options, periods, fits, targets, multipliers, .. } = &mut *self.state;
        let (states, ratings, free) = (market.states, market.states - 1, (market.states - 1).pow(2));
        let mut start = Square::<W>::identity(states);
        for (period, fit) in fits.iter_mut().enumerate() {
            let rates = &mut self.rates[period * free..][..free];
            let span = Span {
                states,
                start: &start,
                lengths: &periods.lengths[period..=period],
                targets: &targets[period * ratings..][..ratings],
                roots: &self.roots[period * free..][..free],
                penalty: OrderingPenalty::of(options),
            };
            if origin.fits(period) {
                if period > 0 && span.is_out_of_reach(10.0 * MAX_ERROR) {
                    return false;
                }
                let first = match origin {
                    Origin::Scratch => Start::Centre,
                    Origin::Base { .. } => Start::Solved { damping: fit.damping.into() },
                };
                let unknowns = Unknowns { rates, multipliers: &mut multipliers[period * ratings..][..ratings] };
                let result = fit_span(&span, [first, Start::Centre], unknowns, options, arena.scope());
                if !is_solved(&result, tolerance(options)) {
                    return false;
                }
                fit.set_solution(&result.solution);
            }
            span.generator(rates, 0).evolve(&mut start, periods.lengths[period]);
        }
        true
    }

    fn fit_jointly(&mut self, first: Start, penalty: OrderingPenalty, arena: Arena<'_>) {
        let State { market, options, periods, fits, targets, multipliers, .. } = &mut *self.state;
        let (states, start) = (market.states, &Square::<W>::identity(market.states));
        let span = Span { states, start, lengths: &periods.lengths, targets, roots: self.roots, penalty };
        let unknowns = Unknowns { rates: self.rates, multipliers };
        let result = fit_span(&span, [first, Start::NoMigration], unknowns, options, arena);
        fits.iter_mut().for_each(|fit| fit.set_solution(&result.solution));
    }

    /// The base went period by period, and this market cannot. The joint optimum lies far from the base, and the
    /// difference would pass for the effect of the shift. So this finds the rates nearest to the base's own that
    /// reprice the market. Those carry the base's ordering penalty already.
    fn mend_base(&mut self, arena: Arena<'_>) {
        self.read_base_rates();
        self.centre_on(Measure::RiskNeutral, 0.0);
        self.state.multipliers.fill(0.0);
        self.fit_jointly(Start::Solved { damping: 0.0 }, OrderingPenalty::NONE, arena);
        self.centre_on(Measure::Extracted, RATE_FLOOR);
    }

    fn store(&mut self) {
        let (states, free) = (self.state.market.states, (self.state.market.states - 1).pow(2));
        let mut reached = Square::identity(states);
        for (period, (rates, roots)) in self.rates.chunks_exact(free).zip(self.roots.chunks_exact(free)).enumerate() {
            let (generator, years) = (&Generator::from_free_rates(states, rates), self.state.periods.lengths[period]);
            self.state.set(Measure::RiskNeutral, period, generator);
            generator.evolve(&mut reached, years);
            self.state.compare_with_market(period, &reached);
            let gaps = rates.iter().zip(roots).map(|(&rate, root)| libm::sqrt(rate) - root);
            let distance: f64 = gaps.map(|gap| gap * gap).sum();
            self.state.fits[period].objective = years * distance;
        }
    }
}

/// Fits from the first start and, if that finds no solution, from the second with the iterations that are left.
fn fit_span<const W: usize>(
    span: &Span<'_, W>,
    [first, second]: [Start; 2],
    mut unknowns: Unknowns<'_>,
    options: &Options<'_>,
    mut arena: Arena<'_>,
) -> SpanFit {
    let tried = rounds::fit(span, first, &mut unknowns, tolerance(options), options.max_iterations, arena.scope());
    let left = options.max_iterations - tried.solution.iterations;
    // A tolerance that rounding cannot meet is no reason to leave a solution.
    if is_solved(&tried, MAX_ERROR) || first == second || left == 0 {
        return tried;
    }
    let mut retried = rounds::fit(span, second, &mut unknowns, tolerance(options), left, arena);
    retried.solution.iterations += tried.solution.iterations;
    retried
}

fn tolerance(options: &Options<'_>) -> f64 {
    options.tolerance.min(MAX_ERROR)
}

fn is_solved(fit: &SpanFit, tolerance: f64) -> bool {
    Outcome::of(fit.solution.ending) == Outcome::Converged && fit.error <= tolerance
}

/// Writes a chain's free rates, period by period.
fn read_rates<const W: usize>(state: &State<'_, '_, W>, measure: Measure, out: &mut [f64]) {
    let states = state.market.states;
    for (period, out) in out.chunks_exact_mut((states - 1).pow(2)).enumerate() {
        let rates = state.rates(measure, period);
        out.iter_mut().zip(off_diagonal(states)).for_each(|(out, (i, j))| *out = rates[i * states + j]);
    }
}
