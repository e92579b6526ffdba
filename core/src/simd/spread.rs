//! A number that every lane shares, stored so that it takes no instruction to load.

use bytemuck::{Pod, Zeroable};

/// The small build saves the memory.
const COPIES: usize = if cfg!(feature = "compact") { 1 } else { 4 };

/// AVX2 cannot spread a number over its lanes as part of another instruction, but it can read four copies that way.
/// That pays where a kernel uses each number many times.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct Spread(pub(super) [f64; COPIES]);

impl Spread {
    #[inline(always)]
    pub const fn of(number: f64) -> Self {
        Self([number; _])
    }
}
