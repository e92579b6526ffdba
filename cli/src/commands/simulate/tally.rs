//! Counts where simulated paths are at each tenor, and sets that against the exact probabilities.

use std::ops::Range;

use anyhow::Result;
use rxva_core::simulation::Jump;
use rxva_desk::choices::Under;
use rxva_desk::model::RatingModel;
use serde::Serialize;

use crate::output::json;

/// Row-major counts, with a row for each starting state.
#[derive(Clone)]
pub struct Tally {
    states: usize,
    horizon: f64,
    /// The ends of the model's periods before the horizon, and then the horizon.
    tenors: Vec<f64>,
    /// A matrix for each tenor, of the moves since the tenor before.
    moves: Vec<i64>,
    /// By the rating held just before default.
    defaults: Vec<i64>,
}

#[derive(Serialize)]
pub struct Comparison {
    pub at: f64,
    pub mean_error: f64,
    pub max_error: f64,
    /// The largest binomial standard error of any entry: the size of error that chance explains.
    pub max_se: f64,
    /// The simulated frequencies, with a row for each start.
    matrix: Vec<Vec<f64>>,
}

impl Tally {
    pub fn new(model: &RatingModel, horizon: f64) -> Self {
        let earlier = model.chains().period_ends().iter().copied().filter(|&end| end < horizon - 1e-9);
        let (states, tenors): (usize, Vec<f64>) = (model.chains().states(), earlier.chain([horizon]).collect());
        let (moves, defaults) = (vec![0; tenors.len() * states * states], vec![0; (states - 1).pow(2)]);
        Self { states, horizon, tenors, moves, defaults }
    }

    pub fn add(&mut self, start: usize, paths: usize, jumps: &[Jump]) {
        let (states, default) = (self.states, self.states - 1);
        self.moves[start * states + start] += paths as i64;
        for jump in jumps {
            let (from, to) = (jump.from as usize, jump.to as usize);
            let tenor = self.tenors.partition_point(|&tenor| tenor < jump.time).min(self.tenors.len() - 1);
            let row = &mut self.moves[(tenor * states + start) * states..];
            row[from] -= 1;
            row[to] += 1;
            self.defaults[start * default + from] += i64::from(to == default);
        }
    }

    pub fn merge(&mut self, other: &Self) {
        add_to(&mut self.moves, &other.moves);
        add_to(&mut self.defaults, &other.defaults);
    }

    /// The transitions within each tenor, and the pre-default distribution.
    pub fn compare(
        &self,
        model: &RatingModel,
        under: Under,
        starts: &Range<usize>,
        paths: u64,
    ) -> Result<(Vec<Comparison>, Comparison)> {
        let compare = |at, counts: &[i64], exact: Vec<f64>, width: usize| {
            let rows = starts.start * width..starts.end * width;
            Comparison::new(at, &counts[rows.clone()], &exact[rows], width, paths as f64)
        };
        let (mut reached, mut transitions) = (vec![0; self.states.pow(2)], Vec::new());
        for (&tenor, moves) in self.tenors.iter().zip(self.moves.chunks(self.states.pow(2))) {
            add_to(&mut reached, moves);
            transitions.push(compare(tenor, &reached, model.transition(under, 0.0, tenor)?, self.states));
        }
        let exact = model.pre_default(under, self.horizon)?;
        Ok((transitions, compare(self.horizon, &self.defaults, exact, self.states - 1)))
    }
}

fn add_to(totals: &mut [i64], counts: &[i64]) {
    totals.iter_mut().zip(counts).for_each(|(total, count)| *total += count);
}

impl Comparison {
    fn new(at: f64, counts: &[i64], exact: &[f64], width: usize, paths: f64) -> Self {
        let frequencies: Vec<f64> = counts.iter().map(|&count| count as f64 / paths).collect();
        let errors = || frequencies.iter().zip(exact).map(|(frequency, exact)| (frequency - exact).abs());
        Self {
            at,
            mean_error: errors().sum::<f64>() / exact.len() as f64,
            max_error: errors().fold(0.0, f64::max),
            max_se: exact.iter().map(|p| libm::sqrt(p * (1.0 - p) / paths)).fold(0.0, f64::max),
            matrix: json::rows(&frequencies, width),
        }
    }
}
