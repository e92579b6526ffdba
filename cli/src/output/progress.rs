//! A progress bar on standard error. It shows only at a terminal, and only once a run has taken a while.

use std::ops::ControlFlow;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::numbers;

const QUIET_START: Duration = Duration::from_millis(500);
const STEPS: u64 = 10_000;

pub struct Progress(ProgressBar);

impl Progress {
    pub fn start() -> Self {
        let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%  {msg}  {eta} left");
        let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
        Self(ProgressBar::new(STEPS).with_style(style).with_finish(ProgressFinish::AndClear))
    }

    /// The watcher of a pricing run, which never stops it.
    pub fn watch(&self, progress: rxva_desk::pricing::Progress) -> ControlFlow<()> {
        self.show(progress.paths, progress.share);
        ControlFlow::Continue(())
    }

    /// `share` runs from 0 to 1, and is unknown for a pipe.
    pub fn show(&self, paths: u64, share: Option<f64>) {
        if !self.0.is_hidden() && self.0.elapsed() >= QUIET_START {
            self.0.set_position((share.unwrap_or(0.0) * STEPS as f64) as u64);
            self.0.set_message(format!("{} paths", numbers::count(paths)));
        }
    }
}
