//! Exposure, CVA and collateral over time.

use maud::{Markup, html};

use super::Valuation;
use super::chart::{Axis, Chart, Colour, HALF, Mark, height_for_names, shortened};
use super::layout::{self, figure};
use crate::error::Result;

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
            (posted_collateral(valuation)?)
            (figure("CVA by the counterparty's rating before default", cva_by_rating(valuation, &legend)?, &legend))
        } },
    ))
}

fn posted_collateral(valuation: &Valuation) -> Result<Markup> {
    let lines = [
        ("posted", Colour::BLUE, "Expected"),
        ("downgrade_1", Colour::GREEN, "Extra if 1 notch lower"),
        ("downgrade_2", Colour::ORANGE, "2 notches"),
        ("downgrade_3", Colour::RED, "3 notches"),
    ];
    let (price, dates) = (&valuation.prices.by_agreement[Valuation::FEATURED], &valuation.prices.exposure.dates);
    let marks = lines.map(|(profile, colour, _)| Mark::line(dates, price.profile(profile).iter().copied(), colour));
    let agreement = shortened(valuation.deal.agreements[Valuation::FEATURED].title(), 32);
    let chart = Chart::of_amounts(SIZE, valuation.horizon(), marks.into()).svg()?;
    let legend = lines.map(|(_, colour, text)| (colour, text));
    Ok(figure(&format!("Collateral that the bank posts: {agreement}"), chart, &legend))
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
