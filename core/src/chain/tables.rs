//! A chain's generators and the tables that simulation reads, in one flat slice.

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};

use crate::arena::words;
use crate::check;
use crate::error::Result;
use crate::generators::Generator;
use crate::matrix::Algebra;

/// The rating chain under one measure: a generator for each period, of which the last goes on for ever.
///
/// States run from the best rating to the worst, and then default.
#[derive(Clone, Copy, Debug)]
pub struct Chain<'a> {
    states: usize,
    /// The end of each period.
    ends: &'a [f64],
    /// By period, row and column.
    rates: &'a [f64],
    /// By period, row and column: the probability that a jump goes to that column or an earlier one.
    destinations: &'a [f64],
    /// By row and period.
    stays: &'a [Stay],
}

/// One state in one period.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Stay {
    pub start: f64,
    /// Infinite for the last period.
    pub end: f64,
    pub exit_rate: f64,
    /// The exit rate integrated from zero to `start`.
    pub integral: f64,
}

impl Stay {
    const FOR_EVER: Self = Self { start: 0.0, end: f64::INFINITY, exit_rate: 0.0, integral: 0.0 };

    /// The exit rate integrated from zero to `time`.
    #[inline(always)]
    pub fn integral_at(&self, time: f64) -> f64 {
        self.integral + self.exit_rate * (time - self.start)
    }
}

impl Chain<'static> {
    /// One rating that never defaults, for a party whose own default is ignored.
    pub const DEFAULT_FREE: Self =
        Self { states: 2, ends: &[1.0], rates: &[0.0; 4], destinations: &[1.0; 4], stays: &[Stay::FOR_EVER; 2] };
}

impl<'a> Chain<'a> {
    pub(crate) const fn storage_len(states: usize, periods: usize) -> usize {
        periods * (1 + 2 * states * states + words::<Stay>(states))
    }

    /// Views storage that a [`ChainBuilder`] or [`Chain::copy_to`] has filled.
    #[inline]
    pub(crate) fn view(states: usize, periods: usize, storage: &'a [f64]) -> Self {
        let (ends, rest) = storage.split_at(periods);
        let (rates, rest) = rest.split_at(periods * states * states);
        let (destinations, rest) = rest.split_at(periods * states * states);
        Self { states, ends, rates, destinations, stays: cast_slice(&rest[..words::<Stay>(states * periods)]) }
    }

    pub(crate) fn copy_to(&self, storage: &mut [f64]) {
        let values = [self.ends, self.rates, self.destinations, cast_slice(self.stays)].into_iter().flatten();
        storage.iter_mut().zip(values).for_each(|(slot, value)| *slot = *value);
    }

    /// The number of states, default included.
    pub const fn states(&self) -> usize {
        self.states
    }

    /// The end of each period, in years.
    pub const fn period_ends(&self) -> &'a [f64] {
        self.ends
    }

    /// A period's generator: row-major rates per year.
    pub fn generator(&self, period: usize) -> Result<&'a [f64]> {
        check::index("period", period, self.ends.len())?;
        Ok(self.period_rates(period))
    }

    pub(crate) const fn all_rates(&self) -> &'a [f64] {
        self.rates
    }

    pub(crate) fn period_rates(&self, period: usize) -> &'a [f64] {
        &self.rates[period * self.states * self.states..][..self.states * self.states]
    }

    #[inline]
    pub(crate) fn rate(&self, period: usize, from: usize, to: usize) -> f64 {
        self.rates[(period * self.states + from) * self.states + to]
    }

    #[inline]
    pub(crate) fn exit_rate(&self, period: usize, state: usize) -> f64 {
        -self.rate(period, state, state)
    }

    #[inline]
    pub(crate) fn destinations(&self, period: usize, from: usize) -> &'a [f64] {
        &self.destinations[(period * self.states + from) * self.states..][..self.states]
    }

    /// A state's stay in each period.
    #[inline]
    pub(crate) fn stays(&self, state: usize) -> &'a [Stay] {
        &self.stays[state * self.ends.len()..][..self.ends.len()]
    }

    #[inline]
    pub(crate) fn period_start(&self, period: usize) -> f64 {
        self.ends.get(period.wrapping_sub(1)).copied().unwrap_or(0.0)
    }

    /// When a period's generator stops applying.
    #[inline]
    pub(crate) fn period_end(&self, period: usize) -> f64 {
        if period + 1 < self.ends.len() { self.ends[period] } else { f64::INFINITY }
    }

    /// The period that applies just after `time`.
    pub(crate) fn period_at(&self, time: f64) -> usize {
        self.ends[..self.ends.len() - 1].partition_point(|&end| end <= time)
    }

    /// The periods that meet `from..to`, each with the length of the overlap.
    pub(crate) fn pieces(&self, from: f64, to: f64) -> impl Iterator<Item = (usize, f64)> + use<'a> {
        let chain = *self;
        (self.period_at(from)..self.ends.len())
            .map(move |period| (period, chain.period_end(period).min(to) - chain.period_start(period).max(from)))
            .take_while(|&(_, years)| years > 0.0)
    }
}

/// Fills a chain's storage, one period after another.
pub(crate) struct ChainBuilder<'a> {
    pub states: usize,
    pub periods: usize,
    pub storage: &'a mut [f64],
}

impl ChainBuilder<'_> {
    pub fn set<const W: usize>(&mut self, period: usize, end: f64, generator: &Generator<W>) {
        let Self { states, periods, .. } = *self;
        let cells = states * states;
        let (ends, rest) = self.storage.split_at_mut(periods);
        let (rates, rest) = rest.split_at_mut(periods * cells);
        let (destinations, rest) = rest.split_at_mut(periods * cells);
        let stays: &mut [Stay] = cast_slice_mut(&mut rest[..words::<Stay>(states * periods)]);
        ends[period] = end;
        let end = if period + 1 < periods { end } else { f64::INFINITY };
        Algebra::<W>::new(states - 1).tuned(
            #[inline(always)]
            |Algebra { rows: ratings, .. }| {
                let states = ratings + 1;
                generator.rates().write_rows(states, &mut rates[period * cells..][..states * states]);
                let destinations = &mut destinations[period * cells..][..states * states];
                for (i, destinations) in destinations.chunks_exact_mut(states).enumerate() {
                    write_destinations(&generator.rates()[i], i, destinations);
                }
            },
        );
        for (i, stays) in stays.chunks_exact_mut(periods).enumerate() {
            let (start, integral) =
                stays[..period].last().map_or((0.0, 0.0), |stay| (stay.end, stay.integral_at(stay.end)));
            stays[period] = Stay { start, end, exit_rate: 0.0 - generator.rates()[i][i], integral };
        }
    }
}

/// Writes the running total of the rates out of state `from`, over its exit rate.
#[inline(always)]
fn write_destinations<const W: usize>(rates: &[f64; W], from: usize, out: &mut [f64]) {
    let (exit, mut sum) = (0.0 - rates[from], 0.0);
    if exit == 0.0 {
        return out.fill(1.0);
    }
    // The sum reaches the exit rate exactly, so a state with no rate is never drawn.
    for (to, (out, &rate)) in out.iter_mut().zip(rates).enumerate() {
        sum += if to == from { 0.0 } else { rate };
        *out = sum;
    }
    out.iter_mut().for_each(|sum| *sum /= exit);
}
