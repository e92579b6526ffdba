//! Fills an agreement's tables with the exact probabilities that the integrated estimator sums against.

use super::Job;
use super::case::{Legs, MARGINAL_ROWS, Marginal, PAIR_ROWS, Tables, bank_classes};
use super::first_default::{Cache, Distributions, Moves, Pair};
use crate::chain::Chain;
use crate::collateral::{Agreement, BANK, COUNTERPARTY};
use crate::matrix::{Square, with_width};
use crate::simd::slices::padded;

/// What the weights of every agreement share.
pub(super) struct Market<'a> {
    pub job: &'a Job<'a>,
    pub discounts: &'a [f64],
    /// One over the probability that neither party has defaulted by each date.
    pub survival_scales: &'a [f64],
}

fn largest_scale(job: &Job<'_>) -> usize {
    job.bank.chain.states().max(job.counterparty.chain.states())
}

fn starting_distributions<const W: usize>(job: &Job<'_>, live: [usize; 2]) -> Distributions<W> {
    [BANK, COUNTERPARTY].map(|party| {
        core::array::from_fn(|rating| f64::from(rating == job.parties()[party].rating && rating < live[party]))
    })
}

/// Writes [`Market::survival_scales`].
pub(super) fn write_survival_scales(job: &Job<'_>, out: &mut [f64]) {
    #[inline(never)]
    fn sized<const W: usize>(job: &Job<'_>, out: &mut [f64]) {
        let chains = job.parties().map(|party| party.chain);
        let live = chains.map(|chain| chain.states() - 1);
        let pair = Pair::<W>::new(chains, live);
        let (mut distributions, mut cache, mut previous) = (starting_distributions(job, live), Cache::EMPTY, 0.0);
        for (out, &time) in out.iter_mut().zip(job.dates) {
            pair.advance(&mut distributions, core::mem::replace(&mut previous, time), time, &mut cache);
            let survival: f64 = distributions.iter().map(|distribution| distribution.iter().sum::<f64>()).product();
            *out = if survival > 1e-100 { 1.0 / survival } else { 0.0 };
        }
    }
    with_width!(largest_scale(job), sized(job, out));
}

pub(super) fn write_tables(market: &Market<'_>, agreement: &Agreement, tables: &mut Tables<&mut [f64]>) {
    let job = market.job;
    for (date, times) in (1..).zip(job.dates.windows(2)) {
        let calls = job.call_time(date) > 0.0 && agreement.calls_between(times[0], times[1]);
        tables.last_calls[date] = if calls { date as f64 } else { tables.last_calls[date - 1] };
    }
    if agreement.has_memory() {
        return;
    }
    let legs = [BANK, COUNTERPARTY].map(|loser| Legs::new(agreement, loser));
    for loser in [BANK, COUNTERPARTY] {
        for (leg, numbers) in tables.triggers[loser].as_chunks_mut().0.iter_mut().enumerate() {
            *numbers = agreement.triggers(loser, legs[loser].ratings(leg)).to_numbers();
        }
    }
    let base = job.parties().map(|party| party.chain);
    let mut writer = Writer { market, agreement, legs, tables, stride: padded(job.dates.len()) };
    with_width!(largest_scale(job), write_set(&mut writer, base, 0));
    for (index, shift) in job.shifts.iter().enumerate() {
        let ((party, chain), mut chains) = (shift.parts(), base);
        chains[party] = chain;
        with_width!(largest_scale(job), write_set(&mut writer, chains, index + 1));
    }
    for (weights, legs) in writer.tables.weights.iter_mut().zip(legs) {
        let (base, shifted) = weights.split_at_mut(legs.count() * writer.stride);
        shifted.iter_mut().zip(base.iter().cycle()).for_each(|(shifted, base)| *shifted -= base);
    }
}

struct Writer<'a, 't> {
    market: &'a Market<'a>,
    agreement: &'a Agreement,
    legs: [Legs; 2],
    tables: &'a mut Tables<&'t mut [f64]>,
    stride: usize,
}

/// Walks the grid once for one pair of chains.
///
/// A close-out meets the balance of the call before it, so the ratings that count are those at that call.
/// Where a margin period of risk puts the call inside the step and default comes first, they are the last ones held.
#[inline(never)]
fn write_set<const W: usize>(writer: &mut Writer<'_, '_>, chains: [Chain<'_>; 2], set: usize) {
    let job = writer.market.job;
    let live = [BANK, COUNTERPARTY].map(|party| writer.agreement.live_ratings(party));
    let pair = Pair::<W>::new(chains, live);
    let profiles = set == 0 && job.profiles;
    let [mut call_cache, mut lead_cache] = [Cache::EMPTY; 2];
    let mut step_caches = [Cache::EMPTY; 2];
    // `moves` lead from `call_time` to the start of the step.
    let (mut at_call, mut call_time, mut moves) = (starting_distributions::<W>(job, live), 0.0, None);
    if profiles {
        writer.write_marginals(0, &at_call, &at_call);
    }
    for (date, times) in (1..).zip(job.dates.windows(2)) {
        let (start, end) = (times[0], times[1]);
        let call = job.call_time(writer.tables.last_call(date - usize::from(job.margin_period_of_risk.is_none())));
        let mut defaults = [Square::ZERO; 2];
        if call > call_time {
            pair.advance(&mut at_call, call_time, call.min(start), &mut call_cache);
            pair.add_defaults_by_last_ratings(&mut at_call, start, call, &mut lead_cache, &mut defaults);
            (call_time, moves) = (call, None);
            pair.extend(&mut moves, call, start, &mut lead_cache);
        }
        let ratings = Square::outer(&at_call[BANK], &at_call[COUNTERPARTY]);
        let later = pair.later_defaults(&mut moves, start.max(call), end, &mut step_caches);
        for (defaults, later) in defaults.iter_mut().zip(&later) {
            defaults.add_entrywise_product(pair.algebra.rows, &ratings, later);
        }
        writer.write_weights(set, date, &defaults, profiles);
        if profiles {
            let facing = moves.as_ref().map_or(at_call, |moves| still_live(&at_call, moves, live));
            let just_called = job.margin_period_of_risk.is_none() && writer.tables.last_call(date) == date;
            let held = moves.as_ref().filter(|_| just_called).map_or(facing, |moves| pair.after(&at_call, moves));
            writer.write_marginals(date, &facing, &held);
        }
    }
}

/// The probability of each rating at the call and of staying live through `moves`.
fn still_live<const W: usize>(at_call: &Distributions<W>, moves: &Moves<W>, live: [usize; 2]) -> Distributions<W> {
    [BANK, COUNTERPARTY].map(|party| {
        core::array::from_fn(|rating| at_call[party][rating] * moves[party][rating][..live[party]].iter().sum::<f64>())
    })
}

impl Writer<'_, '_> {
    fn write_weights<const W: usize>(&mut self, set: usize, date: usize, defaults: &[Square<W>; 2], profiles: bool) {
        let (agreement, stride) = (self.agreement, self.stride);
        let classes = profiles.then(|| bank_classes(agreement));
        for loser in [BANK, COUNTERPARTY] {
            let (legs, defaulter) = (&self.legs[loser], 1 - loser);
            let scale = self.market.discounts[date] * self.market.job.parties()[defaulter].loss_given_default;
            let weights = &mut self.tables.weights[loser][set * legs.count() * stride + date - 1..];
            for bank in 0..agreement.live_ratings(BANK) {
                for counterparty in 0..agreement.live_ratings(COUNTERPARTY) {
                    let weight = scale * defaults[defaulter][bank][counterparty].max(0.0);
                    weights[legs.of(bank, counterparty) * stride] += weight;
                    if let Some(classes) = &classes {
                        let pair = classes.of(bank) * agreement.ratings(COUNTERPARTY) + counterparty;
                        self.tables.pairs[(pair * PAIR_ROWS + loser) * stride + date] += weight;
                    }
                }
            }
        }
    }

    /// The bank's rows carry the conditioning on no default, and its `Facing` row the discount factor.
    fn write_marginals<const W: usize>(&mut self, date: usize, facing: &Distributions<W>, held: &Distributions<W>) {
        let (agreement, stride) = (self.agreement, self.stride);
        let mut add = |party: usize, class: usize, row: usize, amount: f64| {
            self.tables.marginals[party][(class * MARGINAL_ROWS + row) * stride + date] += amount;
        };
        for rating in 0..agreement.live_ratings(COUNTERPARTY) {
            add(COUNTERPARTY, rating, Marginal::Facing as usize, facing[COUNTERPARTY][rating]);
            add(COUNTERPARTY, rating, Marginal::Held as usize, held[COUNTERPARTY][rating]);
        }
        let (classes, scale) = (bank_classes(agreement), self.market.survival_scales[date]);
        for rating in 0..agreement.live_ratings(BANK) {
            let (class, held) = (classes.of(rating), scale * held[BANK][rating]);
            add(BANK, class, Marginal::Facing as usize, self.market.discounts[date] * scale * facing[BANK][rating]);
            add(BANK, class, Marginal::Held as usize, held);
            for (row, downgraded) in (Marginal::Downgraded as usize..).zip(agreement.downgrades(rating)) {
                if classes.of(downgraded) != class {
                    add(BANK, classes.of(downgraded), row, held);
                    add(BANK, class, row, -held);
                }
            }
        }
    }
}
