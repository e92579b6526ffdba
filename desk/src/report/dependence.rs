//! A name's own curve and wrong-way risk: what each stress does to the saving, and to the counterparty's rating.

use maud::{Markup, html};

use super::chart::{Axis, Chart, Colour, HALF, Mark};
use super::layout::{self, figure};
use super::savings::{self, Card};
use super::valuation::{Assumption, Valuation};
use crate::choices::{Side, Stress};
use crate::error::Result;
use crate::pricing::{Paths, Prices, tables, with_tracer};
use crate::text::Table;
use crate::text::numbers::{count, in_years, percent};

/// A high or a low exposure is that of one path in this many.
const TAIL: usize = 5;
/// The height of a row in the table beside the chart, in pixels.
const ROW_HEIGHT: u32 = 30;

pub fn by_stress(valuation: &Valuation) -> Markup {
    let Valuation { deal, prices, stresses, .. } = valuation;
    let Some(stressed) = Side::BOTH.map(|side| deal.party(side)).into_iter().find(|party| party.is_stressed()) else {
        return html! {};
    };
    let cards: Vec<_> =
        stresses.iter().map(|(assumption, prices)| card(*assumption, prices, stressed.stress)).collect();
    let under = if deal.follows_paths() { "independence and under each stress" } else { "each stress" };
    layout::section(
        &format!("{} under {under}", savings::heading(valuation)),
        &format!(
            "A factor on the model's rates makes a party's survival meet its curve, and under wrong-way risk it rises \
             with the exposure. Survival is the same in each case. Triggers help more where downgrades come before \
             default.{}",
            higher_in_words(stresses)
        ),
        html! { (savings::cards(&cards)) (layout::table(&tables::survival(deal, prices))) },
    )
}

/// Neither stress is always the cautious one, so the page says which is here.
fn higher_in_words(stresses: &[(Assumption, Prices)]) -> &'static str {
    let cva = |stress| {
        let (_, prices) = stresses.iter().find(|(assumption, _)| *assumption == Assumption::Stressed(stress))?;
        Some(prices.by_agreement[Valuation::FEATURED].xva.cva)
    };
    match cva(Stress::Default).zip(cva(Stress::Downgrades)) {
        Some((default, downgrades)) if default > 1.001 * downgrades => " Here CVA is higher where default alone moves.",
        Some((default, downgrades)) if downgrades > 1.001 * default => " Here CVA is higher where downgrades move too.",
        _ => "",
    }
}

fn card(assumption: Assumption, prices: &Prices, own: Stress) -> Card<'_> {
    let (name, verdict) = match assumption {
        Assumption::Independent => ("Independent", "Ratings ignore the exposure"),
        Assumption::Stressed(Stress::Downgrades) => ("Downgrades and default", "Every rate to a worse state moves"),
        Assumption::Stressed(Stress::Default) => ("Default only", "Only the rates into default move"),
    };
    Card {
        name,
        is_own: assumption == Assumption::Stressed(own),
        prices,
        verdict: verdict.to_owned(),
        is_doubtful: false,
    }
}

pub fn ratings_given_exposure(Valuation { deal, prices, first_paths, .. }: &Valuation) -> Result<Markup> {
    let tail = first_paths.len() / TAIL;
    if !deal.counterparty.follows_paths() || tail == 0 {
        return Ok(html! {});
    }
    let (date, states) = (median_date(prices), deal.counterparty.model.scale.labels());
    let mut paths: Vec<&Paths<'_>> = first_paths.iter().collect();
    paths.sort_by(|one, other| one.value(0, date).total_cmp(&other.value(0, date)));
    let [low, high] = [&paths[..tail], &paths[paths.len() - tail..]].map(|paths| {
        with_tracer(deal, &prices.exposure, |tracer| {
            let mut mean = vec![0.0; states.len()];
            for path in paths {
                let given = tracer.counterparty_states(date, path)?;
                mean.iter_mut().zip(given).for_each(|(mean, probability)| *mean += probability / tail as f64);
            }
            Ok(mean)
        })
    });
    let (low, high) = (low?, high?);

    let mut table = Table::new("Probability, in percent", ["Rating", "Low exposure", "High exposure"]);
    let mut bars = Vec::new();
    for (state, name) in states.iter().enumerate() {
        table.push(name, [low[state], high[state]].map(|probability| percent(probability, 2)));
        let middle = state as f64;
        bars.push(Mark::Bar([(0.0, middle - 0.39), (low[state], middle)], Colour::BLUE));
        bars.push(Mark::Bar([(0.0, middle), (high[state], middle + 0.39)], Colour::RED));
    }
    let x = Axis::percent(low.iter().chain(&high).copied());
    let chart =
        Chart::new((HALF, ROW_HEIGHT * (states.len() as u32 + 1).max(6)), x, Axis::names(states), bars).svg()?;
    let (years, legend) =
        (in_years(prices.exposure.dates[date]), [(Colour::BLUE, "Low exposure"), (Colour::RED, "High exposure")]);
    Ok(layout::section(
        "The counterparty's rating given a high and a low exposure",
        &format!(
            "Of the first {} paths, the fifth with the lowest value and the fifth with the highest at {years}, the \
             date by which half of the uncollateralised CVA has built up.",
            count(paths.len() as u64)
        ),
        html! { div.pair { (figure(&format!("Rating at {years}"), chart, &legend)) (layout::table(&table)) } },
    ))
}

/// The first date after today by which half of the uncollateralised CVA has built up.
fn median_date(prices: &Prices) -> usize {
    let (price, mut so_far) = (&prices.by_agreement[0], 0.0);
    let reached = price.profile("cva").iter().position(|cva| {
        so_far += cva;
        so_far >= 0.5 * price.xva.cva
    });
    reached.unwrap_or(0).max(1)
}
