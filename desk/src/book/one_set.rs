//! From a row to the deal and the exposure that `rxva xva` would price.

use std::path::Path;
use std::sync::Arc;

use super::column::Column;
use super::listing::{Book, Row};
use super::shared::Shared;
use super::{Common, Request, seed_of};
use crate::error::Result;
use crate::input::{CubeFile, Options, Source};
use crate::model::RatingModel;
use crate::notes::{Note, Notes};
use crate::pricing::{Deal, DealSettings, Exposure, Party, Values};

/// What the rows of one run share.
pub struct Sets<'a> {
    common: &'a Common,
    request: Request<'a>,
    options: &'a Options,
    models: Shared<ReadModel>,
    cubes: Shared<CubeFile>,
    numeraire: Option<CubeFile>,
}

struct ReadModel {
    model: Arc<RatingModel>,
    /// Each row that names the model gets these.
    notes: Vec<Note>,
}

impl<'a> Sets<'a> {
    pub fn new(book: &'a Book, common: &'a Common, request: Request<'a>) -> Result<Self> {
        let cubes = book.rows().flat_map(|row| Column::CUBES.into_iter().filter_map(move |column| row.path(column)));
        Ok(Self {
            common,
            request,
            options: &book.options,
            models: Shared::new(book.rows().filter_map(|row| row.path(Column::Model))),
            cubes: Shared::new(cubes),
            numeraire: common.numeraire.as_ref().map(|source| CubeFile::open(source, &book.options)).transpose()?,
        })
    }

    /// Call it once for each row.
    pub fn open(&self, row: Row<'_>, notes: &mut Notes) -> Result<(Deal, Exposure<'a>)> {
        let opened = row.check(notes).and_then(|()| Ok((self.deal(row, notes)?, self.exposure(row, notes)?)));
        row.path(Column::Model).inspect(|path| self.models.release(path));
        Column::CUBES.into_iter().filter_map(|column| row.path(column)).for_each(|path| self.cubes.release(&path));
        opened
    }

    fn deal(&self, row: Row<'_>, notes: &mut Notes) -> Result<Deal> {
        let common = self.common;
        let mut deal = Deal::new(common.bank.clone(), self.counterparty(row, notes)?);
        match row.source(Column::Csa) {
            Some(source) if is_toml(&source) => deal.add_csa(&source, self.options, notes)?,
            Some(source) => deal.add_thresholds(&source, self.options, notes)?,
            None if row.is_empty(Column::Csa) => {
                notes.note("its `csa` is empty, so it has no collateral; `none` says so")
            }
            None => {}
        }
        let (seed, margin_period) = (seed_of(row.name(), common.seed), self.margin_period(row, notes)?);
        deal.set(DealSettings { seed, margin_period, ..common.settings() });
        deal.baselines = false;
        Ok(deal)
    }

    fn counterparty(&self, row: Row<'_>, notes: &mut Notes) -> Result<Party> {
        let model = self.model(row, notes)?;
        let rating =
            row.text(Column::Rating).ok_or_else(|| row.invalid(Column::Rating, "there is none; fill it in"))?;
        model.rating(&row.place(Column::Rating), rating)?;
        let lgd = row.number(Column::Lgd)?.or(self.common.lgd);
        let lgd = lgd.ok_or_else(|| row.invalid(Column::Lgd, "the row has no `lgd`; give it one, or pass --lgd"))?;
        let mut party = Party::counterparty(model, rating, lgd).map_err(|error| row.invalid(Column::Lgd, error))?;
        let cds = &self.common.cds;
        match (row.source(Column::Pd), row.source(Column::Spreads)) {
            (Some(_), Some(_)) => return Err(row.invalid(Column::Spreads, "the row has a `pd` too; remove one")),
            (Some(source), None) => party.read_default_probabilities(&source, cds, self.options, notes)?,
            (None, Some(source)) => party.read_spreads(&source, cds, self.options, notes)?,
            (None, None) => {}
        }
        (party.wrong_way, party.stress) = (row.parsed(Column::WrongWay)?, self.common.stress);
        Ok(party)
    }

    fn model(&self, row: Row<'_>, notes: &mut Notes) -> Result<Arc<RatingModel>> {
        let Some(path) = row.path(Column::Model) else {
            return Ok(Arc::clone(&self.common.model));
        };
        let read = self.models.get(&path, || {
            let mut notes = Notes::default();
            let model = RatingModel::read(&Source::path(&path), &mut notes)?.into();
            Ok(ReadModel { model, notes: notes.take() })
        })?;
        notes.add_all(&read.notes);
        Ok(Arc::clone(&read.model))
    }

    fn margin_period(&self, row: Row<'_>, notes: &mut Notes) -> Result<Option<f64>> {
        match (row.text(Column::LaggedCube), row.tenor(Column::MarginPeriod)?, self.common.margin_period) {
            (Some(_), None, None) => {
                Err(row.invalid(Column::LaggedCube, "it needs its lag; add a `margin_period`, or pass --margin-period"))
            }
            (Some(_), own, common) => Ok(own.or(common)),
            // The values are their own lagged values then.
            (None, Some(0.0), _) | (None, None, Some(0.0)) => Ok(Some(0.0)),
            (None, Some(_), _) => {
                Err(row.invalid(Column::MarginPeriod, "it needs the values that long before; add a `lagged_cube`"))
            }
            (None, None, common) => {
                if common.is_some() {
                    notes.warn("the row has no `lagged_cube`, so it is priced without --margin-period");
                }
                Ok(None)
            }
        }
    }

    fn exposure(&self, row: Row<'_>, notes: &mut Notes) -> Result<Exposure<'a>> {
        let mut cube = |column| self.cube(row, column, notes);
        let values = cube(Column::Cube)?.ok_or_else(|| row.invalid(Column::Cube, "there is none; fill it in"))?;
        let mut exposure = Exposure::of(values);
        if let Some(lagged) = cube(Column::LaggedCube)? {
            exposure = exposure.with_lagged(lagged)?;
        }
        if let Some(driver) = cube(Column::Driver)? {
            exposure = exposure.with_driver(driver)?;
        }
        let numeraire = match (cube(Column::Numeraire)?, &self.numeraire) {
            (None, Some(common)) => Some(set_in(common, row, Column::Numeraire, notes)?),
            (own, _) => own,
        };
        if let Some(numeraire) = numeraire {
            exposure = exposure.with_numeraire(numeraire)?;
        }
        if self.common.discounted {
            exposure = exposure.discounted();
        }
        Ok(self.common.paths.into_iter().fold(exposure, Exposure::limited_to))
    }

    fn cube(&self, row: Row<'_>, column: Column, notes: &mut Notes) -> Result<Option<Values<'a>>> {
        let Some((cell, path)) = row.text(column).zip(row.path(column)) else {
            return Ok(None);
        };
        if let Some(in_memory) = self.request.cubes.and_then(|find| find(cell)) {
            return in_memory.map(Some);
        }
        let file = self.cubes.get(&path, || Ok(CubeFile::open(&Source::path(&path), self.options)?))?;
        set_in(&file, row, column, notes).map(Some)
    }
}

fn is_toml(source: &Source) -> bool {
    source.location().and_then(Path::extension).is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
}

/// The row's own part of a file that may hold several netting sets.
fn set_in(file: &CubeFile, row: Row<'_>, column: Column, notes: &mut Notes) -> Result<Values<'static>> {
    let wanted = match (file.netting_sets().as_slice(), row.text(Column::CubeSet)) {
        ([], _) => None,
        ([_], _) if matches!(column, Column::Numeraire | Column::Driver) => None,
        (_, Some(stated)) => Some(stated),
        ([only], None) => {
            if *only != row.name() {
                notes.note(format!("took `{only}`, the only netting set in its {}", column.heading()));
            }
            None
        }
        (_, None) => Some(row.name()),
    };
    Ok(file.cube(wanted)?.into())
}
