//! The changes of measure that scale the historical rates by `h`: exponential and JLT. They go period by period.

mod period;
mod problem;
mod scaling;
mod variables;

pub(super) use problem::workspace_len;

use super::state::{Origin, State};
use crate::arena::Arena;
use crate::chain::Measure;
use crate::matrix::Square;
use period::{Base, Period};

#[inline(never)]
pub(super) fn fit<const W: usize>(state: &mut State<'_, '_, W>, origin: Origin, mut arena: Arena<'_>) {
    let (states, options) = (state.market.states, state.options);
    let mut start = Square::identity(states);
    for (index, &years) in state.periods.lengths.iter().enumerate() {
        if origin.fits(index) {
            let base = matches!(origin, Origin::Base { .. }).then(|| Base {
                historical: state.rates(Measure::Historical, index),
                h: &state.h[index * states..][..states],
                damping: state.fits[index].damping.into(),
            });
            let (extracted, targets) = (state.rates(Measure::Extracted, index), state.period_targets(index));
            let period = Period { options, states, extracted, start: &start, years, targets };
            let result = problem::fit(&period, base.as_ref(), arena.scope());
            state.set(Measure::Historical, index, &result.historical);
            state.set(Measure::RiskNeutral, index, &result.risk_neutral);
            state.h[index * states..][..states].copy_from_slice(&result.h[..states]);
            let fit = &mut state.fits[index];
            (fit.objective, fit.bounds) = (result.solution.objective, result.bounds);
            fit.set_solution(&result.solution);
        }
        state.get(Measure::RiskNeutral, index).evolve(&mut start, years);
        state.compare_with_market(index, &start);
    }
}
