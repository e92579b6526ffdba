//! A few paths that stand in for a whole sample, while a step's level is searched for.
//!
//! What a step does to a path depends on that path only through its driver, and smoothly. So it can be interpolated
//! between Chebyshev's nodes over the drivers' range. Each node is a path that holds the sample's probabilities, each
//! weighted by that node's Lagrange polynomial. The nodes' survival is then very nearly the sample's, at any level.

use core::f64::consts::PI;

use crate::simd::row::{BATCH, Row};
use crate::simd::{Real, Vector, Widest, batch_kernel};

/// A power of two, and a whole number of batches in every build.
pub(super) const STAND_INS: usize = 32;
const ROWS: usize = STAND_INS / BATCH;

/// Takes the drivers and the distributions of a sample, and writes those of its stand-ins. Drivers outside `range`
/// count as its ends.
pub(super) fn write_stand_ins(
    range: [f64; 2],
    sample: (&[Row], &[Row]),
    (drivers, distributions): (&mut [Row], &mut [Row]),
) {
    let (middle, half) = (0.5 * (range[0] + range[1]), 0.5 * (range[1] - range[0]));
    let [mut nodes, mut weights] = [[Row::ZERO; ROWS]; 2];
    for node in 0..STAND_INS {
        let (row, lane, (sine, cosine)) =
            (node / BATCH, node % BATCH, libm::sincos((node as f64 + 0.5) * PI / STAND_INS as f64));
        (nodes[row].0[lane], drivers[row].0[lane]) = (cosine, middle + half * cosine);
        weights[row].0[lane] = if node % 2 == 0 { sine } else { -sine } / STAND_INS as f64;
    }
    distributions.fill(Row::ZERO);
    let (ratings, scale) = (distributions.len() / ROWS, if half == 0.0 { 0.0 } else { 1.0 / half });
    for (drivers, probabilities) in sample.0.iter().zip(sample.1.chunks(ratings)) {
        let places = Row(drivers.0.map(|driver| ((driver - middle) * scale).lesser(1.0).greater(-1.0)));
        for (row, distribution) in distributions.chunks_mut(ratings).enumerate() {
            add_batch(Widest::best(), &places, probabilities, [&nodes[row], &weights[row]], distribution);
        }
    }
}

batch_kernel! {
    registers: [4, 4],
    /// Adds the paths in turn to some of the stand-ins, which have these nodes and barycentric weights.
    fn add_batch(lanes, places: &Row, probabilities: &[Row], rule: [&Row; 2], distribution: &mut [Row]) {
        // Chebyshev's polynomial that is zero at every node.
        let mut vanishing = *places;
        for part in 0..BATCH / N {
            for _ in 0..STAND_INS.ilog2() {
                let last = vanishing.get(lanes, part);
                vanishing.set(part, (last + last) * last - lanes.splat(1.0));
            }
        }
        for part in 0..BATCH / N {
            let mut polynomials = [lanes.splat(0.0); BATCH];
            for path in 0..BATCH {
                let distance = lanes.splat(places.0[path]) - rule[0].get(lanes, part);
                let elsewhere = lanes.splat(vanishing.0[path]) * rule[1].get(lanes, part) / distance;
                polynomials[path] = distance.abs().if_less(lanes.splat(1e-9), lanes.splat(1.0), elsewhere);
            }
            for (total, probabilities) in distribution.iter_mut().zip(probabilities) {
                let mut sum = total.get(lanes, part);
                for path in 0..BATCH {
                    sum = sum + lanes.splat(probabilities.0[path]) * polynomials[path];
                }
                total.set(part, sum);
            }
        }
    }
}
