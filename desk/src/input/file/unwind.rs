//! Contains the panics of a parser that is not ours.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

thread_local! {
    static CONTAINING: Cell<bool> = const { Cell::new(false) };
}

/// Whether a panic on this thread would now become a reader's error, as one in the parser of a damaged workbook does.
///
/// The library installs no panic hook. A program's own hook may ask this, and then print nothing.
pub fn is_containing_panics() -> bool {
    CONTAINING.get()
}

/// Returns `None` if `work` panics.
pub fn contained<T>(work: impl FnOnce() -> T) -> Option<T> {
    CONTAINING.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    CONTAINING.set(false);
    outcome.ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_none() {
        assert_eq!(contained(is_containing_panics), Some(true));
        assert_eq!(contained(|| -> i32 { panic!("damaged") }), None);
        assert!(!is_containing_panics());
    }
}
