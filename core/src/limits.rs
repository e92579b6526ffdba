//! The sizes and ranges that the library accepts. Anything past them is refused before work starts.

/// Most states in a rating scale, default included: 24, or 8 without the `large-scales` feature.
pub const MAX_STATES: usize = if cfg!(feature = "large-scales") { 24 } else { 8 };
/// Most periods in a model, and most tenors in a curve.
pub const MAX_PERIODS: usize = 48;
/// Longest tenor, horizon or date, in years.
pub const MAX_YEARS: f64 = 1000.0;
/// Largest transition rate, per year. Rounding errors in probabilities grow like 10⁻¹⁶ × rate × years.
pub const MAX_RATE: f64 = 1e9;
/// Most solver iterations that one fit may be given.
pub const MAX_ITERATIONS: usize = 10_000;
/// Most jumps on one rating path.
pub const MAX_JUMPS: usize = 100_000;
/// Most paths in one call.
pub const MAX_PATHS: usize = 1_000_000_000;
/// Most paths in totals that hold quantiles.
pub const MAX_QUANTILE_PATHS: u64 = 1 << 28;
/// Most dates on a grid.
pub const MAX_DATES: usize = 100_000;
/// Most terms in a Brownian portfolio.
pub const MAX_PORTFOLIO_TERMS: usize = 10_000;
/// Most collateral agreements priced in one pass.
pub const MAX_CSAS: usize = 32;
/// Most shifted chains priced in one pass.
pub const MAX_SHIFTS: usize = 2 * MAX_PERIODS;
/// Largest magnitude of an exposure or a finite collateral term, in currency units.
pub const MAX_AMOUNT: f64 = 1e16;
