//! Prices as tables.

use super::{Adjustment, ByAdjustment, Deal, Estimate, Figure, FundingEstimate, Kind, Outflows, Prices};
use crate::text::Table;
use crate::text::numbers::{count, counted, decimals_for, few_decimals_for, fixed, in_years, percent, tenor, trimmed};

/// What was priced, in a line.
pub fn summary(deal: &Deal, prices: &Prices) -> String {
    let horizon = tenor(prices.exposure.horizon());
    let paths = counted(prices.paths, "path");
    let (bank, counterparty) = (deal.bank.in_words(), deal.counterparty.in_words());
    let (dates, frozen) =
        (count(prices.exposure.dates.len() as u64), if deal.freeze_triggers { "; frozen triggers" } else { "" });
    let layout = prices.exposure.layout.as_ref().map_or(String::new(), |layout| format!(" ({layout})"));
    let preset = deal.preset.map(|preset| format!("; {preset} preset")).unwrap_or_default();
    format!(
        "Bank {bank}; counterparty {counterparty}; {paths} of {dates} dates to {horizon}{layout}; \
         {} estimator{frozen}{preset}",
        deal.estimator
    )
}

fn adjustments(prices: &Prices) -> impl Iterator<Item = f64> {
    prices.by_agreement.iter().flat_map(|price| [price.xva.cva, price.xva.dva])
}

fn decimals(prices: &Prices) -> usize {
    decimals_for(adjustments(prices))
}

/// An amount without its cents, for a headline.
pub(crate) fn rounded(prices: &Prices, amount: f64) -> String {
    fixed(amount, few_decimals_for(adjustments(prices)))
}

pub(crate) fn saving(prices: &Prices, agreement: usize) -> String {
    prices.cva_saved(agreement).map_or(String::new(), |share| format!("{}%", percent(share, 1)))
}

/// Two columns for each adjustment: its value and its standard error.
fn headings(adjustments: &[Adjustment]) -> impl Iterator<Item = String> {
    adjustments.iter().flat_map(|adjustment| [adjustment.heading(), "± s.e."].map(str::to_owned))
}

fn cells(figures: impl Iterator<Item = Figure>, decimals: usize) -> impl Iterator<Item = String> {
    figures.flat_map(move |figure| [figure.value, figure.error].map(|amount| fixed(amount, decimals)))
}

/// CVA, DVA and BVA under each agreement.
pub fn xva(title: String, prices: &Prices) -> Table {
    let mut table = Table::across(title, "Agreement", headings(Estimate::ADJUSTMENTS).chain(["CVA saved".to_owned()]));
    for (index, price) in prices.by_agreement.iter().enumerate() {
        let saved = if price.kind == Kind::Uncollateralised { String::new() } else { saving(prices, index) };
        table.push(price.title(), cells(price.xva.figures(), decimals(prices)).chain([saved]));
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
    const SHOWN: [Adjustment; 2] = [Adjustment::Cva, Adjustment::Dva];
    let header = ["Agreement", "Spread of", "Tenor"].map(str::to_owned).into_iter().chain(headings(&SHOWN));
    let mut table = Table::new("Change for a rise of 1 bp in one par spread", header).with_name_columns(3);
    for price in &prices.by_agreement {
        for sensitivity in &price.sensitivities {
            let figures = SHOWN.into_iter().filter_map(|adjustment| sensitivity.change.get(adjustment));
            let spread = [sensitivity.party.to_string(), tenor(sensitivity.tenor)];
            table.push(price.title(), spread.into_iter().chain(cells(figures, decimals(prices) + 1)));
        }
    }
    table
}

/// It has no rows unless funding was priced.
pub fn funding(prices: &Prices) -> Table {
    let title = "Funding: its cost, its benefit, their net, and the spread on collateral";
    let mut table = Table::across(title, "Agreement", headings(FundingEstimate::ADJUSTMENTS));
    for price in &prices.by_agreement {
        if let Some(funding) = &price.funding {
            table.push(price.title(), cells(funding.figures(), decimals(prices)));
        }
    }
    table
}

/// The peak PFE at each level, and the effective EPE. It has no rows unless PFE was asked for.
pub fn peaks(prices: &Prices) -> Table {
    let levels = prices.by_agreement.iter().take(1).flat_map(|price| &price.peaks);
    let headings = levels.flat_map(|peak| [format!("Peak PFE {}%", trimmed(100.0 * peak.level, 8)), "At".to_owned()]);
    let mut table = Table::across(
        format!("Exposure, {}", prices.undiscounted_in_words()),
        "Agreement",
        headings.chain(["Effective EPE".to_owned()]),
    );
    let amount = |amount| fixed(amount, decimals(prices));
    for price in prices.by_agreement.iter().filter(|price| !price.peaks.is_empty()) {
        let peaks = price.peaks.iter().flat_map(|peak| [amount(peak.pfe), in_years(peak.years)]);
        table.push(price.title(), peaks.chain([price.effective_epe.map(amount).unwrap_or_default()]));
    }
    table
}

/// Today's position under each of the user's agreements, and what a downgrade of the bank would cost in cash.
pub fn outflows(deal: &Deal, prices: &Prices) -> Table {
    let header = ["Agreement", "Downgrade", "Rating", "Owed", "Posted", "Extra collateral", "Termination", "Outflow"];
    let mut table = Table::new("What a downgrade of the bank would cost today", header).with_name_columns(3);
    let (ratings, amount) = (deal.bank.model.scale.ratings(), |amount| fixed(amount, decimals(prices)));
    for price in prices.by_agreement.iter().filter(|price| matches!(price.kind, Kind::Triggers | Kind::File)) {
        let Outflows { owed, posted, collateral, termination } = price.outflows;
        let today = ["none".to_owned(), deal.bank.rating_name().to_owned(), amount(owed), amount(posted)];
        table.push(price.title(), today.into_iter().chain(vec![String::new(); 3]));
        for (states, (collateral, termination)) in (1..).zip(collateral.into_iter().zip(termination)) {
            let rating = deal.bank.rating_after_fall(states).to_owned();
            let names = [downgrade(ratings, states), rating, String::new(), String::new()];
            table.push("", names.into_iter().chain([collateral, termination, collateral + termination].map(amount)));
        }
    }
    table
}

/// A fall by some states, in words. They are notches only where the scale divides a grade, as `A+` and `A` do.
pub fn downgrade(ratings: &[String], states: usize) -> String {
    let grade = |rating: &String| rating.trim_end_matches(['+', '-', '−', '1', '2', '3']).to_owned();
    let has_notches = ratings.windows(2).any(|pair| !grade(&pair[0]).is_empty() && grade(&pair[0]) == grade(&pair[1]));
    match (has_notches, states) {
        (true, 1) => "1 notch".to_owned(),
        (true, _) => format!("{states} notches"),
        (false, 1) => "1 grade".to_owned(),
        (false, _) => format!("{states} grades"),
    }
}

/// It has a row for each party with its own curve or wrong-way risk.
pub fn survival(deal: &Deal, prices: &Prices) -> Table {
    let header = ["Party", "Stress", "Default, %", "Largest mean factor", "Paths fitted on", "Largest miss, %", "At"];
    let mut table = Table::new("Survival over all paths, against each party's target", header).with_name_columns(2);
    for fit in &prices.survival {
        let stress = deal.party(fit.party).stress.to_string();
        let target = [stress, percent(fit.default_probability, 4), fixed(fit.largest_mean_factor, 2)];
        let miss = match fit.fitted_paths {
            0 => ["", "exact", ""].map(str::to_owned),
            paths if fit.largest_miss.abs() < 5e-7 => [count(paths), percent(0.0, 4), String::new()],
            paths => [count(paths), percent(fit.largest_miss, 4), in_years(fit.years)],
        };
        table.push(fit.party.to_string(), target.into_iter().chain(miss));
    }
    table
}
