//! The estimators that draw rating paths: with defaults, or with the default integrated out.

use super::Pricer;
use super::case::Case;
use super::path::Path;
use super::ratings::{Defaults, Ratings};
use super::sample::Profiles;
use super::stretch::Stretch;
use crate::chain::Chain;
use crate::collateral::{BANK, COUNTERPARTY, rule};
use crate::error::Result;
use crate::simd::Real;

/// How far a path's losses have been added up.
#[derive(Clone, Copy)]
struct Tally {
    time: f64,
    /// The date that ends the step which `time` is in.
    date: usize,
    /// The path's weight times the probability of no default so far.
    weight: f64,
    totals: [f64; 2],
}

/// An exposure path with a pair of rating paths, and the collateral account that they give.
pub(super) struct Sampled<'a> {
    pricer: &'a Pricer<'a>,
    case: &'a Case<'a>,
    path: &'a Path<'a>,
    defaults: Defaults,
    /// The balance after each date's call.
    pub balances: &'a [f64],
    /// Each party's rating at the call that set it.
    call_ratings: [&'a [f64]; 2],
}

impl<'a> Sampled<'a> {
    pub fn new(
        pricer: &'a Pricer<'a>,
        case: &'a Case<'a>,
        path: &'a Path<'a>,
        defaults: Defaults,
        [balances, bank, counterparty]: [&'a mut [f64]; 3],
    ) -> Result<Self> {
        let agreement = case.agreement;
        let mut parties = Ratings::both(pricer, path.index, defaults)?;
        let mut ratings = [parties[BANK].rating, parties[COUNTERPARTY].rating];
        let mut terms = agreement.call_terms(ratings);
        let mut balance = agreement.opening_balance().unwrap_or_else(|| terms.call(0.0, path.call_values[0]));
        let (mut next_jump, mut call_ratings) = (0.0, ratings.map(|rating| f64::from(rating as u8)));
        for (date, (&time, &value)) in pricer.grid.call_times.iter().zip(path.call_values).enumerate() {
            if date > 0 && case.tables.last_call(date) == date {
                if next_jump <= time {
                    for (party, rating) in parties.iter_mut().zip(&mut ratings) {
                        party.advance(time)?;
                        *rating = party.rating;
                    }
                    next_jump = parties[BANK].next_time.min(parties[COUNTERPARTY].next_time);
                    (terms, call_ratings) =
                        (agreement.call_terms(ratings), ratings.map(|rating| f64::from(rating as u8)));
                }
                balance = terms.call(balance, value);
            }
            (balances[date], bank[date], counterparty[date]) =
                (balance, call_ratings[BANK], call_ratings[COUNTERPARTY]);
        }
        Ok(Self { pricer, case, path, defaults, balances, call_ratings: [bank, counterparty] })
    }

    fn call_ratings(&self, date: usize) -> [usize; 2] {
        self.call_ratings.map(|ratings| usize::from(ratings[date] as u8))
    }

    /// The path's CVA and DVA under `chains`. Where those are not the chains that drew the path, it is reweighted by its likelihood ratio.
    pub fn losses(&self, chains: &[Chain<'_>; 2], mut profiles: Option<&mut Profiles<'_>>) -> Result<[f64; 2]> {
        let (pricer, agreement) = (self.pricer, self.case.agreement);
        let drawn = [&pricer.parties[BANK].chain, &pricer.parties[COUNTERPARTY].chain];
        let mut parties = Ratings::both(pricer, self.path.index, self.defaults)?;
        let mut periods = [0; 2];
        let mut tally = Tally { time: 0.0, date: 0, weight: 1.0, totals: [0.0; 2] };
        while (0..2).all(|party| !parties[party].defaulted && parties[party].rating < agreement.live_ratings(party)) {
            let (ratings, mut until) = ([parties[BANK].rating, parties[COUNTERPARTY].rating], f64::INFINITY);
            for party in 0..2 {
                periods[party] += usize::from(chains[party].period_end(periods[party]) <= tally.time);
                until = until.min(parties[party].next_time).min(chains[party].period_end(periods[party]));
            }
            let stretch =
                (self.defaults == Defaults::Integrated).then(|| Stretch::new(drawn, chains, periods, ratings));
            if !self.advance(&mut tally, stretch, ratings, until, profiles.as_deref_mut()) {
                break;
            }
            if let Some(party) = (0..2).find(|&party| parties[party].next_time <= until) {
                parties[party].jump()?;
                if parties[party].defaulted {
                    let defaults = [BANK, COUNTERPARTY].map(|other| if other == party { tally.weight } else { 0.0 });
                    let before_call = self.call_within_step(tally.date).is_some_and(|call| until <= call);
                    self.pay(&mut tally, defaults, before_call.then_some(ratings), profiles.as_deref_mut());
                } else {
                    tally.weight *=
                        self.likelihood_ratio(chains, party, periods[party], ratings[party], parties[party].rating);
                }
            }
        }
        Ok(tally.totals)
    }

    /// Goes on to `until` at constant ratings. Returns false if the grid ends first.
    #[inline(never)]
    fn advance(
        &self,
        outer: &mut Tally,
        stretch: Option<Stretch>,
        ratings: [usize; 2],
        until: f64,
        mut profiles: Option<&mut Profiles<'_>>,
    ) -> bool {
        let (grid, mut tally) = (&self.pricer.grid, *outer);
        while let Some(&end) = grid.dates.get(tally.date) {
            if let Some(stretch) = stretch {
                macro_rules! integrate {
                    ($to:expr, $before_call:expr) => {
                        let to = until.lesser($to);
                        if to > tally.time {
                            let defaults = stretch.integrate_defaults(to - tally.time, &mut tally.weight);
                            self.pay(&mut tally, defaults, $before_call, profiles.as_deref_mut());
                            tally.time = to;
                        }
                    };
                }
                if let Some(call) = self.call_within_step(tally.date) {
                    integrate!(call, Some(ratings));
                }
                integrate!(end, None);
            }
            // An event on a date comes before that date's exposure.
            if until <= end && tally.date > 0 {
                break;
            }
            if let Some(profiles) = profiles.as_deref_mut() {
                self.add_exposures(tally.date, tally.weight * grid.survival_scales[tally.date], profiles);
            }
            tally.date += 1;
        }
        *outer = Tally { time: until, ..tally };
        tally.date < grid.dates.len()
    }

    /// The time of the call that a close-out on `date` meets, if a margin period of risk puts it inside the step.
    #[inline(always)]
    fn call_within_step(&self, date: usize) -> Option<f64> {
        let grid = &self.pricer.grid;
        (self.pricer.lagged && date > 0)
            .then(|| grid.call_times[self.case.tables.last_call(date)])
            .filter(|&call| call > grid.dates[date - 1])
    }

    fn likelihood_ratio(&self, chains: &[Chain<'_>; 2], party: usize, period: usize, from: usize, to: usize) -> f64 {
        let drawn = self.pricer.parties[party].chain.rate(period, from, to);
        // A jump that rounding puts on a period's very start may have no rate in the period before.
        if drawn > 0.0 { chains[party].rate(period, from, to) / drawn } else { 1.0 }
    }

    /// Adds the losses of defaults in the step up to `date`. One that comes before the step's call meets a call at the last ratings held.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    fn pay(
        &self,
        tally: &mut Tally,
        defaults: [f64; 2],
        before_call: Option<[usize; 2]>,
        profiles: Option<&mut Profiles<'_>>,
    ) {
        let (pricer, agreement, date) = (self.pricer, self.case.agreement, tally.date);
        let balance = match before_call {
            Some(ratings) => agreement.call_terms(ratings).call(self.balances[date - 1], self.path.call_values[date]),
            None => self.balances[pricer.facing(date)],
        };
        let exposures = agreement.exposures(self.path.values[date], balance);
        let losses = [BANK, COUNTERPARTY].map(|loser| {
            defaults[1 - loser]
                * pricer.parties[1 - loser].loss_given_default
                * pricer.grid.discounts[date]
                * exposures[loser]
        });
        tally.totals = [tally.totals[0] + losses[0], tally.totals[1] + losses[1]];
        if let Some(profiles) = profiles {
            let ratings = before_call.unwrap_or_else(|| self.call_ratings(pricer.facing(date)));
            profiles.losses.iter_mut().zip(losses).for_each(|(row, loss)| row[date] += loss);
            profiles.cva_by_rating[ratings[COUNTERPARTY]] += losses[BANK];
        }
    }

    fn add_exposures(&self, date: usize, weight: f64, profiles: &mut Profiles<'_>) {
        let (agreement, call) = (self.case.agreement, self.case.tables.last_call(date));
        let exposures = agreement.exposures(self.path.values[date], self.balances[self.pricer.facing(date)]);
        for (row, exposure) in profiles.exposures.iter_mut().zip(exposures) {
            row[date] = weight * self.pricer.grid.discounts[date] * exposure;
        }
        profiles.posted[date] = weight * (-self.balances[date]).max(0.0);
        let [bank, counterparty] = self.call_ratings(date);
        let posted = |bank| {
            (-rule::required(self.path.call_values[call], &agreement.triggers(BANK, [bank, counterparty]), 0.0))
                .max(0.0)
        };
        for (extra, downgraded) in profiles.downgrades.iter_mut().zip(agreement.downgrades(bank)) {
            extra[date] = weight * (posted(downgraded) - posted(bank));
        }
    }
}
