//! Everything about a netting set but its paths.

use rxva_core::limits::MAX_CSAS;

use super::agreement::RESERVED_NAMES;
use super::{Agreement, DealSettings, Kind, Levels, Party, with_settings};
use crate::choices::Side;
use crate::error::Result;
use crate::input::{Options, Source, read_thresholds};
use crate::notes::Notes;

with_settings! {
    /// Two parties, the agreements to price between them, and how.
    ///
    /// No collateral and perfect collateral are priced too, as baselines.
    #[derive(Clone)]
    pub struct Deal {
        pub(crate) bank: Party,
        pub(crate) counterparty: Party,
        /// No collateral comes first, then the triggers and the CSA files, and perfect collateral last.
        pub(crate) agreements: Vec<Agreement>,
        /// The levels of wrong-way risk. Without them, [`Deal::price`] fits them on its first paths.
        pub levels: Option<Levels>,
        /// If false, only the agreements that were added are priced, or no collateral if there is none.
        pub baselines: bool,
    }
}

impl Deal {
    /// With the integrated estimator and no discounting.
    pub fn new(bank: Party, counterparty: Party) -> Self {
        let parties = [&bank, &counterparty];
        let agreements = vec![Agreement::uncollateralised(parties), Agreement::perfect(parties)];
        with_settings! { Self { bank, counterparty, agreements, levels: None, baselines: true, } }
    }

    /// Replaces all of its settings.
    pub fn set(&mut self, settings: DealSettings) {
        Side::BOTH.into_iter().for_each(|side| self.party_mut(side).set_rating_curve(settings.rating_curves));
        self.store(settings);
    }

    /// The bank.
    pub fn bank(&self) -> &Party {
        &self.bank
    }

    /// The counterparty.
    pub fn counterparty(&self) -> &Party {
        &self.counterparty
    }

    pub(crate) fn party(&self, side: Side) -> &Party {
        match side {
            Side::Bank => &self.bank,
            Side::Counterparty => &self.counterparty,
        }
    }

    pub(crate) fn party_mut(&mut self, side: Side) -> &mut Party {
        match side {
            Side::Bank => &mut self.bank,
            Side::Counterparty => &mut self.counterparty,
        }
    }

    /// The user's own agreements.
    pub(crate) fn added(&self) -> &[Agreement] {
        &self.agreements[1..self.agreements.len() - 1]
    }

    /// The agreements of the job and of its results.
    pub(crate) fn priced(&self) -> &[Agreement] {
        match self.added() {
            _ if self.baselines => &self.agreements,
            [] => &self.agreements[..1],
            added => added,
        }
    }

    /// Prices rating triggers too: a table of each party's threshold by rating. It replaces any earlier one.
    pub fn add_thresholds(&mut self, source: &Source, options: &Options, notes: &mut Notes) -> Result<()> {
        let triggers = Agreement::triggers(read_thresholds(source, options)?, [&self.bank, &self.counterparty], notes)?;
        self.agreements.retain(|agreement| agreement.kind != Kind::Triggers);
        self.agreements.insert(1, triggers);
        Ok(())
    }

    /// Prices the agreement in a TOML file too.
    pub fn add_csa(&mut self, source: &Source, options: &Options, notes: &mut Notes) -> Result<()> {
        let most = MAX_CSAS - RESERVED_NAMES.len();
        let files = self.agreements.iter().filter(|agreement| agreement.kind == Kind::File).count();
        ensure!(files < most, "--csa is given too often; the limit is {most}");
        let agreement = Agreement::read(source, options, [&self.bank, &self.counterparty], notes)?;
        let name = agreement.name.as_str();
        let is_taken = RESERVED_NAMES.contains(&name) || self.agreements.iter().any(|other| other.name == name);
        ensure!(!is_taken, "{}: the name `{name}` is taken; set another `name` in the file", source.name());
        self.agreements.insert(self.agreements.len() - 1, agreement);
        Ok(())
    }
}
