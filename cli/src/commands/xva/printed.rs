//! The JSON that `rxva xva` prints.

use rxva_desk::pricing::{Estimate, Kind, Prices, RatingShare, Sensitivity};
use serde::Serialize;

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
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    by_rating: &'a [RatingShare],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    sensitivities: &'a [Sensitivity],
}

impl<'a> Printed<'a> {
    pub fn new(prices: &'a Prices, by_rating: bool) -> Self {
        let mut printed = Self { paths: prices.paths, ..Self::default() };
        for price in &prices.by_agreement {
            let entry = Entry {
                name: (price.kind == Kind::File).then_some(&price.name),
                xva: price.xva,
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
