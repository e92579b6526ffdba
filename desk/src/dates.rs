//! Grids of dates.

/// Today and `steps` equally spaced dates after it. The last is exactly the horizon.
pub fn even_dates(horizon: f64, steps: usize) -> Vec<f64> {
    (0..=steps).map(|step| horizon * (step as f64 / steps as f64)).collect()
}
