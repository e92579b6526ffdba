//! The flags that mean the same for one netting set and for each set of a book.

use std::sync::Arc;

use rxva_desk::choices::{Estimator, PricingPreset};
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
    /// Give each party without a curve of its own the market's curve for its rating, with a flat hazard rate past it
    #[arg(long, help_heading = CreditFlags::HEADING)]
    rating_curves: bool,
    /// Price such a party on its model's rates alone, whatever the preset
    #[arg(long, help_heading = CreditFlags::HEADING, conflicts_with = "rating_curves")]
    no_rating_curves: bool,
    /// Other defaults, which any flag overrides
    #[arg(long, help_heading = Self::ESTIMATE)]
    #[arg(value_parser = values::choice::<PricingPreset>(), ignore_case = true)]
    preset: Option<PricingPreset>,
    /// How the ratings are averaged over [default: integrated; desk: controlled]
    #[arg(long, help_heading = Self::ESTIMATE)]
    #[arg(value_parser = values::choice::<Estimator>(), ignore_case = true)]
    estimator: Option<Estimator>,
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
        let mut settings = DealSettings::new(self.preset);
        settings.discount = self.discount.read(reader, notes)?;
        let cds = self.credit.prepare(&settings.discount, reader);
        self.credit.of_bank().give_to(&mut bank, &cds, reader, notes)?;
        settings.funding = self.funding.read(&bank, reader, notes)?;
        settings.freeze_triggers = self.freeze_triggers;
        settings.estimator = self.estimator.unwrap_or(settings.estimator);
        settings.rating_curves = (settings.rating_curves || self.rating_curves) && !self.no_rating_curves;
        Ok(Terms { bank, cds, settings })
    }
}
