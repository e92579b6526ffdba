//! The CSV files that `rxva xva` writes. Each has a row for every agreement and date.

use anyhow::Result;

use crate::output::csv::{Csv, name, number};
use crate::pricing::{Deal, Exposure, Party, Paths, Price, Prices, with_tracer};

pub fn profiles(deal: &Deal, exposure: &Exposure, prices: &Prices) -> Result<Vec<u8>> {
    let mut out = Csv::new();
    out.row(["agreement", "years"].into_iter().chain(Price::PROFILES.map(|(_, heading)| heading)))?;
    for (agreement, price) in deal.agreements.iter().zip(&prices.by_agreement) {
        for (date, &years) in exposure.dates.iter().enumerate() {
            let values = Price::PROFILES.map(|(profile, _)| number(price.profile(profile)[date]));
            out.row([name(&agreement.name), number(years)].into_iter().chain(values))?;
        }
    }
    out.into_bytes()
}

pub fn trace(deal: &Deal, exposure: &Exposure, path: &Paths) -> Result<Vec<u8>> {
    const HEADER: &str =
        "agreement,years,value,collateral,bank_rating,counterparty_rating,bank_threshold,counterparty_threshold,open";
    let rating = |party: &Party, state| name(&party.model.scale.labels()[party.state(state)]);
    with_tracer(deal, exposure, |trace| {
        let mut out = Csv::new();
        out.row(HEADER.split(','))?;
        for (index, agreement) in deal.agreements.iter().enumerate() {
            for (point, &years) in trace(index, path)?.iter().zip(&exposure.dates) {
                out.row([
                    name(&agreement.name),
                    number(years),
                    number(point.value),
                    number(point.collateral),
                    rating(&deal.bank, point.bank_rating),
                    rating(&deal.counterparty, point.counterparty_rating),
                    number(point.bank_threshold),
                    number(point.counterparty_threshold),
                    point.open.to_string(),
                ])?;
            }
        }
        out.into_bytes()
    })
}
