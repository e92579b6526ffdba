//! The probability of default along drawn rating paths, between whose events it comes at constant rates.

use bytemuck::{Pod, Zeroable};

use super::history::Defaults;
use crate::collateral::{PerSide, Side};
use crate::simd::row::{Bits, PerLane, Row};
use crate::simd::{Lanes, Real, Vector, batch_kernel, exp};

/// What happens within a span of time to a netting set that is open at its start.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(in crate::xva) struct Decay {
    /// The probability that it stays open, times the path's likelihood ratio under a shift.
    pub kept: Row,
    /// The probability that each party defaults first, weighted likewise, times the loss given its default.
    pub losses: PerSide<Row>,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(in crate::xva) struct DrawnRows {
    /// The path's weight, times the probability that the set is open at the start of the span.
    pub weight: Row,
    /// From then up to each lane's time.
    pub decay: Decay,
    pub time: Row,
    pub(super) next_event: Row,
    /// Each party's default rate before stress.
    pub(super) hazards: PerSide<Row>,
    /// Under a shift, the party's migration rates: the change in the steady part, and both stressed parts.
    pub(super) steady_change: Row,
    pub(super) stressed_priced: Row,
    pub(super) stressed_drawn: Row,
}

/// The length of a whole span.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub exact: f64,
    /// What it counts as, which on an even grid is the same for every step.
    pub years: f64,
}

/// A lane stops at the earlier of these times.
#[derive(Clone, Copy)]
pub(super) struct Stops<'a> {
    pub common: f64,
    pub own: PerLane<'a>,
}

/// The factors of the present step.
#[derive(Clone, Copy)]
pub(super) struct Factors<'a> {
    pub priced: PerSide<PerLane<'a>>,
    /// Of the reweighted party, if there is one: as priced, and as drawn.
    pub reweighted: Option<[PerLane<'a>; 2]>,
    /// The loss given each party's default.
    pub severities: PerSide<f64>,
}

batch_kernel! {
    registers: [2, 2],
    /// Starts a span, at `time` or else at each lane's own, in the registers that hold the `chosen` lanes.
    pub(super) fn restart(lanes, rows: &mut DrawnRows, chosen: Bits, time: Option<f64>) {
        for part in chosen.parts::<N>() {
            rows.decay.kept.set(part, lanes.splat(1.0));
            rows.decay.losses[Side::Bank].set(part, lanes.splat(0.0));
            rows.decay.losses[Side::Counterparty].set(part, lanes.splat(0.0));
            if let Some(time) = time {
                rows.time.set(part, lanes.splat(time));
            }
        }
    }
}

batch_kernel! {
    registers: [2, 2],
    /// Takes each lane of the registers that hold the `chosen` ones to its next event or its stop, whichever is first.
    pub(super) fn advance(lanes, rows: &mut DrawnRows, chosen: Bits, factors: &Factors<'_>, stops: Stops<'_>, span: Span, defaults: Defaults) {
        for part in chosen.parts::<N>() {
            let time = rows.time.get(lanes, part);
            let stop = rows.next_event.get(lanes, part).lesser(stops.own.get(lanes, part).lesser(lanes.splat(stops.common))).greater(time);
            rows.time.set(part, stop);
            if defaults == Defaults::Drawn {
                continue;
            }
            let years = (stop - time).if_less(lanes.splat(span.exact), stop - time, lanes.splat(span.years));
            let (before, (kept, losses)) = (rows.decay.kept.get(lanes, part), decay_over(lanes, part, rows, factors, years));
            rows.decay.kept.set(part, before * kept);
            for side in Side::BOTH {
                rows.decay.losses[side].add(lanes, part, before * losses[side]);
            }
        }
    }
}

/// Gives the bits of [`restart`] and [`advance`] for a span in which no lane has an event, and defaults are integrated.
#[inline(always)]
pub(super) fn write_quiet_span<L: Lanes<N>, const N: usize>(
    lanes: L,
    rows: &mut DrawnRows,
    chosen: Bits,
    factors: &Factors<'_>,
    years: f64,
) {
    for part in chosen.parts::<N>() {
        let (kept, losses) = decay_over(lanes, part, rows, factors, lanes.splat(years));
        rows.decay.kept.set(part, kept);
        for side in Side::BOTH {
            rows.decay.losses[side].set(part, losses[side]);
        }
    }
}

/// [`Decay`] over some years at the present rates.
#[inline(always)]
fn decay_over<L: Lanes<N>, const N: usize>(
    lanes: L,
    part: usize,
    rows: &DrawnRows,
    factors: &Factors<'_>,
    years: L::Vector,
) -> (L::Vector, PerSide<L::Vector>) {
    let bank = factors.priced[Side::Bank].times(lanes, part, rows.hazards[Side::Bank].get(lanes, part));
    let counterparty =
        factors.priced[Side::Counterparty].times(lanes, part, rows.hazards[Side::Counterparty].get(lanes, part));
    // The weight falls by default, and under a shift by the likelihood ratio of not migrating.
    let mut rate = bank + counterparty;
    if let Some([priced, drawn]) = factors.reweighted {
        let stressed = rows.stressed_priced.get(lanes, part) * priced.get(lanes, part)
            - rows.stressed_drawn.get(lanes, part) * drawn.get(lanes, part);
        rate = rate + (rows.steady_change.get(lanes, part) + stressed);
    }
    let (mean, kept) = mean_and_end_of_decay(lanes, years * rate);
    let (open_years, [bank_severity, severity]) = (years * mean, factors.severities.0);
    (kept, PerSide([lanes.splat(bank_severity) * bank * open_years, lanes.splat(severity) * counterparty * open_years]))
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
