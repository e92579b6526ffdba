//! One step's losses, with a path in each lane.
//!
//! Only the party that is owed can lose, so the value's sign picks the weights and thresholds, and one pass serves both.

use super::{MAX_LEGS, StepWeights, sum_of_terms};
use crate::collateral::{PerSide, Side, rule};
use crate::simd::{Lanes, Real, Vector};

/// Up to [`MAX_LEGS`] legs of both parties' losses, each by loser.
pub(super) struct Legs<'a> {
    pub count: usize,
    pub thresholds: [PerSide<f64>; MAX_LEGS],
    /// By step.
    pub weights: [PerSide<&'a [f64]>; MAX_LEGS],
}

impl<'a> StepWeights<'a> {
    /// There is at least one, so that every value is looked at.
    pub(super) fn passes(&self) -> usize {
        self.most_legs().div_ceil(MAX_LEGS)
    }

    fn most_legs(&self) -> usize {
        self.legs[Side::Bank].len().max(self.legs[Side::Counterparty].len()).max(1)
    }

    #[inline(never)]
    pub(super) fn legs_of_pass(&self, pass: usize) -> Legs<'a> {
        let (first, steps) = (pass * MAX_LEGS, self.any_weights.len());
        // A party that has run out of legs gets a threshold that leaves nothing to lose.
        let mut legs = Legs {
            count: (self.most_legs() - first).min(MAX_LEGS),
            thresholds: [PerSide([f64::NEG_INFINITY; 2]); MAX_LEGS],
            weights: [PerSide([self.any_weights; 2]); MAX_LEGS],
        };
        for loser in Side::BOTH {
            for (at, planned) in self.legs[loser].iter().skip(first).take(MAX_LEGS).enumerate() {
                legs.thresholds[at][loser] = planned.leg.threshold;
                legs.weights[at][loser] = &self.weights[loser][(first + at) * self.stride..][..steps];
            }
        }
        legs
    }
}

/// What a pass over the steps is compiled for.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub count: usize,
    /// Promises that both last thresholds are zero, which saves two operations.
    pub ends_at_zero: bool,
}

/// Runs `$body` with the [`Shape`] of some [`Legs`] as a constant.
macro_rules! with_shape {
    ($legs:expr, |$shape:ident| $body:expr) => {{
        macro_rules! run {
            ($count:expr, $ends_at_zero:literal) => {{
                let $shape = Shape { count: $count, ends_at_zero: $ends_at_zero };
                $body
            }};
        }
        match $legs.count {
            count if cfg!(feature = "compact") => run!(count.min(MAX_LEGS), false),
            1 => run!(1, false),
            2 => run!(2, false),
            _ if $legs.thresholds[2].0 == [0.0; 2] => run!(3, true),
            _ => run!(3, false),
        }
    }};
}
pub(super) use with_shape;

/// Each party's sum plus its loss in a step that ends at `value`, after a call at `called`.
#[inline(always)]
pub(super) fn with_step<L: Lanes<N>, const N: usize>(
    lanes: L,
    shape: Shape,
    thresholds: &[PerSide<f64>; MAX_LEGS],
    weights: &[PerSide<f64>; MAX_LEGS],
    [value, called]: [L::Vector; 2],
    PerSide([banks, counterpartys]): PerSide<L::Vector>,
) -> PerSide<L::Vector> {
    // Both are as the party that is owed sees them.
    let (owed, change) = (value.abs(), (value - called).xor(value.xor(value.abs())));
    macro_rules! losers {
        ($pair:expr) => {
            value.if_negative(lanes.splat($pair[Side::Counterparty]), lanes.splat($pair[Side::Bank]))
        };
    }
    macro_rules! term {
        ($leg:literal) => {{
            let has_threshold = !shape.ends_at_zero || $leg + 1 < shape.count;
            let uncovered = if has_threshold { change.add_fused(losers!(thresholds[$leg])) } else { change };
            losers!(weights[$leg]) * rule::exposure_under_threshold(Side::Bank, owed, uncovered, lanes.splat(0.0))
        }};
    }
    let loss = sum_of_terms!(shape.count, term);
    PerSide([value.if_negative(banks, banks + loss), value.if_negative(counterpartys + loss, counterpartys)])
}
