//! The flags that `xva` and `report` share.

mod counterparty;
mod exposure;

use std::path::PathBuf;
use std::sync::Arc;

use clap::ArgGroup;
use rxva_desk::model::RatingModel;
use rxva_desk::pricing::{Deal, Exposure, Levels, Party, Request};
use rxva_desk::{Notes, Result};

use super::credit::CreditFlags;
use super::{Reader, TermFlags, Terms, values};
use crate::output::{self, Progress};
use counterparty::CounterpartyFlags;
use exposure::ExposureFlags;

const PARTIES: &str = "Parties and collateral";

/// Flags that depend on others. `report` may have no exposure, and must then have no flag of a netting set.
fn groups() -> [ArgGroup; 5] {
    let group = |name: &'static str, flags: &[&'static str]| ArgGroup::new(name).args(flags).multiple(true);
    let of_netting_set = [
        "counterparty",
        "lgd",
        "bank_lgd",
        "bank_model",
        "thresholds",
        "csa",
        "freeze_triggers",
        "stress",
        "rating_curves",
        "funding",
        "borrowing_curve",
        "pfe",
        "sensitivities",
    ];
    [
        group("own_risk", &[]).requires("exposure"),
        group("own_curve", &["counterparty_pd", "counterparty_spreads", "bank_pd", "bank_spreads"])
            .requires("exposure"),
        group("dependence", &["wrong_way", "bank_wrong_way"]).requires("exposure"),
        group("of_own_curve", &["recovery", "accrual"]).requires("own_curve"),
        group("of_netting_set", &of_netting_set).requires("exposure"),
    ]
}

#[derive(clap::Args)]
#[command(next_help_heading = PARTIES, groups = groups())]
pub struct PricingFlags {
    /// The counterparty's rating today
    #[arg(long, value_name = "RATING")]
    counterparty: Option<String>,
    /// The loss given default of both parties, such as 0.6 or 60%
    #[arg(long, value_name = "SHARE", value_parser = values::share)]
    lgd: Option<f64>,
    /// Rating triggers: a table of each party's threshold by rating
    #[arg(long, value_name = "FILE")]
    thresholds: Option<PathBuf>,
    /// A full collateral agreement in TOML; repeat to price several on the same paths
    #[arg(long, value_name = "FILE")]
    csa: Vec<PathBuf>,
    #[command(flatten, next_help_heading = CreditFlags::HEADING)]
    counterparty_credit: CounterpartyFlags,
    /// Wrong-way levels that --save-levels wrote [default: fitted on the first 20,000 paths]
    #[arg(long, value_name = "FILE", requires = "dependence")]
    levels: Option<PathBuf>,
    #[command(flatten, next_help_heading = PARTIES)]
    pub terms: TermFlags,
    #[command(flatten)]
    exposure: ExposureFlags,

    /// Also find the PFE at these levels, such as 95% 99%, and the effective EPE
    #[arg(long, help_heading = TermFlags::ESTIMATE, value_name = "LEVEL", value_parser = values::share)]
    #[arg(num_args = 1.., value_delimiter = ',', allow_negative_numbers = true)]
    pfe: Vec<f64>,
    /// Also price a rise of 1 bp in each party's spread at each tenor: on its own curve, or by calibrating again
    #[arg(long, help_heading = TermFlags::ESTIMATE)]
    sensitivities: bool,
    /// The same seed gives the same paths
    #[arg(long, help_heading = TermFlags::ESTIMATE, value_name = "N", default_value_t = 0)]
    pub seed: u64,
}

impl PricingFlags {
    /// `None` if the flags name no netting set.
    pub fn read(&self, model: &Arc<RatingModel>, reader: &mut Reader) -> Result<Option<(Deal, Exposure<'static>)>> {
        let (Some(rating), Some(lgd)) = (&self.counterparty, self.lgd) else {
            return Ok(None);
        };
        output::with_notes(|notes| {
            let deal = self.deal(Party::counterparty(Arc::clone(model), rating, lgd)?, model, reader, notes)?;
            Ok(Some((deal, self.exposure.open(reader, self.seed, notes)?)))
        })
    }

    fn deal(
        &self,
        mut counterparty: Party,
        model: &Arc<RatingModel>,
        reader: &mut Reader,
        notes: &mut Notes,
    ) -> Result<Deal> {
        let Terms { bank, cds, mut settings } = self.terms.read(model, self.lgd, reader, notes)?;
        let credit = self.counterparty_credit.under(self.terms.credit.stress);
        credit.give_to(&mut counterparty, &cds, reader, notes)?;
        let moves_rates = credit.moves_rates() || self.terms.credit.of_bank().moves_rates() || settings.rating_curves;
        if credit.stress.is_some() && !moves_rates {
            notes.note("--stress has no effect without an own curve, --rating-curves or wrong-way risk");
        }
        let mut deal = Deal::new(bank, counterparty);
        if let Some(path) = &self.thresholds {
            deal.add_thresholds(&reader.source(path), &reader.options, notes)?;
        }
        for path in &self.csa {
            deal.add_csa(&reader.source(path), &reader.options, notes)?;
        }
        deal.levels = self.levels.as_deref().map(|path| Levels::read(&reader.source(path))).transpose()?;
        (settings.seed, settings.margin_period) = (self.seed, self.exposure.margin_period);
        deal.set(settings);
        Ok(deal)
    }

    /// Gives `work` the request that the flags make, under a progress bar, and then tells its notes.
    pub fn run<T>(&self, work: impl FnOnce(Request<'_>, &mut Notes) -> Result<T>) -> Result<T> {
        output::with_notes(|notes| {
            let bar = Progress::start();
            let watcher = |progress| bar.watch(progress);
            let mut request = Request::default();
            (request.sensitivities, request.pfe) = (self.sensitivities, self.pfe.as_slice());
            request.profiles = !request.pfe.is_empty();
            request.watcher = Some(&watcher);
            work(request, notes)
        })
    }
}
