//! The flags that hold for every netting set of a book. Each means what it does in `rxva xva`.

use std::path::PathBuf;
use std::sync::Arc;

use rxva_desk::book::Common;
use rxva_desk::choices::{Accrual, Estimator, Stress};
use rxva_desk::input::{PdUnit, SpreadUnit};
use rxva_desk::model::RatingModel;
use rxva_desk::pricing::WrongWay;
use rxva_desk::{Notes, Result};

use crate::flags::{DiscountFlags, Reader, deal, values};

const CREDIT: &str = "Own curves and wrong-way risk";
const CUBES: &str = "Cubes";
const FUNDING: &str = "Funding";
pub const ESTIMATE: &str = "Estimate";

#[derive(clap::Args)]
#[command(next_help_heading = "Parties and collateral")]
#[command(group = clap::ArgGroup::new("own_risk").multiple(true).required(true))]
pub struct CommonFlags {
    /// A model that `rxva calibrate` wrote, for the bank and for each row that names none
    #[arg(long, value_name = "MODEL")]
    model: PathBuf,
    /// The bank's rating today
    #[arg(long, value_name = "RATING", group = "own_risk")]
    bank: Option<String>,
    /// The loss given default of the bank and of each row that gives none, such as 0.6 or 60%
    #[arg(long, value_name = "SHARE", value_parser = values::share)]
    lgd: Option<f64>,
    /// The bank's, where it differs
    #[arg(long, value_name = "SHARE", value_parser = values::share)]
    bank_lgd: Option<f64>,
    /// The bank's model, where it is in another sector or on another scale
    #[arg(long, value_name = "MODEL")]
    bank_model: Option<PathBuf>,
    /// The bank keeps its rating (the best, without --bank) and never defaults: unilateral CVA
    #[arg(long, group = "own_risk", conflicts_with_all = ["bank_lgd", "bank_pd", "bank_spreads", "bank_wrong_way"])]
    default_free_bank: bool,
    /// Hold each party's terms at today's rating, with no termination, while its credit still migrates
    #[arg(long)]
    freeze_triggers: bool,
    #[command(flatten)]
    discount: DiscountFlags,

    /// The lag of each lagged_cube that has no margin_period of its own
    #[arg(long, help_heading = CUBES, value_name = "TENOR", value_parser = values::time)]
    margin_period: Option<f64>,
    /// The most paths to read from each cube [default: all]
    #[arg(long, help_heading = CUBES, value_name = "N", value_parser = values::paths)]
    paths: Option<u64>,
    /// The cubes' values are already discounted, as ORE's always are
    #[arg(long, help_heading = CUBES)]
    discounted_cube: bool,
    /// The numeraire that the values were divided by, as a cube, for each row that names none
    #[arg(long, help_heading = CUBES, value_name = "FILE")]
    numeraire: Option<PathBuf>,

    /// The bank's own cumulative default probabilities by tenor [default: its rating's]
    #[arg(long, help_heading = CREDIT, value_name = "FILE")]
    bank_pd: Option<PathBuf>,
    /// The bank's own CDS par spreads, in place of --bank-pd
    #[arg(long, help_heading = CREDIT, value_name = "FILE", conflicts_with = "bank_pd")]
    bank_spreads: Option<PathBuf>,
    /// The recovery that all own spreads are quoted at
    #[arg(long, help_heading = CREDIT, value_name = "SHARE", default_value = "0.4", value_parser = values::share)]
    recovery: f64,
    /// How their premium accrues [default: year-fraction, or act360 with --as-of]
    #[arg(long, help_heading = CREDIT, value_parser = values::choice::<Accrual>(), ignore_case = true)]
    accrual: Option<Accrual>,
    /// The unit of own default probabilities [default: detected]
    #[arg(long, help_heading = CREDIT, value_name = "percent|fraction")]
    pd_unit: Option<PdUnit>,
    /// The unit of own spreads and of --funding [default: as the file says, or else bp]
    #[arg(long, help_heading = CREDIT, value_name = "bp|percent|fraction")]
    spread_unit: Option<SpreadUnit>,
    /// Multiply the bank's rates by F for each A that a set's value rises: F < 1 is its wrong way
    #[arg(long, help_heading = CREDIT, value_name = "F@A", allow_hyphen_values = true)]
    bank_wrong_way: Option<WrongWay>,
    /// The rates that move to meet an own curve, and under wrong-way risk
    #[arg(long, help_heading = CREDIT, default_value_t = Stress::Downgrades)]
    #[arg(value_parser = values::choice::<Stress>(), ignore_case = true)]
    stress: Stress,

    /// Also price FCA, FBA and FVA: a table of borrowing and lending spreads by the bank's rating
    #[arg(long, help_heading = FUNDING, value_name = "FILE", conflicts_with_all = ["borrowing_curve", "lending_curve"])]
    funding: Option<PathBuf>,
    /// The curve that the bank borrows on, in place of --funding; its excess over --discount counts
    #[arg(long, help_heading = FUNDING, value_name = "FILE", requires = "lending_curve")]
    borrowing_curve: Option<PathBuf>,
    /// The curve that it lends on
    #[arg(long, help_heading = FUNDING, value_name = "FILE", requires = "borrowing_curve")]
    lending_curve: Option<PathBuf>,

    /// How the ratings are averaged over
    #[arg(long, help_heading = ESTIMATE, default_value_t = Estimator::Integrated)]
    #[arg(value_parser = values::choice::<Estimator>(), ignore_case = true)]
    estimator: Estimator,
    /// With a set's name it makes that set's own seed, which is printed for `rxva xva --seed`
    #[arg(long, help_heading = ESTIMATE, value_name = "N", default_value_t = 0)]
    seed: u64,
}

impl CommonFlags {
    pub fn read(&self, reader: &mut Reader, notes: &mut Notes) -> Result<Common> {
        (reader.options.pd_unit, reader.options.spread_unit) = (self.pd_unit, self.spread_unit);
        let model = Arc::new(RatingModel::read(&reader.source(&self.model), notes)?);
        let bank = deal::Bank {
            rating: self.bank.as_deref(),
            lgd: self.bank_lgd.or(self.lgd),
            model: self.bank_model.as_deref(),
            default_free: self.default_free_bank,
        };
        let mut common = Common::new(bank.read(&model, reader, notes)?, model, self.lgd);
        common.discount = self.discount.read(reader, notes)?;
        (common.cds.recovery, common.cds.accrual) = (self.recovery, self.accrual);
        common.cds.discount = common.discount.clone();
        deal::read_own_curve(&mut common.bank, [&self.bank_pd, &self.bank_spreads], &common.cds, reader, notes)?;
        (common.bank.wrong_way, common.bank.stress, common.stress) = (self.bank_wrong_way, self.stress, self.stress);
        let funding = [&self.funding, &self.borrowing_curve, &self.lending_curve];
        common.funding = deal::read_funding(&common.bank, funding, reader, notes)?;
        (common.freeze_triggers, common.estimator, common.seed) = (self.freeze_triggers, self.estimator, self.seed);
        (common.margin_period, common.paths, common.discounted) =
            (self.margin_period, self.paths, self.discounted_cube);
        common.numeraire = self.numeraire.as_deref().map(|path| reader.source(path));
        Ok(common)
    }
}
