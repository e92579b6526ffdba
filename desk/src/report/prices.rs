//! The adjustments, and how much they depend on the change of measure.

use maud::{Markup, html};

use super::chart::Colour;
use super::layout::{self, name};
use super::valuation::{Valuation, fit_of};
use crate::choices::ChangeOfMeasure;
use crate::model::{Calibration, Outcome};
use crate::pricing::{Kind, Prices, tables};
use crate::text::numbers::{fixed, percent, tenor};

pub fn headline(Valuation { deal, prices, .. }: &Valuation) -> Markup {
    let decimals = tables::decimals(prices) - 2;
    html! {
        div.cards { @for (index, (agreement, price)) in deal.agreements.iter().zip(&prices.by_agreement).enumerate() {
            div style={ "border-top-color:" (Colour::of_agreement(index, deal.agreements.len()).css()) } {
                span { (name(agreement.title(), 32)) }
                strong { small { "CVA " } (fixed(price.xva.cva, decimals)) }
                span { "DVA " (fixed(price.xva.dva, decimals)) " · BVA " (fixed(price.xva.bva, decimals)) }
            }
        } }
    }
}

pub fn section(Valuation { prices, .. }: &Valuation) -> Markup {
    let has_sensitivities = !prices.by_agreement[0].sensitivities.is_empty();
    layout::section(
        "Valuation adjustments",
        "CVA is the bank's expected loss if the counterparty defaults first, DVA is the reverse, and BVA is DVA less CVA. \
         Perfect collateral still leaves the move since the last margin call. The errors are Monte Carlo standard errors.",
        html! {
            (layout::table(&tables::xva(String::new(), prices)))
            @if has_sensitivities { (layout::table(&tables::sensitivities(prices))) }
        },
    )
}

pub fn by_measure(valuation: &Valuation) -> Markup {
    let Valuation { deal, prices, alternatives, .. } = valuation;
    let featured = &deal.agreements[Valuation::FEATURED];
    let all = [(deal, prices)].into_iter().chain(alternatives.iter().map(|(deal, prices)| (deal, prices)));
    let fits: Vec<_> = all.filter_map(|(deal, prices)| Some((fit_of(&deal.counterparty)?, prices))).collect();
    if fits.len() < 2 {
        return html! {};
    }
    let heading = if featured.kind == Kind::Triggers { "What the triggers save" } else { "What collateral saves" };
    let colour = Colour::of_agreement(Valuation::FEATURED, deal.agreements.len());
    let largest =
        fits.iter().flat_map(|(_, prices)| &prices.by_agreement).map(|price| price.xva.cva).fold(0.0, f64::max);
    layout::section(
        &format!("{heading} under each change of measure"),
        "Market prices fix how likely default is, but not the rating that it comes from. The more defaults come straight \
         from a good rating, the less a trigger helps. Each model is fitted to the same data and priced on the same paths.",
        html! {
            div.cards.measures { @for (index, (record, prices)) in fits.iter().enumerate() {
                div.missed[record.diagnostics.outcome != Outcome::Converged] {
                    span { b { (measure_name(record.options.measure)) } @if index == 0 { " · this report's model" } }
                    strong { (tables::saving(prices, Valuation::FEATURED)) small { " of CVA saved" } }
                    (bar(deal.agreements[0].title(), prices, 0, largest, Colour::GREY))
                    (bar(featured.title(), prices, Valuation::FEATURED, largest, colour))
                    span.verdict { (verdict(record)) }
                }
            } }
        },
    )
}

const fn measure_name(measure: ChangeOfMeasure) -> &'static str {
    match measure {
        ChangeOfMeasure::Exponential => "Exponential",
        ChangeOfMeasure::Jlt => "Jarrow–Lando–Turnbull",
        ChangeOfMeasure::Nearest => "Nearest",
        ChangeOfMeasure::Identity => "Identity",
    }
}

fn bar(title: &str, prices: &Prices, agreement: usize, largest: f64, colour: Colour) -> Markup {
    let cva = prices.by_agreement[agreement].xva.cva;
    let width = if largest > 0.0 { cva / largest } else { 0.0 };
    html! {
        span.amount { span { (name(title, 24)) } span { (fixed(cva, tables::decimals(prices) - 2)) } }
        i.bar style={ "width:" (percent(width, 1)) "%;background:" (colour.css()) } {}
    }
}

fn verdict(record: &Calibration) -> String {
    match (record.diagnostics.outcome, record.diagnostics.worst_period()) {
        (Outcome::MissedMarket, Some(worst)) => {
            let points = percent(worst.worst_error.abs(), 3);
            format!("Misses the market by up to {points} points of default probability, at {}", tenor(worst.end))
        }
        (Outcome::Converged, _) => "Reprices the market".to_owned(),
        _ => "The fit ran out of iterations".to_owned(),
    }
}
