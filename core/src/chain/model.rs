//! The chains of one rating scale under every measure.

use super::{Chain, ChainBuilder};
use crate::check;
use crate::error::Result;
use crate::generators::Generator;
use crate::matrix::with_width;
use crate::simd::Cpu;

/// Which of a model's chains.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Measure {
    /// P: the historical chain after calibration.
    Historical,
    /// Q: the risk-neutral chain, which prices.
    RiskNeutral,
    /// The historical chain as extracted from the agency's matrices, before calibration moved it.
    Extracted,
}

pub(super) const MEASURES: [Measure; 3] = [Measure::Historical, Measure::RiskNeutral, Measure::Extracted];

/// The number of `f64` that a [`Model`] of this shape is stored in.
pub fn model_len(states: usize, periods: usize) -> Result<usize> {
    check::states(states)?;
    check::periods("period_ends", periods)?;
    Ok(MEASURES.len() * Chain::storage_len(states, periods))
}

/// Rating chains under the historical and risk-neutral measures.
///
/// It lives in storage that the caller chooses: an array, a slice or a `Vec` of `f64`.
///
/// ```
/// use rxva_core::chain::{Measure, Model};
///
/// let generator = [-0.02, 0.02, 0.0, 0.0];
/// let model = Model::from_generators(2, &[1.0], &generator, &generator, [0.0; 64])?;
/// let five_years = model.chain(Measure::RiskNeutral).transition::<2>(0.0, 5.0)?;
/// assert!((five_years[(0, 0)] - (-0.1f64).exp()).abs() < 1e-15);
/// # Ok::<(), rxva_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Model<S> {
    states: usize,
    periods: usize,
    storage: S,
}

impl<S: AsRef<[f64]>> Model<S> {
    /// The number of states, default included.
    pub const fn states(&self) -> usize {
        self.states
    }

    /// The end of each period, in years.
    pub fn period_ends(&self) -> &[f64] {
        &self.storage.as_ref()[..self.periods]
    }

    /// The chain under one measure.
    pub fn chain(&self, measure: Measure) -> Chain<'_> {
        let start = measure as usize * Chain::storage_len(self.states, self.periods);
        Chain::view(self.states, self.periods, &self.storage.as_ref()[start..])
    }

    /// Copies the model into other storage of at least [`model_len`] values.
    pub fn copy_to<T: AsMut<[f64]>>(&self, mut storage: T) -> Result<Model<T>> {
        let len = model_len(self.states, self.periods)?;
        check::output("storage", storage.as_mut(), len)?.copy_from_slice(&self.storage.as_ref()[..len]);
        Ok(Model { states: self.states, periods: self.periods, storage })
    }
}

impl<S: AsMut<[f64]>> Model<S> {
    /// A model of the caller's own generators: a row-major `states × states` matrix per period under
    /// each measure. `storage` holds at least [`model_len`] values.
    pub fn from_generators(
        states: usize,
        period_ends: &[f64],
        historical: &[f64],
        risk_neutral: &[f64],
        storage: S,
    ) -> Result<Self> {
        Self::from_all_generators(states, period_ends, historical, risk_neutral, historical, storage)
    }

    /// [`Model::from_generators`], with the [extracted](Measure::Extracted) generators apart from the historical ones.
    pub fn from_all_generators(
        states: usize,
        period_ends: &[f64],
        historical: &[f64],
        risk_neutral: &[f64],
        extracted: &[f64],
        storage: S,
    ) -> Result<Self> {
        model_len(states, period_ends.len())?;
        let cells = period_ends.len() * states * states;
        let all = [historical, risk_neutral, extracted];
        for (name, rates) in INPUT_NAMES.into_iter().zip(all) {
            check::length(name, rates.len(), cells)?;
        }
        Self::from_source(states, period_ends, &|measure, cell| all[measure as usize][cell], storage)
    }

    /// Checks every generator before it writes any. `rate` takes a cell's index within a measure's matrices.
    pub(super) fn from_source(
        states: usize,
        period_ends: &[f64],
        rate: &dyn Fn(Measure, usize) -> f64,
        mut storage: S,
    ) -> Result<Self> {
        let periods = period_ends.len();
        let len = model_len(states, periods)?;
        check::tenors("period_ends", period_ends)?;
        // Caches the CPU check before threads share the model; race detectors would flag their doing it.
        Cpu::best().widest();
        let builder = ModelBuilder::new(states, periods, check::output("storage", storage.as_mut(), len)?);
        with_width!(states, check_and_fill(builder, period_ends, rate))?;
        Ok(Self { states, periods, storage })
    }
}

impl<'a> Model<&'a mut [f64]> {
    /// The same model on a shared borrow, which can be copied.
    pub const fn into_shared(self) -> Model<&'a [f64]> {
        Model { states: self.states, periods: self.periods, storage: self.storage }
    }
}

const INPUT_NAMES: [&str; 3] = ["historical", "risk_neutral", "extracted"];

#[inline(never)]
fn check_and_fill<const W: usize>(
    mut builder: ModelBuilder<'_>,
    ends: &[f64],
    rate: &dyn Fn(Measure, usize) -> f64,
) -> Result<()> {
    let states = builder.states;
    for write in [false, true] {
        for (measure, name) in MEASURES.into_iter().zip(INPUT_NAMES) {
            for (period, &end) in ends.iter().enumerate() {
                let mut rows = [[0.0; W]; W];
                let rows = &mut rows.as_flattened_mut()[..states * states];
                for (cell, value) in rows.iter_mut().enumerate() {
                    *value = rate(measure, period * states * states + cell);
                }
                let generator =
                    Generator::<W>::checked(name, states, rows).map_err(|error| error.tenor(period, end))?;
                if write {
                    builder.set(measure, period, end, &generator);
                }
            }
        }
    }
    Ok(())
}

/// Fills a model's storage. Each measure's periods are set in order.
pub(crate) struct ModelBuilder<'a> {
    states: usize,
    periods: usize,
    storage: &'a mut [f64],
}

impl<'a> ModelBuilder<'a> {
    pub fn new(states: usize, periods: usize, storage: &'a mut [f64]) -> Self {
        Self { states, periods, storage }
    }

    pub fn set<const W: usize>(&mut self, measure: Measure, period: usize, end: f64, generator: &Generator<W>) {
        let Self { states, periods, .. } = *self;
        let storage = &mut self.storage[measure as usize * Chain::storage_len(states, periods)..];
        ChainBuilder { states, periods, storage }.set(period, end, generator);
    }

    /// A row-major generator that has been set.
    pub fn rates(&self, measure: Measure, period: usize) -> &[f64] {
        let storage = &self.storage[measure as usize * Chain::storage_len(self.states, self.periods)..];
        Chain::view(self.states, self.periods, storage).period_rates(period)
    }

    pub fn finish(self) -> Model<&'a [f64]> {
        Model { states: self.states, periods: self.periods, storage: self.storage }
    }
}
