//! The losses under thresholds, with the steps of one path in the lanes.

use super::scan::{GROUP, load};
use super::{MAX_LEGS, StepWeights, sum_of_terms};
use crate::collateral::{Side, rule};
use crate::simd::{Lanes, Real, Vector};
use crate::xva::measures::PlannedLeg;

/// A path's steps, of which there are at least [`GROUP`].
pub(super) struct Steps<'a> {
    /// The bank's value at each close-out, and at the call before it.
    pub values: &'a [f64],
    pub call_values: &'a [f64],
    /// The marks of [`scan`](super::scan::scan).
    pub owed: &'a [[u64; 2]],
}

impl Steps<'_> {
    /// Where the last group starts, and factors that zero the steps which it repeats.
    #[inline(always)]
    fn last_group(&self) -> (usize, &'static [f64]) {
        static KEPT: [[f64; GROUP]; 2] = [[0.0; GROUP], [1.0; GROUP]];
        (self.values.len() - GROUP, &KEPT.as_flattened()[self.values.len() % GROUP..][..GROUP])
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

/// Eight running sums, in two registers of four lanes or in one of eight, when the second stays zero.
type Sums<V> = [V; 2];

/// Up to [`MAX_LEGS`] thresholds of one party's loss. The counterparty's are negated, and so is its loss.
#[derive(Clone, Copy)]
struct Thresholds<L: Lanes<N>, const N: usize> {
    loser: Side,
    count: usize,
    thresholds: [L::Vector; MAX_LEGS],
    /// Promises that the last is zero, which saves an addition.
    ends_at_zero: bool,
    zero: L::Vector,
}

impl<L: Lanes<N>, const N: usize> Thresholds<L, N> {
    #[inline(always)]
    fn new(lanes: L, loser: Side, legs: &[PlannedLeg], ends_at_zero: bool) -> Self {
        let (count, zero) = (legs.len().min(MAX_LEGS), lanes.splat(0.0));
        let mut thresholds = [zero; MAX_LEGS];
        for leg in 0..count {
            thresholds[leg] = lanes.splat(rule::seen_by(loser, legs[leg].leg.threshold, 0.0));
        }
        Self { loser, count, thresholds, ends_at_zero, zero }
    }

    /// `sum` plus the weighted exposures of a step in which the value moved by `change` since the call.
    #[inline(always)]
    fn added_to(&self, sum: L::Vector, [value, change]: [L::Vector; 2], weights: [L::Vector; MAX_LEGS]) -> L::Vector {
        macro_rules! term {
            ($leg:literal) => {{
                let has_threshold = !self.ends_at_zero || $leg + 1 < self.count;
                let uncovered = if has_threshold { change.add_fused(self.thresholds[$leg]) } else { change };
                weights[$leg] * rule::exposure_under_threshold(self.loser, value, uncovered, self.zero)
            }};
        }
        // Each step's sum waits for the last, so only one addition is left to it.
        sum + sum_of_terms!(self.count, term)
    }
}

/// Runs `$body` with [`Thresholds`] for up to [`MAX_LEGS`] legs, compiled for their number.
macro_rules! with_thresholds {
    ($lanes:expr, $loser:expr, $legs:expr, |$thresholds:ident| $body:expr) => {{
        macro_rules! run {
            ($count:expr, $ends_at_zero:literal) => {{
                let $thresholds = Thresholds::new($lanes, $loser, &$legs[..$count], $ends_at_zero);
                $body
            }};
        }
        match $legs {
            [] => {}
            _ if cfg!(feature = "compact") => run!($legs.len(), false),
            [_, _, last] if last.leg.threshold == 0.0 => run!(3, true),
            [_, _, _] => run!(3, false),
            [_, _] => run!(2, false),
            _ => run!(1, false),
        }
    }};
}

/// A party's loss on a path.
#[inline(always)]
pub(super) fn loss<L: Lanes<N>, const N: usize>(
    lanes: L,
    loser: Side,
    steps: &Steps<'_>,
    terms: &StepWeights<'_>,
) -> f64 {
    let (mut rows, mut sums) = (terms.weights[loser], [lanes.splat(0.0); 2]);
    for legs in terms.legs[loser].chunks(MAX_LEGS) {
        with_thresholds!(lanes, loser, legs, |thresholds| {
            let mut weights = [steps.values; MAX_LEGS];
            for leg in 0..thresholds.count {
                weights[leg] = &rows[leg * terms.stride..][..steps.values.len()];
            }
            Legs { lanes, steps, thresholds, weights }.add_path(&mut sums);
        });
        rows = &rows[legs.len() * terms.stride..];
    }
    rule::seen_by(loser, (sums[0] + sums[1]).sum(), 0.0)
}

/// Some legs of one party's loss.
struct Legs<'a, L: Lanes<N>, const N: usize> {
    lanes: L,
    steps: &'a Steps<'a>,
    thresholds: Thresholds<L, N>,
    weights: [&'a [f64]; MAX_LEGS],
}

impl<L: Lanes<N>, const N: usize> Legs<'_, L, N> {
    /// A party that is owed nothing loses nothing, so a group that is skipped would add zeros.
    #[inline(always)]
    fn add_path(&self, sums: &mut Sums<L::Vector>) {
        let last = self.steps.values.len() / GROUP;
        if cfg!(feature = "compact") {
            let is_owed =
                |group: usize| self.steps.owed[group / 64][self.thresholds.loser as usize] >> (group % 64) & 1 != 0;
            for group in 0..=last {
                if group == last || is_owed(group) {
                    self.add_group(group, group == last, sums);
                }
            }
            return;
        }
        for (run, marks) in self.steps.owed.iter().enumerate() {
            let mut marks = marks[self.thresholds.loser as usize];
            while marks != 0 {
                self.add_group(64 * run + marks.trailing_zeros() as usize, false, sums);
                marks &= marks - 1;
            }
        }
        // Pricing the last group always is cheaper than a branch on a mark.
        self.add_group(last, true, sums);
    }

    #[inline(always)]
    fn add_group(&self, group: usize, is_last: bool, sums: &mut Sums<L::Vector>) {
        let Self { lanes, steps, .. } = *self;
        steps.fetch_ahead(lanes, group);
        let (at, kept) = if is_last { steps.last_group() } else { (GROUP * group, &[][..]) };
        let values = &steps.values[at..][..GROUP];
        let call_values = &steps.call_values[..steps.values.len()][at..][..GROUP];
        let rows = [&self.weights[0][at..][..GROUP], &self.weights[1][at..][..GROUP], &self.weights[2][at..][..GROUP]];
        for part in 0..GROUP / N {
            let value = load(lanes, values, part);
            let change = value - load(lanes, call_values, part);
            let value = if is_last { value * load(lanes, kept, part) } else { value };
            let weights = [load(lanes, rows[0], part), load(lanes, rows[1], part), load(lanes, rows[2], part)];
            let sum = &mut sums[part % (8 / N)];
            *sum = self.thresholds.added_to(*sum, [value, change], weights);
        }
    }
}
