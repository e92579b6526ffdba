//! The variance of a price whose levels were fitted on its own paths, from groups of those paths.
//!
//! Path k is in group k mod [`GROUPS`] in every netting set, so the groups' effects add up over a book.

/// Enough for an error that is itself good to about 13%.
pub const GROUPS: usize = 31;

/// Each group's part in a price's distance from its true value.
pub type ByGroup = [f64; GROUPS];

/// The variance of a price with its fit. `variance` is that with the levels held, `direct` is each group's part in
/// that, and `through_fit` is what the group adds by moving the levels.
///
/// The share of `through_fit` that is in proportion to `direct` scales `variance`, which is known from every path.
/// Only the rest is measured from the groups alone.
pub fn variance_with_fit(variance: f64, direct: &ByGroup, through_fit: &ByGroup) -> f64 {
    let dot = |one: &ByGroup, other: &ByGroup| one.iter().zip(other).map(|(one, other)| one * other).sum::<f64>();
    let squares = dot(direct, direct);
    // Antithetic or repeated paths can make the groups nearly equal, and then they say nothing of the proportion.
    let slope = if squares > 0.1 * variance && variance > 0.0 { dot(direct, through_fit) / squares } else { 0.0 };
    let rest = std::array::from_fn(|group| through_fit[group] - slope * direct[group]);
    // One degree of freedom goes to the mean. Two more give the variance of Student's t, for so few groups.
    (1.0 + slope) * (1.0 + slope) * variance + dot(&rest, &rest) * GROUPS as f64 / (GROUPS - 3) as f64
}
