//! The library's diagnostics with ratings by name, and the warning about a fit that misses.

use rxva_core::calibration as library;
use serde::{Deserialize, Serialize};

use super::Calibration;
use crate::choices::{ChangeOfMeasure, Repair};
use crate::text::numbers::{scientific, tenor, trimmed};

/// How a fit ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Outcome {
    /// At an optimum, and within the tolerance of the market.
    #[default]
    Converged,
    /// Out of iterations.
    IterationLimit,
    /// At an optimum that is further from the market than the tolerance.
    MissedMarket,
    /// No step lowered the objective, though the fit is not at an optimum.
    Stalled,
}

#[derive(Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Diagnostics {
    pub outcome: Outcome,
    pub joint: bool,
    pub periods: Vec<PeriodFit>,
    pub matrices: Vec<MatrixFit>,
}

#[derive(Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PeriodFit {
    pub end: f64,
    pub outcome: Outcome,
    pub iterations: usize,
    pub objective: f64,
    pub h: Vec<f64>,
    pub p_error: f64,
    pub q_error: f64,
    pub worst_rating: String,
    pub worst_error: f64,
    pub h_at_min: Vec<String>,
    pub h_at_max: Vec<String>,
    pub rates_at_min: u32,
    pub rates_at_max: u32,
    pub p_ordering: Option<Violation>,
    pub q_ordering: Option<Violation>,
}

/// A rating that is riskier than the next worse one, by a rate per year.
#[derive(Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Violation {
    pub rating: String,
    pub rate: f64,
}

#[derive(Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MatrixFit {
    pub tenor: f64,
    pub withdrawn: Vec<f64>,
    pub repair: Repair,
    pub no_logarithm: bool,
    pub negative_rate_removed: f64,
    pub mean_error: f64,
    pub max_error: f64,
    pub distance: f64,
    /// How its fit by least squares ended, if it had one.
    #[serde(default)]
    pub outcome: Outcome,
}

impl Outcome {
    fn of(outcome: library::Outcome) -> Self {
        match outcome {
            library::Outcome::Converged => Self::Converged,
            library::Outcome::IterationLimit => Self::IterationLimit,
            library::Outcome::Stalled => Self::Stalled,
            _ => Self::MissedMarket,
        }
    }

    pub const fn in_words(self) -> &'static str {
        match self {
            Self::Converged => "converged",
            Self::IterationLimit => "out of iterations",
            Self::MissedMarket => "missed the market",
            Self::Stalled => "stalled",
        }
    }
}

impl Diagnostics {
    pub(super) fn of(fit: &library::Calibration<'_>, states: &[String], asked: Repair) -> Self {
        let matrix = |fit: library::MatrixFit<'_>| MatrixFit {
            tenor: fit.tenor,
            withdrawn: fit.withdrawn.to_vec(),
            repair: if fit.repair == asked.into() { asked } else { Repair::LeastSquares },
            no_logarithm: fit.no_logarithm,
            negative_rate_removed: fit.negative_rate_removed,
            mean_error: fit.mean_error,
            max_error: fit.max_error,
            distance: fit.distance,
            outcome: Outcome::of(fit.outcome),
        };
        Self {
            outcome: Outcome::of(fit.outcome()),
            joint: fit.joint(),
            periods: fit.periods().map(|period| PeriodFit::of(&period, states)).collect(),
            matrices: fit.matrices().map(matrix).collect(),
        }
    }

    /// The period with the largest error in a default probability.
    pub fn worst_period(&self) -> Option<&PeriodFit> {
        self.periods.iter().max_by(|one, other| one.worst_error.abs().total_cmp(&other.worst_error.abs()))
    }
}

impl PeriodFit {
    fn of(fit: &library::PeriodFit<'_>, states: &[String]) -> Self {
        let named = |bits: u32| (0..states.len()).filter(|i| bits >> i & 1 == 1).map(|i| states[i].clone()).collect();
        let violation = |ordering: library::OrderingViolation| {
            (ordering.rate > 0.0).then(|| Violation { rating: states[ordering.rating].clone(), rate: ordering.rate })
        };
        Self {
            end: fit.end,
            outcome: Outcome::of(fit.outcome),
            iterations: fit.iterations,
            objective: fit.objective,
            h: fit.h.to_vec(),
            p_error: fit.historical_error,
            q_error: fit.risk_neutral_error,
            worst_rating: states[fit.worst_rating].clone(),
            worst_error: fit.worst_error,
            h_at_min: named(fit.bounds.h_at_min),
            h_at_max: named(fit.bounds.h_at_max),
            rates_at_min: fit.bounds.rates_at_min,
            rates_at_max: fit.bounds.rates_at_max,
            p_ordering: violation(fit.historical_ordering),
            q_ordering: violation(fit.risk_neutral_ordering),
        }
    }

    fn binding_bounds(&self) -> String {
        let h = [("--min-h", &self.h_at_min), ("--max-h", &self.h_at_max)].into_iter();
        let h =
            h.filter(|(_, names)| !names.is_empty()).map(|(flag, names)| format!("{flag} for {}", names.join(", ")));
        let rates = [("--min-rate", self.rates_at_min), ("--max-rate", self.rates_at_max)].into_iter();
        let rates =
            rates.filter(|&(_, count)| count > 0).map(|(flag, count)| format!("{flag} for {count} of the rates"));
        match h.chain(rates).collect::<Vec<_>>().join("; ") {
            bounds if bounds.is_empty() => "No bound binds there".to_owned(),
            bounds => format!("Bounds that bind there: {bounds}"),
        }
    }
}

impl Calibration {
    /// What went wrong and what to try, unless the fit converged.
    pub fn complaint(&self) -> Option<String> {
        if self.diagnostics.periods.iter().all(|period| period.outcome == Outcome::Converged) {
            let mut matrices = self.inputs.matrices.iter().zip(&self.diagnostics.matrices);
            let (agency, fit) = matrices.find(|(_, fit)| fit.outcome != Outcome::Converged)?;
            let (what, remedy) = match fit.outcome {
                Outcome::IterationLimit => ("ran out of iterations", "Raise --max-iterations"),
                _ => ("stalled short of its optimum", "Check the matrix, or try another --repair"),
            };
            return Some(format!("the fit of a generator to {} by least squares {what}. {remedy}.", agency.file));
        }
        let (what, remedy) = match (self.diagnostics.outcome, self.options.measure) {
            (Outcome::Converged, _) => return None,
            (Outcome::IterationLimit, _) => ("ran out of iterations", "Raise --max-iterations"),
            (Outcome::Stalled, _) => {
                ("stalled short of its optimum", "Try a lighter --ordering-weight, or --measure nearest")
            }
            (_, ChangeOfMeasure::Nearest) => ("misses the market", "Check that every curve rises"),
            _ => ("misses the market", "Calibrate with wider bounds, or with --measure nearest"),
        };
        let worst = self.diagnostics.worst_period()?;
        let points = 100.0 * worst.worst_error.abs();
        Some(format!(
            "the {} fit {what}: the default probability of {} at {} is {} percentage points too {}. {}. {remedy}.",
            self.options.measure,
            worst.worst_rating,
            tenor(worst.end),
            if points < 1e-3 { scientific(points) } else { trimmed(points, 4) },
            if worst.worst_error > 0.0 { "high" } else { "low" },
            worst.binding_bounds(),
        ))
    }
}
