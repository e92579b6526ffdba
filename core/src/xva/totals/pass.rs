//! The passes that a call makes over its paths.

/// What a pass over some paths does to the totals.
///
/// A failed call must leave the totals as they were. Sums can be undone, but a histogram that has moved up to take a
/// larger amount has lost its lowest buckets. So unless there was nothing to lose, such amounts wait for a second pass,
/// which cannot fail where the first did not.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::xva) enum Pass {
    /// Adds paths to totals that were empty.
    First,
    /// Adds paths, but for the amounts above a histogram's range.
    Add,
    /// Takes away what [`Pass::Add`] added.
    Undo,
    /// Adds just those amounts.
    Outliers,
}

impl Pass {
    /// What each term is multiplied by.
    pub const fn sign(self) -> f64 {
        if matches!(self, Self::Undo) { -1.0 } else { 1.0 }
    }
}
