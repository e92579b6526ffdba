//! Rating paths.

use core::ptr;

use rxva_core::simulation::{Jump, Method, Simulator, Stream};

use crate::array::rxva_array;
use crate::boundary::failure::{Result, choice};
use crate::boundary::pointers::{out, output, same_layout};
use crate::boundary::versioned::{read, versioned};
use crate::defaults::fill;
use crate::error::{call, rxva_error};
use crate::model::{RXVA_MEASURE_RISK_NEUTRAL, read_chain, rxva_measure, rxva_model};
use crate::party::{RXVA_PARTY_COUNTERPARTY, rxva_party};
use crate::status::rxva_status;

/// How waiting times are drawn: `RXVA_METHOD_*`. Both are exact; a seed gives different paths under each.
pub type rxva_method = i32;
/// One draw per jump, by inverting the integrated exit rate. It is the faster.
pub const RXVA_METHOD_TIME_DEPENDENT: rxva_method = 0;
/// A fresh draw in every period, as in Kamm's Algorithm 3.
pub const RXVA_METHOD_PERIOD_BY_PERIOD: rxva_method = 1;
const METHODS: &[Method] = &[Method::TimeDependent, Method::PeriodByPeriod];

const STREAMS: &[Stream] = &[Stream::Bank, Stream::Counterparty];

/// Which paths to draw. A path depends on these and its index, never on which others are drawn.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rxva_simulation {
    /// Set by `rxva_simulation_defaults`.
    pub size: usize,
    /// The model.
    pub model: *const rxva_model,
    /// The default is one year. A longer horizon extends the same paths.
    pub horizon: f64,
    /// The seed.
    pub seed: u64,
    /// The default is Q.
    pub measure: rxva_measure,
    /// The default is time-dependent.
    pub method: rxva_method,
    /// Whose random stream to use; the two are independent. The default is the counterparty's.
    pub stream: rxva_party,
}

/// A change of rating.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rxva_jump {
    /// The path's index.
    pub path: u64,
    /// When.
    pub time: f64,
    /// The state left.
    pub from: u32,
    /// The state entered.
    pub to: u32,
}

same_layout!(rxva_jump, Jump: path, time, from, to);

versioned!(rxva_simulation, first released up to stream);

impl Default for rxva_simulation {
    fn default() -> Self {
        Self {
            size: size_of::<Self>(),
            model: ptr::null(),
            horizon: 1.0,
            seed: 0,
            measure: RXVA_MEASURE_RISK_NEUTRAL,
            method: RXVA_METHOD_TIME_DEPENDENT,
            stream: RXVA_PARTY_COUNTERPARTY,
        }
    }
}

/// # Safety
/// `simulation` is null, or reaches as many bytes as its `size` says. Its model lasts for `'a`.
unsafe fn read_simulator<'a>(simulation: *const rxva_simulation) -> Result<Simulator<'a>> {
    unsafe {
        let given = read("simulation", simulation)?;
        Ok(Simulator::new(read_chain("model", given.model, given.measure)?, given.horizon, given.seed)?
            .with_method(choice("method", given.method, METHODS)?)
            .with_stream(choice("stream", given.stream, STREAMS)?))
    }
}

/// Fills `simulation`, whose sizeof is `size`, with the defaults.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_simulation_defaults(simulation: *mut rxva_simulation, size: usize) -> rxva_status {
    unsafe { fill(simulation, size, Ok(rxva_simulation::default())) }
}

/// A number of jumps that `paths` paths exceed with a probability under 1e-30. With a shorter buffer,
/// `rxva_simulation_jumps` has to count first and takes twice as long.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_simulation_jump_capacity(
    simulation: *const rxva_simulation,
    paths: usize,
    capacity: *mut usize,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe {
        call(error, || {
            out("capacity", capacity)?.write(read_simulator(simulation)?.jump_capacity(paths));
            Ok(())
        })
    }
}

/// Writes the jumps of `paths` paths from `first_path` on, which start in state `start`, in order of path and time.
/// If they do not fit, nothing is written and `error->limit` is their number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_simulation_jumps(
    simulation: *const rxva_simulation,
    start: usize,
    first_path: u64,
    paths: usize,
    jumps: *mut rxva_jump,
    capacity: usize,
    count: *mut usize,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe {
        call(error, || {
            let (jumps, count) = (output("jumps", jumps, capacity)?, out("count", count)?);
            count.write(read_simulator(simulation)?.jumps(start, first_path, paths, jumps)?);
            Ok(())
        })
    }
}

/// Writes each path's state on each date: a row per path. The dates increase and lie within the horizon.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_simulation_grid(
    simulation: *const rxva_simulation,
    start: usize,
    first_path: u64,
    paths: usize,
    dates: rxva_array,
    states: *mut u8,
    capacity: usize,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe {
        call(error, || {
            let (dates, states) = (dates.read("dates")?, output("states", states, capacity)?);
            Ok(read_simulator(simulation)?.grid(start, first_path, paths, dates, states)?)
        })
    }
}

/// Estimates `rxva_model_transition` up to the horizon. Rating i uses `paths` paths from i x `paths` on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_simulation_transition(
    simulation: *const rxva_simulation,
    paths: usize,
    out: *mut f64,
    capacity: usize,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe {
        call(error, || Ok(read_simulator(simulation)?.transition_frequencies(paths, output("out", out, capacity)?)?))
    }
}

/// Estimates `rxva_model_pre_default` from the same paths.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rxva_simulation_pre_default(
    simulation: *const rxva_simulation,
    paths: usize,
    out: *mut f64,
    capacity: usize,
    error: *mut rxva_error,
) -> rxva_status {
    unsafe {
        call(error, || Ok(read_simulator(simulation)?.pre_default_frequencies(paths, output("out", out, capacity)?)?))
    }
}
