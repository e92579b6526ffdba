//! The solver on Rosenbrock's valley, whose minima are known.

use super::{Jacobian, Prior, Problem, Settings, minimise, workspace_len};
use crate::arena::Arena;

struct Valley {
    largest_x: f64,
}

impl Problem for Valley {
    fn residual_count(&self) -> usize {
        1
    }

    fn residuals(&mut self, x: &[f64], out: &mut [f64]) {
        out[0] = 10.0 * (x[1] - x[0] * x[0]);
    }

    fn jacobian(&mut self, x: &[f64], out: &mut Jacobian<'_>) {
        out.start_row(0, 2)[..2].copy_from_slice(&[-20.0 * x[0], 10.0]);
    }

    fn bounds(&self, variable: usize, _: f64) -> (f64, f64) {
        (-9.0, [self.largest_x, 9.0][variable])
    }

    fn prior(&self, variable: usize, value: f64) -> Prior {
        Prior::quadratic([1.0, 0.0][variable], value - 1.0, 1.0)
    }
}

#[test]
fn it_finds_the_free_and_the_bounded_minimum() {
    for (largest_x, best) in [(9.0, 1.0), (0.5, 0.5)] {
        let settings = Settings {
            max_iterations: 100,
            damping: 1e-3,
            least_damping: 1e-14,
            relative_gain: 0.0,
            absolute_gain: 1e-26,
            foreseen_gain: 0.0,
        };
        let (mut x, mut workspace) = ([-1.2, 1.0], [f64::NAN; workspace_len(2, 1)]);
        let solution = minimise(&mut Valley { largest_x }, &mut x, settings, Arena::new(&mut workspace));
        assert!(solution.converged && (solution.objective - (1.0 - best) * (1.0 - best)).abs() < 1e-15);
        assert!((x[0] - best).abs() < 1e-10 && (x[1] - best * best).abs() < 1e-10, "{x:?}");
    }
}
