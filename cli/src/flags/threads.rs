//! How many threads work.

use anyhow::Context;

use super::values;

#[derive(clap::Args)]
pub struct ThreadFlags {
    /// The most threads to use; the output is the same for any number [default: one for each core]
    #[arg(long, value_name = "N", value_parser = values::threads)]
    threads: Option<usize>,
}

impl ThreadFlags {
    /// Sizes the pool that all parallel work runs on.
    pub fn start(&self) -> anyhow::Result<()> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(rxva_desk::pool_size(self.threads));
        pool.build_global().context("cannot start the threads; pass a smaller --threads")
    }
}
