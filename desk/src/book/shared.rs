//! Files that several rows name. Each is read once, and let go after the last row that needs it.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use crate::error::Result;

pub struct Shared<T>(Mutex<HashMap<PathBuf, Slot<T>>>);

struct Slot<T> {
    uses_left: usize,
    read: Arc<OnceLock<Result<Arc<T>>>>,
}

impl<T> Shared<T> {
    /// `uses` has a file once for each [`Shared::release`] that will come.
    pub fn new(uses: impl Iterator<Item = PathBuf>) -> Self {
        let mut slots = HashMap::new();
        uses.for_each(|path| slots.entry(path).or_insert(Slot { uses_left: 0, read: Arc::default() }).uses_left += 1);
        Self(Mutex::new(slots))
    }

    /// Only the first caller reads. The others wait for it, and get its result.
    pub fn get(&self, path: &Path, read: impl FnOnce() -> Result<T>) -> Result<Arc<T>> {
        let once = self.0.lock().unwrap_or_else(PoisonError::into_inner).get(path).map(|slot| Arc::clone(&slot.read));
        once.unwrap_or_default().get_or_init(|| read().map(Arc::new)).clone()
    }

    pub fn release(&self, path: &Path) {
        let mut slots = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        match slots.get_mut(path) {
            Some(slot) if slot.uses_left > 1 => slot.uses_left -= 1,
            _ => drop(slots.remove(path)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_is_read_once_and_let_go_after_its_last_use() {
        let path = Path::new("cube.csv");
        let shared = Shared::new([path, path].map(Path::to_owned).into_iter());
        let first = Arc::downgrade(&shared.get(path, || Ok(1)).unwrap());
        shared.release(path);
        assert_eq!(*shared.get(path, || Ok(2)).unwrap(), 1);
        shared.release(path);
        assert!(first.upgrade().is_none());
    }
}
