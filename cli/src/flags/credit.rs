//! The bank's own curve and wrong-way risk, and the terms that hold for any party's.

use std::path::{Path, PathBuf};

use rxva_desk::choices::Stress;
use rxva_desk::model::CdsConventions;
use rxva_desk::pricing::{Party, WrongWay};
use rxva_desk::{Discount, Notes, Result};

use super::cds::CdsFlags;
use super::units::CurveUnitFlags;
use super::{Reader, values};

#[derive(clap::Args)]
pub struct CreditFlags {
    /// The bank's own cumulative default probabilities by tenor [default: its rating's]
    #[arg(long, value_name = "FILE")]
    bank_pd: Option<PathBuf>,
    /// The bank's own CDS par spreads, in place of --bank-pd
    #[arg(long, value_name = "FILE", conflicts_with = "bank_pd")]
    bank_spreads: Option<PathBuf>,
    /// Multiply the bank's rates by F for each A that the value rises; it owes more as that falls, so F < 1 is wrong-way
    #[arg(long, value_name = "F@A", allow_hyphen_values = true)]
    bank_wrong_way: Option<WrongWay>,
    /// The rates that move to meet an own curve, and under wrong-way risk [default: downgrades]
    #[arg(long, value_parser = values::choice::<Stress>(), ignore_case = true)]
    pub stress: Option<Stress>,
    #[command(flatten)]
    cds: CdsFlags,
    #[command(flatten)]
    units: CurveUnitFlags,
}

impl CreditFlags {
    pub const HEADING: &str = "Own curves and wrong-way risk";

    /// Gives the reader the curves' units, and returns their terms. Call it before any own curve is read.
    pub fn prepare(&self, discount: &Discount, reader: &mut Reader) -> CdsConventions {
        self.units.apply(&mut reader.options);
        self.cds.discounted_on(discount.clone())
    }

    pub fn of_bank(&self) -> OwnCredit<'_> {
        let (pd, spreads) = (self.bank_pd.as_deref(), self.bank_spreads.as_deref());
        OwnCredit { pd, spreads, wrong_way: self.bank_wrong_way, stress: self.stress }
    }
}

/// What the flags say of one party.
pub struct OwnCredit<'a> {
    pub pd: Option<&'a Path>,
    pub spreads: Option<&'a Path>,
    pub wrong_way: Option<WrongWay>,
    pub stress: Option<Stress>,
}

impl OwnCredit<'_> {
    pub fn moves_rates(&self) -> bool {
        self.pd.is_some() || self.spreads.is_some() || self.wrong_way.is_some()
    }

    pub fn give_to(
        &self,
        party: &mut Party,
        cds: &CdsConventions,
        reader: &mut Reader,
        notes: &mut Notes,
    ) -> Result<()> {
        if let Some(path) = self.pd {
            party.read_default_probabilities(&reader.source(path), cds, &reader.options, notes)?;
        }
        if let Some(path) = self.spreads {
            party.read_spreads(&reader.source(path), cds, &reader.options, notes)?;
        }
        (party.wrong_way, party.stress) = (self.wrong_way, self.stress.unwrap_or(party.stress));
        Ok(())
    }
}
