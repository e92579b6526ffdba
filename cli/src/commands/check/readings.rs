//! Reads a file as each kind of input, with the reader that the other commands use.

use anyhow::{Context, Result};
use rxva_desk::Notes;
use rxva_desk::input::{self, Cube, Funding, Options, RatingCurves, RatingMatrix, Scale, Source, Thresholds};
use rxva_desk::model::RatingModel;
use rxva_desk::pricing::{Deal, Party};

use super::cube;
use super::kind::Kind;
use super::shown::{Fact, Shown};
use super::tables::{book, curves, discount, funding, portfolio, square, thresholds};
use crate::output::Table;
use crate::output::numbers::{counted, tenor};

/// What a file is read beside.
pub struct Beside<'a> {
    pub options: &'a Options,
    pub model: Option<RatingModel>,
    /// With its tenor.
    pub matrix: Option<(RatingMatrix, f64)>,
}

impl Beside<'_> {
    pub fn read(&self, kind: Kind, source: &Source) -> Result<Shown> {
        let options = self.options;
        Ok(match kind {
            Kind::Matrix => square(kind, self.aligned(input::read_matrix(source, options)?, RatingMatrix::aligned_to)?),
            Kind::Generator => {
                square(kind, self.aligned(input::read_generator(source, options)?, RatingMatrix::aligned_to)?)
            }
            Kind::Pd => {
                let read = match &self.matrix {
                    Some((matrix, years)) => input::read_default_probabilities_beside(source, options, matrix, *years),
                    None => input::read_default_probabilities(source, options),
                };
                curves(kind, self.aligned(read?, RatingCurves::aligned_to)?)
            }
            Kind::Spreads => {
                curves(kind, self.aligned(input::read_spreads(source, options)?, RatingCurves::aligned_to)?)
            }
            Kind::OwnPd => curves(kind, input::read_own_probabilities(source, options, None)?),
            Kind::OwnSpreads => curves(kind, input::read_own_spreads(source, options)?.curves),
            Kind::Discount => discount(input::read_discount_curve(source, options)?),
            Kind::Funding => funding(self.aligned(input::read_funding(source, options)?, Funding::aligned_to)?),
            Kind::Thresholds => {
                thresholds(self.aligned(input::read_thresholds(source, options)?, Thresholds::aligned_to)?)
            }
            Kind::Portfolio => portfolio(input::read_portfolio(source, options)?),
            Kind::Cube => cube::read(Cube::open(source, options)?)?,
            Kind::Book => book(&input::read_text_table(source, options, &["netting_set", "cube"])?)?,
            Kind::Csa => self.csa(source)?,
            Kind::Model => model(source)?,
        })
    }

    fn aligned<T>(&self, read: T, align: fn(T, &Scale) -> input::Result<T>) -> input::Result<T> {
        match &self.model {
            Some(model) => align(read, model.scale()),
            None => Ok(read),
        }
    }

    fn csa(&self, source: &Source) -> Result<Shown> {
        let model = self
            .model
            .as_ref()
            .with_context(|| format!("{}: a CSA's ratings are a model's; pass --model MODEL", source.name()))?;
        let best = &model.scale().ratings()[0];
        let mut deal =
            Deal::new(Party::bank(model.clone(), best, 1.0)?, Party::counterparty(model.clone(), best, 1.0)?);
        let mut shown =
            Shown::new(Kind::Csa, source.name(), format!("its terms fit the ratings of {}", model.scale().file()), &[]);
        deal.add_csa(source, self.options, &mut shown.notes)?;
        let tables = deal.terms();
        let as_fact = |table: &Table| {
            Fact::List([&table.header].into_iter().chain(&table.rows).map(|row| row[..].into()).collect())
        };
        let shown = shown.with_fact("terms", Fact::List(tables.iter().map(as_fact).collect()));
        Ok(tables.into_iter().fold(shown, Shown::with_table))
    }
}

fn model(source: &Source) -> Result<Shown> {
    let mut notes = Notes::default();
    let model = RatingModel::read(source, &mut notes)?;
    let (labels, ends) = (model.scale().labels(), model.chains().period_ends());
    let made = if model.calibration().is_some() { "calibrated" } else { "imported" };
    let summary = format!(
        "{made}, with the states {} and {} to {}",
        labels.join(", "),
        counted(ends.len() as u64, "period"),
        tenor(model.last_tenor())
    );
    let mut shown = Shown::new(Kind::Model, source.name(), summary, &[])
        .with_fact("ratings", labels)
        .with_fact("period_ends", ends);
    shown.notes = notes;
    Ok(shown)
}
