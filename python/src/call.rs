//! A call into the library: off the interpreter's lock, open to Ctrl-C, and with its notes and errors as Python's.

use std::cell::OnceCell;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rxva_desk::pricing::Watcher;
use rxva_desk::{Error, ErrorKind, Level, MAX_THREADS, Message, Notes, Result, Setting, input, pool_size};

/// How often the waiting thread looks for a signal.
const POLL: Duration = Duration::from_millis(50);
/// That of a main thread, on which the command works.
const STACK_BYTES: usize = 8 << 20;
/// For work that is not parallel.
pub const ONE_THREAD: Option<usize> = Some(1);

/// What the threads of one call share with the one that waits for them.
#[derive(Default)]
struct State {
    is_stopped: Arc<AtomicBool>,
    reads_array: AtomicBool,
}

thread_local! {
    /// Each call has threads of its own.
    static STATE: OnceCell<Arc<State>> = const { OnceCell::new() };
}

/// The flag that a signal sets, on a thread that works for a call.
pub fn stop_flag() -> Option<Arc<AtomicBool>> {
    STATE.with(|state| Some(Arc::clone(&state.get()?.is_stopped)))
}

/// Says that this thread's call is about to read an array of the caller's. It fails if the caller has stopped waiting.
pub fn before_reading_array() -> Result<()> {
    // Each side sets its own flag before it reads the other's, so at least one sees that the other has.
    let is_stopped = |state: &Arc<State>| {
        state.reads_array.store(true, Ordering::SeqCst);
        state.is_stopped.load(Ordering::SeqCst)
    };
    if STATE.with(|state| state.get().is_some_and(is_stopped)) { Err(Error::invalid("cancelled")) } else { Ok(()) }
}

/// Runs `work` on up to `threads` threads, or on one for each core, and waits for it or for a signal.
///
/// After a signal the work ends when it next asks its watcher, or reads a row of a cube. If it reads an array of the
/// caller's, who may then write to it, this waits for that end. Any other work owns all that it uses.
pub fn call<T: Send + 'static>(
    py: Python<'_>,
    threads: Option<usize>,
    work: impl FnOnce(&mut Notes, Watcher<'_>) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    if threads.is_some_and(|threads| !(1..=MAX_THREADS).contains(&threads)) {
        return Err(exception(py, &Error::invalid(format!("threads must be from 1 to {MAX_THREADS}"))));
    }
    // Zero leaves the number to rayon, which heeds RAYON_NUM_THREADS.
    let threads = threads.map_or(0, |asked| pool_size(Some(asked)));
    // A pool that outlived the call would have no threads in a process that `fork` made, and would hang there.
    let (state, pool) = (Arc::new(State::default()), rayon::ThreadPoolBuilder::new());
    let shared = Arc::clone(&state);
    let share = move |_| STATE.with(|own| drop(own.set(Arc::clone(&shared))));
    let pool = pool.num_threads(threads).stack_size(STACK_BYTES).start_handler(share).build();
    let pool = pool.map_err(|error| PyRuntimeError::new_err(format!("cannot start the threads: {error}")))?;
    let ((sender, mut receiver), stops) = (channel(), Arc::clone(&state.is_stopped));
    pool.spawn(move || {
        let watcher =
            |_| if stops.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        let mut notes = Notes::default();
        let outcome = catch_unwind(AssertUnwindSafe(|| work(&mut notes, &watcher)));
        // Nobody may listen after a signal.
        let _ = sender.send((outcome, notes));
    });
    loop {
        let waiting = &mut receiver;
        match py.detach(move || waiting.recv_timeout(POLL)) {
            Ok((outcome, notes)) => return told(py, outcome.unwrap_or_else(|panic| resume_unwind(panic)), notes),
            Err(RecvTimeoutError::Timeout) => {
                if let Err(signal) = py.check_signals() {
                    state.is_stopped.store(true, Ordering::SeqCst);
                    if state.reads_array.load(Ordering::SeqCst) {
                        drop(py.detach(move || receiver.recv()));
                    }
                    return Err(signal);
                }
            }
            Err(RecvTimeoutError::Disconnected) => return Err(PyRuntimeError::new_err("the work gave no result")),
        }
    }
}

/// Issues the notes as warnings, whether or not the call failed.
pub fn told<T>(py: Python<'_>, outcome: Result<T>, mut notes: Notes) -> PyResult<T> {
    for note in notes.take() {
        errors(py)?.call_method1("tell", (in_python(&note.message), note.level == Level::Warning))?;
    }
    raised(py, outcome)
}

pub fn raised<T>(py: Python<'_>, outcome: Result<T>) -> PyResult<T> {
    outcome.map_err(|error| exception(py, &error))
}

pub fn exception(py: Python<'_>, error: &Error) -> PyErr {
    let class = if error.kind() == ErrorKind::File(input::ErrorKind::Unreadable) { "FileError" } else { "InputError" };
    let made = errors(py).and_then(|module| module.call_method1(class, (in_python(error.message()),)));
    made.map_or_else(|failure| failure, PyErr::from_value)
}

fn errors(py: Python<'_>) -> PyResult<Bound<'_, PyModule>> {
    py.import("rxva._errors")
}

/// A message from a result's JSON, with its settings as Python's arguments.
#[pyfunction]
pub fn worded(py: Python<'_>, message: String) -> PyResult<String> {
    Ok(in_python(&raised(py, serde_json::from_value(message.into()).map_err(Error::invalid))?))
}

fn in_python(message: &Message) -> String {
    message.worded(|Setting { name, value, .. }| {
        let name = match name {
            "bank-wrong-way" => "the bank's wrong_way",
            "default-free-bank" => "default-free bank",
            "default-state" => "default_states",
            "discount-rate" => "discount",
            "lagged-cube" => "lagged",
            "matrix" => "matrices",
            "p-generator" => "p",
            "q-generator" => "q",
            "pd-weight" => "pd_weights",
            "rate-weight" => "rate_weights",
            "random-portfolio" => "terms",
            "save-levels" => "Levels.save",
            "trace-path" => "trace",
            other => other,
        };
        match value {
            Some(value) => format!("{}=\"{value}\"", name.replace('-', "_")),
            None if name.contains(' ') => name.to_owned(),
            None => name.replace('-', "_"),
        }
    })
}
