//! The solver's loop, and its ways out.

use super::jacobian::{Jacobian, Shape};
use super::step::{Point, Step};
use super::sweeps::Sweeps;
use crate::arena::Arena;
use crate::simd::Cpu;
use crate::simd::slices::padded;

#[derive(Clone, Copy)]
pub(crate) struct Settings {
    pub max_iterations: usize,
    /// The damping of the first step.
    pub damping: f64,
    pub least_damping: f64,
    /// The damping that adds as much curvature as the priors have, where that is the same for all; otherwise zero.
    /// Far less than this would not change a step, so damping that has to rise goes by it.
    pub prior_damping: f64,
    /// The damping that suits a start far from the optimum. Whether a point is an optimum is judged at this or less.
    pub usual_damping: f64,
    /// A gain is negligible under this share of the residuals' part of the objective,
    pub relative_gain: f64,
    /// plus this much.
    pub absolute_gain: f64,
    /// Also stop once the gains fall so fast that the next would be under this. It saves the last Jacobian.
    pub foreseen_gain: f64,
    /// Also stop after a step that promised less than this, at the usual damping or less.
    pub last_gain: f64,
    /// How far rounding may move the residuals, as a norm.
    pub rounding: f64,
}

/// Why the solver stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    /// The next step promises a negligible gain.
    NegligibleGain,
    /// The last steps show that the next gain would be too small to matter.
    ForeseenGain,
    /// No step lowers the objective, and the gradient says that there is next to nothing left to gain.
    StalledAtOptimum,
    /// No step lowers the objective, though the gradient says that one should.
    Stalled,
    IterationLimit,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Solution {
    pub ending: Ending,
    pub iterations: usize,
    pub objective: f64,
    /// What the last step that was proposed promised to gain.
    pub promised: f64,
    /// The damping to go on with.
    pub damping: f64,
}

/// Damping rises at least twofold on each try, so these reach steps far below rounding.
const MAX_TRIES: usize = 30;
/// How often a disappointing step is corrected for curvature before it is judged.
const MAX_CORRECTIONS: usize = 2;
/// A step is accepted if it gains this share of what it promised.
const LEAST_SHARE_KEPT: f64 = 1e-4;
/// Damping that has to rise goes to at least this share of [`Settings::prior_damping`].
const LEAST_RAISE: f64 = 0.3;
/// A step that keeps less than this share of its promise has gone well past the minimum along its line.
const OVERSHOT: f64 = 0.6;
/// A step that promises less than this share of the objective is short enough for its curvature to hold for the next.
const NEAR_OPTIMUM: f64 = 3e-4;
/// A stall is at the optimum if the usual damping promises less than this share of the objective. It is far wider than
/// a negligible gain, because the Gauss–Newton matrix overstates the gain wherever the residuals stay large.
const STALL_SHARE: f64 = 1e-3;

pub(crate) const fn workspace_len(variables: usize, residuals: usize) -> usize {
    Jacobian::workspace_len(variables, residuals)
        + Step::workspace_len(variables, residuals)
        + variables
        + 2 * padded(residuals)
}

/// A step that lowered the objective.
struct Accepted {
    gain: f64,
    promised: f64,
    /// No other was rejected before it.
    at_first_try: bool,
}

struct Descent<'a, 'w, P: ?Sized> {
    cpu: Cpu,
    shape: Shape,
    problem: &'a mut P,
    settings: Settings,
    damping: f64,
    promised: f64,
    /// Held by reference: the problem writes to it, and lending part of this struct would stop the compiler from
    /// treating `shape` as a constant.
    jacobian: &'a mut Jacobian<'w>,
    step: Step<'a>,
    current: Point<'a>,
    trial: Point<'a>,
    /// The problem was last evaluated at a point that was then rejected.
    has_strayed: bool,
}

#[cfg_attr(not(feature = "compact"), inline(always))]
pub(super) fn descend(
    cpu: Cpu,
    shape: Shape,
    problem: &mut (impl Sweeps + ?Sized),
    x: &mut [f64],
    settings: Settings,
    mut arena: Arena<'_>,
) -> Solution {
    let Shape { variables, residuals, .. } = shape;
    // The rows that fill whole registers come first, to stay aligned.
    arena.align_if_spare(workspace_len(variables, residuals));
    let mut descent = Descent {
        cpu,
        shape,
        problem,
        settings,
        damping: settings.damping,
        promised: f64::INFINITY,
        step: Step::new(variables, residuals, &mut arena),
        jacobian: &mut Jacobian::new(variables, residuals, &mut arena),
        trial: Point { x: arena.take(variables), residuals: arena.take(residuals) },
        current: Point { x: &mut x[..variables], residuals: arena.take(residuals) },
        has_strayed: false,
    };
    descent.evaluate();

    let (mut iterations, mut previous_gain) = (0, 0.0);
    let ending = loop {
        if iterations == settings.max_iterations {
            break Ending::IterationLimit;
        }
        descent.linearise();
        let accepted = match descent.search() {
            Ok(accepted) => accepted,
            Err(ending) => break ending,
        };
        descent.move_to_trial(&accepted);
        iterations += 1;
        if descent.foresees_no_gain(&accepted, previous_gain) {
            break Ending::ForeseenGain;
        }
        previous_gain = accepted.gain;
    };
    if descent.has_strayed {
        descent.evaluate();
    }
    Solution {
        ending,
        iterations,
        objective: descent.objective(),
        promised: descent.promised,
        damping: descent.damping,
    }
}

impl<P: Sweeps + ?Sized> Descent<'_, '_, P> {
    #[cfg_attr(not(feature = "compact"), inline(always))]
    fn evaluate(&mut self) {
        self.problem.residuals(self.current.x, self.current.residuals);
    }

    #[cfg_attr(not(feature = "compact"), inline(always))]
    fn linearise(&mut self) {
        self.problem.jacobian(self.current.x, self.jacobian);
        self.step.linearise(self.cpu, self.problem, self.jacobian.rows(self.shape), &self.current);
    }

    /// Finds the step at this damping, and returns the gain that it promises.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    fn propose(&mut self, damping: f64) -> f64 {
        self.promised = self.step.solve(self.cpu, self.jacobian.rows(self.shape), self.current.residuals, damping);
        self.promised
    }

    /// Raises the damping until a step lowers the objective, or says why there is no such step.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    fn search(&mut self) -> Result<Accepted, Ending> {
        let Settings { relative_gain, absolute_gain, usual_damping, .. } = self.settings;
        let negligible = relative_gain * sum_of_squares(self.current.residuals) + absolute_gain;
        let mut growth = 2.0;
        for attempt in 0..MAX_TRIES {
            let promised = self.propose(self.damping);
            if promised.abs() <= negligible {
                // Enough damping makes any step negligible, at the optimum or not.
                if self.damping <= usual_damping {
                    return Err(Ending::NegligibleGain);
                }
                break;
            }
            if promised > 0.0 {
                let gain = self.try_step(promised);
                if gain > LEAST_SHARE_KEPT * promised {
                    return Ok(Accepted { gain, promised, at_first_try: attempt == 0 });
                }
            }
            self.damping = (self.damping * growth).max(LEAST_RAISE * self.settings.prior_damping);
            growth = (2.0 * growth).min(64.0);
        }
        Err(self.judge_stall(negligible))
    }

    /// Takes the step into `trial`, corrects it while that helps, and returns the gain.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    fn try_step(&mut self, promised: f64) -> f64 {
        self.has_strayed = true;
        let mut gain = f64::NEG_INFINITY;
        for correction in 0..=MAX_CORRECTIONS {
            if correction > 0 {
                self.step.correct(self.cpu, self.jacobian.rows(self.shape), self.trial.residuals);
            }
            self.step.take(self.problem, self.current.x, self.trial.x);
            self.problem.residuals(self.trial.x, self.trial.residuals);
            let before = core::mem::replace(&mut gain, self.step.gain(self.problem, &self.current, &self.trial));
            if gain > 0.5 * promised || gain <= before {
                break;
            }
        }
        gain
    }

    #[cfg_attr(not(feature = "compact"), inline(always))]
    fn move_to_trial(&mut self, accepted: &Accepted) {
        self.current.x.copy_from_slice(self.trial.x);
        core::mem::swap(&mut self.current.residuals, &mut self.trial.residuals);
        self.has_strayed = false;
        self.damping = self.next_damping(accepted);
    }

    /// Nielsen's rule: less damping after a step that kept its promise, and more after one that did not.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    fn next_damping(&self, &Accepted { gain, promised, .. }: &Accepted) -> f64 {
        let Settings { least_damping, prior_damping, .. } = self.settings;
        let (share_kept, centred) = (gain / promised, 2.0 * (gain / promised) - 1.0);
        let factor = (1.0 - centred * centred * centred).max(0.02);
        let least = if prior_damping > 0.0 && share_kept < OVERSHOT && promised < NEAR_OPTIMUM * self.objective() {
            // Along the step the objective curves `2 − share_kept` times as much as the model does. Adding half of
            // what is missing keeps the next steps from swinging back and forth across the minimum.
            self.damping + 0.5 * (1.0 - share_kept) * (prior_damping + self.damping)
        } else if factor > 1.0 {
            LEAST_RAISE * prior_damping
        } else {
            0.0
        };
        (self.damping * factor).max(least_damping).max(least)
    }

    /// Only a step that damping did not cut short says anything about the next one.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    fn foresees_no_gain(&self, accepted: &Accepted, previous_gain: f64) -> bool {
        let (&Accepted { gain, promised, at_first_try }, settings) = (accepted, &self.settings);
        let is_newtons = at_first_try && self.damping < 1e-2 * settings.usual_damping && gain > 0.9 * promised;
        (is_newtons && gain * gain < settings.foreseen_gain * previous_gain)
            || (self.damping <= settings.usual_damping && promised < settings.last_gain)
    }

    /// Tells a stall that rounding or a flat optimum explains from one that leaves a real gain behind.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    fn judge_stall(&mut self, negligible: f64) -> Ending {
        let Settings { usual_damping, rounding, .. } = self.settings;
        let noise = rounding * (2.0 * libm::sqrt(sum_of_squares(self.current.residuals)) + rounding);
        let left = self.propose(usual_damping);
        // A promise that is NaN fails this test.
        if left <= STALL_SHARE * self.objective() + negligible + noise {
            Ending::StalledAtOptimum
        } else {
            Ending::Stalled
        }
    }

    #[cfg_attr(not(feature = "compact"), inline(always))]
    fn objective(&self) -> f64 {
        let priors = self.current.x.iter().enumerate().map(|(j, &value)| self.problem.prior(j, value).residual);
        priors.fold(sum_of_squares(self.current.residuals), |sum, prior| sum + prior * prior)
    }
}

fn sum_of_squares(values: &[f64]) -> f64 {
    values.iter().map(|value| value * value).sum()
}
