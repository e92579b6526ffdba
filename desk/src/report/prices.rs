//! The adjustments, and how much they depend on the change of measure.

use maud::{Markup, html};

use super::chart::Colour;
use super::layout::{self, name};
use super::savings::{self, Card};
use super::valuation::{Valuation, fit_of};
use crate::choices::ChangeOfMeasure;
use crate::model::{Calibration, Outcome};
use crate::pricing::{Deal, ONE_RATING_MOVES, tables};
use crate::text::numbers::{percent, tenor};

pub fn headline(Valuation { deal, prices, .. }: &Valuation) -> Markup {
    let amount = |amount| tables::rounded(prices, amount);
    html! {
        div.cards { @for (index, (agreement, price)) in deal.agreements.iter().zip(&prices.by_agreement).enumerate() {
            div style={ "border-top-color:" (Colour::of_agreement(index, deal.agreements.len()).css()) } {
                span { (name(agreement.title(), 32)) }
                strong { small { "CVA " } (amount(price.xva.cva)) }
                span { "DVA " (amount(price.xva.dva)) " · BVA " (amount(price.xva.bva)) }
            }
        } }
    }
}

pub fn section(Valuation { deal, prices, .. }: &Valuation) -> Markup {
    let is_refitted =
        prices.by_agreement[0].sensitivities.iter().any(|change| deal.party(change.party).curve.is_none());
    layout::section(
        "Valuation adjustments",
        "CVA is the bank's expected loss if the counterparty defaults first, DVA is the reverse, and BVA is DVA less CVA. \
         Perfect collateral still leaves the move since the last margin call. The errors are Monte Carlo standard errors.",
        html! {
            (layout::table(&tables::xva(String::new(), prices)))
            @for table in [tables::funding(prices), tables::peaks(prices), tables::sensitivities(prices)] {
                @if !table.rows.is_empty() { (layout::table(&table)) }
            }
            @if is_refitted { p { "Note that " (ONE_RATING_MOVES) "." } }
        },
    )
}

pub fn outflows(Valuation { deal, prices, .. }: &Valuation) -> Markup {
    let mut table = tables::outflows(deal, prices);
    let heading = std::mem::take(&mut table.title);
    let introduction = "The extra collateral that each agreement would call, and what the bank would pay on top where the \
                        downgrade ends the netting set. Cure periods, minimum transfers and rounding are left out.";
    html! { @if !table.rows.is_empty() { (layout::section(&heading, introduction, layout::table(&table))) } }
}

pub fn by_measure(valuation: &Valuation) -> Markup {
    let Valuation { deal, prices, alternatives, .. } = valuation;
    let all = [(deal, prices)].into_iter().chain(alternatives.iter().map(|(deal, prices)| (deal, prices)));
    let card = |(index, (deal, prices)): (usize, (&Deal, _))| {
        let record = fit_of(&deal.counterparty)?;
        Some(Card {
            name: measure_name(record.options.measure),
            is_own: index == 0,
            prices,
            verdict: verdict(record),
            is_doubtful: record.diagnostics.outcome != Outcome::Converged,
        })
    };
    let cards: Vec<_> = all.enumerate().filter_map(card).collect();
    if cards.len() < 2 {
        return html! {};
    }
    layout::section(
        &format!("{} under each change of measure", savings::heading(valuation)),
        "Market prices fix how likely default is, but not the rating that it comes from. The more defaults come straight \
         from a good rating, the less a trigger helps. Each model is fitted to the same data and priced on the same paths.",
        savings::cards(&cards),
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

fn verdict(record: &Calibration) -> String {
    match (record.diagnostics.outcome, record.diagnostics.worst_period()) {
        (Outcome::MissedMarket, Some(worst)) => {
            let points = percent(worst.worst_error.abs(), 3);
            format!("Misses the market by up to {points} points of default probability, at {}", tenor(worst.end))
        }
        (Outcome::Converged, _) => "Reprices the market".to_owned(),
        (Outcome::Stalled, _) => "The fit stalled short of its optimum".to_owned(),
        _ => "The fit ran out of iterations".to_owned(),
    }
}
