//! The bank.

use std::path::PathBuf;
use std::sync::Arc;

use rxva_desk::model::RatingModel;
use rxva_desk::pricing::Party;
use rxva_desk::{Error, Notes, Result};

use super::{Reader, values};

/// The command says when the group `own_risk` is required.
#[derive(clap::Args)]
pub struct BankFlags {
    /// The bank's rating today
    #[arg(long, value_name = "RATING", group = "own_risk")]
    bank: Option<String>,
    /// The bank's loss given default, where it is not --lgd
    #[arg(long, value_name = "SHARE", value_parser = values::share)]
    bank_lgd: Option<f64>,
    /// The bank's model, where it is in another sector or on another scale
    #[arg(long, value_name = "MODEL")]
    bank_model: Option<PathBuf>,
    /// The bank keeps its rating (the best, without --bank) and never defaults: unilateral CVA
    #[arg(long, group = "own_risk", conflicts_with_all = ["bank_lgd", "bank_pd", "bank_spreads", "bank_wrong_way"])]
    default_free_bank: bool,
}

impl BankFlags {
    /// The `model` and the `lgd` stand in where the bank has none of its own.
    pub fn read(
        &self,
        model: &Arc<RatingModel>,
        lgd: Option<f64>,
        reader: &mut Reader,
        notes: &mut Notes,
    ) -> Result<Party> {
        let model = match &self.bank_model {
            Some(path) => RatingModel::read(&reader.source(path), notes)?.into(),
            None => Arc::clone(model),
        };
        match (self.bank.as_deref(), self.bank_lgd.or(lgd)) {
            (rating, _) if self.default_free_bank => Party::default_free_bank(model, rating),
            (Some(rating), Some(lgd)) => Party::bank(model, rating, lgd),
            _ => Err(Error::invalid("the bank needs its loss given default; pass --lgd or --bank-lgd")),
        }
    }
}
