//! Finds the level of each step at which a party's survival meets its target.

use crate::collateral::{Side, field_of};
use crate::error::{ErrorKind, Result};

/// How far a party's rates had to be moved.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct LevelFit {
    /// The mean, over the surviving paths, of the factor on the stressed rates, in the step where it is largest.
    /// Past about five, what triggers save depends much on the choice of [`Stress`](crate::xva::Stress).
    pub largest_mean_factor: f64,
    /// The date that ends that step.
    pub date: usize,
}

/// Below this, survival is too rare to fit or to matter.
const EXTINCT: f64 = 1e-25;
/// The rounding error in a sum of probabilities.
const NOISE: f64 = 16.0 * f64::EPSILON;
/// A search that can get no closer is accepted within this share of the step's defaults.
const LOOSEST_TOLERANCE: f64 = 1e-6;
const MAX_TRIALS: usize = 120;

/// What one date's search passes on to the next.
#[derive(Clone)]
pub(in crate::xva) struct LevelSearch<'a> {
    side: Side,
    dates: &'a [f64],
    /// As a share of the step's defaults.
    tolerance: f64,
    survival: f64,
    /// The last level plus its step's offset.
    centred_level: f64,
    /// The change in the logarithm of the hazard rate for a unit change in the level.
    gain: f64,
    pub fit: LevelFit,
}

impl<'a> LevelSearch<'a> {
    pub fn new(side: Side, dates: &'a [f64], tolerance: f64) -> Self {
        Self { side, dates, tolerance, survival: 1.0, centred_level: 0.0, gain: 1.0, fit: LevelFit::default() }
    }

    /// The survival up to the last date that was solved.
    pub const fn survival(&self) -> f64 {
        self.survival
    }

    /// Solves the next date on a cheap likeness of `survival`, so that the true search starts at or near its answer.
    pub fn rehearse(&mut self, date: usize, target: f64, offset: f64, most: f64, survival: &mut dyn FnMut(f64) -> f64) {
        let mut rehearsal = Self { tolerance: 0.25 * self.tolerance, ..self.clone() };
        if rehearsal.solve(date, target, offset, most, survival).is_ok() {
            (self.centred_level, self.gain) = (rehearsal.centred_level, rehearsal.gain);
        }
    }

    pub fn note_mean_factor(&mut self, date: usize, largest_mean_factor: f64) {
        if largest_mean_factor > self.fit.largest_mean_factor {
            self.fit = LevelFit { largest_mean_factor, date };
        }
    }

    /// The level, up to `most`, for which `survival` gives `target`. Its last call is at that level. `offset` is what
    /// the driver adds to the level on a typical path.
    ///
    /// The logarithm of the hazard rate is nearly a straight line in the level, so this is the secant method on it,
    /// kept within a bracket.
    pub fn solve(
        &mut self,
        date: usize,
        target: f64,
        offset: f64,
        most: f64,
        survival: &mut dyn FnMut(f64) -> f64,
    ) -> Result<f64> {
        // The last date's miss may have left survival a hair below a curve that is level here.
        let (before, target) = (self.survival, target.min(self.survival));
        let log_hazard = |after: f64| libm::log(-libm::log1p((after - before).min(0.0) / before));
        let meets =
            |after: f64, tolerance: f64| (after - target).abs() <= tolerance * (before - target) + NOISE * before;
        let (mut low, mut high, mut reach) = (f64::NEG_INFINITY, f64::INFINITY, 4.0);
        let (mut level, mut last) = ((self.centred_level - offset).min(most), None);
        for trial in 1..=MAX_TRIALS {
            let after = survival(level);
            *(if after > target { &mut low } else { &mut high }) = level;
            let miss = log_hazard(after) - log_hazard(target);
            if let Some((last_level, last_miss)) = last.replace((level, miss)) {
                let gain: f64 = (miss - last_miss) / (level - last_level);
                self.gain = if (1e-3..1e3).contains(&gain) { gain } else { self.gain };
            }
            let secant = level - miss / self.gain;
            // A search that drags on halves its bracket every other time.
            let trusts_secant =
                low < secant && secant < high && (secant - level).abs() <= reach && (trial < 8 || trial % 2 == 1);
            let next = if trusts_secant {
                secant
            } else if (high - low).is_finite() {
                0.5 * (low + high)
            } else {
                reach *= 2.0;
                level + (0.5 * reach).copysign(after - target)
            };
            let next = next.min(most);
            let is_stuck = next <= low || next >= high || trial == MAX_TRIALS;
            if before < EXTINCT || meets(after, if is_stuck { LOOSEST_TOLERANCE } else { self.tolerance }) {
                (self.survival, self.centred_level) = (after, level + offset);
                return Ok(level);
            }
            if is_stuck {
                break;
            }
            level = next;
        }
        let mut error = ErrorKind::UnreachableSurvival.of(field_of!(self.side, "stress")).date(date);
        error.years = Some(self.dates[date]);
        Err(error)
    }
}
