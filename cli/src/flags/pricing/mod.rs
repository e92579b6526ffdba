//! The flags that `xva` and `report` share.

mod credit;
mod exposure;
mod measures;

use std::path::PathBuf;
use std::sync::Arc;

use rxva_desk::choices::Estimator;
use rxva_desk::model::RatingModel;
use rxva_desk::pricing::{Deal, Exposure, Party, Request};
use rxva_desk::{Notes, Result};

use super::deal::Bank;
use super::{DiscountFlags, Reader, ThreadFlags, values};
use crate::output::{self, Progress};
use credit::CreditFlags;
use exposure::ExposureFlags;
use measures::MeasureFlags;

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
    /// Hold each party's terms at today's rating, with no termination, while its credit still migrates
    #[arg(long, requires = "exposure")]
    freeze_triggers: bool,
    #[command(flatten)]
    discount: DiscountFlags,
    #[command(flatten)]
    exposure: ExposureFlags,
    #[command(flatten)]
    credit: CreditFlags,
    #[command(flatten)]
    measures: MeasureFlags,

    /// How the ratings are averaged over
    #[arg(long, help_heading = ESTIMATE, default_value_t = Estimator::Integrated)]
    #[arg(value_parser = values::choice::<Estimator>(), ignore_case = true)]
    estimator: Estimator,
    /// Also price a rise of 1 bp in each party's spread at each tenor: on its own curve, or by calibrating again
    #[arg(long, help_heading = ESTIMATE, requires = "exposure")]
    sensitivities: bool,
    /// The same seed gives the same paths
    #[arg(long, help_heading = ESTIMATE, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    #[command(flatten, next_help_heading = ESTIMATE)]
    pub threads: ThreadFlags,
}

impl PricingFlags {
    /// `None` if the flags name no netting set.
    pub fn read(&self, model: &Arc<RatingModel>, reader: &mut Reader) -> Result<Option<(Deal, Exposure<'static>)>> {
        let (Some(rating), Some(lgd)) = (&self.counterparty, self.lgd) else {
            return Ok(None);
        };
        output::with_notes(|notes| {
            let mut counterparty = Party::counterparty(Arc::clone(model), rating, lgd)?;
            let bank = Bank {
                rating: self.bank.as_deref(),
                lgd: self.bank_lgd.or(self.lgd),
                model: self.bank_model.as_deref(),
                default_free: self.default_free_bank,
            };
            let mut bank = bank.read(model, reader, notes)?;
            let discount = self.discount.read(reader, notes)?;
            self.credit.apply([&mut bank, &mut counterparty], &discount, reader, notes)?;
            let mut deal = Deal::new(bank, counterparty);
            if let Some(path) = &self.thresholds {
                deal.add_thresholds(&reader.source(path), &reader.options, notes)?;
            }
            for path in &self.csa {
                deal.add_csa(&reader.source(path), &reader.options, notes)?;
            }
            deal.funding = self.measures.read_funding(deal.bank(), reader, notes)?;
            (deal.discount, deal.freeze_triggers, deal.levels) =
                (discount, self.freeze_triggers, self.credit.read_levels(reader)?);
            (deal.estimator, deal.seed, deal.margin_period) = (self.estimator, self.seed, self.exposure.margin_period);
            Ok(Some((deal, self.exposure.open(reader, self.seed, notes)?)))
        })
    }

    /// Gives `work` the request that the flags make, under a progress bar, and then tells its notes.
    pub fn run<T>(&self, work: impl FnOnce(Request<'_>, &mut Notes) -> Result<T>) -> Result<T> {
        output::with_notes(|notes| {
            let bar = Progress::start();
            let watcher = |progress| bar.watch(progress);
            let mut request = Request::default();
            (request.sensitivities, request.pfe) = (self.sensitivities, self.measures.pfe.as_slice());
            request.profiles = !request.pfe.is_empty();
            request.watcher = Some(&watcher);
            work(request, notes)
        })
    }
}
