//! A checked agreement, with every term spelled out by rating.

use bytemuck::{Pod, Zeroable};

use super::rule::Buffers;
use super::transfers::Lot;
use super::{Csa, PartyTerms, PerSide, Side, Transfers, field_of};
use crate::check::{self, Check, SAME_TIME, of_rating};
use crate::error::{Bound, ErrorKind, Result};
use crate::limits::{MAX_AMOUNT, MAX_DATES, MAX_STATES, MAX_YEARS};
use crate::saved::Fingerprint;

const MAX_MULTIPLIER: f64 = 1000.0;
const MAX_NOTIONAL_SHARE: f64 = 10.0;

/// A party's terms at one rating.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct RatingTerms {
    pub threshold: f64,
    pub minimum_transfer: f64,
    pub buffers: Buffers<f64>,
}

impl RatingTerms {
    /// Whether both ask for the same collateral, before minimum transfers.
    pub fn asks_as_much_as(&self, other: &Self) -> bool {
        self.threshold == other.threshold && self.buffers == other.buffers
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Terms {
    by_rating: [RatingTerms; MAX_STATES],
    ratings: u32,
    live_ratings: u32,
    pub cure_period: f64,
    pub termination_cure_period: f64,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Agreement {
    pub terms: PerSide<Terms>,
    pub lot: Lot,
    opening_balance: f64,
    call_interval: f64,
    pub collateral_spread: f64,
    /// The least balance that counts in a close-out: zero, or minus infinity under rehypothecation.
    pub least_at_risk: f64,
    has_opening_balance: u16,
    has_buffers: u16,
    spare: u16,
    has_separate_holdings: u16,
}

/// What an agreement's terms ask of a pricer.
pub(crate) struct Needs {
    /// The balance or the termination goes by earlier calls or ratings, and not only by those of the last call.
    pub history: bool,
    /// A loss goes by more than the other party's threshold.
    pub whole_balance: bool,
}

impl Terms {
    /// `frozen_at` is the rating whose terms apply at every rating, if the triggers are frozen.
    #[inline(never)]
    fn spell_out(
        &mut self,
        side: Side,
        given: &PartyTerms<'_>,
        ratings: usize,
        frozen_at: Option<usize>,
    ) -> Result<()> {
        let PartyTerms {
            thresholds,
            minimum_transfers,
            independent_amounts,
            termination_rating,
            multipliers,
            notional_shares,
            cure_period,
            termination_cure_period,
        } = *given;
        self.ratings = ratings as u32;
        let amount: Check = |name, value| check::within(name, value, 0.0, MAX_AMOUNT);
        let threshold: Check =
            |name, value| if value > MAX_AMOUNT { Ok(()) } else { check::within(name, value, 0.0, MAX_AMOUNT) };
        let multiplier: Check = |name, value| check::positive(name, value, MAX_MULTIPLIER);
        let share: Check = |name, value| check::within(name, value, 0.0, MAX_NOTIONAL_SHARE);
        for (name, values, check) in [
            (field_of!(side, "thresholds"), thresholds, threshold),
            (field_of!(side, "minimum_transfers"), minimum_transfers, amount),
            (field_of!(side, "independent_amounts"), independent_amounts, amount),
            (field_of!(side, "multipliers"), multipliers, multiplier),
            (field_of!(side, "notional_shares"), notional_shares, share),
        ] {
            check::by_rating(name, values, ratings, check)?;
        }
        for (rating, spelled) in self.by_rating[..ratings].iter_mut().enumerate() {
            let read = |values: &[f64]| of_rating(values, rating);
            let [amount, share] = [independent_amounts, notional_shares].map(|values| read(values).unwrap_or(0.0));
            spelled.threshold = read(thresholds).unwrap_or(0.0);
            spelled.minimum_transfer = read(minimum_transfers).unwrap_or(0.0);
            spelled.buffers = Buffers::new(read(multipliers).unwrap_or(1.0), amount, share);
        }
        let live_ratings = termination_rating.unwrap_or(ratings);
        check::index(field_of!(side, "termination_rating"), live_ratings, ratings + 1)?;
        check::within(field_of!(side, "cure_period"), cure_period, 0.0, MAX_YEARS)?;
        check::within(field_of!(side, "termination_cure_period"), termination_cure_period, 0.0, MAX_YEARS)?;
        if termination_cure_period > 0.0 && termination_rating.is_none() {
            return Err(ErrorKind::Empty.of(field_of!(side, "termination_rating")));
        }
        if let Some(today) = frozen_at {
            let todays = self.by_rating[today];
            self.by_rating[..ratings].fill(todays);
            self.live_ratings = ratings as u32;
        } else {
            (self.live_ratings, self.cure_period) = (live_ratings as u32, cure_period);
            self.termination_cure_period = if live_ratings < ratings { termination_cure_period } else { 0.0 };
        }
        Ok(())
    }

    /// The party's number of states less default.
    pub const fn ratings(&self) -> usize {
        self.ratings as usize
    }

    /// How many of its best ratings lie above its termination rating.
    pub const fn live_ratings(&self) -> usize {
        self.live_ratings as usize
    }

    #[inline]
    pub const fn at(&self, rating: usize) -> &RatingTerms {
        &self.by_rating[rating]
    }

    pub fn all(&self) -> &[RatingTerms] {
        &self.by_rating[..self.ratings()]
    }

    /// The rating after a downgrade, which stops short of default.
    pub fn downgraded(&self, rating: usize, notches: usize) -> usize {
        (rating + notches).min(self.ratings() - 1)
    }

    fn fingerprint(&self, fingerprint: &mut Fingerprint, term: fn(&RatingTerms) -> f64) {
        fingerprint.numbers(&self.by_rating.each_ref().map(term)[..self.ratings()]);
    }
}

impl Agreement {
    /// Fills in an agreement that is all zeros. `ratings` is each party's number of states less default, and `today`
    /// its rating.
    #[inline(never)]
    pub fn spell_out(&mut self, csa: &Csa<'_>, ratings: PerSide<usize>, today: PerSide<usize>) -> Result<()> {
        // The notionals are read with the schedule of calls.
        let Csa {
            bank,
            counterparty,
            rounding,
            opening_balance,
            call_interval,
            rehypothecation,
            transfers,
            notionals: _,
            notional_dates: _,
            collateral_spread,
            frozen_triggers,
        } = *csa;
        if rounding != 0.0 {
            check::within("rounding", rounding, 1e-9, MAX_AMOUNT)?;
        }
        check::within("opening_balance", opening_balance.unwrap_or(0.0), -MAX_AMOUNT, MAX_AMOUNT)?;
        check::within("call_interval", call_interval, 0.0, MAX_YEARS)?;
        check::within("collateral_spread", collateral_spread, -1.0, 1.0)?;
        for (side, given) in Side::BOTH.into_iter().zip([&bank, &counterparty]) {
            self.terms[side].spell_out(side, given, ratings[side], frozen_triggers.then_some(today[side]))?;
        }
        let any = |holds: fn(&RatingTerms) -> bool| self.terms.any(|terms| terms.all().iter().any(holds));
        let has_memory = rounding > 0.0 || any(|terms| terms.minimum_transfer > 0.0);
        self.has_buffers = any(|terms| terms.buffers != Buffers::NONE).into();
        self.has_separate_holdings = (has_memory && transfers == Transfers::Isda).into();
        self.has_opening_balance = opening_balance.is_some().into();
        self.opening_balance = opening_balance.unwrap_or(0.0);
        (self.lot, self.call_interval, self.collateral_spread) = (Lot::new(rounding), call_interval, collateral_spread);
        self.least_at_risk = if rehypothecation { f64::NEG_INFINITY } else { 0.0 };
        check_notionals(csa)
    }

    /// Terms that came after the first release enter only where they are used, so that its saved totals still merge.
    #[inline(never)]
    pub fn fingerprint(&self, csa: &Csa<'_>, fingerprint: &mut Fingerprint) {
        for terms in &self.terms.0 {
            terms.fingerprint(fingerprint, |terms| terms.threshold);
            terms.fingerprint(fingerprint, |terms| terms.minimum_transfer);
            terms.fingerprint(fingerprint, |terms| terms.buffers.independent_amount());
            fingerprint.word(terms.live_ratings.into());
        }
        fingerprint.word(self.has_opening_balance.into());
        fingerprint.numbers(&[self.lot.size, self.opening_balance, self.call_interval, self.least_at_risk]);
        let is_later = |terms: &RatingTerms| terms.buffers.multiplier() != 1.0 || terms.buffers.notional_share() > 0.0;
        let has_later =
            |terms: &Terms| terms.cure_period + terms.termination_cure_period > 0.0 || terms.all().iter().any(is_later);
        if self.terms.any(has_later) || self.has_separate_holdings() || self.collateral_spread != 0.0 {
            fingerprint.numbers(&[self.has_separate_holdings.into(), self.collateral_spread]);
            for terms in &self.terms.0 {
                fingerprint.numbers(&[terms.cure_period, terms.termination_cure_period]);
                terms.fingerprint(fingerprint, |terms| terms.buffers.multiplier());
                terms.fingerprint(fingerprint, |terms| terms.buffers.notional_share());
            }
            fingerprint.numbers(csa.notional_dates);
            fingerprint.numbers(csa.notionals);
        }
    }

    pub fn opening_balance(&self) -> Option<f64> {
        (self.has_opening_balance != 0).then_some(self.opening_balance)
    }

    /// Whether there is a multiplier, an independent amount or a share of the notional.
    pub const fn has_buffers(&self) -> bool {
        self.has_buffers != 0
    }

    /// Whether transfers go by [`Transfers::Isda`]. Without memory the two rules are the same.
    pub const fn has_separate_holdings(&self) -> bool {
        self.has_separate_holdings != 0
    }

    pub fn has_rehypothecation(&self) -> bool {
        self.least_at_risk < 0.0
    }

    /// What the terms ask of a pricer. Every field is named, so that a new term does not compile until it is placed here.
    pub fn needs(&self) -> Needs {
        let Self {
            terms,
            lot,
            opening_balance: _,
            has_opening_balance,
            call_interval: _,
            collateral_spread: _,
            least_at_risk,
            // These follow from the rest.
            has_buffers: _,
            has_separate_holdings: _,
            spare: _,
        } = self;
        let mut needs =
            Needs { history: lot.size > 0.0, whole_balance: *has_opening_balance != 0 || *least_at_risk < 0.0 };
        for Terms { by_rating, ratings, live_ratings: _, cure_period: _, termination_cure_period } in &terms.0 {
            needs.history |= *termination_cure_period > 0.0;
            for RatingTerms { threshold: _, minimum_transfer, buffers } in &by_rating[..*ratings as usize] {
                needs.history |= *minimum_transfer > 0.0;
                needs.whole_balance |= *buffers != Buffers::NONE;
            }
        }
        needs
    }

    /// Drops the terms that go by the history of the calls or of the ratings, and the cure periods unless they are kept.
    pub fn forget(&mut self, keeps_cure_periods: bool) {
        (self.lot, self.has_separate_holdings) = (Lot::new(0.0), 0);
        for terms in &mut self.terms.0 {
            terms.by_rating.iter_mut().for_each(|terms| terms.minimum_transfer = 0.0);
            terms.termination_cure_period = 0.0;
            terms.cure_period = if keeps_cure_periods { terms.cure_period } else { 0.0 };
        }
    }

    pub fn calls_on_every_date(&self) -> bool {
        self.call_interval < SAME_TIME
    }

    /// Whether margin is called on the grid date `time`, which follows `previous`.
    pub fn calls_between(&self, previous: f64, time: f64) -> bool {
        let calls = |time: f64| libm::floor((time + SAME_TIME) / self.call_interval);
        self.calls_on_every_date() || calls(time) > calls(previous)
    }
}

fn check_notionals(csa: &Csa<'_>) -> Result<()> {
    let (dates, notionals) = (csa.notional_dates, csa.notionals);
    if notionals.is_empty()
        && csa.bank.notional_shares.iter().chain(csa.counterparty.notional_shares).any(|&share| share > 0.0)
    {
        return Err(ErrorKind::Empty.of("notionals"));
    }
    check::at_most("notionals", notionals.len(), MAX_DATES)?;
    if notionals.len() != 1 || !dates.is_empty() {
        check::length("notional_dates", dates.len(), notionals.len())?;
    }
    // The error's index will be the agreement's, so the place in the schedule becomes its row.
    check::increasing("notional_dates", dates).map_err(|error| error.row(error.index.unwrap_or(0) as usize))?;
    if dates.first().is_some_and(|&first| first != 0.0) {
        return Err(ErrorKind::OutOfRange.of("notional_dates").row(0).bound(Bound::Exactly(0.0)));
    }
    (notionals.iter().enumerate()).try_for_each(|(at, &notional)| {
        check::within("notionals", notional, 0.0, MAX_AMOUNT).map_err(|error| error.row(at))
    })
}
