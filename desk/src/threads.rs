//! How many threads a user may ask for.

/// The most threads that may be asked for.
pub const MAX_THREADS: usize = 1024;
/// More would only spin while they wait for work.
const MOST_FOR_EACH_CORE: usize = 8;

/// How many threads to start for a user who asks for `asked`, or else one for each core.
pub fn pool_size(asked: Option<usize>) -> usize {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    asked.unwrap_or(cores).min(MOST_FOR_EACH_CORE * cores)
}
