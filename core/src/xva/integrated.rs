//! The integrated estimator where collateral depends only on the last call: the ratings are summed out exactly.

use super::Pricer;
use super::case::{Case, MARGINAL_ROWS, PAIR_ROWS};
use super::kernels::{Steps, Terms, losses};
use super::path::Path;
use super::profile_kernel::{PairRows, add_profiles};
use super::sample::Profiles;
use super::scan::GROUP;
use crate::collateral::{BANK, COUNTERPARTY, rule};
use crate::simd::Cpu;

pub(super) struct Integrated<'a> {
    pricer: &'a Pricer<'a>,
    case: &'a Case<'a>,
    path: &'a Path<'a>,
    /// For each date, the value that set its balance.
    called: &'a [f64],
}

impl<'a> Integrated<'a> {
    #[inline]
    pub fn new(pricer: &'a Pricer<'a>, case: &'a Case<'a>, path: &'a Path<'a>, buffer: &'a mut [f64]) -> Self {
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
        Self { pricer, case, path, called }
    }

    /// The path's CVA and DVA under weight set 0, or their changes under a later one.
    pub fn losses(&self, set: usize) -> [f64; 2] {
        let (terms, values) = (Terms::new(self.case, set), &self.path.values[1..]);
        let opening = self.case.opening_dates.saturating_sub(self.pricer.facing(1));
        if values.len() < GROUP || values.len() <= opening {
            return self.losses_singly(&terms, values.len());
        }
        let call_values = &self.called[self.pricer.facing(1)..];
        let steps = Steps { values, call_values, owed: self.path.owed, first: opening };
        let later = losses(Cpu::best().widest(), &steps, &terms);
        if opening == 0 {
            return later;
        }
        let earlier = self.losses_singly(&terms, opening);
        [BANK, COUNTERPARTY].map(|loser| earlier[loser] + later[loser])
    }

    /// The losses of the first steps: those that meet the opening balance, or too few for a kernel.
    #[inline(never)]
    fn losses_singly(&self, terms: &Terms<'_>, steps: usize) -> [f64; 2] {
        let case = self.case;
        let mut totals = [0.0; 2];
        for (loser, sign) in [(BANK, 1.0), (COUNTERPARTY, -1.0)] {
            for (&numbers, weights) in terms.triggers[loser].iter().zip(terms.weights[loser].chunks(terms.stride)) {
                let triggers = rule::Triggers::from_numbers(numbers);
                for (date, (weight, &value)) in (1..).zip(weights[..steps].iter().zip(&self.path.values[1..])) {
                    let facing = self.pricer.facing(date);
                    let opening = case.agreement.opening_balance().filter(|_| facing < case.opening_dates);
                    let balance =
                        opening.unwrap_or_else(|| sign * rule::required(sign * self.called[facing], &triggers, 0.0));
                    totals[loser] += weight * case.agreement.exposures(value, balance)[loser];
                }
            }
        }
        totals
    }

    /// `buffers` are padded rows.
    pub fn add_profiles(&self, profiles: &mut Profiles<'_>, [values, held, facing]: [&mut [f64]; 3]) {
        let (agreement, tables) = (self.case.agreement, &self.case.tables);
        let (count, stride) = (self.called.len(), values.len());
        values[..count].copy_from_slice(self.path.values);
        let (classes, ratings) = (&self.case.bank_classes, agreement.ratings(COUNTERPARTY));
        for class in 0..classes.count {
            for rating in 0..agreement.live_ratings(COUNTERPARTY) {
                if rating == 0 || !agreement.same_triggers(COUNTERPARTY, rating - 1, rating) {
                    let triggers = agreement.triggers(BANK, [classes.rating(class), rating]);
                    held.iter_mut()
                        .zip(self.called)
                        .for_each(|(held, &value)| *held = rule::required(value, &triggers, 0.0));
                    held[..self.case.opening_dates].fill(agreement.opening_balance().unwrap_or(0.0));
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
                profiles.cva_by_rating[rating] += add_profiles(Cpu::best(), &pair, profiles);
            }
        }
    }
}
