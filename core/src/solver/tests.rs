//! The solver on Rosenbrock's valley, whose minima are known, each of its ways out, and its linear algebra.

use super::factor::Factor;
use super::jacobian::{BUNDLE, Shape};
use super::{Ending, Jacobian, Prior, Problem, Settings, Solution, minimise, workspace_len};
use crate::arena::Arena;
use crate::simd::Cpu;

#[derive(Clone, Copy)]
struct Valley {
    largest_x: f64,
    /// Anything but one makes the Jacobian wrong.
    slope_factor: f64,
    /// The residual is rounded up to an odd multiple of half of this, so it is never zero.
    grain: f64,
}

const VALLEY: Valley = Valley { largest_x: 9.0, slope_factor: 1.0, grain: 0.0 };

const SETTINGS: Settings = Settings {
    max_iterations: 100,
    damping: 1e-3,
    least_damping: 1e-14,
    prior_damping: 0.0,
    usual_damping: 1e-3,
    relative_gain: 0.0,
    absolute_gain: 1e-26,
    foreseen_gain: 0.0,
    last_gain: 0.0,
    rounding: 1e-15,
};

impl Problem for Valley {
    fn residual_count(&self) -> usize {
        1
    }

    fn residuals(&mut self, x: &[f64], out: &mut [f64]) {
        out[0] = 10.0 * (x[1] - x[0] * x[0]);
        if self.grain > 0.0 {
            out[0] = (libm::floor(out[0] / self.grain) + 0.5) * self.grain;
        }
    }

    fn jacobian(&mut self, x: &[f64], out: &mut Jacobian<'_>) {
        out.start_row(0, 2).copy_from_slice(&[-20.0 * x[0], 10.0].map(|slope| self.slope_factor * slope));
    }

    fn bounds(&self, variable: usize, _: f64) -> (f64, f64) {
        (-9.0, [self.largest_x, 9.0][variable])
    }

    fn prior(&self, variable: usize, value: f64) -> Prior {
        Prior::quadratic([1.0, 0.0][variable], value - 1.0, 1.0)
    }
}

fn solve(mut valley: Valley, settings: Settings) -> (Solution, [f64; 2]) {
    let (mut x, mut workspace) = ([-1.2, 1.0], [f64::NAN; workspace_len(2, 1)]);
    (minimise(&mut valley, &mut x, settings, Arena::new(&mut workspace)), x)
}

#[test]
fn it_finds_the_free_and_the_bounded_minimum() {
    for (largest_x, best) in [(9.0, 1.0), (0.5, 0.5)] {
        let (solution, x) = solve(Valley { largest_x, ..VALLEY }, SETTINGS);
        assert_eq!(solution.ending, Ending::NegligibleGain);
        assert!((solution.objective - (1.0 - best) * (1.0 - best)).abs() < 1e-15);
        assert!((x[0] - best).abs() < 1e-10 && (x[1] - best * best).abs() < 1e-10, "{x:?}");
    }
}

/// With no gain negligible it runs out of tries; otherwise the damping first makes the promise negligible.
#[test]
fn a_wrong_or_broken_gradient_is_a_stall_and_not_convergence() {
    for (slope_factor, absolute_gain) in [(-1.0, 0.0), (-1.0, 1e-26), (-1.0, 1e-6), (f64::NAN, 1e-26)] {
        let (solution, _) = solve(Valley { slope_factor, ..VALLEY }, Settings { absolute_gain, ..SETTINGS });
        assert!(solution.ending == Ending::Stalled && solution.objective > 1.0, "{solution:?}");
    }
}

#[test]
fn a_stall_that_rounding_explains_is_at_the_optimum() {
    let (solution, x) = solve(Valley { grain: 1e-9, ..VALLEY }, Settings { rounding: 1e-9, ..SETTINGS });
    assert_eq!(solution.ending, Ending::StalledAtOptimum);
    assert!((x[0] - 1.0).abs() < 1e-8 && (x[1] - 1.0).abs() < 1e-8, "{x:?}");
}

#[test]
fn it_stops_early_where_it_is_told_to() {
    let (full, _) = solve(VALLEY, SETTINGS);
    let (limited, _) = solve(VALLEY, Settings { max_iterations: 2, ..SETTINGS });
    assert_eq!((limited.ending, limited.iterations), (Ending::IterationLimit, 2));
    let (early, _) = solve(VALLEY, Settings { last_gain: 1e-6, ..SETTINGS });
    assert!(early.ending == Ending::ForeseenGain && early.iterations < full.iterations && early.objective < 1e-6);
}

/// Rows are of several lengths, and those that are empty change from one factorisation to the next.
#[test]
fn the_factor_inverts_its_matrix() {
    const VARIABLES: usize = 12;
    const LENGTHS: [usize; 11] = [3, 3, 3, 3, 7, 7, 12, 12, 12, 12, 12];
    let (mut workspace, shape) =
        ([f64::NAN; 400], Shape { variables: VARIABLES, residuals: LENGTHS.len(), dense: false });
    let arena = &mut Arena::new(&mut workspace);
    let (mut jacobian, mut factor) =
        (Jacobian::new(VARIABLES, LENGTHS.len(), arena), Factor::new(LENGTHS.len(), arena));
    let compliance: [f64; VARIABLES] = core::array::from_fn(|j| (j % 4) as f64);
    for empty in [&[][..], &[1, 5, 10], &[0, 6], &[]] {
        let entry = |i: usize, j: usize| {
            if j < LENGTHS[i] && !empty.contains(&i) {
                libm::sin((1 + 13 * i + j * j + empty.len()) as f64)
            } else {
                0.0
            }
        };
        for (i, length) in LENGTHS.into_iter().enumerate() {
            let row = jacobian.start_row(i, if empty.contains(&i) { 0 } else { length });
            row.iter_mut().enumerate().for_each(|(j, value)| *value = entry(i, j));
        }
        let wanted: [f64; LENGTHS.len()] = core::array::from_fn(|i| entry(i, 0));
        let mut solved = wanted;
        factor.compute(Cpu::best(), jacobian.rows(shape), &compliance, &mut [0.0; BUNDLE * VARIABLES]);
        factor.solve(jacobian.rows(shape), &mut solved);
        for i in 0..LENGTHS.len() {
            let product = |k: usize| (0..VARIABLES).map(|j| entry(i, j) * compliance[j] * entry(k, j)).sum::<f64>();
            let back = solved[i] + (0..LENGTHS.len()).map(|k| product(k) * solved[k]).sum::<f64>();
            assert!((back - wanted[i]).abs() < 1e-13, "row {i} without {empty:?}");
        }
    }
}
