//! Grids of dates.

/// Today and `steps` equally spaced dates after it. The last is exactly the horizon.
pub fn even_dates(horizon: f64, steps: usize) -> Vec<f64> {
    (0..=steps).map(|step| horizon * (step as f64 / steps as f64)).collect()
}

/// 365 steps a year, as far as the limit on dates allows.
pub fn daily_steps(horizon: f64) -> usize {
    ((365.0 * horizon).round() as usize).clamp(1, rxva_core::limits::MAX_DATES - 1)
}
