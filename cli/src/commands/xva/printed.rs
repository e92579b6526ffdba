//! The JSON that `rxva xva` prints.

use rxva_desk::pricing::{
    Estimate, FundingEstimate, Kind, Outflows, Peak, Prices, RatingShare, Sensitivity, SurvivalFit,
};
use serde::Serialize;

#[derive(Serialize)]
pub struct Printed<'a> {
    uncollateralised: Option<Entry<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    triggers: Option<Entry<'a>>,
    perfect: Option<Entry<'a>>,
    /// A list, so that no name of the user's can clash with a key that is added later.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    csas: Vec<Entry<'a>>,
    paths: u64,
    exposure: ExposureRead<'a>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    survival: &'a [SurvivalFit],
}

/// How the exposure was understood.
#[derive(Serialize)]
struct ExposureRead<'a> {
    name: &'a str,
    layout: Option<&'a str>,
    paths: u64,
    dates: usize,
    horizon: f64,
}

#[derive(Serialize)]
struct Entry<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<&'a str>,
    #[serde(flatten)]
    xva: Estimate,
    #[serde(flatten)]
    funding: Option<FundingEstimate>,
    outflows: Outflows,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    peaks: &'a [Peak],
    #[serde(skip_serializing_if = "Option::is_none")]
    effective_epe: Option<f64>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    by_rating: &'a [RatingShare],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    sensitivities: &'a [Sensitivity],
}

impl<'a> Printed<'a> {
    pub fn new(prices: &'a Prices, by_rating: bool) -> Self {
        let (paths, grid) = (prices.paths, &prices.exposure);
        let (layout, dates, horizon) = (grid.layout.as_deref(), grid.dates.len(), grid.horizon());
        let mut printed = Self {
            uncollateralised: None,
            triggers: None,
            perfect: None,
            csas: Vec::new(),
            paths,
            exposure: ExposureRead { name: &grid.name, layout, paths, dates, horizon },
            survival: &prices.survival,
        };
        for price in &prices.by_agreement {
            let entry = Entry {
                name: (price.kind == Kind::File).then_some(&price.name),
                xva: price.xva,
                funding: price.funding,
                outflows: price.outflows,
                peaks: &price.peaks,
                effective_epe: price.effective_epe,
                by_rating: if by_rating { &price.by_rating } else { &[] },
                sensitivities: &price.sensitivities,
            };
            match price.kind {
                Kind::Uncollateralised => printed.uncollateralised = Some(entry),
                Kind::Triggers => printed.triggers = Some(entry),
                Kind::Perfect => printed.perfect = Some(entry),
                _ => printed.csas.push(entry),
            }
        }
        printed
    }
}
