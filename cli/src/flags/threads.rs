//! How many threads work.

use anyhow::Context;

use super::values;

/// More would only spin while they wait for work.
const MOST_FOR_EACH_CORE: usize = 8;

#[derive(clap::Args)]
pub struct ThreadFlags {
    /// The most threads to use; the output is the same for any number [default: one for each core]
    #[arg(long, value_name = "N", value_parser = values::threads)]
    threads: Option<usize>,
}

impl ThreadFlags {
    /// Sizes the pool that all parallel work runs on.
    pub fn start(&self) -> anyhow::Result<()> {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let threads = self.threads.unwrap_or(cores).min(MOST_FOR_EACH_CORE * cores);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
        pool.build_global().context("cannot start the threads; pass a smaller --threads")
    }
}
