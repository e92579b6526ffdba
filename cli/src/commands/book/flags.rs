//! The flags that hold for every netting set of a book. Each means what it does in `rxva xva`.

use std::path::PathBuf;
use std::sync::Arc;

use rxva_desk::book::Common;
use rxva_desk::model::RatingModel;
use rxva_desk::{Notes, Result};

use crate::flags::{Reader, TermFlags, Terms, values};

const CUBES: &str = "Cubes";

#[derive(clap::Args)]
#[command(next_help_heading = "Parties and collateral")]
#[command(group = clap::ArgGroup::new("own_risk").multiple(true).required(true))]
pub struct CommonFlags {
    /// A model that `rxva calibrate` wrote, for the bank and for each row that names none
    #[arg(long, value_name = "MODEL")]
    model: PathBuf,
    /// The loss given default of the bank and of each row that gives none, such as 0.6 or 60%
    #[arg(long, value_name = "SHARE", value_parser = values::share)]
    lgd: Option<f64>,
    #[command(flatten)]
    pub terms: TermFlags,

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

    /// With a set's name it makes that set's own seed, which is printed for `rxva xva --seed`
    #[arg(long, help_heading = TermFlags::ESTIMATE, value_name = "N", default_value_t = 0)]
    seed: u64,
}

impl CommonFlags {
    pub fn read(&self, reader: &mut Reader, notes: &mut Notes) -> Result<Common> {
        let model = Arc::new(RatingModel::read(&reader.source(&self.model), notes)?);
        let Terms { bank, cds, mut settings } = self.terms.read(&model, self.lgd, reader, notes)?;
        (settings.seed, settings.margin_period) = (self.seed, self.margin_period);
        let mut common = Common::new(bank, model, self.lgd);
        common.set(settings);
        common.stress = self.terms.credit.stress.unwrap_or(common.stress);
        (common.cds, common.paths, common.discounted) = (cds, self.paths, self.discounted_cube);
        common.numeraire = self.numeraire.as_deref().map(|path| reader.source(path));
        Ok(common)
    }
}
