//! The integrated estimator where collateral depends only on the last call: the ratings are summed out exactly.

use super::Pricer;
use super::case::{Case, MARGINAL_ROWS, PAIR_ROWS, bank_classes};
use super::kernels::{GROUP, Steps, weighted_exposures};
use super::path::Path;
use super::profile_kernel::{PairRows, add_profiles};
use super::sample::Profiles;
use crate::collateral::{BANK, COUNTERPARTY, rule};
use crate::simd::Cpu;
use crate::simd::slices::padded;

pub(super) struct Integrated<'a> {
    pricer: &'a Pricer<'a>,
    case: &'a Case<'a>,
    cpu: Cpu,
    path: Path<'a>,
    /// For each date, the value that set its balance.
    called: &'a [f64],
    /// The opening balance stands on this many dates.
    opening_dates: usize,
}

impl<'a> Integrated<'a> {
    #[inline]
    pub fn new(pricer: &'a Pricer<'a>, case: &'a Case<'a>, cpu: Cpu, path: Path<'a>, buffer: &'a mut [f64]) -> Self {
        let (count, tables) = (path.values.len(), &case.tables);
        let mut called = path.call_values;
        if !case.agreement.calls_on_every_date() {
            buffer
                .iter_mut()
                .enumerate()
                .take(count)
                .for_each(|(date, slot)| *slot = path.call_values[tables.last_call(date)]);
            called = &buffer[..count];
        }
        let opening_dates = case
            .agreement
            .opening_balance()
            .map_or(0, |_| tables.last_calls[..count].partition_point(|&call| call == 0.0));
        Self { pricer, case, cpu, path, called, opening_dates }
    }

    /// The path's CVA and DVA under weight set 0, or their changes under a later one.
    #[inline]
    pub fn losses(&self, set: usize) -> [f64; 2] {
        [self.loss::<false>(set), self.loss::<true>(set)]
    }

    #[cfg_attr(not(feature = "compact"), inline(always))]
    fn loss<const NEGATED: bool>(&self, set: usize) -> f64 {
        let loser = if NEGATED { COUNTERPARTY } else { BANK };
        let (agreement, values) = (self.case.agreement, self.path.values);
        let (stride, triggers) = (padded(values.len()), self.case.tables.triggers[loser].as_chunks().0);
        let weights = &self.case.tables.weights[loser][set * triggers.len() * stride..];
        let (done, total) = if self.opening_dates == 0 { (0, 0.0) } else { self.opening_loss(loser, weights) };
        if done + 1 == values.len() {
            return total;
        }
        let mut steps = Steps {
            values: &values[1..],
            call_values: &self.called[self.pricer.facing(1)..],
            owed: self.path.owed,
            first_group: done / GROUP,
            total,
            least_at_risk: agreement.least_at_risk,
            weights,
            stride,
            triggers,
            upcoming: self.path.next,
        };
        const WIDE: bool = !cfg!(feature = "compact");
        while !steps.triggers.is_empty() {
            let legs;
            (legs, steps.total) = match steps.triggers.len() {
                _ if !agreement.is_separable() => (1, weighted_exposures::<1, false, NEGATED>(self.cpu, &steps)),
                3.. if WIDE => (3, weighted_exposures::<3, true, NEGATED>(self.cpu, &steps)),
                2 if WIDE => (2, weighted_exposures::<2, true, NEGATED>(self.cpu, &steps)),
                _ => (1, weighted_exposures::<1, true, NEGATED>(self.cpu, &steps)),
            };
            (steps.weights, steps.triggers) = (&steps.weights[legs * stride..], &steps.triggers[legs..]);
        }
        steps.total
    }

    /// Steps that meet the opening balance are taken singly, and so are enough others to leave whole groups.
    /// Returns their number and their loss.
    #[inline(never)]
    fn opening_loss(&self, loser: usize, weights: &[f64]) -> (usize, f64) {
        let (agreement, values) = (self.case.agreement, self.path.values);
        let (stride, sign) = (padded(values.len()), if loser == BANK { 1.0 } else { -1.0 });
        let (mut done, mut total) = (0, 0.0);
        while done + 1 < values.len() && (self.pricer.facing(done + 1) < self.opening_dates || done % GROUP != 0) {
            let facing = self.pricer.facing(done + 1);
            for (leg, &numbers) in self.case.tables.triggers[loser].as_chunks().0.iter().enumerate() {
                let [independent_amount, own_threshold, other_threshold] = numbers;
                let triggers = rule::Triggers { independent_amount, own_threshold, other_threshold };
                let balance = self
                    .opening_balance(facing)
                    .unwrap_or_else(|| sign * rule::required(sign * self.called[facing], &triggers, 0.0));
                total += weights[leg * stride + done] * agreement.exposure(loser, values[done + 1], balance);
            }
            done += 1;
        }
        (done, total)
    }

    fn opening_balance(&self, date: usize) -> Option<f64> {
        self.case.agreement.opening_balance().filter(|_| date < self.opening_dates)
    }

    /// `buffers` are padded rows.
    pub fn add_profiles(&self, profiles: &mut Profiles<'_>, [values, held, facing]: [&mut [f64]; 3]) {
        let (agreement, tables) = (self.case.agreement, &self.case.tables);
        let (count, stride) = (self.called.len(), values.len());
        values[..count].copy_from_slice(self.path.values);
        let (classes, ratings) = (bank_classes(agreement), agreement.ratings(COUNTERPARTY));
        for class in 0..classes.count {
            for rating in 0..agreement.live_ratings(COUNTERPARTY) {
                if rating == 0 || !agreement.same_triggers(COUNTERPARTY, rating - 1, rating) {
                    let triggers = agreement.triggers(BANK, [classes.rating(class), rating]);
                    held.iter_mut()
                        .zip(self.called)
                        .for_each(|(held, &value)| *held = rule::required(value, &triggers, 0.0));
                    held[..self.opening_dates].fill(agreement.opening_balance().unwrap_or(0.0));
                    facing[0] = held[0];
                    facing[1..count].copy_from_slice(&held[self.pricer.facing(1)..][..count - 1]);
                }
                let pair = PairRows {
                    values,
                    facing,
                    held,
                    least_at_risk: agreement.least_at_risk,
                    loss_weights: &tables.pairs[(class * ratings + rating) * PAIR_ROWS * stride..],
                    marginals: [
                        &tables.marginals[BANK][class * MARGINAL_ROWS * stride..],
                        &tables.marginals[COUNTERPARTY][rating * MARGINAL_ROWS * stride..],
                    ],
                };
                profiles.cva_by_rating[rating] += add_profiles(self.cpu, &pair, profiles);
            }
        }
    }
}
