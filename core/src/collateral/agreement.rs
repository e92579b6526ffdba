//! A checked agreement, with every term spelled out by rating.

use bytemuck::{Pod, Zeroable};

use super::rule::{self, CallTerms, Triggers};
use super::{Csa, PartyTerms};
use crate::check::{self, SAME_TIME};
use crate::error::Result;
use crate::limits::{MAX_AMOUNT, MAX_STATES, MAX_YEARS};
use crate::saved::Fingerprint;

/// Indices into arrays with an entry per party.
pub(crate) const BANK: usize = 0;
pub(crate) const COUNTERPARTY: usize = 1;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Terms {
    thresholds: [f64; MAX_STATES],
    minimum_transfers: [f64; MAX_STATES],
    independent_amounts: [f64; MAX_STATES],
    ratings: u64,
    /// The ratings above the termination rating.
    live_ratings: u64,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Agreement {
    parties: [Terms; 2],
    rounding: f64,
    opening_balance: f64,
    has_opening_balance: u64,
    call_interval: f64,
    separable: u64,
    /// The least balance that counts in a close-out: zero, or minus infinity under rehypothecation.
    pub least_at_risk: f64,
}

impl Terms {
    fn new(terms: &PartyTerms<'_>, ratings: usize, names: [&'static str; 4]) -> Result<Self> {
        let by_rating = |name, values: &[f64], may_be_infinite: bool| {
            if values.len() > 1 && values.len() != ratings + 1 {
                check::length(name, values.len(), ratings)?;
            }
            let mut spelled = [0.0; MAX_STATES];
            for (rating, spelled) in spelled.iter_mut().enumerate().take(ratings) {
                *spelled = values.get(rating).or(values.first()).copied().unwrap_or(0.0);
                if !(may_be_infinite && *spelled > MAX_AMOUNT) {
                    check::within(name, *spelled, 0.0, MAX_AMOUNT).map_err(|error| error.row(rating))?;
                }
            }
            Ok(spelled)
        };
        let live_ratings = terms.termination_rating.unwrap_or(ratings);
        check::index(names[3], live_ratings, ratings + 1)?;
        Ok(Self {
            thresholds: by_rating(names[0], terms.thresholds, true)?,
            minimum_transfers: by_rating(names[1], terms.minimum_transfers, false)?,
            independent_amounts: by_rating(names[2], terms.independent_amounts, false)?,
            ratings: ratings as u64,
            live_ratings: live_ratings as u64,
        })
    }
}

impl Agreement {
    /// `ratings` is each party's number of states less default.
    pub fn new(csa: &Csa<'_>, ratings: [usize; 2]) -> Result<Self> {
        let bank = ["bank.thresholds", "bank.minimum_transfers", "bank.independent_amounts", "bank.termination_rating"];
        let counterparty = [
            "counterparty.thresholds",
            "counterparty.minimum_transfers",
            "counterparty.independent_amounts",
            "counterparty.termination_rating",
        ];
        if csa.rounding != 0.0 {
            check::within("rounding", csa.rounding, 1e-9, MAX_AMOUNT)?;
        }
        check::within("opening_balance", csa.opening_balance.unwrap_or(0.0), -MAX_AMOUNT, MAX_AMOUNT)?;
        check::within("call_interval", csa.call_interval, 0.0, MAX_YEARS)?;
        let parties = [
            Terms::new(&csa.bank, ratings[BANK], bank)?,
            Terms::new(&csa.counterparty, ratings[COUNTERPARTY], counterparty)?,
        ];
        let independent_amounts =
            parties.iter().flat_map(|terms| &terms.independent_amounts).any(|&amount| amount > 0.0);
        Ok(Self {
            parties,
            separable: u64::from(!independent_amounts && !csa.rehypothecation),
            rounding: csa.rounding,
            opening_balance: csa.opening_balance.unwrap_or(0.0),
            has_opening_balance: u64::from(csa.opening_balance.is_some()),
            call_interval: csa.call_interval,
            least_at_risk: if csa.rehypothecation { f64::NEG_INFINITY } else { 0.0 },
        })
    }

    pub fn fingerprint(&self, fingerprint: &mut Fingerprint) {
        for terms in &self.parties {
            for values in [&terms.thresholds, &terms.minimum_transfers, &terms.independent_amounts] {
                fingerprint.numbers(&values[..terms.ratings as usize]);
            }
            fingerprint.word(terms.live_ratings);
        }
        fingerprint.word(self.has_opening_balance);
        fingerprint.numbers(&[self.rounding, self.opening_balance, self.call_interval, self.least_at_risk]);
    }

    pub const fn ratings(&self, party: usize) -> usize {
        self.parties[party].ratings as usize
    }

    /// How many of a party's best ratings keep the netting set open.
    pub const fn live_ratings(&self, party: usize) -> usize {
        self.parties[party].live_ratings as usize
    }

    pub const fn threshold(&self, party: usize, rating: usize) -> f64 {
        self.parties[party].thresholds[rating]
    }

    /// The bank's rating after a downgrade of one, two and three notches, which stops short of default.
    pub fn downgrades(&self, rating: usize) -> [usize; 3] {
        [1, 2, 3].map(|notches| (rating + notches).min(self.ratings(BANK) - 1))
    }

    pub fn opening_balance(&self) -> Option<f64> {
        (self.has_opening_balance != 0).then_some(self.opening_balance)
    }

    /// Whether the balance depends on earlier calls, and not only on the last one.
    pub fn has_memory(&self) -> bool {
        self.rounding > 0.0
            || self.parties.iter().flat_map(|terms| &terms.minimum_transfers).any(|&amount| amount > 0.0)
    }

    /// Whether a party's loss depends on the defaulter's threshold and on no other term.
    pub const fn is_separable(&self) -> bool {
        self.separable != 0
    }

    pub fn calls_on_every_date(&self) -> bool {
        self.call_interval < SAME_TIME
    }

    /// Whether margin is called on the grid date `time`, which follows `previous`.
    pub fn calls_between(&self, previous: f64, time: f64) -> bool {
        let calls = |time: f64| libm::floor((time + SAME_TIME) / self.call_interval);
        self.calls_on_every_date() || calls(time) > calls(previous)
    }

    /// The terms as `party` sees them at the parties' ratings.
    #[inline]
    pub fn triggers(&self, party: usize, ratings: [usize; 2]) -> Triggers<f64> {
        let (own, other) = (&self.parties[party], &self.parties[1 - party]);
        let (own_rating, other_rating) = (ratings[party], ratings[1 - party]);
        Triggers {
            independent_amount: other.independent_amounts[other_rating] - own.independent_amounts[own_rating],
            own_threshold: own.thresholds[own_rating],
            other_threshold: other.thresholds[other_rating],
        }
    }

    /// Whether two of a party's ratings have the same threshold and independent amount.
    pub fn same_triggers(&self, party: usize, first: usize, second: usize) -> bool {
        let terms = &self.parties[party];
        terms.thresholds[first] == terms.thresholds[second]
            && terms.independent_amounts[first] == terms.independent_amounts[second]
    }

    #[inline]
    pub fn call_terms(&self, ratings: [usize; 2]) -> CallTerms {
        CallTerms {
            triggers: self.triggers(BANK, ratings),
            minimum_transfers: [BANK, COUNTERPARTY].map(|party| self.parties[party].minimum_transfers[ratings[party]]),
            rounding: self.rounding,
        }
    }

    /// What each party stands to lose if the other defaults. `value` and `balance` are the bank's.
    #[inline]
    pub fn exposures(&self, value: f64, balance: f64) -> [f64; 2] {
        rule::exposures_of_both(value, balance, self.least_at_risk, 0.0)
    }
}
