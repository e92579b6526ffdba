//! Exposure, CVA and collateral over time.

use maud::{Markup, html};

use super::Valuation;
use super::chart::{Axis, Chart, Colour, HALF, Mark, height_for_names, shortened};
use super::layout::{self, figure};
use crate::error::Result;
use crate::pricing::{Peak, Price, Prices, tables};
use crate::text::numbers::trimmed;

const SIZE: (u32, u32) = (HALF, 230);

pub fn section(valuation: &Valuation) -> Result<Markup> {
    let Valuation { deal, prices, .. } = valuation;
    let exposure = &prices.exposure;
    let colour = |index| Colour::of_agreement(index, deal.agreements.len());
    let legend: Vec<_> = deal.agreements.iter().enumerate().map(|(index, csa)| (colour(index), csa.title())).collect();
    let (mut exposures, mut accrued) = (Vec::new(), Vec::new());
    for (price, &(colour, _)) in prices.by_agreement.iter().zip(&legend) {
        let negative = price.profile("ene").iter().map(|amount| -amount);
        exposures.push(Mark::line(&exposure.dates, price.profile("epe").iter().copied(), colour));
        exposures.push(Mark::line(&exposure.dates, negative, colour));
        let running_total = price.profile("cva").iter().scan(0.0, |total, cva| {
            *total += cva;
            Some(*total)
        });
        accrued.push(Mark::line(&exposure.dates, running_total, colour));
    }
    let chart = |marks| Chart::of_amounts(SIZE, valuation.horizon(), marks).svg();
    Ok(layout::section(
        "Exposure and CVA profiles",
        "Exposures are discounted, net of collateral, and conditional on both parties' survival. Expiring \
         trades leave steps and spikes.",
        html! { div.pair {
            (figure("Expected positive and negative exposure", chart(exposures)?, &legend))
            (figure("CVA from defaults up to each date", chart(accrued)?, &legend))
            (potential_exposure(valuation, &legend)?)
            (outflows(valuation)?)
            (figure("CVA by the counterparty's rating before default", cva_by_rating(valuation, &legend)?, &legend))
        } },
    ))
}

/// Each level's PFE under every agreement.
fn potential_exposure(valuation: &Valuation, legend: &[(Colour, &str)]) -> Result<Markup> {
    let Prices { by_agreement, exposure, .. } = &valuation.prices;
    let chart = |level: f64| {
        let line = |(price, &(colour, _)): (&Price, _)| {
            Mark::line(&exposure.dates, price.profile(&Peak::heading(level)).iter().copied(), colour)
        };
        Chart::of_amounts(SIZE, exposure.horizon(), by_agreement.iter().zip(legend).map(line).collect()).svg()
    };
    let amounts = valuation.prices.undiscounted_in_words();
    Ok(html! { @for Peak { level, .. } in &by_agreement[0].peaks {
        (figure(&format!("PFE at {}%, {amounts}", trimmed(100.0 * level, 8)), chart(*level)?, legend))
    } })
}

/// What the featured agreement would call for after each downgrade, and what termination would add.
fn outflows(valuation: &Valuation) -> Result<Markup> {
    let (price, dates) = (&valuation.prices.by_agreement[Valuation::FEATURED], &valuation.prices.exposure.dates);
    let agreement = shortened(price.title(), 32);
    let after_downgrades = |profile: &str| {
        let line = |(states, colour)| {
            let lower = tables::downgrade(valuation.deal.bank.model.scale.ratings(), states);
            (price.profile(&format!("{profile}_{states}")), colour, format!("Extra if {lower} lower"))
        };
        // A bank that cannot default keeps its rating, and has no such profiles.
        let lines = (1..).zip([Colour::GREEN, Colour::ORANGE, Colour::RED]).map(line);
        lines.filter(|_| valuation.deal.bank.lgd.is_some()).collect::<Vec<_>>()
    };
    let draw = |caption: &str, lines: &[(&[f64], Colour, String)]| {
        let marks = lines.iter().map(|(values, colour, _)| Mark::line(dates, values.iter().copied(), *colour));
        let chart = Chart::of_amounts(SIZE, valuation.horizon(), marks.collect()).svg()?;
        let legend: Vec<_> = lines.iter().map(|(_, colour, text)| (*colour, text.as_str())).collect();
        Ok::<_, crate::Error>(figure(&format!("{caption}: {agreement}"), chart, &legend))
    };
    let (mut collateral, terminations) = (after_downgrades("downgrade"), after_downgrades("termination"));
    collateral.insert(0, (price.profile("posted"), Colour::BLUE, "Expected".to_owned()));
    Ok(html! {
        (draw("Collateral that the bank posts", &collateral)?)
        @if terminations.iter().any(|(values, ..)| values.iter().any(|&payment| payment > 0.0)) {
            (draw("What the bank pays on termination", &terminations)?)
        }
    })
}

fn cva_by_rating(Valuation { deal, prices, .. }: &Valuation, legend: &[(Colour, &str)]) -> Result<Markup> {
    let (ratings, thickness) = (deal.counterparty.model.scale.ratings(), 0.78 / legend.len() as f64);
    let mut bars = Vec::new();
    for (index, (price, &(colour, _))) in prices.by_agreement.iter().zip(legend).enumerate() {
        for (rating, share) in price.by_rating.iter().enumerate() {
            let top = rating as f64 - 0.39 + index as f64 * thickness;
            bars.push(Mark::Bar([(0.0, top), (share.cva, top + thickness)], colour));
        }
    }
    let x = Axis::amounts(prices.by_agreement.iter().flat_map(|price| price.by_rating.iter().map(|share| share.cva)));
    Chart::new((HALF, height_for_names(ratings.len()).max(SIZE.1)), x, Axis::names(ratings), bars).svg()
}
