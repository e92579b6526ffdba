//! The probability of default along drawn rating paths, between whose events it comes at constant rates.

use bytemuck::{Pod, Zeroable};

use crate::collateral::{PerSide, Side};
use crate::simd::row::{PerLane, Row};
use crate::simd::{Lanes, Vector, exp};

/// What happens in a round to a netting set that is open at its start.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(in crate::xva) struct Decay {
    /// The probability that it stays open, times the path's likelihood ratio under a shift.
    pub kept: Row,
    /// The probability that each party defaults first, weighted likewise.
    pub defaults: PerSide<Row>,
}

/// The rates at each lane's ratings, before stress.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Hazards {
    /// They are zero where defaults are drawn.
    pub defaults: PerSide<Row>,
    /// Under a shift, the party's migration rates: the change in the steady part, and both stressed parts.
    pub steady_change: Row,
    pub stressed_priced: Row,
    pub stressed_drawn: Row,
}

/// The factors of the present step.
#[derive(Clone, Copy)]
pub(super) struct Factors<'a> {
    pub drawn: PerSide<PerLane<'a>>,
    pub priced: PerSide<PerLane<'a>>,
    /// The party for which the two differ.
    pub shifted: Option<Side>,
}

impl Decay {
    /// Writes one part's decay over some years at the present rates.
    #[inline(always)]
    pub(super) fn write<L: Lanes<N>, const N: usize>(
        &mut self,
        lanes: L,
        part: usize,
        hazards: &Hazards,
        factors: &Factors<'_>,
        years: L::Vector,
    ) {
        let bank = factors.priced[Side::Bank].times(lanes, part, 1.0, hazards.defaults[Side::Bank].get(lanes, part));
        let counterparty = factors.priced[Side::Counterparty].times(
            lanes,
            part,
            1.0,
            hazards.defaults[Side::Counterparty].get(lanes, part),
        );
        // The weight falls by default, and under a shift by the likelihood ratio of not migrating.
        let mut rate = bank + counterparty;
        if let Some(side) = factors.shifted {
            let stressed = hazards.stressed_priced.get(lanes, part) * factors.priced[side].get(lanes, part)
                - hazards.stressed_drawn.get(lanes, part) * factors.drawn[side].get(lanes, part);
            rate = rate + (hazards.steady_change.get(lanes, part) + stressed);
        }
        let (mean, kept) = mean_and_end_of_decay(lanes, years * rate);
        self.kept.set(part, kept);
        self.defaults[Side::Bank].set(part, bank * (years * mean));
        self.defaults[Side::Counterparty].set(part, counterparty * (years * mean));
    }
}

/// The mean of `exp(−s)` for `s` from zero to `x`, and `exp(−x)`.
#[inline(always)]
fn mean_and_end_of_decay<L: Lanes<N>, const N: usize>(lanes: L, x: L::Vector) -> (L::Vector, L::Vector) {
    // Nearly every step is within this, where the first term that the series leaves out is under 3e-18.
    let (one, short, square) = (lanes.splat(1.0), lanes.splat(1.0 / 32.0), x * x);
    macro_rules! pair {
        ($constant:literal, $slope:literal) => {
            (lanes.splat(1.0 / $constant) - x * lanes.splat(1.0 / $slope))
        };
    }
    let high = pair!(120.0, 720.0) + square * pair!(5040.0, 40320.0);
    let mean = pair!(1.0, 2.0) + square * (pair!(6.0, 24.0) + square * high);
    let kept = one - x * mean;
    if !short.any_less(x.abs()) {
        return (mean, kept);
    }
    let (power, rest) = exp::parts(lanes, lanes.splat(0.0) - x);
    let fall = (one - power) - power * rest;
    (short.if_less(x.abs(), fall / x, mean), short.if_less(x.abs(), power * (one + rest), kept))
}

#[cfg(test)]
mod tests {
    fn decay(x: f64) -> (f64, f64) {
        super::mean_and_end_of_decay(crate::simd::scalar::Scalar, x)
    }

    #[test]
    fn the_series_matches_the_exponential_on_both_sides_of_its_limit() {
        assert_eq!(decay(0.0), (1.0, 1.0));
        for x in (1..400).flat_map(|step| [1e-4, -1e-4, 1e-12].map(|unit| unit * f64::from(step))) {
            let (mean, end) = decay(x);
            assert!((mean + libm::expm1(-x) / x).abs() < 5e-16 && (end - libm::exp(-x)).abs() < 3e-16, "{x}");
        }
    }
}
