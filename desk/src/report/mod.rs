//! One self-contained HTML page. `maud` and `plotters` escape every name that goes into it.

mod book;
mod chart;
mod dependence;
mod fit;
mod layout;
mod matrices;
mod migrations;
mod one_path;
mod prices;
mod profiles;
mod savings;
mod terms;
mod valuation;

use maud::html;

use crate::error::Result;
use crate::model::RatingModel;
use crate::notes::Notes;
use crate::pricing::tables::summary;
use crate::pricing::{Deal, Exposure, Request};
pub use book::of_book;
use valuation::Valuation;

/// A page on a model alone. The seed picks the rating paths that it shows.
pub fn of_model(model: &RatingModel, title: Option<&str>, seed: u64) -> Result<String> {
    page(model, None, title, seed)
}

/// Prices the deal, and writes a page on it and on the counterparty's model.
pub fn of_deal(
    deal: &Deal,
    exposure: Exposure<'_>,
    request: &Request<'_>,
    title: Option<&str>,
    notes: &mut Notes,
) -> Result<String> {
    page(&deal.counterparty.model, Some(&Valuation::of(deal.clone(), exposure, request, notes)?), title, deal.seed)
}

/// The model's figures run to the netting set's last date, or else to the model's last tenor.
fn page(model: &RatingModel, valuation: Option<&Valuation>, title: Option<&str>, seed: u64) -> Result<String> {
    let title = title.unwrap_or(if valuation.is_some() { "Counterparty risk report" } else { "Rating model report" });
    let horizon = valuation.map_or(model.last_tenor(), Valuation::horizon);
    let start = valuation.map_or((model.scale.ratings().len() - 1) / 2, |valuation| valuation.deal.counterparty.rating);
    let body = html! {
        header {
            h1 { (title) }
            @match valuation {
                Some(Valuation { deal, prices, .. }) => p { (summary(deal, prices)) },
                None => p { (model.scale.file()) ": " (model.scale.labels().join(", ")) },
            }
        }
        @if let Some(valuation) = valuation {
            @for warning in &valuation.warnings { p.warning { (layout::message(warning)) } }
            (prices::headline(valuation))
            (prices::section(valuation))
            (prices::outflows(valuation))
            (dependence::by_stress(valuation))
            (dependence::ratings_given_exposure(valuation)?)
            (prices::by_measure(valuation))
            (profiles::section(valuation)?)
            (one_path::section(valuation)?)
        } @else {
            (fit::warning(model))
        }
        (migrations::paths(model, start, horizon, seed)?)
        (migrations::pre_default(model, horizon)?)
        (fit::section(model)?)
        (matrices::section(model, horizon)?)
        (terms::section(model, valuation, seed))
        footer {
            @if valuation.is_some_and(|valuation| !valuation.deal.follows_paths()) {
                "These prices take the ratings to be independent of each other and of the exposure. "
            }
            "Written by rxva " (env!("CARGO_PKG_VERSION")) "."
        }
    };
    Ok(layout::page(title, body))
}
