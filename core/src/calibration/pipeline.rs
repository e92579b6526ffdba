//! The stages of a calibration, in order: adjust, extract, fit, fit the shift, and measure.

use super::options::{ChangeOfMeasure, Options};
use super::periods::Periods;
use super::report::Calibration;
use super::state::{self, Origin, State};
use super::{diagnostics, inputs, nearest, scaled};
use crate::arena::Arena;
use crate::chain::Measure;
use crate::error::Result;
use crate::generators::extraction_workspace_len;
use crate::limits::MAX_PERIODS;
use crate::market::Market;

pub(super) fn workspace_len(market: &Market<'_>, options: &Options<'_>, periods: &Periods) -> Result<usize> {
    let states = market.states;
    let fit = match options.change_of_measure {
        ChangeOfMeasure::Identity => 0,
        ChangeOfMeasure::Nearest => nearest::workspace_len(states, periods.count(), options),
        ChangeOfMeasure::Exponential | ChangeOfMeasure::Jlt => scaled::workspace_len(states, options),
    };
    let shifted_curves = (states - 1) * MAX_PERIODS;
    let scratch = fit.max(extraction_workspace_len(states)).max(shifted_curves);
    Ok(state::workspace_len(market, options, periods.count())? + scratch)
}

#[inline(never)]
pub(super) fn run<'w, const W: usize>(
    base: Option<&Calibration<'_>>,
    market: &Market<'_>,
    options: &Options<'_>,
    periods: &Periods,
    mut arena: Arena<'w>,
) -> Result<Calibration<'w>> {
    let mut state = State::<W>::new(market, options, periods, &mut arena)?;
    inputs::adjust(&mut state)?;
    if let Some(base) = base {
        state.adopt(base)?;
    } else {
        if market.shift.is_some() {
            // A bad shift is refused before the work on its base.
            inputs::read_targets(&mut state, market.shift, arena.scope())?;
        }
        inputs::read_targets(&mut state, None, arena.scope())?;
        inputs::extract(&mut state, arena.scope());
        fit(&mut state, Origin::Scratch, arena.scope());
    }
    if (base.is_some() || market.shift.is_some())
        && let Some(first_moved) = inputs::read_targets(&mut state, market.shift, arena.scope())?
    {
        fit(&mut state, Origin::Base { first_moved }, arena);
    }
    diagnostics::measure(&mut state);
    Ok(state.finish())
}

fn fit<const W: usize>(state: &mut State<'_, '_, W>, origin: Origin, arena: Arena<'_>) {
    match state.options.change_of_measure {
        ChangeOfMeasure::Identity => {
            state.keep_extracted(Measure::Historical);
            state.keep_extracted(Measure::RiskNeutral);
        }
        ChangeOfMeasure::Nearest => {
            state.keep_extracted(Measure::Historical);
            nearest::fit(state, origin, arena);
        }
        ChangeOfMeasure::Exponential | ChangeOfMeasure::Jlt => scaled::fit(state, origin, arena),
    }
}
