//! Many rating paths, as jump events, on a grid or as frequencies.

use super::stream::{Draws, Key, Stream};
use crate::chain::Chain;
use crate::check;
use crate::error::{Bound, ErrorKind, Result};
use crate::limits::{MAX_JUMPS, MAX_STATES, MAX_YEARS};

/// How waiting times are drawn. Both are exact; a seed gives different paths under each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// One draw per jump, by inverting the integrated exit rate across periods. It is the faster.
    #[default]
    TimeDependent,
    /// A fresh draw in every period, as in Kamm's Algorithm 3.
    PeriodByPeriod,
}

/// A change of rating.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
#[non_exhaustive]
pub struct Jump {
    /// The path's index.
    pub path: u64,
    /// The time, in years.
    pub time: f64,
    /// The state left.
    pub from: u32,
    /// The state entered.
    pub to: u32,
}

/// Draws a chain's paths up to a horizon. A longer horizon extends the same paths.
///
/// ```
/// use rxva_core::chain::{Measure, Model};
/// use rxva_core::simulation::{Jump, Simulator};
///
/// let generator = [-0.1, 0.1, 0.0, 0.0];
/// let model = Model::from_generators(2, &[1.0], &generator, &generator, [0.0; 64])?;
/// let simulator = Simulator::new(model.chain(Measure::RiskNeutral), 1.0, 42)?;
/// let mut jumps = [Jump::default(); 1000];
/// let defaults = simulator.jumps(0, 0, 1000, &mut jumps)?;
/// assert!((60..130).contains(&defaults));
/// # Ok::<(), rxva_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Simulator<'a> {
    pub(super) chain: Chain<'a>,
    pub(super) horizon: f64,
    pub(super) method: Method,
    pub(super) key: Key,
    /// Each state's exit rate integrated up to the horizon.
    pub(super) horizon_integrals: [f64; MAX_STATES],
    seed: u64,
}

impl<'a> Simulator<'a> {
    /// Uses the default [`Method`] and [`Stream`].
    pub fn new(chain: Chain<'a>, horizon: f64, seed: u64) -> Result<Self> {
        check::within("horizon", horizon, 0.0, MAX_YEARS)?;
        let mut horizon_integrals = [0.0; MAX_STATES];
        let period = chain.period_at(horizon);
        for (state, integral) in horizon_integrals.iter_mut().enumerate().take(chain.states()) {
            *integral = chain.stays(state)[period].integral_at(horizon);
        }
        Ok(Self {
            chain,
            horizon,
            method: Method::default(),
            key: Key::new(seed, Stream::default().into()),
            horizon_integrals,
            seed,
        })
    }

    /// Draws waiting times by another method.
    #[must_use]
    pub fn with_method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Draws another party's paths.
    #[must_use]
    pub fn with_stream(self, stream: Stream) -> Self {
        Self { key: Key::new(self.seed, stream.into()), ..self }
    }

    /// A path's random numbers, for a walk on other rates than the chain's.
    pub(crate) fn draws(&self, path: u64) -> Draws {
        self.key.draws(path)
    }

    /// A number of jumps that `paths` paths exceed with a probability under 10⁻³⁰.
    /// [`Simulator::jumps`] is twice as fast with a buffer this long, since it need not count first.
    pub fn jump_capacity(&self, paths: usize) -> usize {
        // The count is at most Poisson with this mean; the margin is Bernstein's inequality.
        let mean = paths as f64 * self.most_jumps_expected();
        (mean + 12.0 * libm::sqrt(mean) + 50.0) as usize
    }

    /// The mean number of jumps of a path that always had the fastest exit rate.
    pub(super) fn most_jumps_expected(&self) -> f64 {
        let fastest =
            |period| (0..self.chain.states()).map(|state| self.chain.exit_rate(period, state)).fold(0.0, f64::max);
        self.chain.pieces(0.0, self.horizon).map(|(period, years)| years * fastest(period)).sum()
    }

    /// Writes the jumps of `paths` paths from `first_path` on, in order of path and time, and returns their number.
    /// If they do not fit, the error gives the length needed.
    pub fn jumps(&self, start: usize, first_path: u64, paths: usize, out: &mut [Jump]) -> Result<usize> {
        self.check_paths(start, first_path, paths)?;
        if out.len() < self.jump_capacity(paths) || self.may_exceed_jump_limit() {
            check::output("jumps", out, self.write_jumps(start, first_path, paths, &mut [])?)?;
        }
        let count = self.write_jumps(start, first_path, paths, out)?;
        check::output("jumps", out, count).map(|_| count)
    }

    /// Writes each path's state on each date: a row per path. Dates increase and lie within the horizon.
    pub fn grid(&self, start: usize, first_path: u64, paths: usize, dates: &[f64], out: &mut [u8]) -> Result<()> {
        self.check_paths(start, first_path, paths)?;
        check::dates(dates)?;
        if let Some(date) = dates.iter().position(|&date| date > self.horizon) {
            return Err(ErrorKind::OutOfRange.of("dates").index(date).bound(Bound::AtMost(self.horizon)));
        }
        let out = check::output("states", out, paths.saturating_mul(dates.len()))?;
        self.rule_out_failure(start, first_path, paths)?;
        out.fill(start as u8);
        self.each_jump(start, first_path, paths, &mut |jumps| {
            for jump in jumps {
                let row = &mut out[(jump.path - first_path) as usize * dates.len()..][..dates.len()];
                row[dates.partition_point(|&date| date < jump.time)..].fill(jump.to as u8);
            }
        })
    }

    /// Estimates the row-major transition matrix up to the horizon from `paths` paths a rating.
    /// Rating `i` uses the paths from `i · paths` on.
    pub fn transition_frequencies(&self, paths: usize, out: &mut [f64]) -> Result<()> {
        let states = self.chain.states();
        let out = self.frequencies(paths, states, out, &|jump, counts| {
            counts[jump.from as usize] -= 1.0;
            counts[jump.to as usize] += 1.0;
        })?;
        out.iter_mut().step_by(states + 1).for_each(|count| *count += paths as f64);
        out.iter_mut().for_each(|count| *count /= paths as f64);
        Ok(())
    }

    /// Estimates [`Chain::pre_default`] from the same paths as [`Simulator::transition_frequencies`].
    pub fn pre_default_frequencies(&self, paths: usize, out: &mut [f64]) -> Result<()> {
        let ratings = self.chain.states() - 1;
        let out = self.frequencies(paths, ratings, out, &|jump, counts| {
            counts[jump.from as usize] += f64::from(jump.to as usize == ratings)
        })?;
        out.iter_mut().for_each(|count| *count /= paths as f64);
        Ok(())
    }

    /// Counts into an `order × order` matrix with a row per starting state.
    fn frequencies<'o>(
        &self,
        paths: usize,
        order: usize,
        out: &'o mut [f64],
        count: &dyn Fn(Jump, &mut [f64]),
    ) -> Result<&'o mut [f64]> {
        if paths == 0 {
            return Err(ErrorKind::Empty.of("paths"));
        }
        check::paths(0, paths)?;
        let out = check::output("out", out, order * order)?;
        let first_path = |start: usize| start as u64 * paths as u64;
        (0..order).try_for_each(|start| self.rule_out_failure(start, first_path(start), paths))?;
        out.fill(0.0);
        for (start, counts) in out.chunks_exact_mut(order).enumerate() {
            self.each_jump(start, first_path(start), paths, &mut |jumps| {
                jumps.iter().for_each(|&jump| count(jump, counts))
            })?;
        }
        Ok(out)
    }

    fn check_paths(&self, start: usize, first_path: u64, paths: usize) -> Result<()> {
        check::index("start", start, self.chain.states())?;
        check::paths(first_path, paths)
    }

    fn may_exceed_jump_limit(&self) -> bool {
        self.jump_capacity(1) > MAX_JUMPS
    }

    /// Outputs are written only on success, so paths that could fail are walked once beforehand.
    fn rule_out_failure(&self, start: usize, first_path: u64, paths: usize) -> Result<()> {
        if self.may_exceed_jump_limit() { self.each_jump(start, first_path, paths, &mut |_| {}) } else { Ok(()) }
    }

    /// Writes the jumps that fit, and counts them all.
    fn write_jumps(&self, start: usize, first_path: u64, paths: usize, out: &mut [Jump]) -> Result<usize> {
        let mut count = 0usize;
        self.each_jump(start, first_path, paths, &mut |jumps| {
            let end = count.saturating_add(jumps.len());
            if let Some(slots) = out.get_mut(count..end) {
                slots.copy_from_slice(jumps);
            }
            count = end;
        })?;
        Ok(count)
    }
}
