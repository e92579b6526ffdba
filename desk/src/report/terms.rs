//! What went in: enough for a reader to check the numbers or make them again.

use maud::{Markup, html};

use super::{Valuation, layout};
use crate::model::{Calibration, RatingModel};
use crate::pricing::{Funding, Party};
use crate::text::numbers::{count, tenor};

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
                    p { "From " (file) "." }
                    @let [shared, parties @ ..] = agreement.tables(deal);
                    div.pair { (layout::table(&shared)) }
                    div.pair[parties.iter().all(|table| table.header.len() <= 4)] {
                        @for table in &parties { (layout::table(table)) }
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
    let preset = options.preset.map(|preset| format!(", with the {preset} preset")).unwrap_or_default();
    facts.push(("Change of measure", format!("{}{preset}", options.measure)));
    facts.push(("Withdrawn ratings", options.withdrawals.to_string()));
    facts
}

fn valuation_facts(valuation: &Valuation) -> Vec<(&'static str, String)> {
    let Valuation { deal, prices, .. } = valuation;
    let exposure = &prices.exposure;
    let (paths, dates) = (count(prices.paths), count(exposure.dates.len() as u64));
    let discounting = match (&exposure.numeraire, exposure.is_discounted, deal.discount.tenors.is_empty()) {
        (Some(numeraire), ..) => format!("by the numeraire in {numeraire}"),
        (None, true, true) => "the cube's own; thresholds meet discounted values".to_owned(),
        (None, true, false) => format!("the cube's own; for thresholds, taken to be {}", deal.discount.in_words()),
        (None, false, _) => deal.discount.in_words(),
    };
    let curve = |party: &Party| {
        let row = if party.has_rating_curve { format!("{} in ", party.rating_name()) } else { String::new() };
        party.curve.as_ref().map(|curve| format!("{row}{}; {}", curve.file, curve.cds.in_words()))
    };
    let facts = [
        ("Bank's model", Some(deal.bank.model.scale.file().to_owned())),
        ("Bank's curve", curve(&deal.bank)),
        ("Counterparty's curve", curve(&deal.counterparty)),
        (
            "Exposure",
            Some(format!("{}: {paths} paths of {dates} dates to {}", exposure.name, tenor(valuation.horizon()))),
        ),
        ("Driver of wrong-way risk", exposure.driver.clone()),
        ("Discounting", Some(discounting)),
        ("Funding", deal.funding.as_ref().map(Funding::files)),
        ("Margin period of risk", Some(deal.margin_period.map_or("one step of the grid".to_owned(), tenor))),
    ];
    facts.into_iter().filter_map(|(term, text)| Some((term, text?))).collect()
}
