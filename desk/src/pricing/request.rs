//! What a run works out beside the totals, and how it runs.

use std::ops::ControlFlow;

/// Is told of each block of paths and each date of a fit of levels, on any thread. `Break` ends the run with an error
/// of the kind `Cancelled`.
pub type Watcher<'a> = &'a (dyn Fn(Progress) -> ControlFlow<()> + Sync);

/// How far a run has come.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Progress {
    /// The paths that were handed out before this block.
    pub paths: u64,
    /// From 0 to 1. It is unknown for a cube in a pipe.
    pub share: Option<f64>,
}

/// By default, the totals alone, on all of the pool's threads.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct Request<'a> {
    /// Also the profiles by date, the effective EPE and the CVA by rating.
    pub profiles: bool,
    /// Also the effect of 1 bp on each party's spread at each tenor.
    pub sensitivities: bool,
    /// Also the PFE at each of these levels, from 0 to 1.
    pub pfe: &'a [f64],
    /// Also each path's own prices, whose means are the totals.
    pub by_path: bool,
    /// Also the path with this index, in full.
    pub trace: Option<u64>,
    /// The most threads to price on. One keeps to the calling thread.
    pub threads: Option<usize>,
    /// Follows the run, and may stop it.
    pub watcher: Option<Watcher<'a>>,
    /// The set is one of a book's many, so no advice may cost it a second pricing.
    pub(crate) is_in_book: bool,
}

impl Request<'_> {
    pub(super) fn thread_count(&self) -> usize {
        self.threads.unwrap_or(usize::MAX).clamp(1, rayon::current_num_threads())
    }

    /// Reports that the run is still getting ready to price.
    pub(super) fn report_start(&self) -> crate::Result<()> {
        self.report(Progress { paths: 0, share: Some(0.0) })
    }

    pub(super) fn report(&self, progress: Progress) -> crate::Result<()> {
        let stops = self.watcher.is_some_and(|watch| watch(progress).is_break());
        if stops { Err(crate::Error::cancelled()) } else { Ok(()) }
    }
}
