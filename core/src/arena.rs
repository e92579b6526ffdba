//! Hands out pieces of the caller's memory.

/// The most values that lie before a vector register's boundary.
pub(crate) const ALIGNMENT_SLACK: usize = 3;

/// The part of a workspace that is not yet in use.
pub(crate) struct Arena<'a>(&'a mut [f64]);

impl<'a> Arena<'a> {
    /// `memory` must already have been checked against the size that its user asks for.
    pub fn new(memory: &'a mut [f64]) -> Self {
        Self(memory)
    }

    /// Starts on a vector register's boundary, which costs up to [`ALIGNMENT_SLACK`] values.
    pub fn aligned(memory: &'a mut [f64]) -> Self {
        let skipped = memory.as_ptr().addr().wrapping_neg() % 32 / 8;
        Self(&mut memory[skipped..])
    }

    /// Moves on to a vector register's boundary, unless that would leave less than `needed`.
    #[inline]
    pub fn align_if_spare(&mut self, needed: usize) {
        if self.0.len() >= needed + ALIGNMENT_SLACK {
            *self = Self::aligned(core::mem::take(&mut self.0));
        }
    }

    /// Takes `len` zeros, so that no result depends on what the memory held before.
    #[cfg_attr(not(feature = "compact"), inline)]
    #[cfg_attr(feature = "compact", inline(never))]
    pub fn take(&mut self, len: usize) -> &'a mut [f64] {
        let (piece, rest) = core::mem::take(&mut self.0).split_at_mut(len);
        self.0 = rest;
        piece.fill(0.0);
        piece
    }

    /// Takes `len` zeroed records, each made of 64-bit fields.
    pub fn take_as<T: bytemuck::Pod>(&mut self, len: usize) -> &'a mut [T] {
        bytemuck::cast_slice_mut(self.take(words::<T>(len)))
    }

    /// An arena over the same memory, whose pieces return to this one when it is dropped.
    pub fn scope(&mut self) -> Arena<'_> {
        Arena(self.0)
    }
}

/// The number of `f64` that `len` records fill.
pub(crate) const fn words<T>(len: usize) -> usize {
    const { assert!(size_of::<T>().is_multiple_of(8) && align_of::<T>() <= align_of::<f64>()) };
    len * (size_of::<T>() / 8)
}

/// Lays records out in the caller's memory, or only measures them, so that a size and its layout cannot disagree.
pub(crate) struct Carver<'a> {
    /// `None` while measuring, when every piece is empty.
    memory: Option<&'a mut [f64]>,
    needed: usize,
}

/// The number of `f64` in a cache line. Every piece starts on one.
const LINE: usize = 8;

impl<'a> Carver<'a> {
    pub const fn measuring() -> Self {
        Self { memory: None, needed: LINE - 1 }
    }

    /// The number of `f64` that `carve` takes.
    pub fn measure<T>(carve: impl FnOnce(&mut Self) -> T) -> usize {
        let mut carver = Self::measuring();
        carve(&mut carver);
        carver.needed
    }

    /// `memory` must be as long as the same pieces were measured to need.
    pub fn new(memory: &'a mut [f64]) -> Self {
        let skipped = Self::skipped(memory);
        Self { memory: Some(&mut memory[skipped..]), needed: LINE - 1 }
    }

    /// How many values at the start of `memory` lie before the first piece.
    pub fn skipped(memory: &[f64]) -> usize {
        memory.as_ptr().addr().wrapping_neg() % (8 * LINE) / 8
    }

    /// Takes `len` records, which hold whatever the memory held.
    #[cfg_attr(feature = "compact", inline(always))]
    pub fn take<T: bytemuck::Pod>(&mut self, len: usize) -> &'a mut [T] {
        bytemuck::cast_slice_mut(self.take_words(len.saturating_mul(words::<T>(1))))
    }

    #[inline(never)]
    fn take_words(&mut self, len: usize) -> &'a mut [f64] {
        let padded = len.checked_next_multiple_of(LINE).unwrap_or(usize::MAX);
        self.needed = self.needed.saturating_add(padded);
        self.memory
            .as_mut()
            .and_then(|memory| memory.split_off_mut(..padded))
            .map_or(&mut [], |piece| &mut piece[..len])
    }

    /// The number of `f64` so far. It saturates, so that a job too large for the address space asks for memory that
    /// nobody has.
    pub const fn needed(&self) -> usize {
        self.needed
    }
}
