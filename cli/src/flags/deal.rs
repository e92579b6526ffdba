//! What the flags for the bank, own curves and funding mean.
//!
//! `xva` and `book` each declare those flags, since they differ in what else the flags require.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rxva_desk::model::{CdsConventions, RatingModel};
use rxva_desk::pricing::{Funding, Party};
use rxva_desk::{Discount, Error, Notes, Result};

use super::Reader;

pub struct Bank<'a> {
    pub rating: Option<&'a str>,
    pub lgd: Option<f64>,
    pub model: Option<&'a Path>,
    pub default_free: bool,
}

impl Bank<'_> {
    pub fn read(&self, shared: &Arc<RatingModel>, reader: &mut Reader, notes: &mut Notes) -> Result<Party> {
        let model = match self.model {
            Some(path) => RatingModel::read(&reader.source(path), notes)?.into(),
            None => Arc::clone(shared),
        };
        match (self.rating, self.lgd) {
            (rating, _) if self.default_free => Party::default_free_bank(model, rating),
            (Some(rating), Some(lgd)) => Party::bank(model, rating, lgd),
            _ => Err(Error::invalid("the bank needs its loss given default; pass --lgd or --bank-lgd")),
        }
    }
}

pub fn read_own_curve(
    party: &mut Party,
    [pd, spreads]: [&Option<PathBuf>; 2],
    cds: &CdsConventions,
    reader: &mut Reader,
    notes: &mut Notes,
) -> Result<()> {
    if let Some(path) = pd {
        party.read_default_probabilities(&reader.source(path), cds, &reader.options, notes)?;
    }
    if let Some(path) = spreads {
        party.read_spreads(&reader.source(path), cds, &reader.options, notes)?;
    }
    Ok(())
}

pub fn read_funding(
    bank: &Party,
    [spreads, borrowing, lending]: [&Option<PathBuf>; 3],
    reader: &mut Reader,
    notes: &mut Notes,
) -> Result<Option<Funding>> {
    if let (Some(borrowing), Some(lending)) = (borrowing, lending) {
        let mut curve = |path| Discount::read(&reader.source(path), &reader.options, notes);
        return Ok(Some(Funding::of_curves(curve(borrowing)?, curve(lending)?)));
    }
    spreads.as_deref().map(|path| Funding::read(&reader.source(path), bank, &reader.options, notes)).transpose()
}
