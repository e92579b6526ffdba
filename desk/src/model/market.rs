//! The market data of a calibration, read and put on one scale.

use super::{AgencyMatrix, CdsConventions, Curves, Inputs, by_tenor, common_scale};
use crate::choices::ChangeOfMeasure;
use crate::error::{Context, Result};
use crate::input::{self, Date, Options, RatingCurves, RatingMatrix, Scale, Source};
use crate::notes::Notes;
use crate::text::json;

/// The files of a calibration, and the terms of its CDS.
#[derive(Clone)]
#[non_exhaustive]
pub struct MarketFiles {
    /// An agency's transition matrices, each with its tenor in years.
    pub matrices: Vec<(f64, Source)>,
    /// Risk-neutral default probabilities by rating and tenor.
    pub pd: Option<Source>,
    /// CDS par spreads, in place of `pd`.
    pub spreads: Option<Source>,
    /// The terms of the quotes. With `pd` they serve only to show the fit, and to shift it, in basis points.
    pub cds: CdsConventions,
}

/// What [`RatingModel::calibrate`](super::RatingModel::calibrate) fits.
#[derive(Clone)]
pub struct Market {
    pub(super) scale: Scale,
    pub(super) inputs: Inputs,
}

impl Market {
    /// The scale that every file was put on.
    pub fn scale(&self) -> &Scale {
        &self.scale
    }
}

impl MarketFiles {
    /// With no curves, a recovery of 40% and no discounting.
    pub fn new(matrices: Vec<(f64, Source)>) -> Self {
        Self { matrices, pd: None, spreads: None, cds: CdsConventions::default() }
    }

    /// Reads the files that `measure` needs.
    pub fn read(&self, measure: ChangeOfMeasure, options: &Options, notes: &mut Notes) -> Result<Market> {
        let cds = self.cds.on(options.as_of)?;
        let files = by_tenor("--matrix", &self.matrices)?;
        let published = files.iter().map(|(_, source)| input::read_matrix(source, options));
        let published = published.collect::<input::Result<Vec<_>>>()?;
        // The matrix nearest to a year settles the unit of default probabilities that state none.
        let dated = files.iter().map(|(years, _)| *years).zip(&published);
        let nearest = dated.min_by(|one, other| (one.0 - 1.0).abs().total_cmp(&(other.0 - 1.0).abs()));
        let (quotes, rolled_on) = self.read_quotes(measure, nearest.context("pass a --matrix")?, options)?;
        let scale = named_by(common_scale(&published)?, quotes.as_ref())?;

        let mut matrices = Vec::new();
        for (&&(tenor, _), matrix) in files.iter().zip(published) {
            let aligned = matrix.aligned_to(&scale)?;
            notes.extend(&aligned.notes);
            let matrix = json::rows(&aligned.values, scale.labels().len());
            matrices.push(AgencyMatrix { file: aligned.file, tenor, matrix });
        }
        let quotes = quotes.map(|quotes| quotes.aligned_to(&scale)).transpose()?;
        let curves = match quotes.inspect(|quotes| notes.extend(&quotes.notes)) {
            Some(quotes) if self.spreads.is_some() => Some(Curves::from_spreads(quotes, cds, rolled_on, notes)?),
            Some(quotes) => Some(Curves::from_probabilities(quotes, cds)),
            None => None,
        };
        Ok(Market { scale, inputs: Inputs { matrices, curves } })
    }

    /// Also returns today's date, if the quotes' tenors mean the standard contracts.
    fn read_quotes(
        &self,
        measure: ChangeOfMeasure,
        (years, matrix): (f64, &RatingMatrix),
        options: &Options,
    ) -> Result<(Option<RatingCurves>, Option<Date>)> {
        Ok(match (&self.pd, &self.spreads, measure) {
            (None, None, ChangeOfMeasure::Identity) => (None, None),
            (.., ChangeOfMeasure::Identity) => bail!("--measure identity fits no curves; remove --pd or --spreads"),
            (Some(_), Some(_), _) => bail!("pass --pd or --spreads, but not both"),
            (Some(source), ..) => {
                (Some(input::read_default_probabilities_beside(source, options, matrix, years)?), None)
            }
            (_, Some(source), _) => {
                let quotes = input::read_dated_spreads(source, options)?;
                (Some(quotes.curves), options.as_of.filter(|_| quotes.maturities.is_none()))
            }
            _ => bail!("pass --pd FILE or --spreads FILE, or --measure identity for a historical model alone"),
        })
    }
}

/// Matrices without labels take the names of the curves.
fn named_by(scale: Scale, quotes: Option<&RatingCurves>) -> Result<Scale> {
    let Some(quotes) = quotes.filter(|quotes| scale.is_numbered() && quotes.ratings.len() == scale.ratings().len())
    else {
        return Ok(scale);
    };
    let named = Scale::new(&quotes.file, quotes.ratings.iter().cloned().chain(["D".to_owned()]).collect())?;
    Ok(if named.is_numbered() { scale } else { named })
}
