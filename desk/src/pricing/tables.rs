//! Prices as tables.

use super::{Deal, Estimate, Prices};
use crate::text::Table;
use crate::text::numbers::{count, decimals_for, fixed, percent, tenor};

/// What was priced, in a line.
pub fn summary(deal: &Deal, prices: &Prices) -> String {
    let horizon = tenor(prices.exposure.horizon());
    let paths = if prices.paths == 1 { "1 path".to_owned() } else { format!("{} paths", count(prices.paths)) };
    let (bank, counterparty) = (deal.bank.in_words(), deal.counterparty.in_words());
    format!("Bank {bank}; counterparty {counterparty}; {paths} to {horizon}; {} estimator", deal.estimator)
}

pub(crate) fn decimals(prices: &Prices) -> usize {
    decimals_for(prices.by_agreement.iter().flat_map(|price| [price.xva.cva, price.xva.dva]))
}

pub(crate) fn saving(prices: &Prices, agreement: usize) -> String {
    prices.cva_saved(agreement).map_or(String::new(), |share| format!("{}%", percent(share, 1)))
}

/// CVA, DVA and BVA under each agreement.
pub fn xva(title: String, prices: &Prices) -> Table {
    let mut table = Table::new(title, ["Agreement", "CVA", "± s.e.", "DVA", "± s.e.", "BVA", "± s.e.", "CVA saved"]);
    for (index, price) in prices.by_agreement.iter().enumerate() {
        let Estimate { cva, cva_se, dva, dva_se, bva, bva_se } = price.xva;
        let amounts = [cva, cva_se, dva, dva_se, bva, bva_se].map(|amount| fixed(amount, decimals(prices)));
        let saved = if index == 0 { String::new() } else { saving(prices, index) };
        table.push(price.title(), amounts.into_iter().chain([saved]));
    }
    table
}

/// It has no rows unless profiles were asked for.
pub fn cva_by_rating(prices: &Prices) -> Table {
    let titles = prices.by_agreement.iter().map(|price| price.title().to_owned());
    let mut table = Table::across("CVA by the counterparty's rating at the last call before default", "Rating", titles);
    for (rating, share) in prices.by_agreement.iter().take(1).flat_map(|price| &price.by_rating).enumerate() {
        table.push(
            &share.rating,
            prices.by_agreement.iter().map(|price| fixed(price.by_rating[rating].cva, decimals(prices))),
        );
    }
    table
}

/// It has no rows unless sensitivities were asked for.
pub fn sensitivities(prices: &Prices) -> Table {
    let header = ["Agreement", "Spread of", "Tenor", "CVA", "± s.e.", "DVA", "± s.e."];
    let mut table = Table::new("Change for a rise of 1 bp in one par spread", header).with_name_columns(3);
    for price in &prices.by_agreement {
        for sensitivity in &price.sensitivities {
            let Estimate { cva, cva_se, dva, dva_se, .. } = sensitivity.change;
            let amounts = [cva, cva_se, dva, dva_se].map(|amount| fixed(amount, decimals(prices) + 1));
            let spread = [sensitivity.party.to_string(), tenor(sensitivity.tenor)];
            table.push(price.title(), spread.into_iter().chain(amounts));
        }
    }
    table
}
