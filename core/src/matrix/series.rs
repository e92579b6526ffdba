//! What the Taylor series of the exponential's integrals and gradients share.

pub(super) const MAX_TERMS: usize = 40;

/// The number of terms after which `normᵏ / k!` is under `tolerance`.
#[cfg_attr(feature = "compact", inline(never))]
pub(super) fn series_terms(norm: f64, tolerance: f64) -> usize {
    let (mut power, mut threshold) = (1.0, tolerance);
    (1..MAX_TERMS)
        .find(|&k| {
            power *= norm;
            threshold *= k as f64;
            power < threshold
        })
        .unwrap_or(MAX_TERMS)
}

pub(super) static INVERSE_FACTORIALS: [f64; MAX_TERMS + 1] = {
    let mut values = [1.0; MAX_TERMS + 1];
    let mut k = 1;
    while k <= MAX_TERMS {
        values[k] = values[k - 1] / k as f64;
        k += 1;
    }
    values
};
