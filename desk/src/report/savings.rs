//! What the featured agreement saves under several assumptions, side by side.

use maud::{Markup, html};

use super::Valuation;
use super::chart::Colour;
use super::layout::name;
use crate::pricing::{Kind, Prices, tables};
use crate::text::numbers::percent;

pub struct Card<'a> {
    pub name: &'a str,
    /// It is the assumption of the rest of the report.
    pub is_own: bool,
    pub prices: &'a Prices,
    pub verdict: String,
    pub is_doubtful: bool,
}

pub fn heading(valuation: &Valuation) -> &'static str {
    let is_triggers = valuation.deal.agreements[Valuation::FEATURED].kind == Kind::Triggers;
    if is_triggers { "What the triggers save" } else { "What collateral saves" }
}

pub fn cards(cards: &[Card<'_>]) -> Markup {
    let largest =
        cards.iter().flat_map(|card| &card.prices.by_agreement).map(|price| price.xva.cva).fold(0.0, f64::max);
    html! {
        div.cards.measures { @for Card { name, is_own, prices, verdict, is_doubtful } in cards {
            div.missed[*is_doubtful] {
                span { b { (name) } @if *is_own { " · as in this report" } }
                strong { (tables::saving(prices, Valuation::FEATURED)) small { " of CVA saved" } }
                (bar(prices, 0, largest))
                (bar(prices, Valuation::FEATURED, largest))
                span.verdict { (verdict) }
            }
        } }
    }
}

fn bar(prices: &Prices, agreement: usize, largest: f64) -> Markup {
    let (price, colour) = (&prices.by_agreement[agreement], Colour::of_agreement(agreement, prices.by_agreement.len()));
    let width = if largest > 0.0 { price.xva.cva / largest } else { 0.0 };
    html! {
        span.amount { span { (name(price.title(), 24)) } span { (tables::rounded(prices, price.xva.cva)) } }
        i.bar style={ "width:" (percent(width, 1)) "%;background:" (colour.css()) } {}
    }
}
