//! The flags that `xva` and `report` share.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use rxva_core::limits::MAX_CSAS;

use super::agreement::RESERVED_NAMES;
use super::exposure_flags::ExposureFlags;
use super::{Agreement, Deal, Exposure, Party};
use crate::flags::choices::Estimator;
use crate::flags::{DiscountFlags, Reader, ThreadFlags, values};
use crate::input::read_thresholds;
use crate::model::{Calibration, RatingModel};
use crate::output::{self, numbers::tenor};

const ESTIMATE: &str = "Estimate";

#[derive(clap::Args)]
#[command(next_help_heading = "Parties and collateral")]
#[command(group = clap::ArgGroup::new("own_risk").multiple(true).requires("exposure"))]
pub struct PricingFlags {
    /// The bank's rating today
    #[arg(long, value_name = "RATING", group = "own_risk")]
    bank: Option<String>,
    /// The counterparty's rating today
    #[arg(long, value_name = "RATING", requires = "exposure")]
    counterparty: Option<String>,
    /// The loss given default of both parties, such as 0.6 or 60%
    #[arg(long, value_name = "SHARE", requires = "exposure", value_parser = values::share)]
    lgd: Option<f64>,
    /// The bank's, where it differs
    #[arg(long, value_name = "SHARE", requires = "exposure", value_parser = values::share)]
    bank_lgd: Option<f64>,
    /// The bank's model, where it is in another sector or on another scale
    #[arg(long, value_name = "MODEL", requires = "exposure")]
    bank_model: Option<PathBuf>,
    /// The bank keeps its rating (the best, without --bank) and never defaults: unilateral CVA
    #[arg(long, group = "own_risk", conflicts_with = "bank_lgd")]
    default_free_bank: bool,
    /// Rating triggers: a table of each party's threshold by rating
    #[arg(long, value_name = "FILE", requires = "exposure")]
    thresholds: Option<PathBuf>,
    /// A full collateral agreement in TOML; repeat to price several on the same paths
    #[arg(long, value_name = "FILE", requires = "exposure")]
    csa: Vec<PathBuf>,
    #[command(flatten)]
    discount: DiscountFlags,
    #[command(flatten)]
    exposure: ExposureFlags,

    /// How the ratings are averaged over
    #[arg(long, help_heading = ESTIMATE, value_enum, ignore_case = true, default_value_t = Estimator::Integrated)]
    estimator: Estimator,
    /// Also price a rise of 1 bp in each party's spread at each tenor, by calibrating again
    #[arg(long, help_heading = ESTIMATE, requires = "exposure")]
    pub sensitivities: bool,
    /// The same seed gives the same paths
    #[arg(long, help_heading = ESTIMATE, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    #[command(flatten, next_help_heading = ESTIMATE)]
    pub threads: ThreadFlags,
}

impl PricingFlags {
    /// `None` if the flags name no netting set.
    pub fn read(&self, model: &RatingModel, reader: &mut Reader) -> Result<Option<(Deal, Exposure)>> {
        let (Some(rating), Some(lgd)) = (&self.counterparty, self.lgd) else {
            return Ok(None);
        };
        let counterparty =
            Party { model: model.clone(), rating: model.rating("--counterparty", rating)?, lgd: Some(lgd) };
        warn_of_fit(model);
        let bank = self.read_bank(model, lgd, reader)?;
        let agreements = self.read_agreements([&bank, &counterparty], reader)?;
        let discount = self.discount.read(reader)?;
        let exposure = self.exposure.open(reader, self.seed)?;
        if exposure.is_discounted && discount.tenors.is_empty() && agreements.len() > 2 {
            output::note(format!(
                "{}: its values are discounted, so thresholds meet discounted values; pass --discount to undo that",
                exposure.name
            ));
        }
        note_reach(model, exposure.horizon());
        if self.bank_model.is_some() && bank.lgd.is_some() {
            note_reach(&bank.model, exposure.horizon());
        }
        let (estimator, seed, margin_period) = (self.estimator, self.seed, self.exposure.margin_period);
        Ok(Some((Deal { bank, counterparty, agreements, discount, estimator, seed, margin_period }, exposure)))
    }

    fn read_bank(&self, shared: &RatingModel, lgd: f64, reader: &mut Reader) -> Result<Party> {
        let model = match &self.bank_model {
            Some(path) => RatingModel::read(path, reader).inspect(warn_of_fit)?,
            None => shared.clone(),
        };
        let rating = self.bank.as_ref().map_or(Ok(0), |label| model.rating("--bank", label))?;
        Ok(Party { model, rating, lgd: (!self.default_free_bank).then_some(self.bank_lgd.unwrap_or(lgd)) })
    }

    fn read_agreements(&self, parties: [&Party; 2], reader: &mut Reader) -> Result<Vec<Agreement>> {
        let most = MAX_CSAS - RESERVED_NAMES.len();
        ensure!(self.csa.len() <= most, "--csa is given {} times, and the limit is {most}", self.csa.len());
        let mut agreements = vec![Agreement::uncollateralised(parties)];
        if let Some(path) = &self.thresholds {
            agreements.push(Agreement::triggers(reader.read(path, read_thresholds)?, parties)?);
        }
        for path in &self.csa {
            let agreement = Agreement::read(path, reader, parties)?;
            let name = agreement.name.as_str();
            let is_taken = RESERVED_NAMES.contains(&name) || agreements.iter().any(|other| other.name == name);
            ensure!(!is_taken, "{}: the name `{name}` is taken; set another `name` in the file", path.display());
            agreements.push(agreement);
        }
        agreements.push(Agreement::perfect(parties));
        Ok(agreements)
    }
}

/// Says where a calibrated model prices without the market behind it.
fn note_reach(model: &RatingModel, horizon: f64) {
    let file = model.scale.file();
    match model.calibration.as_ref().map(|record| record.inputs.curves.as_ref().and_then(|curves| curves.tenors.last()))
    {
        Some(None) => output::note(format!("{file}: it is not fitted to a market, so it prices with historical rates")),
        Some(Some(&last)) if horizon > last + 1.0 / 52.0 => output::note(format!(
            "{file}: its curves end at {}, and the exposure at {}; the last rates go on",
            tenor(last),
            tenor(horizon)
        )),
        _ => {}
    }
}

/// Whoever prices may not be whoever saw the warning at calibration.
fn warn_of_fit(model: &RatingModel) {
    if let Some(complaint) = model.calibration.as_ref().and_then(Calibration::complaint) {
        output::warn(format!("{}: {complaint}", model.scale.file()));
    }
}
