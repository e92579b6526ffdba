//! A named collateral agreement, with its amounts spelled out by rating.

use rxva_core::collateral::{Csa, PartyTerms};
use serde::{Deserialize, Serialize};

use super::Party;
use crate::choices::{Side, Transfers};
use crate::error::Result;
use crate::input::Thresholds;
use crate::notes::Notes;

/// Where an agreement comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kind {
    /// Neither party posts.
    Uncollateralised,
    /// A table of thresholds by rating.
    Triggers,
    /// A CSA file.
    File,
    /// Both parties post all that they owe.
    Perfect,
}

impl Kind {
    pub(super) fn title(self, name: &str) -> &str {
        match self {
            Self::Uncollateralised => "Uncollateralised",
            Self::Triggers => "Rating triggers",
            Self::File => name,
            Self::Perfect => "Perfect collateral",
        }
    }
}

#[derive(Clone)]
pub struct Agreement {
    pub kind: Kind,
    pub name: String,
    pub file: Option<String>,
    pub bank: Terms,
    pub counterparty: Terms,
    pub rounding: f64,
    pub opening_balance: Option<f64>,
    pub call_interval: f64,
    pub rehypothecation: bool,
    pub transfers: Transfers,
    pub notional: Notional,
    pub collateral_spread: f64,
    /// Its triggers are frozen, whether or not the deal's are.
    pub frozen: bool,
}

/// Each amount holds from its date on. Both lists are empty if there is no notional.
#[derive(Clone, Default)]
pub struct Notional {
    pub dates: Vec<f64>,
    pub amounts: Vec<f64>,
}

/// Each list has an amount for every rating of the party's model but default.
#[derive(Clone)]
pub struct Terms {
    pub thresholds: Vec<f64>,
    pub minimum_transfers: Vec<f64>,
    pub independent_amounts: Vec<f64>,
    pub multipliers: Vec<f64>,
    pub notional_shares: Vec<f64>,
    pub cure_period: f64,
    pub termination_rating: Option<usize>,
    pub termination_cure_period: f64,
}

pub const RESERVED_NAMES: [&str; 3] = ["uncollateralised", "triggers", "perfect"];

impl Agreement {
    pub fn uncollateralised(parties: [&Party; 2]) -> Self {
        Self::of_thresholds(Kind::Uncollateralised, RESERVED_NAMES[0], parties.map(|party| flat(party, f64::INFINITY)))
    }

    pub fn perfect(parties: [&Party; 2]) -> Self {
        Self::of_thresholds(Kind::Perfect, RESERVED_NAMES[2], parties.map(|party| flat(party, 0.0)))
    }

    pub fn triggers(table: Thresholds, [bank, counterparty]: [&Party; 2], notes: &mut Notes) -> Result<Self> {
        let table = table.aligned_to(&counterparty.model.scale)?;
        notes.extend(&table.notes);
        let file = table.file.clone();
        let for_bank = table.clone().aligned_to(&bank.model.scale);
        ensure!(for_bank.is_ok(), "{file}: the parties are on different scales; give their thresholds with --csa");
        let thresholds = [for_bank?.bank, table.counterparty];
        Ok(Self { file: Some(file), ..Self::of_thresholds(Kind::Triggers, RESERVED_NAMES[1], thresholds) })
    }

    fn of_thresholds(kind: Kind, name: &str, thresholds: [Vec<f64>; 2]) -> Self {
        let [bank, counterparty] = thresholds.map(|thresholds| Terms {
            minimum_transfers: vec![0.0; thresholds.len()],
            independent_amounts: vec![0.0; thresholds.len()],
            multipliers: vec![1.0; thresholds.len()],
            notional_shares: vec![0.0; thresholds.len()],
            thresholds,
            cure_period: 0.0,
            termination_rating: None,
            termination_cure_period: 0.0,
        });
        Self {
            kind,
            name: name.to_owned(),
            file: None,
            bank,
            counterparty,
            rounding: 0.0,
            opening_balance: None,
            call_interval: 0.0,
            rehypothecation: false,
            transfers: Transfers::Net,
            notional: Notional::default(),
            collateral_spread: 0.0,
            frozen: false,
        }
    }

    /// The name in a table or a legend.
    pub fn title(&self) -> &str {
        self.kind.title(&self.name)
    }

    pub const fn terms(&self, side: Side) -> &Terms {
        match side {
            Side::Bank => &self.bank,
            Side::Counterparty => &self.counterparty,
        }
    }

    /// The same agreement without the terms that have memory, under which the migrations are drawn.
    pub fn without_memory(&self) -> Self {
        let forget = |terms: &Terms| Terms {
            minimum_transfers: vec![0.0; terms.minimum_transfers.len()],
            termination_cure_period: 0.0,
            ..terms.clone()
        };
        Self { rounding: 0.0, bank: forget(&self.bank), counterparty: forget(&self.counterparty), ..self.clone() }
    }

    pub fn for_library(&self, bank: &Party, counterparty: &Party) -> Csa<'_> {
        let mut csa = Csa::default();
        (csa.bank, csa.counterparty) = (self.bank.for_library(bank), self.counterparty.for_library(counterparty));
        (csa.rounding, csa.opening_balance) = (self.rounding, self.opening_balance);
        (csa.call_interval, csa.rehypothecation) = (self.call_interval, self.rehypothecation);
        (csa.notional_dates, csa.notionals) = (&self.notional.dates, &self.notional.amounts);
        (csa.transfers, csa.collateral_spread) = (self.transfers.into(), self.collateral_spread);
        csa.frozen_triggers = self.frozen;
        csa
    }
}

fn flat(party: &Party, amount: f64) -> Vec<f64> {
    vec![amount; party.model.scale.ratings().len()]
}

impl Terms {
    fn for_library(&self, party: &Party) -> PartyTerms<'_> {
        let ratings = party.reachable_ratings();
        let mut terms = PartyTerms::default();
        terms.thresholds = &self.thresholds[ratings.clone()];
        terms.minimum_transfers = &self.minimum_transfers[ratings.clone()];
        terms.independent_amounts = &self.independent_amounts[ratings.clone()];
        let reachable = self.termination_rating.filter(|&rating| rating < ratings.end);
        terms.termination_rating = reachable.map(|rating| rating.saturating_sub(ratings.start));
        terms.multipliers = &self.multipliers[ratings.clone()];
        terms.notional_shares = &self.notional_shares[ratings];
        terms.cure_period = self.cure_period;
        terms.termination_cure_period = if reachable.is_some() { self.termination_cure_period } else { 0.0 };
        terms
    }
}
