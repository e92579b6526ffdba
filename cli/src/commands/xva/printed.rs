//! The JSON that `rxva xva` prints.

use serde::Serialize;

use crate::pricing::{Deal, Estimate, Kind, Prices, Sensitivity};

#[derive(Default, Serialize)]
pub struct Printed<'a> {
    uncollateralised: Option<Entry<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    triggers: Option<Entry<'a>>,
    perfect: Option<Entry<'a>>,
    /// A list, so that no name of the user's can clash with a key that is added later.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    csas: Vec<Entry<'a>>,
    paths: u64,
}

#[derive(Serialize)]
struct Entry<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<&'a str>,
    #[serde(flatten)]
    xva: Estimate,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    by_rating: Vec<RatingShare<'a>>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    sensitivities: &'a [Sensitivity],
}

#[derive(Serialize)]
struct RatingShare<'a> {
    rating: &'a str,
    cva: f64,
}

impl<'a> Printed<'a> {
    pub fn new(deal: &'a Deal, prices: &'a Prices, by_rating: bool) -> Self {
        let mut printed = Self { paths: prices.paths, ..Self::default() };
        for (agreement, price) in deal.agreements.iter().zip(&prices.by_agreement) {
            let shares = deal.counterparty.model.scale.ratings().iter().zip(&price.cva_by_rating).filter(|_| by_rating);
            let entry = Entry {
                name: (agreement.kind == Kind::File).then_some(&agreement.name),
                xva: price.xva,
                by_rating: shares.map(|(rating, &cva)| RatingShare { rating, cva }).collect(),
                sensitivities: &price.sensitivities,
            };
            match agreement.kind {
                Kind::Uncollateralised => printed.uncollateralised = Some(entry),
                Kind::Triggers => printed.triggers = Some(entry),
                Kind::Perfect => printed.perfect = Some(entry),
                Kind::File => printed.csas.push(entry),
            }
        }
        printed
    }
}
