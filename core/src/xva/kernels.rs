//! The vector kernel of the integrated estimator's totals.
#![allow(clippy::needless_range_loop, reason = "the loops must stay free of closures, and index several arrays")]

use super::case::Case;
use super::scan::{GROUP, load};
use crate::collateral::rule::{Triggers, exposure_under_threshold, exposures_of_both, required};
use crate::collateral::{BANK, COUNTERPARTY};
use crate::simd::{Lanes, Vector, wide_kernel};

/// A path's steps, of which there are at least [`GROUP`].
pub(super) struct Steps<'a> {
    /// The bank's value at each close-out, and at the call before it.
    pub values: &'a [f64],
    pub call_values: &'a [f64],
    /// The marks of [`scan`](super::scan::scan).
    pub owed: &'a [[u64; 2]],
    /// The steps before this one, which exists, are left out.
    pub first: usize,
}

/// What an agreement weighs the steps by, under one weight set.
pub(super) struct Terms<'a> {
    /// By loser, a row for each leg, `stride` apart.
    pub weights: [&'a [f64]; 2],
    pub stride: usize,
    pub triggers: [&'a [[f64; 3]]; 2],
    pub separable: bool,
    pub least_at_risk: f64,
}

impl<'a> Terms<'a> {
    #[inline]
    pub fn new(case: &Case<'a>, set: usize) -> Self {
        let stride = case.tables.last_calls.len();
        Self {
            weights: [BANK, COUNTERPARTY]
                .map(|loser| &case.tables.weights[loser][set * case.triggers[loser].len() * stride..]),
            stride,
            triggers: case.triggers,
            separable: case.agreement.is_separable(),
            least_at_risk: case.agreement.least_at_risk,
        }
    }
}

impl Steps<'_> {
    /// Where a group starts, and factors that zero the steps which it leaves out or repeats.
    #[inline(always)]
    fn place(&self, group: usize) -> (usize, &'static [f64]) {
        static KEPT: [[f64; GROUP]; 2] = [[0.0; GROUP], [1.0; GROUP]];
        let at = (GROUP * group).min(self.values.len() - GROUP);
        let skipped = (self.first.max(GROUP * group) - at).min(GROUP);
        (at, &KEPT.as_flattened()[GROUP - skipped..][..GROUP])
    }

    /// Fetches later paths in two stages, since a fetch from memory straight into the first cache stalls.
    #[inline(always)]
    fn fetch_ahead<L: Lanes<N>, const N: usize>(&self, lanes: L, group: usize) {
        for line in [GROUP * group, GROUP * group + GROUP / 2] {
            lanes.prefetch::<2>(self.values, line + 2048);
            lanes.prefetch::<1>(self.values, line + 384);
        }
    }
}

/// A sum in eight lanes, for the same bits at either width. Where one register holds them, the second stays zero.
type Sum<V> = [V; 2];

/// Which register of a [`Sum`] takes a group's `part`.
const fn half<const N: usize>(part: usize) -> usize {
    part % (8 / N)
}

#[inline(always)]
fn total<V: Vector<N>, const N: usize>([first, second]: Sum<V>) -> f64 {
    (first + second).sum()
}

wide_kernel! {
    /// A path's CVA and DVA.
    pub(super) fn losses(lanes, steps: &Steps<'_>, terms: &Terms<'_>) -> [f64; 2] {
        losses_on(lanes, steps, terms)
    }
}

/// [`losses`], inside another kernel.
#[inline(always)]
pub(super) fn losses_on<L: Lanes<N>, const N: usize>(lanes: L, steps: &Steps<'_>, terms: &Terms<'_>) -> [f64; 2] {
    if terms.separable {
        [separable_loss::<L, N, BANK>(lanes, steps, terms), separable_loss::<L, N, COUNTERPARTY>(lanes, steps, terms)]
    } else {
        joint_losses(lanes, steps, terms)
    }
}

/// A separable agreement is priced this many legs at a time.
const MAX_LEGS: usize = 3;

#[inline(always)]
fn separable_loss<L: Lanes<N>, const N: usize, const LOSER: usize>(
    lanes: L,
    steps: &Steps<'_>,
    terms: &Terms<'_>,
) -> f64 {
    let (mut weights, mut sum) = (terms.weights[LOSER], [lanes.splat(0.0); 2]);
    for triggers in terms.triggers[LOSER].chunks(MAX_LEGS) {
        macro_rules! add {
            ($count:expr, $ends_at_zero:literal) => {
                Legs::<L, N, LOSER>::new(lanes, steps, weights, terms.stride, &triggers[..$count], $ends_at_zero)
                    .add_path(&mut sum)
            };
        }
        // Each arm is compiled for its number of legs.
        match triggers {
            _ if cfg!(feature = "compact") => add!(triggers.len(), false),
            [_, _, [.., 0.0]] => add!(3, true),
            [_, _, _] => add!(3, false),
            [_, _] => add!(2, false),
            _ => add!(1, false),
        }
        weights = &weights[triggers.len() * terms.stride..];
    }
    if LOSER == BANK { total(sum) } else { 0.0 - total(sum) }
}

/// Some legs of one party's loss. The counterparty's amounts are negated, and so is its loss.
struct Legs<'a, L: Lanes<N>, const N: usize, const LOSER: usize> {
    lanes: L,
    one: L::Vector,
    steps: &'a Steps<'a>,
    count: usize,
    weights: [&'a [f64]; MAX_LEGS],
    thresholds: [L::Vector; MAX_LEGS],
    /// Promises that the last leg has no threshold.
    ends_at_zero: bool,
}

impl<'a, L: Lanes<N>, const N: usize, const LOSER: usize> Legs<'a, L, N, LOSER> {
    #[inline(always)]
    fn new(
        lanes: L,
        steps: &'a Steps<'a>,
        rows: &'a [f64],
        stride: usize,
        triggers: &[[f64; 3]],
        ends_at_zero: bool,
    ) -> Self {
        let count = triggers.len().min(MAX_LEGS);
        let (mut weights, mut thresholds) = ([steps.values; MAX_LEGS], [lanes.splat(0.0); MAX_LEGS]);
        for leg in 0..count {
            let threshold = Triggers::from_numbers(triggers[leg]).other_threshold;
            weights[leg] = &rows[leg * stride..][..steps.values.len()];
            thresholds[leg] = lanes.splat(if LOSER == BANK { threshold } else { -threshold });
        }
        Self { lanes, one: lanes.one(), steps, count, weights, thresholds, ends_at_zero }
    }

    /// A party that is owed nothing loses nothing, so a group that is skipped would add zeros.
    #[inline(always)]
    fn add_path(&self, sum: &mut Sum<L::Vector>) {
        let steps = self.steps;
        let (first, last) = (steps.first / GROUP, steps.values.len() / GROUP);
        if cfg!(feature = "compact") {
            for group in first..last + 1 {
                if group == last || steps.owed[group / 64][LOSER] >> (group % 64) & 1 != 0 {
                    self.add_group(group, true, sum);
                }
            }
            return;
        }
        if first < last && !steps.first.is_multiple_of(GROUP) {
            self.add_group(first, true, sum);
        }
        for (run, marks) in steps.owed.iter().enumerate() {
            let left_out = steps.first.div_ceil(GROUP).saturating_sub(64 * run);
            let mut marks = marks[LOSER] & u64::MAX.unbounded_shl(left_out as u32);
            while marks != 0 {
                self.add_group(64 * run + marks.trailing_zeros() as usize, false, sum);
                marks &= marks - 1;
            }
        }
        // Pricing the last group always is cheaper than a branch on a mark.
        self.add_group(last, true, sum);
    }

    #[inline(always)]
    fn add_group(&self, group: usize, partial: bool, sum: &mut Sum<L::Vector>) {
        let Self { lanes, one, steps, .. } = *self;
        steps.fetch_ahead(lanes, group);
        let (at, kept) = if partial { steps.place(group) } else { (GROUP * group, &[][..]) };
        let (values, zero) = (&steps.values[at..][..GROUP], lanes.splat(0.0));
        let call_values = &steps.call_values[..steps.values.len()][at..][..GROUP];
        let weights =
            [&self.weights[0][at..][..GROUP], &self.weights[1][at..][..GROUP], &self.weights[2][at..][..GROUP]];
        for part in 0..GROUP / N {
            let value = load(lanes, values, part);
            let change = value - load(lanes, call_values, part);
            let value = if partial { value * load(lanes, kept, part) } else { value };
            macro_rules! term {
                ($leg:literal) => {{
                    let has_threshold = !self.ends_at_zero || $leg + 1 < self.count;
                    let uncovered = if has_threshold { change.add_fused(one, self.thresholds[$leg]) } else { change };
                    load(lanes, weights[$leg], part) * exposure_under_threshold(LOSER, value, uncovered, zero)
                }};
            }
            // This order keeps the chain of dependent operations short.
            let sum = &mut sum[half::<N>(part)];
            if self.count > 2 {
                *sum = sum.add_fused(one, term!(2));
            }
            *sum = *sum + if self.count > 1 { term!(0).add_fused(one, term!(1)) } else { term!(0) };
        }
    }
}

/// Each party's loss under an agreement that is not separable, so that both have the bank's legs.
#[inline(always)]
fn joint_losses<L: Lanes<N>, const N: usize>(lanes: L, steps: &Steps<'_>, terms: &Terms<'_>) -> [f64; 2] {
    let (zero, least_at_risk) = (lanes.splat(0.0), lanes.splat(terms.least_at_risk));
    let mut sums: [Sum<_>; 2] = [[zero; 2]; 2];
    for group in 0..steps.values.len().div_ceil(GROUP) {
        steps.fetch_ahead(lanes, group);
        let (at, kept) = steps.place(group);
        let (values, called) = (&steps.values[at..][..GROUP], &steps.call_values[at..][..GROUP]);
        for (leg, &[a, b, c]) in terms.triggers[BANK].iter().enumerate() {
            let triggers = Triggers::from_numbers([lanes.splat(a), lanes.splat(b), lanes.splat(c)]);
            let start = leg * terms.stride + at;
            let rows = [&terms.weights[0][start..][..GROUP], &terms.weights[1][start..][..GROUP]];
            for part in 0..GROUP / N {
                let balance = required(load(lanes, called, part), &triggers, zero);
                let exposures = exposures_of_both(load(lanes, values, part), balance, least_at_risk, zero);
                for loser in 0..2 {
                    let sum = &mut sums[loser][half::<N>(part)];
                    *sum = *sum + load(lanes, rows[loser], part) * (load(lanes, kept, part) * exposures[loser]);
                }
            }
        }
    }
    [total(sums[0]), total(sums[1])]
}

#[cfg(test)]
mod tests {
    use super::super::scan::scan;
    use super::*;
    use crate::simd::{Cpu, Widest};

    #[test]
    fn every_instruction_set_gives_equal_bits() {
        let numbers: [f64; 600] =
            core::array::from_fn(|at| libm::sin(at as f64 / 9.0) + 0.2 * libm::sin(1e3 * at as f64));
        let triggers = [[0.1, 0.2, 0.3], [0.0, 0.0, f64::INFINITY], [0.0, 0.0, 0.0], [0.0, 0.1, 0.5], [0.0, 0.0, 0.7]];
        for (len, separable) in (GROUP..100).flat_map(|len| [(len, true), (len, false)]) {
            let triggers = [&triggers[len % 5..]; 2];
            let terms =
                Terms { weights: [&numbers, &numbers[50..]], stride: 100, triggers, separable, least_at_risk: -0.1 };
            let [portable, four, widest] =
                [Widest::Four(Cpu::Portable), Widest::Four(Cpu::best()), Cpu::best().widest()].map(|cpu| {
                    let (values, mut owed) = (&numbers[1..=len], [[0; 2]]);
                    assert!(scan(cpu, &numbers[..=len], &mut owed));
                    let steps = Steps { values, call_values: &numbers, owed: &owed, first: len * len % 37 % len };
                    (owed, losses(cpu, &steps, &terms).map(f64::to_bits))
                });
            assert_eq!([four, widest], [portable; 2]);
        }
    }
}
