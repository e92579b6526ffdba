//! What a model can be asked.

use crate::array::rxva_array;
use crate::boundary::failure::Failure;
use crate::boundary::handle::get;
use crate::boundary::pointers::output;
use crate::error::{call, rxva_error};
use crate::model::{read_chain, rxva_measure, rxva_model};
use crate::status::rxva_status;

/// The number of states, default included; zero for a bad handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_model_states(model: *const rxva_model) -> usize {
    unsafe { get("model", model) }.map_or(0, |stored| stored.model.states())
}

/// The end of each period, in the model's memory; none for a bad handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_model_period_ends(model: *const rxva_model) -> rxva_array {
    unsafe { get("model", model) }.map_or(rxva_array::EMPTY, |stored| rxva_array::of(stored.model.period_ends()))
}

/// Writes a period's generator: states x states rates.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_model_generator(
    model: *const rxva_model,
    measure: rxva_measure,
    period: usize,
    out: *mut f64,
    capacity: usize,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe {
        call(error, || {
            let rates = read_chain("model", model, measure)?.generator(period)?;
            output("out", out, capacity)?
                .get_mut(..rates.len())
                .ok_or(Failure::too_small("out", rates.len()))?
                .copy_from_slice(rates);
            Ok(())
        })
    }
}

/// Writes the states x states transition matrix between two times: the product of exp(generator x overlap).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_model_transition(
    model: *const rxva_model,
    measure: rxva_measure,
    from: f64,
    to: f64,
    out: *mut f64,
    capacity: usize,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe {
        call(error, || {
            Ok(read_chain("model", model, measure)?.transition_into(from, to, output("out", out, capacity)?)?)
        })
    }
}

/// Writes the probability of default within `horizon`, by starting rating i and last rating j before default:
/// the integral of P(i to j by s) x Q(j, default) at s, in (states - 1) x (states - 1) values.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_model_pre_default(
    model: *const rxva_model,
    measure: rxva_measure,
    horizon: f64,
    out: *mut f64,
    capacity: usize,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe {
        call(error, || Ok(read_chain("model", model, measure)?.pre_default(horizon, output("out", out, capacity)?)?))
    }
}
