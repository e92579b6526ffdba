//! A collateral agreement in TOML.

mod notional;
mod values;

use std::path::Path;

use serde::Deserialize;
use toml::{Spanned, Value};

use super::{Agreement, Kind, Party, Terms};
use crate::choices::Transfers;
use crate::error::{Context, Result};
use crate::input::{self, Options, Scale, Source, Text, read_document};
use crate::notes::Notes;

/// A notional for every day of fifty years takes half of its limit.
const CSA: input::Document = input::Document { name: "a CSA", format: "TOML", max_bytes: 1 << 20, growth: 500 };

type Entry = Option<Spanned<Value>>;
type ReadNumber = fn(&Value) -> Result<f64>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct CsaFile {
    name: Option<String>,
    rounding: Entry,
    opening_balance: Entry,
    call_interval: Entry,
    #[serde(default)]
    rehypothecation: bool,
    transfers: Entry,
    notional: Entry,
    collateral_spread: Entry,
    bank: Option<PartyTable>,
    counterparty: Option<PartyTable>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table of the party's terms")]
struct PartyTable {
    threshold: Entry,
    minimum_transfer: Entry,
    independent_amount: Entry,
    multiplier: Entry,
    notional_share: Entry,
    cure_period: Entry,
    termination_rating: Entry,
    termination_cure_period: Entry,
}

impl PartyTable {
    /// The keys that are set, of those whose values can name ratings.
    fn naming_ratings(&self) -> impl Iterator<Item = (&'static str, &Spanned<Value>)> {
        let entries = [
            ("threshold", &self.threshold),
            ("minimum_transfer", &self.minimum_transfer),
            ("independent_amount", &self.independent_amount),
            ("multiplier", &self.multiplier),
            ("notional_share", &self.notional_share),
            ("termination_rating", &self.termination_rating),
        ];
        entries.into_iter().filter_map(|(key, entry)| Some((key, entry.as_ref()?)))
    }
}

/// The file's text, which gives each error its line.
struct Document(Text);

impl Agreement {
    pub fn read(
        source: &Source,
        options: &Options,
        [bank, counterparty]: [&Party; 2],
        notes: &mut Notes,
    ) -> Result<Self> {
        let mut text = read_document(source, options, &CSA)?;
        // Terms that are pasted from a contract bring no-break spaces, which TOML does not count as spaces.
        text.text = text.text.replace(['\u{a0}', '\u{202f}'], " ");
        notes.extend(&text.notes);
        let file = Document(text);
        let csa: CsaFile = toml::from_str(&file.0.text).map_err(|error| {
            if let Some(problem) = other_format(&file.0.text) {
                return error!("{}: {problem}", file.0.file);
            }
            let start = error.span().map_or(0, |span| span.start);
            error!("{}: {}", file.line_at(start), error.message().replace("unknown field", "unknown key"))
        })?;
        for (side, table, party) in [("bank", &csa.bank, bank), ("counterparty", &csa.counterparty, counterparty)] {
            for (key, value) in table.iter().flat_map(PartyTable::naming_ratings) {
                let names = match value.get_ref() {
                    Value::Table(table) => table.keys().cloned().collect(),
                    other => vec![values::text(other)],
                };
                if let Some(doubt) = party.model.scale.doubt_about(&names) {
                    notes.warn(format!("{}: {doubt}", file.place(&format!("{side}.{key}"), value)));
                }
            }
        }
        let stem = || Path::new(source.name()).file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let notional = file.read("notional", &csa.notional, |value| notional::schedule(value, options.as_of))?;
        Ok(Self {
            kind: Kind::File,
            name: csa.name.filter(|name| !name.trim().is_empty()).unwrap_or_else(stem),
            bank: file.terms("bank", csa.bank, &bank.model.scale, notional.is_some())?,
            counterparty: file.terms(
                "counterparty",
                csa.counterparty,
                &counterparty.model.scale,
                notional.is_some(),
            )?,
            rounding: file.read("rounding", &csa.rounding, values::amount)?.unwrap_or(0.0),
            opening_balance: file.read("opening_balance", &csa.opening_balance, values::signed_amount)?,
            call_interval: file.read("call_interval", &csa.call_interval, values::period)?.unwrap_or(0.0),
            rehypothecation: csa.rehypothecation,
            transfers: file
                .read("transfers", &csa.transfers, |value| values::text(value).parse())?
                .unwrap_or(Transfers::Net),
            notional: notional.unwrap_or_default(),
            collateral_spread: file.read("collateral_spread", &csa.collateral_spread, values::spread)?.unwrap_or(0.0),
            frozen: false,
            file: Some(file.0.file),
        })
    }
}

/// What a text that sets no key the way TOML does is instead.
fn other_format(text: &str) -> Option<&'static str> {
    let lines = || text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
    let sets_key = |line: &str, mark: char| {
        line.split_once(mark)
            .is_some_and(|(key, _)| key.trim_end().chars().all(|c| c.is_alphanumeric() || "_.".contains(c)))
    };
    if lines().any(|line| line.starts_with('[') || sets_key(line, '=')) {
        None
    } else if lines().filter(|line| sets_key(line, ':')).count() > 1 {
        Some("this is YAML, and a CSA is written in TOML")
    } else {
        let is_table = lines().filter(|line| line.contains([',', ';', '\t'])).count() > 1;
        is_table
            .then_some("this is a table, and a CSA is written in TOML; pass a table of thresholds as --thresholds FILE")
    }
}

impl Document {
    fn terms(&self, side: &str, table: Option<PartyTable>, scale: &Scale, has_notional: bool) -> Result<Terms> {
        // Neither zero nor infinity is a safe guess: one is perfect collateral, and the other none.
        let no_threshold =
            || error!("{}: write `threshold` under [{side}]; it may be 0, or inf for no posting", self.0.file);
        let table = table.ok_or_else(no_threshold)?;
        let key = |name: &str| format!("{side}.{name}");
        let by_rating = |name, entry: &Entry, read, absent: f64| match entry {
            Some(value) => self.by_rating(&key(name), value, scale, read),
            None => Ok(vec![absent; scale.ratings().len()]),
        };
        let period = |name, entry| self.read(&key(name), entry, values::period).map(|years| years.unwrap_or(0.0));
        let threshold = table.threshold.as_ref().ok_or_else(no_threshold)?;
        let terms = Terms {
            thresholds: self.by_rating(&key("threshold"), threshold, scale, values::threshold)?,
            minimum_transfers: by_rating(
                "minimum_transfer",
                &table.minimum_transfer,
                values::amount as ReadNumber,
                0.0,
            )?,
            independent_amounts: by_rating("independent_amount", &table.independent_amount, values::amount, 0.0)?,
            multipliers: by_rating("multiplier", &table.multiplier, values::multiplier, 1.0)?,
            notional_shares: by_rating("notional_share", &table.notional_share, values::share, 0.0)?,
            cure_period: period("cure_period", &table.cure_period)?,
            termination_rating: self
                .read(&key("termination_rating"), &table.termination_rating, |value| values::trigger(value, scale))?,
            termination_cure_period: period("termination_cure_period", &table.termination_cure_period)?,
        };
        if let Some(share) = &table.notional_share {
            let is_used = terms.notional_shares.iter().any(|&share| share > 0.0);
            let place = self.place(&key("notional_share"), share);
            ensure!(has_notional || !is_used, "{place}: there is no notional; write `notional` above [bank]");
        }
        if let Some(cure) = &table.termination_cure_period {
            let place = self.place(&key("termination_cure_period"), cure);
            ensure!(terms.termination_rating.is_some(), "{place}: there is no `termination_rating` under [{side}]");
        }
        Ok(terms)
    }

    /// One number for every rating, or a table by rating or by band.
    fn by_rating(&self, key: &str, value: &Spanned<Value>, scale: &Scale, read: ReadNumber) -> Result<Vec<f64>> {
        let place = self.place(key, value);
        let Some(table) = value.get_ref().as_table() else {
            return Ok(vec![read(value.get_ref()).context(place)?; scale.ratings().len()]);
        };
        let numbers = table.iter().map(|(band, value)| read(value).context(format!("{place}: rating {band}")));
        let numbers = numbers.collect::<Result<Vec<_>>>()?;
        let entries = scale
            .entries_alike(&place, &table.keys().collect::<Vec<_>>(), |one, other| numbers[one] == numbers[other])?;
        Ok(entries.into_iter().map(|entry| numbers[entry]).collect())
    }

    /// Reads a key's value, if it has one, and names the place in any error.
    fn read<T>(&self, key: &str, entry: &Entry, read: impl FnOnce(&Value) -> Result<T>) -> Result<Option<T>> {
        entry.as_ref().map(|value| read(value.get_ref()).with_context(|| self.place(key, value))).transpose()
    }

    fn place(&self, key: &str, value: &Spanned<Value>) -> String {
        format!("{}, {key}", self.line_at(value.span().start))
    }

    fn line_at(&self, offset: usize) -> String {
        let line = 1 + self.0.text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
        format!("{}, line {line}", self.0.file)
    }
}
