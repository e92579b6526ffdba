//! What went in: enough for a reader to check the numbers or make them again.

use maud::{Markup, html};

use super::{Valuation, layout};
use crate::model::{Calibration, RatingModel};
use crate::pricing::{Agreement, Party, Terms};
use crate::text::Table;
use crate::text::numbers::{count, tenor, trimmed};

pub fn section(model: &RatingModel, valuation: Option<&Valuation>, seed: u64) -> Markup {
    let mut facts = vec![("Model", model.scale.file().to_owned())];
    facts.extend(model.calibration.iter().flat_map(calibration_facts));
    facts.extend(valuation.into_iter().flat_map(valuation_facts));
    facts.push(("Seed", seed.to_string()));
    layout::section(
        "Inputs",
        "The model file holds the market data and every option of the fit.",
        html! {
            dl { @for (term, text) in facts { dt { (term) } dd { (text) } } }
            @if let Some(Valuation { deal, .. }) = valuation {
                @for agreement in &deal.agreements { @if let Some(file) = &agreement.file {
                    h3 { (agreement.title()) }
                    p { "From " (file) ". " (shared_terms(agreement)) }
                    div.pair {
                        (layout::table(&party_terms("Bank", &agreement.bank, &deal.bank)))
                        (layout::table(&party_terms("Counterparty", &agreement.counterparty, &deal.counterparty)))
                    }
                } }
            }
        },
    )
}

fn calibration_facts(Calibration { inputs, options, .. }: &Calibration) -> Vec<(&'static str, String)> {
    let matrices: Vec<_> =
        inputs.matrices.iter().map(|agency| format!("{} ({})", agency.file, tenor(agency.tenor))).collect();
    let mut facts = vec![("Agency matrices", matrices.join(", "))];
    facts.extend(inputs.curves.as_ref().map(|curves| {
        let kind = if curves.spreads.is_some() { "CDS spreads" } else { "Default probabilities" };
        (kind, format!("{}; {}", curves.file, curves.cds.in_words()))
    }));
    let preset = if options.preset.is_some() { ", with the paper preset" } else { "" };
    facts.push(("Change of measure", format!("{}{preset}", options.measure)));
    facts.push(("Withdrawn ratings", options.withdrawals.to_string()));
    facts
}

fn valuation_facts(valuation: &Valuation) -> Vec<(&'static str, String)> {
    let Valuation { deal, prices, .. } = valuation;
    let exposure = &prices.exposure;
    let (paths, dates) = (count(prices.paths), count(exposure.dates.len() as u64));
    let discounting = match (exposure.is_discounted, deal.discount.tenors.is_empty()) {
        (true, true) => "the cube's own; thresholds meet discounted values".to_owned(),
        (true, false) => format!("the cube's own; for thresholds, taken to be {}", deal.discount.in_words()),
        (false, _) => deal.discount.in_words(),
    };
    vec![
        ("Bank's model", deal.bank.model.scale.file().to_owned()),
        ("Exposure", format!("{}: {paths} paths of {dates} dates to {}", exposure.name, tenor(valuation.horizon()))),
        ("Discounting", discounting),
        ("Margin period of risk", deal.margin_period.map_or("one step of the grid".to_owned(), tenor)),
    ]
}

fn amount(amount: f64) -> String {
    if amount.is_infinite() { "unlimited".to_owned() } else { trimmed(amount, 4) }
}

fn shared_terms(agreement: &Agreement) -> String {
    let calls = match agreement.call_interval {
        0.0 => "on every date of the grid".to_owned(),
        years => format!("every {}", tenor(years)),
    };
    let sentences = [
        Some(format!("Margin is called {calls}.")),
        (agreement.rounding > 0.0).then(|| format!("Balances are rounded to {}.", amount(agreement.rounding))),
        agreement.opening_balance.map(|balance| format!("The opening balance is {}.", amount(balance))),
        agreement.rehypothecation.then(|| "Collateral may be reused.".to_owned()),
    ];
    sentences.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

/// Neighbouring ratings with the same terms share a row, as they do in a CSA.
fn party_terms(title: &str, terms: &Terms, party: &Party) -> Table {
    let names = party.model.scale.ratings();
    let row = |&rating: &usize| match terms.termination_rating {
        Some(last) if rating >= last => ["terminates", "", ""].map(str::to_owned),
        _ => [&terms.thresholds, &terms.minimum_transfers, &terms.independent_amounts].map(|list| amount(list[rating])),
    };
    let mut table = Table::new("", [title, "Threshold", "Minimum transfer", "Independent amount"]);
    for band in (0..names.len()).collect::<Vec<_>>().chunk_by(|one, next| row(one) == row(next)) {
        let ends = [band[0], band[band.len() - 1]].map(|rating| super::chart::shortened(&names[rating], 12));
        table.push(if band.len() == 1 { ends[0].clone() } else { ends.join(" to ") }, row(&band[0]));
    }
    table
}
