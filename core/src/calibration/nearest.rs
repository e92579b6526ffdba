//! The risk-neutral rates nearest to the historical ones that reprice every default probability.
//!
//! Over a run of periods, this minimises `Σ Δt Σ (√Q − √A)²` by an augmented Lagrangian. The
//! constraints are on each period's integrated hazard: those are far less correlated than cumulative
//! probabilities, and stay nearly linear in the rates however few issuers survive.

use super::Options;
use super::penalty::OrderingPenalty;
use crate::arena::Arena;
use crate::generators::{Generator, off_diagonal};
use crate::matrix::{Algebra, Square};
use crate::solver::{self, Jacobian, Prior, Problem, Settings};

/// Historical rates count as at least this, so that every move stays possible under Q.
const RATE_FLOOR: f64 = 1e-6;
const MIN_RATE: f64 = 1e-30;
const MAX_RATE: f64 = 1e4;
const LEAST_SURVIVAL: f64 = 1e-100;
/// Under a lighter weight the fit can drift to where no small change reprices the market.
const FIRST_WEIGHT: f64 = 10.0;
const MAX_WEIGHT: f64 = 1e6;
const MAX_ROUNDS: usize = 40;
/// Far inside any tolerance, so that a shifted fit differs from its base by the shift alone.
const REPRICED: f64 = 1e-13;

/// A run of consecutive periods.
pub(super) struct NearestPeriods<'a, const W: usize> {
    pub options: &'a Options<'a>,
    pub states: usize,
    /// The risk-neutral transition matrix up to the run's start.
    pub start: &'a Square<W>,
    pub lengths: &'a [f64],
    /// By period and rating: the market's default probability at the period's end.
    pub targets: &'a [f64],
    /// By period and free rate: the square root of the floored historical rate.
    pub roots: &'a [f64],
}

/// Where the fit starts.
#[derive(Clone, Copy)]
pub(super) enum Start {
    Historical,
    /// Almost no migration and the market's hazard rates, which nearly reprices any rising curves.
    NoMigration,
}

pub(super) struct NearestFit {
    pub converged: bool,
    pub iterations: usize,
    /// The largest error in a default probability.
    pub error: f64,
}

fn residual_count(states: usize, periods: usize, options: &Options<'_>) -> usize {
    periods * (states - 1 + OrderingPenalty { weight: options.ordering_weight }.count(states))
}

pub(super) fn workspace_len(states: usize, periods: usize, options: &Options<'_>) -> usize {
    let ratings = states - 1;
    let own = periods * (5 * ratings + 2 * states * states) + residual_count(states, periods, options);
    own + solver::workspace_len(periods * ratings * ratings, residual_count(states, periods, options))
}

pub(super) fn floored_root(historical_rate: f64) -> f64 {
    libm::sqrt(historical_rate.clamp(RATE_FLOOR, MAX_RATE))
}

struct Lagrangian<'a, const W: usize> {
    run: &'a NearestPeriods<'a, W>,
    penalty: OrderingPenalty,
    weight: f64,
    /// These five are by period and rating. `hazards` is the market's hazard rate integrated over the period.
    hazards: &'a [f64],
    scales: &'a [f64],
    multipliers: &'a mut [f64],
    /// This and the three below are at the point last evaluated.
    errors: &'a mut [f64],
    survivals: &'a mut [f64],
    starts: &'a mut [f64],
    transitions: &'a mut [f64],
}

impl<const W: usize> NearestPeriods<'_, W> {
    fn first_guess(&self, start: Start, hazards: &[f64], rates: &mut [f64]) {
        let ratings = self.states - 1;
        let cells =
            (0..self.lengths.len()).flat_map(|period| off_diagonal(self.states).map(move |(i, j)| (period, i, j)));
        for ((rate, root), (period, i, j)) in rates.iter_mut().zip(self.roots).zip(cells) {
            *rate = match start {
                Start::Historical => root * root,
                Start::NoMigration if j < ratings => 1e-3 * root * root,
                Start::NoMigration => (hazards[period * ratings + i] / self.lengths[period]).clamp(1e-12, MAX_RATE),
            };
        }
    }

    /// Writes the run's risk-neutral rates, by period and free rate.
    #[inline(never)]
    pub fn fit(&self, start: Start, rates: &mut [f64], mut arena: Arena<'_>) -> NearestFit {
        let (ratings, count) = (self.states - 1, self.targets.len());
        let (hazards, scales) = (arena.take(count), arena.take(count));
        for (at, &target) in self.targets.iter().enumerate() {
            let before = at.checked_sub(ratings).map_or_else(|| self.start[at][ratings], |before| self.targets[before]);
            hazards[at] = libm::log1p((target - before).max(0.0) / (1.0 - target).max(LEAST_SURVIVAL));
            scales[at] = 1.0 / libm::sqrt(hazards[at].max(1e-8));
        }
        self.first_guess(start, hazards, rates);
        let matrices = self.lengths.len() * self.states * self.states;
        let mut problem = Lagrangian {
            run: self,
            penalty: OrderingPenalty { weight: self.options.ordering_weight },
            weight: FIRST_WEIGHT,
            hazards,
            scales,
            multipliers: arena.take(count),
            errors: arena.take(count),
            survivals: arena.take(count),
            starts: arena.take(matrices),
            transitions: arena.take(matrices),
        };
        let residuals = arena.take(problem.residual_count());
        problem.residuals(rates, residuals);

        let mut fit = NearestFit { converged: true, iterations: 0, error: f64::INFINITY };
        let (mut damping, mut violation) = (1.0, problem.violation().min(1.0));
        for _ in 0..MAX_ROUNDS {
            // Early rounds need only be solved as well as their constraints hold.
            let absolute_gain = (0.01 * violation * problem.weight * problem.weight).clamp(1e-17, 1e-4);
            let max_iterations = self.options.max_iterations - fit.iterations;
            let settings = Settings {
                max_iterations,
                damping,
                least_damping: 1e-6,
                relative_gain: 0.0,
                absolute_gain,
                foreseen_gain: 0.0,
            };
            let solution = solver::minimise(&mut problem, rates, settings, arena.scope());
            problem.residuals(rates, residuals);
            fit = NearestFit {
                converged: solution.converged,
                iterations: fit.iterations + solution.iterations,
                error: problem.largest_error(),
            };
            let before = core::mem::replace(&mut violation, problem.violation());
            let stuck = problem.weight >= MAX_WEIGHT && violation > 0.5 * before;
            if !fit.converged || fit.error <= REPRICED || stuck {
                break;
            }
            problem.update_multipliers();
            problem.weight = (3.0 * problem.weight).min(MAX_WEIGHT);
            damping = solution.damping.min(1.0);
        }
        fit
    }
}

impl<const W: usize> Lagrangian<'_, W> {
    fn free_rates(&self) -> usize {
        (self.run.states - 1).pow(2)
    }

    /// Each period has its ratings' residuals, and then its penalty's.
    fn rows_per_period(&self) -> usize {
        self.run.states - 1 + self.penalty.count(self.run.states)
    }

    fn generator(&self, x: &[f64], period: usize) -> Generator<W> {
        let rates = &x[period * self.free_rates()..];
        Generator::from_fn(self.run.states, |index, _, _| rates[index])
    }

    fn violation(&self) -> f64 {
        self.errors.iter().zip(self.scales).map(|(error, scale)| (error * scale) * (error * scale)).sum()
    }

    fn largest_error(&self) -> f64 {
        self.survivals
            .iter()
            .zip(self.run.targets)
            .fold(0.0, |largest, (survival, target)| largest.max((1.0 - survival - target).abs()))
    }

    fn update_multipliers(&mut self) {
        for ((multiplier, error), scale) in self.multipliers.iter_mut().zip(&*self.errors).zip(self.scales) {
            *multiplier += self.weight * self.weight * scale * error;
        }
    }
}

impl<const W: usize> Problem for Lagrangian<'_, W> {
    fn residual_count(&self) -> usize {
        self.run.lengths.len() * self.rows_per_period()
    }

    fn residuals(&mut self, x: &[f64], out: &mut [f64]) {
        let (states, ratings) = (self.run.states, self.run.states - 1);
        let cells = states * states;
        let mut start = *self.run.start;
        for (period, (out, &years)) in out.chunks_exact_mut(self.rows_per_period()).zip(self.run.lengths).enumerate() {
            let generator = self.generator(x, period);
            let transition = &mut { Square::ZERO };
            generator.write_transition(years, transition);
            start.write_rows(states, &mut self.starts[period * cells..][..cells]);
            transition.write_rows(states, &mut self.transitions[period * cells..][..cells]);
            // Leaving out the default row leaves the period's own defaults in the last column.
            start = Algebra::new(ratings).product(&start, transition);
            for (rating, out) in out[..ratings].iter_mut().enumerate() {
                let at = period * ratings + rating;
                self.survivals[at] = start[rating][..ratings].iter().sum::<f64>().max(LEAST_SURVIVAL);
                self.errors[at] = libm::log1p(start[rating][ratings].max(0.0) / self.survivals[at]) - self.hazards[at];
                *out = self.weight * self.scales[at] * self.errors[at] + self.multipliers[at] / self.weight;
            }
            self.penalty.residuals(&generator, &mut out[ratings..]);
        }
    }

    fn jacobian(&mut self, x: &[f64], out: &mut Jacobian<'_>) {
        let (states, ratings, free) = (self.run.states, self.run.states - 1, self.free_rates());
        let matrix = |stored: &[f64], period: usize| {
            Square::<W>::from_rows(states, &stored[period * states * states..][..states * states])
        };
        for last in 0..self.run.lengths.len() {
            let first_row = last * self.rows_per_period();
            for rating in 0..ratings {
                out.start_row(first_row + rating, (last + 1) * free);
            }
            // By the rating at the end of `period`, minus the probability of surviving `last`.
            let mut payoff = core::array::from_fn(|j| if j < ratings { -1.0 } else { 0.0 });
            for period in (0..=last).rev() {
                self.generator(x, period).gradients(
                    &matrix(self.starts, period),
                    self.run.lengths[period],
                    &payoff,
                    |rating, gradient| {
                        let scale = 1.0 / self.survivals[last * ratings + rating];
                        let row = &mut out.row_mut(first_row + rating)[period * free..];
                        row.iter_mut()
                            .zip(off_diagonal(states))
                            .for_each(|(slope, (i, j))| *slope = scale * gradient.of_rate(i, j));
                    },
                );
                payoff = Algebra::new(ratings).vector_product(&payoff, &matrix(self.transitions, period).transposed());
            }
            self.penalty.gradients(&self.generator(x, last), |index, derivative| {
                let row = out.start_row(first_row + ratings + index, derivative.map_or(0, |_| (last + 1) * free));
                if let Some(derivative) = derivative {
                    row[last * free..]
                        .iter_mut()
                        .zip(off_diagonal(states))
                        .for_each(|(slope, (i, j))| *slope = derivative(i, j));
                }
            });
        }
        // The rows so far are of hazards integrated from the start of the run.
        for at in (0..self.scales.len()).rev() {
            let row = at / ratings * self.rows_per_period() + at % ratings;
            if at >= ratings {
                out.subtract_row(row, row - self.rows_per_period());
            }
            out.row_mut(row).iter_mut().for_each(|slope| *slope *= self.weight * self.scales[at]);
        }
    }

    fn bounds(&self, _variable: usize, _value: f64) -> (f64, f64) {
        (f64::NEG_INFINITY, MAX_RATE)
    }

    fn prior(&self, variable: usize, rate: f64) -> Prior {
        let years = self.run.lengths[variable / self.free_rates()];
        let (root, centre) = (libm::sqrt(rate), self.run.roots[variable]);
        // Damping is in the Hellinger metric itself, so a small rate takes small steps.
        let metric = years / (4.0 * rate);
        Prior {
            residual: libm::sqrt(years) * (root - centre),
            gradient: 0.5 * years * (1.0 - centre / root),
            curvature: metric * centre / root,
            damping: metric,
        }
    }

    /// The distance is infinitely steep at zero. A falling rate moves linearly in `1/√Q`, where Newton's step is exact.
    fn advance(&self, _variable: usize, rate: f64, step: f64) -> f64 {
        let divisor = 1.0 - 0.5 * step / rate;
        if step >= 0.0 { rate + step } else { (rate / (divisor * divisor)).max(MIN_RATE) }
    }
}
