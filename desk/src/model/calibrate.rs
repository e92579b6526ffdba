//! Runs the library's calibration on a model's inputs.

use rayon::prelude::*;
use rxva_core::calibration::{self as library, calibrate, calibrate_from, workspace_len};
use rxva_core::chain::model_len;
use rxva_core::market::{Market, SpreadShift};

use super::{Calibration, Diagnostics, Inputs, RatingModel, Settings, extraction};
use crate::choices::Under;
use crate::error::{Context, Result};
use crate::explain::{explain, flag_of};
use crate::input::Scale;
use crate::notes::Notes;

impl RatingModel {
    /// Fits a model. One that misses the market is still returned, and its [`Calibration::complaint`] says so.
    pub fn calibrate(market: &super::Market, settings: Settings, notes: &mut Notes) -> Result<Self> {
        settings.note_preset(notes);
        settings.note_unused(notes);
        let model = Self::fit(&market.scale, &market.inputs, settings)?;
        extraction::review(&model, notes);
        Ok(model)
    }

    pub(crate) fn fit(scale: &Scale, inputs: &Inputs, settings: Settings) -> Result<Self> {
        with_base(scale, inputs, &settings, |base| base.model(Ok(base.fit)))
    }

    /// Fits a record's inputs afresh, and from that solution with each `(rating, tenor)`'s spread moved by each size.
    pub(crate) fn fit_shifted(
        scale: &Scale,
        record: &Calibration,
        cells: &[(usize, usize)],
        sizes: &[f64],
    ) -> Result<(Self, Vec<Vec<Result<Self>>>)> {
        let terms = record.inputs.curves.as_ref().context("the model has no curves")?.cds.terms()?;
        with_base(scale, &record.inputs, &record.options, |base| {
            let shifted = cells.par_iter().map_init(Vec::new, |workspace, &(rating, tenor)| {
                let refit = |&size| {
                    let mut market = base.market;
                    market.shift.insert(SpreadShift::new(rating, tenor, terms)).size = size;
                    workspace.resize(workspace_len(&market, base.options)?, 0.0);
                    base.model(calibrate_from(&base.fit, &market, base.options, workspace))
                };
                sizes.iter().map(refit).collect()
            });
            Ok((base.model(Ok(base.fit))?, shifted.collect()))
        })
    }

    /// This model with its risk-neutral rates moved by a share of the way between two others of the same periods.
    pub(crate) fn moved(&self, [from, to]: [&Self; 2], share: f64) -> Result<Self> {
        let (states, ends) = (self.chains.states(), self.chains.period_ends());
        let mut rates = Vec::new();
        for period in 0..ends.len() {
            let [own, from, to] = [self, from, to].map(|model| model.chain(Under::Q).generator(period));
            let moved = own?.iter().zip(from?).zip(to?).map(|((own, from), to)| (own + share * (to - from)).max(0.0));
            rates.extend(moved);
        }
        for (index, row) in rates.chunks_mut(states).enumerate() {
            row[index % states] = 0.0;
            row[index % states] = -row.iter().sum::<f64>();
        }
        Ok(Self::from_generators(self.scale.clone(), ends, [&rates; 3])?)
    }
}

/// A finished calibration, with all that went into it.
struct Base<'a> {
    scale: &'a Scale,
    inputs: &'a Inputs,
    settings: &'a Settings,
    market: Market<'a>,
    options: &'a library::Options<'a>,
    fit: library::Calibration<'a>,
}

fn with_base<T>(
    scale: &Scale,
    inputs: &Inputs,
    settings: &Settings,
    work: impl FnOnce(&Base<'_>) -> Result<T>,
) -> Result<T> {
    let matrix_tenors: Vec<f64> = inputs.matrices.iter().map(|agency| agency.tenor).collect();
    let matrices: Vec<f64> = inputs.matrices.iter().flat_map(|agency| agency.matrix.concat()).collect();
    let (tenors, probabilities) = match &inputs.curves {
        Some(curves) => (curves.tenors.as_slice(), curves.default_probabilities.concat()),
        None => Default::default(),
    };
    let market = Market::new(scale.labels().len(), &matrix_tenors, &matrices, tenors, &probabilities);
    let blame = |error| explain(error, &subject(&error, inputs), scale.labels());
    settings.with_options(|options| {
        let mut workspace = vec![0.0; workspace_len(&market, options).map_err(blame)?];
        let fit = calibrate(&market, options, &mut workspace).map_err(blame)?;
        work(&Base { scale, inputs, settings, market, options, fit })
    })
}

impl Base<'_> {
    /// A fit to these inputs, or to a shift of them, as a model.
    fn model(&self, fit: rxva_core::Result<library::Calibration<'_>>) -> Result<RatingModel> {
        let Self { scale, inputs, settings, .. } = *self;
        let fit = fit.map_err(|error| explain(error, &subject(&error, inputs), scale.labels()))?;
        let chains = fit.model().copy_to(vec![0.0; model_len(scale.labels().len(), fit.periods().len())?])?;
        let diagnostics = Diagnostics::of(&fit, scale.labels(), settings.repair);
        let calibration = Calibration { inputs: inputs.clone(), options: settings.clone(), diagnostics };
        Ok(RatingModel { scale: scale.clone(), chains, calibration: Some(calibration), outlooks: Default::default() })
    }
}

fn subject(error: &rxva_core::Error, inputs: &Inputs) -> String {
    let matrix = error.index.and_then(|index| inputs.matrices.get(index as usize));
    match (error.input, matrix, &inputs.curves) {
        ("matrices", Some(matrix), _) => matrix.file.clone(),
        ("matrices" | "matrix_tenors", ..) => "--matrix".to_owned(),
        ("default_probabilities" | "default_tenors" | "par_spreads", _, Some(curves)) => curves.file.clone(),
        ("matrix_tenors and default_tenors", _, Some(curves)) => format!("the tenors of --matrix and {}", curves.file),
        ("zero_rates", _, Some(curves)) => curves.cds.discount.subject(),
        ("rate_weights", ..) => "--rate-weight".to_owned(),
        ("default_weights", ..) => "--pd-weight".to_owned(),
        _ => flag_of(error),
    }
}
