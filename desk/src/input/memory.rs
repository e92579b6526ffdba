//! Buffers whose size a file decides. A failed allocation would abort the process, so these are reserved fallibly.

use std::io::Read;

use super::error::{ErrorKind, Origin, Result};

/// What a buffer must leave free for the small allocations that follow, which cannot fail gracefully.
const HEADROOM: usize = 64 << 20;
/// The headroom is checked for buffers of this many bytes and more.
const LARGE: usize = 1 << 20;
/// The least that is read at a time.
const SMALL: usize = 1 << 10;

/// Makes room for `more` items.
pub fn reserve<T>(buffer: &mut Vec<T>, more: usize, origin: &Origin) -> Result<()> {
    if buffer.capacity() - buffer.len() >= more {
        return Ok(());
    }
    let bytes = buffer.len().saturating_add(more).saturating_mul(size_of::<T>());
    buffer.try_reserve(more).map_err(|_| exhausted(origin))?;
    if bytes < LARGE { Ok(()) } else { require(0, origin) }
}

/// Fails unless `bytes` can be allocated now. It is for work that allocates in many small pieces.
pub fn require(bytes: usize, origin: &Origin) -> Result<()> {
    let mut trial = Vec::<u8>::new();
    let reserved = trial.try_reserve_exact(bytes.saturating_add(HEADROOM));
    // The optimiser may remove an allocation that is never used.
    std::hint::black_box(trial);
    reserved.map_err(|_| exhausted(origin))
}

fn exhausted(origin: &Origin) -> super::Error {
    let problem = "there is not enough memory to read it; CSV needs the least, and for a cube a row for each path";
    origin.error(ErrorKind::TooLarge, problem)
}

pub fn zeros(count: usize, origin: &Origin) -> Result<Vec<f64>> {
    let mut values = Vec::new();
    reserve(&mut values, count, origin)?;
    values.resize(count, 0.0);
    Ok(values)
}

/// Appends up to `most` bytes of the stream.
pub fn read_up_to(stream: &mut impl Read, most: u64, into: &mut Vec<u8>, origin: &Origin) -> Result<()> {
    let mut left = most;
    while left > 0 {
        // Spare room is used first, and a small file gets a small buffer.
        let wanted = left.min((into.capacity() - into.len()).max(SMALL) as u64);
        reserve(into, wanted as usize, origin)?;
        let read = stream.take(wanted).read_to_end(into);
        let read = read.map_err(|error| origin.unreadable(format!("cannot read it: {error}")))? as u64;
        left = if read < wanted { 0 } else { left - read };
    }
    Ok(())
}
