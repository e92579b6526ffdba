//! Fits a [`Span`] by the method of multipliers: rounds of least squares, with a rising weight on the constraints.

use super::lagrangian::{self, Lagrangian, MAX_FITTED_RATE};
use super::span::Span;
use crate::arena::Arena;
use crate::calibration::penalty::OrderingPenalty;
use crate::generators::off_diagonal;
use crate::solver::{self, Ending, Problem, Settings, Solution};

/// Under a lighter weight the fit can drift to where no small change reprices the market.
const FIRST_WEIGHT: f64 = 10.0;
const MAX_WEIGHT: f64 = 1e6;
const MAX_ROUNDS: usize = 40;
/// A round ends once a step promises less than this over the weight squared. If the weight rose sooner, the steps
/// that are left would have to follow a valley too narrow for them.
const ROUND_GAIN: f64 = 3.0;
/// From a start with a larger violation, the fit can end at a poorer local optimum.
const MAX_FIRST_VIOLATION: f64 = 1.0;
/// As much damping as the distance has curvature at its centre.
const USUAL_DAMPING: f64 = 1.0;

/// Where the fit starts.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Start {
    /// At the rates to stay near.
    Centre,
    /// At the migration rates to stay near, with the market's hazard rates as the default rates. If that is far from
    /// repricing the market, at `NoMigration`.
    Hazards,
    /// The same with almost no migration, which nearly reprices any rising curves.
    NoMigration,
    /// At the unknowns as they are, which solve a market close to this one, and at the damping that their fit ended
    /// with.
    Solved { damping: f64 },
}

/// How precisely the optimum is wanted.
struct Precision {
    /// The largest error in a default probability.
    error: f64,
    /// What the last step may still promise.
    gain: f64,
}

impl Precision {
    /// Far inside any tolerance, so that a shifted fit differs from its base by the shift alone.
    const FULL: Self = Self { error: 1e-13, gain: 1e-13 };

    /// A fit that starts from a solution serves to measure the move from it, so it goes by the size of that move.
    fn of_move<const W: usize>(problem: &Lagrangian<'_, W>, tolerance: f64) -> Self {
        Self {
            error: (1e-7 * problem.largest_error()).min(tolerance).max(Self::FULL.error),
            gain: (1e-4 * problem.violation()).clamp(Self::FULL.gain, 1e-8),
        }
    }
}

/// What the fit solves for.
pub(super) struct Unknowns<'a> {
    /// The risk-neutral rates, by period and free rate.
    pub rates: &'a mut [f64],
    /// The constraints' multipliers, by period and rating.
    pub multipliers: &'a mut [f64],
}

pub(super) struct SpanFit {
    /// The last round's, with the iterations of all.
    pub solution: Solution,
    /// The largest error in a default probability.
    pub error: f64,
}

pub(super) fn workspace_len(states: usize, periods: usize, penalty: OrderingPenalty) -> usize {
    let residuals = periods * lagrangian::rows_per_period(states, penalty);
    lagrangian::workspace_len(states, periods) + solver::workspace_len(periods * (states - 1).pow(2), residuals)
}

/// `tolerance` is the largest error in a default probability that counts as a solution.
#[inline(never)]
pub(super) fn fit<const W: usize>(
    span: &Span<'_, W>,
    start: Start,
    Unknowns { rates, multipliers }: &mut Unknowns<'_>,
    tolerance: f64,
    max_iterations: usize,
    mut arena: Arena<'_>,
) -> SpanFit {
    if !matches!(start, Start::Solved { .. }) {
        multipliers.fill(0.0);
    }
    let mut problem = Lagrangian::new(span, multipliers, &mut arena);
    move_to_start(span, start, &mut problem, rates, arena.scope());
    if start == Start::Hazards && problem.violation() > MAX_FIRST_VIOLATION {
        move_to_start(span, Start::NoMigration, &mut problem, rates, arena.scope());
    }
    let (mut violation, mut damping, mut wanted) = (problem.violation(), USUAL_DAMPING, Precision::FULL);
    problem.weight = FIRST_WEIGHT;
    if let Start::Solved { damping: inherited } = start {
        // The closer the market, the heavier the weight that the first step can bear.
        problem.weight = (1.0 / libm::sqrt(violation)).clamp(FIRST_WEIGHT, 1e4);
        (damping, wanted) = (inherited, Precision::of_move(&problem, tolerance));
    }

    let is_penalised = span.penalty.count(span.states) > 0;
    let weight_growth = if is_penalised { 3.0 } else { 10.0 };
    let (mut iterations, mut round, mut is_repriced) = (0, 1, false);
    loop {
        let is_last = is_repriced || problem.weight >= MAX_WEIGHT;
        let round_gain = if is_last { 0.0 } else { ROUND_GAIN / (problem.weight * problem.weight) };
        let mut settings =
            settings(damping, round_gain.max(wanted.gain), problem.rounding(), max_iterations - iterations);
        if is_penalised {
            // Steps crawl along the penalty's kinks, so a round is solved only as well as its constraints hold.
            settings.absolute_gain = (0.01 * violation * problem.weight * problem.weight).clamp(1e-17, 1e-4);
            settings.prior_damping = 0.0;
        }
        let solution = solver::minimise(&mut problem, rates, settings, arena.scope());
        iterations += solution.iterations;

        let (error, before) = (problem.largest_error(), core::mem::replace(&mut violation, problem.violation()));
        is_repriced = error <= wanted.error;
        let is_done = is_repriced && (is_last || is_penalised || solution.promised <= wanted.gain);
        let is_stuck = problem.weight >= MAX_WEIGHT && violation > 0.5 * before;
        if is_done || is_stuck || solution.ending == Ending::IterationLimit || round == MAX_ROUNDS {
            return SpanFit { solution: Solution { iterations, ..solution }, error };
        }
        problem.update_multipliers();
        problem.weight = (weight_growth * problem.weight).min(MAX_WEIGHT);
        (damping, round) = (solution.damping, round + 1);
    }
}

fn settings(damping: f64, last_gain: f64, rounding: f64, max_iterations: usize) -> Settings {
    const LEAST_DAMPING: f64 = 1e-6;
    Settings {
        max_iterations,
        damping: damping.clamp(LEAST_DAMPING, USUAL_DAMPING),
        least_damping: LEAST_DAMPING,
        prior_damping: USUAL_DAMPING,
        usual_damping: USUAL_DAMPING,
        relative_gain: 0.0,
        absolute_gain: 1e-17,
        foreseen_gain: 0.0,
        last_gain,
        rounding,
    }
}

/// Guesses the rates, and evaluates the problem there.
#[inline(never)]
fn move_to_start<const W: usize>(
    span: &Span<'_, W>,
    start: Start,
    problem: &mut Lagrangian<'_, W>,
    rates: &mut [f64],
    mut arena: Arena<'_>,
) {
    let cells = (0..span.lengths.len()).flat_map(|period| off_diagonal(span.states).map(move |(i, j)| (period, i, j)));
    for ((rate, root), (period, i, j)) in rates.iter_mut().zip(span.roots).zip(cells) {
        *rate = match start {
            Start::Solved { .. } => break,
            Start::Centre => root * root,
            Start::Hazards if j < span.ratings() => root * root,
            Start::NoMigration if j < span.ratings() => 1e-3 * root * root,
            Start::Hazards | Start::NoMigration => (problem.constraints[period * span.ratings() + i].hazard
                / span.lengths[period])
                .clamp(1e-12, MAX_FITTED_RATE),
        };
    }
    problem.residuals(rates, arena.take(problem.residual_count()));
}
