//! The flags that mean the same for one netting set and for each set of a book.

use std::sync::Arc;

use rxva_desk::choices::Estimator;
use rxva_desk::model::{CdsConventions, RatingModel};
use rxva_desk::pricing::{DealSettings, Party};
use rxva_desk::{Notes, Result};

use super::bank::BankFlags;
use super::credit::CreditFlags;
use super::funding::FundingFlags;
use super::{DiscountFlags, Reader, ThreadFlags, values};

#[derive(clap::Args)]
pub struct TermFlags {
    /// Hold each party's terms at today's rating, with no termination, while its credit still migrates
    #[arg(long)]
    freeze_triggers: bool,
    #[command(flatten)]
    bank: BankFlags,
    #[command(flatten, next_help_heading = "Discounting and funding")]
    discount: DiscountFlags,
    #[command(flatten)]
    funding: FundingFlags,
    #[command(flatten, next_help_heading = CreditFlags::HEADING)]
    pub credit: CreditFlags,
    /// How the ratings are averaged over
    #[arg(long, help_heading = Self::ESTIMATE, default_value_t = Estimator::Integrated)]
    #[arg(value_parser = values::choice::<Estimator>(), ignore_case = true)]
    estimator: Estimator,
    #[command(flatten, next_help_heading = Self::ESTIMATE)]
    pub threads: ThreadFlags,
}

/// What the flags' files hold.
pub struct Terms {
    /// With any curve and wrong-way risk of its own.
    pub bank: Party,
    pub cds: CdsConventions,
    /// All but the seed and the margin period, whose flags mean something else in a book.
    pub settings: DealSettings,
}

impl TermFlags {
    pub const ESTIMATE: &str = "Estimate";

    /// The `model` and the `lgd` stand in where the bank has none of its own.
    pub fn read(
        &self,
        model: &Arc<RatingModel>,
        lgd: Option<f64>,
        reader: &mut Reader,
        notes: &mut Notes,
    ) -> Result<Terms> {
        let mut bank = self.bank.read(model, lgd, reader, notes)?;
        let mut settings = DealSettings::default();
        settings.discount = self.discount.read(reader, notes)?;
        let cds = self.credit.prepare(&settings.discount, reader);
        self.credit.of_bank().give_to(&mut bank, &cds, reader, notes)?;
        settings.funding = self.funding.read(&bank, reader, notes)?;
        (settings.freeze_triggers, settings.estimator) = (self.freeze_triggers, self.estimator);
        Ok(Terms { bank, cds, settings })
    }
}
