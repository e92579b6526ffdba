//! A name's own curve, and wrong-way risk.

use std::path::PathBuf;

use rxva_desk::choices::{Accrual, Stress};
use rxva_desk::input::{PdUnit, SpreadUnit};
use rxva_desk::model::CdsConventions;
use rxva_desk::pricing::{Levels, Party, WrongWay};
use rxva_desk::{Discount, Notes, Result};

use crate::flags::{Reader, deal, values};

#[derive(clap::Args)]
#[command(next_help_heading = "Own curves and wrong-way risk")]
#[command(group = clap::ArgGroup::new("own_curve").multiple(true).requires("exposure"))]
#[command(group = clap::ArgGroup::new("dependence").multiple(true).requires("exposure"))]
pub struct CreditFlags {
    /// The counterparty's own cumulative default probabilities by tenor [default: its rating's]
    #[arg(long, value_name = "FILE", group = "own_curve")]
    counterparty_pd: Option<PathBuf>,
    /// Its own CDS par spreads by tenor, in place of --counterparty-pd
    #[arg(long, value_name = "FILE", group = "own_curve", conflicts_with = "counterparty_pd")]
    counterparty_spreads: Option<PathBuf>,
    /// The bank's own default probabilities
    #[arg(long, value_name = "FILE", group = "own_curve", conflicts_with = "default_free_bank")]
    bank_pd: Option<PathBuf>,
    /// The bank's own CDS par spreads
    #[arg(long, value_name = "FILE", group = "own_curve", conflicts_with_all = ["bank_pd", "default_free_bank"])]
    bank_spreads: Option<PathBuf>,
    /// The recovery that the own curves' spreads are quoted at [default: 0.4]
    #[arg(long, value_name = "SHARE", requires = "own_curve", value_parser = values::share)]
    recovery: Option<f64>,
    /// How their premium accrues [default: year-fraction, or act360 with --as-of]
    #[arg(long, requires = "own_curve", value_parser = values::choice::<Accrual>(), ignore_case = true)]
    accrual: Option<Accrual>,
    /// The unit of own default probabilities [default: detected]
    #[arg(long, value_name = "percent|fraction")]
    pd_unit: Option<PdUnit>,
    /// The unit of own spreads and of --funding [default: as the file says, or else bp]
    #[arg(long, value_name = "bp|percent|fraction")]
    spread_unit: Option<SpreadUnit>,
    /// Multiply the counterparty's rates by F for each A that the exposure rises, such as 2@10e6; F < 1 is right-way
    #[arg(long, value_name = "F@A", group = "dependence", allow_hyphen_values = true)]
    wrong_way: Option<WrongWay>,
    /// The same for the bank, which owes more as the value falls: F < 1 is its wrong way
    #[arg(long, value_name = "F@A", group = "dependence", allow_hyphen_values = true)]
    #[arg(conflicts_with = "default_free_bank")]
    bank_wrong_way: Option<WrongWay>,
    /// The rates that move to meet an own curve, and under wrong-way risk [default: downgrades]
    #[arg(long, requires = "exposure", value_parser = values::choice::<Stress>(), ignore_case = true)]
    stress: Option<Stress>,
    /// Wrong-way levels that --save-levels wrote [default: fitted on the first 20,000 paths]
    #[arg(long, value_name = "FILE", requires = "dependence")]
    levels: Option<PathBuf>,
}

impl CreditFlags {
    /// Gives each party its curve and its dependence. Spreads are discounted on `discount`.
    pub fn apply(
        &self,
        [bank, counterparty]: [&mut Party; 2],
        discount: &Discount,
        reader: &mut Reader,
        notes: &mut Notes,
    ) -> Result<()> {
        (reader.options.pd_unit, reader.options.spread_unit) = (self.pd_unit, self.spread_unit);
        let mut cds = CdsConventions::default();
        (cds.recovery, cds.accrual, cds.discount) =
            (self.recovery.unwrap_or(cds.recovery), self.accrual, discount.clone());
        let mut is_stressed = false;
        for (party, pd, spreads, wrong_way) in [
            (counterparty, &self.counterparty_pd, &self.counterparty_spreads, self.wrong_way),
            (bank, &self.bank_pd, &self.bank_spreads, self.bank_wrong_way),
        ] {
            deal::read_own_curve(party, [pd, spreads], &cds, reader, notes)?;
            (party.wrong_way, party.stress) = (wrong_way, self.stress.unwrap_or(party.stress));
            is_stressed |= pd.is_some() || spreads.is_some() || wrong_way.is_some();
        }
        if self.stress.is_some() && !is_stressed {
            notes.note("--stress has no effect without an own curve or wrong-way risk");
        }
        Ok(())
    }

    pub fn read_levels(&self, reader: &mut Reader) -> Result<Option<Levels>> {
        self.levels.as_deref().map(|path| Levels::read(&reader.source(path))).transpose()
    }
}
