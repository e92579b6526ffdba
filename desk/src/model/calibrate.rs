//! Runs the library's calibration on a model's inputs.

use rxva_core::calibration::{calibrate, workspace_len};
use rxva_core::chain::model_len;
use rxva_core::market::{Market, SpreadShift};

use super::{Calibration, Diagnostics, Inputs, RatingModel, Settings, extraction};
use crate::error::Result;
use crate::explain::{explain, flag_of};
use crate::input::Scale;
use crate::notes::Notes;

impl RatingModel {
    /// Fits a model. One that misses the market is still returned, and its [`Calibration::complaint`] says so.
    pub fn calibrate(market: &super::Market, settings: Settings, notes: &mut Notes) -> Result<Self> {
        let model = Self::fit(&market.scale, &market.inputs, settings, None)?;
        extraction::review(&model, notes);
        Ok(model)
    }

    /// Calibrates, after moving one spread if there is a `shift`.
    pub(crate) fn fit(
        scale: &Scale,
        inputs: &Inputs,
        settings: Settings,
        shift: Option<SpreadShift<'_>>,
    ) -> Result<Self> {
        let states = scale.labels().len();
        let matrix_tenors: Vec<f64> = inputs.matrices.iter().map(|agency| agency.tenor).collect();
        let matrices: Vec<f64> = inputs.matrices.iter().flat_map(|agency| agency.matrix.concat()).collect();
        let (tenors, probabilities) = match &inputs.curves {
            Some(curves) => (curves.tenors.as_slice(), curves.default_probabilities.concat()),
            None => Default::default(),
        };
        let mut market = Market::new(states, &matrix_tenors, &matrices, tenors, &probabilities);
        market.shift = shift;
        let fitted = settings.with_options(|options| {
            let mut workspace = vec![0.0; workspace_len(&market, options)?];
            let fit = calibrate(&market, options, &mut workspace)?;
            let chains = fit.model().copy_to(vec![0.0; model_len(states, fit.periods().len())?])?;
            Ok((chains, Diagnostics::of(&fit, scale.labels(), settings.repair)))
        });
        let (chains, diagnostics) = fitted.map_err(|error| explain(error, &subject(&error, inputs), scale.labels()))?;
        let calibration = Calibration { inputs: inputs.clone(), options: settings, diagnostics };
        Ok(Self { scale: scale.clone(), chains, calibration: Some(calibration) })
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
