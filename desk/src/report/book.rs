//! A page on a whole book: its totals, and its netting sets ranked.

use maud::{Markup, PreEscaped, html};

use super::chart::Colour;
use super::layout::{self, name};
use crate::book::{BookPrices, Failure, Measure, Measures, SetPrice};
use crate::notes::{Level, Notes};
use crate::text::Table;
use crate::text::numbers::{count, percent};

/// How many netting sets a ranking shows.
const RANKED: usize = 12;

/// A page on a book. It ranks the sets by what collateral and triggers save only if those were priced.
pub fn of_book(prices: &BookPrices, title: Option<&str>) -> String {
    let title = title.unwrap_or("Counterparty risk of the book");
    let untitled = |mut table: Table| {
        table.title.clear();
        layout::table(&table)
    };
    let body = html! {
        style { (PreEscaped(include_str!("book.css"))) }
        header { h1 { (title) } p { (prices.summary()) } }
        (failures(prices))
        (headline(prices))
        (layout::section(
            "Where the risk lies",
            "What triggers save is measured against the same agreement with each party's terms frozen at today's \
             rating, and what collateral saves against having none. The shares are of the whole book.",
            rankings(prices),
        ))
        (layout::section(
            "What a downgrade of the bank would cost today",
            &format!(
                "{} The outflow is the extra collateral that it would post or return, and what it would pay on top \
                 where the downgrade reaches a termination rating. Cure periods are ignored.",
                prices.position()
            ),
            untitled(prices.outflows_table()),
        ))
        (layout::section(
            "Valuation adjustments",
            "BVA is DVA less CVA, and FVA is FBA less FCA. The errors are Monte Carlo standard errors. A path is the \
             same scenario in every cube, so they include the covariance of the netting sets.",
            html! { div.totals { (untitled(prices.totals_table())) } },
        ))
        (notes(prices))
        (layout::section(
            "Every netting set",
            "In the book's order. With its seed, a set priced alone gives the same numbers.",
            html! { div.sets { (untitled(prices.sets_table(String::new()))) } },
        ))
        footer { "Written by rxva " (env!("CARGO_PKG_VERSION")) "." }
    };
    layout::page(title, body)
}

fn failures(prices: &BookPrices) -> Markup {
    let list = |failures: &[Failure]| {
        html! { ul { @for failure in failures { li { b { (failure.name) } ": " (layout::message(&failure.error)) } } } }
    };
    let (first, rest) = prices.failures.split_at(prices.failures.len().min(5));
    html! {
        @if !first.is_empty() {
            div.warning {
                b { "The totals are incomplete." } " They leave out what could not be priced:"
                (list(first))
                @if !rest.is_empty() { details { summary { (count(rest.len() as u64)) " more" } (list(rest)) } }
            }
        }
    }
}

fn headline(prices: &BookPrices) -> Markup {
    let (total, amount) = (&prices.total.measures, prices.amount());
    let card = |colour: Colour, heading: &str, value: f64, detail: String| {
        html! {
            div style={ "border-top-color:" (colour.css()) } {
                span { (heading) @if !prices.total.complete { " (incomplete)" } }
                strong { (amount(value)) }
                span { (detail) }
            }
        }
    };
    let error = |error| format!("± {} s.e.", amount(error));
    let worst = prices.bank.worst_downgrade();
    html! {
        div.cards {
            (card(Colour::BLUE, "CVA", total.xva.cva, error(total.xva.cva_se)))
            (card(Colour::GREY, "DVA", total.xva.dva, error(total.xva.dva_se)))
            @if let Some(funding) = total.funding { (card(Colour::GREY, "FVA", funding.fva, error(funding.fva_se))) }
            (card(Colour::ORANGE, "Outflow", total.worst_outflow(), format!("if cut by {}, to {}", worst.by, worst.to)))
        }
    }
}

fn rankings(prices: &BookPrices) -> Markup {
    let outflow = format!("Outflow on a downgrade by {}", prices.bank.worst_downgrade().by);
    html! {
        div.pair {
            (ranking(prices, "CVA", Colour::BLUE, |set| Some(set.xva.cva)))
            (ranking(prices, &outflow, Colour::ORANGE, |set| Some(set.worst_outflow())))
            (ranking(prices, "CVA that triggers save", Colour::GREEN, Measures::saved_by_triggers))
            (ranking(prices, "CVA that collateral saves", Colour::PURPLE, Measures::saved_by_collateral))
        }
    }
}

/// The sets with the most of a measure, each with a bar, and the rest in one line.
fn ranking(prices: &BookPrices, caption: &str, colour: Colour, measure: Measure) -> Markup {
    let Some(total) = measure(&prices.total.measures) else {
        return html! {};
    };
    let mut ranked: Vec<(&SetPrice, f64)> =
        prices.netting_sets.iter().map(|set| (set, measure(&set.measures).unwrap_or(0.0))).collect();
    ranked.sort_by(|one, other| other.1.total_cmp(&one.1).then_with(|| one.0.name.cmp(&other.0.name)));
    let (shown, rest) = ranked.split_at(ranked.iter().take(RANKED).take_while(|(_, value)| *value > 0.0).count());
    let amount = prices.amount();
    let numbers = |value: f64| {
        html! { td { (amount(value)) } td { @if total > 0.0 { (percent(value / total, 1)) "%" } } }
    };
    html! {
        figure.ranking {
            figcaption { (caption) }
            div.scroll { table {
                tbody {
                    @for (set, value) in shown {
                        tr {
                            td.name { (name(&set.name, 24)) }
                            td.name.rating { (name(&set.rating, 8)) }
                            td.track { i.bar style={ "width:" (percent(value / shown[0].1, 1)) "%;background:" (colour.css()) } {} }
                            (numbers(*value))
                        }
                    }
                    @if !rest.is_empty() {
                        tr.rest {
                            td.name colspan="3" {
                                @if shown.is_empty() { "All " } (count(rest.len() as u64)) @if !shown.is_empty() { " more" }
                            }
                            (numbers(rest.iter().map(|(_, value)| value).sum()))
                        }
                    }
                }
            } }
        }
    }
}

fn notes(prices: &BookPrices) -> Markup {
    let mut notes = Notes::default();
    prices.summarise_notes(&mut notes);
    let notes = notes.take();
    if notes.is_empty() {
        return html! {};
    }
    let list = html! {
        @for note in &notes { p.warning[note.level == Level::Warning] { (layout::message(&note.message)) } }
    };
    layout::section("Notes", "What was assumed in pricing the sets, and what may mislead.", list)
}
