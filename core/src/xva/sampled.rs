//! The estimators that draw rating paths: with defaults, or with the default integrated out.

use super::Pricer;
use super::case::Case;
use super::path::Path;
use super::sample::Profiles;
use crate::chain::Chain;
use crate::collateral::{BANK, COUNTERPARTY, rule};
use crate::error::Result;
use crate::simulation::Walker;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Defaults {
    Drawn,
    /// A drawn default is undone, which leaves the chain of migrations alone. Its probability is integrated instead.
    Integrated,
}

/// One party's rating path, with its next jump in view.
pub(super) struct Ratings<'a> {
    walker: Walker<'a>,
    defaults: Defaults,
    default_state: usize,
    /// The rating now, or the last one before default.
    pub rating: usize,
    pub defaulted: bool,
    next_time: f64,
}

impl<'a> Ratings<'a> {
    pub fn both(pricer: &'a Pricer<'a>, path: u64, defaults: Defaults) -> Result<[Self; 2]> {
        let start = |party: usize| {
            let (rating, default_state) = (pricer.parties[party].rating, pricer.parties[party].chain.states() - 1);
            let mut ratings = Self {
                walker: Walker::new(&pricer.simulators[party], rating, path),
                defaults,
                default_state,
                rating,
                defaulted: false,
                next_time: 0.0,
            };
            ratings.look_ahead().map(|()| ratings)
        };
        Ok([start(BANK)?, start(COUNTERPARTY)?])
    }

    fn look_ahead(&mut self) -> Result<()> {
        self.next_time = f64::INFINITY;
        while self.walker.jump()? {
            if self.defaults == Defaults::Drawn || self.walker.state != self.default_state {
                self.next_time = self.walker.time;
                break;
            }
            self.walker.state = self.rating;
        }
        Ok(())
    }

    fn jump(&mut self) -> Result<()> {
        self.defaulted = self.walker.state == self.default_state;
        if !self.defaulted {
            self.rating = self.walker.state;
        }
        self.look_ahead()
    }

    /// Makes the jumps up to `time`, and returns the worst rating on the way.
    #[inline]
    pub fn advance(&mut self, time: f64) -> Result<usize> {
        let mut worst = self.rating;
        while self.next_time <= time {
            self.jump()?;
            worst = worst.max(self.rating);
        }
        Ok(worst)
    }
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
        let mut balance =
            agreement.opening_balance().unwrap_or_else(|| agreement.call(0.0, path.call_values[0], ratings));
        for (date, (&time, &value)) in pricer.grid.call_times.iter().zip(path.call_values).enumerate() {
            if date > 0 && case.tables.last_call(date) == date {
                for (party, rating) in parties.iter_mut().zip(&mut ratings) {
                    party.advance(time)?;
                    *rating = party.rating;
                }
                balance = agreement.call(balance, value, ratings);
            }
            (balances[date], bank[date], counterparty[date]) =
                (balance, f64::from(ratings[BANK] as u8), f64::from(ratings[COUNTERPARTY] as u8));
        }
        Ok(Self { pricer, case, path, defaults, balances, call_ratings: [bank, counterparty] })
    }

    /// Whether either party defaults on this path, where defaults are drawn.
    pub fn has_default(pricer: &Pricer<'_>, path: u64) -> Result<bool> {
        let mut parties = Ratings::both(pricer, path, Defaults::Drawn)?;
        parties.iter_mut().try_fold(false, |any, party| party.advance(f64::MAX).map(|_| any || party.defaulted))
    }

    fn call_ratings(&self, date: usize) -> [usize; 2] {
        self.call_ratings.map(|ratings| usize::from(ratings[date] as u8))
    }

    /// The path's CVA and DVA under `chains`. Where those are not the chains that drew the path, it is reweighted by its likelihood ratio.
    pub fn losses(&self, chains: &[Chain<'_>; 2], mut profiles: Option<&mut Profiles<'_>>) -> Result<[f64; 2]> {
        let (pricer, agreement) = (self.pricer, self.case.agreement);
        let mut parties = Ratings::both(pricer, self.path.index, self.defaults)?;
        let is_open = |parties: &[Ratings<'_>; 2]| {
            (0..2).all(|party| !parties[party].defaulted && parties[party].rating < agreement.live_ratings(party))
        };
        let mut totals = [0.0; 2];
        // `weight` is the path's weight times the probability of no default so far.
        let (mut time, mut weight, mut periods) = (0.0, 1.0, [0; 2]);
        for (date, &end) in pricer.grid.dates.iter().enumerate() {
            let call_time = pricer.grid.call_times[self.case.tables.last_call(pricer.facing(date))];
            while time < end && is_open(&parties) {
                let ratings = [parties[BANK].rating, parties[COUNTERPARTY].rating];
                let mut until = if call_time > time { call_time } else { end };
                for party in 0..2 {
                    periods[party] += usize::from(chains[party].period_end(periods[party]) <= time);
                    until = until.min(parties[party].next_time).min(chains[party].period_end(periods[party]));
                }
                let mut defaults = match self.defaults {
                    Defaults::Drawn => [0.0; 2],
                    Defaults::Integrated => {
                        self.integrate_defaults(chains, periods, ratings, until - time, &mut weight)
                    }
                };
                if let Some(party) = (0..2).find(|&party| parties[party].next_time <= until) {
                    parties[party].jump()?;
                    if parties[party].defaulted {
                        defaults[party] = weight;
                    } else {
                        weight *=
                            self.likelihood_ratio(chains, party, periods[party], ratings[party], parties[party].rating);
                    }
                }
                if defaults != [0.0; 2] {
                    let before_call = (time < call_time).then_some(ratings);
                    self.pay(date, defaults, before_call, &mut totals, profiles.as_deref_mut());
                }
                time = until;
            }
            if !is_open(&parties) {
                break;
            }
            if let Some(profiles) = profiles.as_deref_mut() {
                self.add_exposures(date, weight * pricer.grid.survival_scales[date], profiles);
            }
        }
        Ok(totals)
    }

    /// Each party's weighted probability of defaulting first within `years` at constant ratings. Decays `weight` over them.
    fn integrate_defaults(
        &self,
        chains: &[Chain<'_>; 2],
        periods: [usize; 2],
        ratings: [usize; 2],
        years: f64,
        weight: &mut f64,
    ) -> [f64; 2] {
        let (mut hazards, mut decay) = ([0.0; 2], 0.0);
        for party in 0..2 {
            let (drawn, priced) = (&self.pricer.parties[party].chain, &chains[party]);
            let (period, rating, default) = (periods[party], ratings[party], drawn.states() - 1);
            hazards[party] = years * priced.rate(period, rating, default);
            decay += years
                * (drawn.rate(period, rating, default)
                    + (priced.exit_rate(period, rating) - drawn.exit_rate(period, rating)));
        }
        let fall = -libm::expm1(-decay);
        let mean_weight = *weight * if decay == 0.0 { 1.0 } else { fall / decay };
        *weight *= 1.0 - fall;
        hazards.map(|hazard| hazard * mean_weight)
    }

    fn likelihood_ratio(&self, chains: &[Chain<'_>; 2], party: usize, period: usize, from: usize, to: usize) -> f64 {
        let drawn = self.pricer.parties[party].chain.rate(period, from, to);
        // A jump that rounding puts on a period's very start may have no rate in the period before.
        if drawn > 0.0 { chains[party].rate(period, from, to) / drawn } else { 1.0 }
    }

    /// Adds the losses of defaults in the step up to `date`. One that comes before the step's call meets a call at the last ratings held.
    fn pay(
        &self,
        date: usize,
        defaults: [f64; 2],
        before_call: Option<[usize; 2]>,
        totals: &mut [f64; 2],
        mut profiles: Option<&mut Profiles<'_>>,
    ) {
        let (pricer, agreement) = (self.pricer, self.case.agreement);
        let (balance, ratings) = match before_call {
            Some(ratings) => (agreement.call(self.balances[date - 1], self.path.call_values[date], ratings), ratings),
            None => (self.balances[pricer.facing(date)], self.call_ratings(pricer.facing(date))),
        };
        for loser in [BANK, COUNTERPARTY] {
            let weight =
                defaults[1 - loser] * pricer.parties[1 - loser].loss_given_default * pricer.grid.discounts[date];
            let loss = weight * agreement.exposure(loser, self.path.values[date], balance);
            totals[loser] += loss;
            if let Some(profiles) = profiles.as_deref_mut() {
                profiles.losses[loser][date] += loss;
                profiles.cva_by_rating[ratings[COUNTERPARTY]] += if loser == BANK { loss } else { 0.0 };
            }
        }
    }

    fn add_exposures(&self, date: usize, weight: f64, profiles: &mut Profiles<'_>) {
        let (agreement, call) = (self.case.agreement, self.case.tables.last_call(date));
        for loser in [BANK, COUNTERPARTY] {
            let exposure = agreement.exposure(loser, self.path.values[date], self.balances[self.pricer.facing(date)]);
            profiles.exposures[loser][date] = weight * self.pricer.grid.discounts[date] * exposure;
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
