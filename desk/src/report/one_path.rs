//! One path's value, collateral, ratings and thresholds.

use maud::{Markup, html};
use rxva_core::xva::TracePoint;

use super::Valuation;
use super::chart::{Axis, Chart, Colour, FULL, Mark, Point, height_for_names, shortened, steps};
use super::layout::{self, figure};
use crate::error::Result;
use crate::pricing::{Party, with_tracer};

const PARTIES: [(Colour, &str); 2] = [(Colour::PURPLE, "Bank"), (Colour::ORANGE, "Counterparty")];
const DRAWS: usize = 500;

pub fn section(valuation: &Valuation) -> Result<Markup> {
    let (points, dates, horizon) = (telling_path(valuation)?, &valuation.prices.exposure.dates, valuation.horizon());
    let held = |value: &dyn Fn(&TracePoint) -> f64| steps(dates.iter().copied().zip(points.iter().map(value)), horizon);
    let collateral = Mark::Area(held(&|point| point.collateral), Colour::BLUE);
    let value = Mark::line(dates, points.iter().map(|point| point.value), Colour::INK);
    let values = Chart::of_amounts((FULL, 230), horizon, vec![collateral, value]);

    let (bank, counterparty) = (&valuation.deal.bank, &valuation.deal.counterparty);
    // Two parties at one rating would hide each other.
    let ratings = [
        Mark::Line(held(&|point| bank.state(point.bank_rating) as f64 - 0.08), PARTIES[0].0),
        Mark::Line(held(&|point| counterparty.state(point.counterparty_rating) as f64 + 0.08), PARTIES[1].0),
    ];
    let rating_chart = |party: &Party, marks| {
        let states = party.model.scale.labels();
        Chart::new((FULL, height_for_names(states.len()) - 30), Axis::time(horizon), Axis::names(states), marks)
    };
    let mut charts = vec![(
        "Value to the bank, and the collateral that it holds",
        values,
        vec![(Colour::INK, "Value"), (Colour::BLUE, "Collateral")],
    )];
    if bank.model.scale.labels() == counterparty.model.scale.labels() {
        charts.push(("Ratings", rating_chart(counterparty, ratings.into()), PARTIES.into()));
    } else {
        let [own, other] = ratings;
        charts.push(("The bank's rating", rating_chart(bank, vec![own]), Vec::new()));
        charts.push(("The counterparty's rating", rating_chart(counterparty, vec![other]), Vec::new()));
    }
    let mut thresholds = finite_stretches(&held(&|point| -point.bank_threshold), PARTIES[0].0);
    thresholds.extend(finite_stretches(&held(&|point| point.counterparty_threshold), PARTIES[1].0));
    let caption = "Thresholds: the bank's below zero and the counterparty's above, unless unlimited";
    charts.push((caption, Chart::of_amounts((FULL, 160), horizon, thresholds), PARTIES.into()));

    let label_width = charts.iter().map(|(_, chart, _)| chart.y.widest_label()).max().unwrap_or(0);
    let agreement = shortened(valuation.deal.agreements[Valuation::FEATURED].title(), 60);
    Ok(layout::section(
        &format!("One path: {agreement}"),
        "This path is picked to show the agreement at work, so it is not a typical one.",
        html! { @for (caption, chart, legend) in charts {
            (figure(caption, html! { div.scroll.wide { (Chart { label_width, ..chart }.svg()?) } }, &legend))
        } },
    ))
}

/// An infinite threshold is a gap in its line.
fn finite_stretches(line: &[Point], colour: Colour) -> Vec<Mark> {
    let stretches = line.split(|(_, amount)| amount.is_infinite()).filter(|stretch| !stretch.is_empty());
    stretches.map(|stretch| Mark::Line(stretch.to_vec(), colour)).collect()
}

/// Ratings are drawn given the exposure, so a small cube's paths may each be tried with several rating paths.
fn telling_path(Valuation { deal, prices, first_paths, .. }: &Valuation) -> Result<Vec<TracePoint>> {
    with_tracer(deal, &prices.exposure, |tracer| {
        let (mut best, mut most) = (Vec::new(), None);
        for (index, mut path) in first_paths.iter().cycle().take(DRAWS).cloned().enumerate() {
            path.first = index as u64;
            let points = tracer.trace(Valuation::FEATURED, &path)?;
            let interest = Some(interest(&points));
            if interest > most {
                (best, most) = (points, interest);
            }
        }
        Ok(best)
    })
}

/// How well a path shows the agreement at work. An earlier field outranks a later one.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Interest {
    /// Greatest where the set stays open, and a lowered threshold holds collateral on half of the dates.
    trigger_at_work: usize,
    migrates_and_stays_open: bool,
    dates_with_collateral: usize,
}

fn interest(points: &[TracePoint]) -> Interest {
    let today = points[0];
    let is_triggered = |point: &&TracePoint| {
        (point.collateral > 0.0 && point.counterparty_threshold < today.counterparty_threshold)
            || (point.collateral < 0.0 && point.bank_threshold < today.bank_threshold)
    };
    let secured = points.iter().filter(|point| point.collateral != 0.0).count();
    let triggered = points.iter().filter(is_triggered).count();
    let has_migration = points.iter().any(|point| point.counterparty_rating != today.counterparty_rating);
    let stays_open = points.iter().all(|point| point.open == 1);
    Interest {
        trigger_at_work: usize::from(stays_open) * triggered * (points.len() - triggered),
        migrates_and_stays_open: stays_open && has_migration,
        dates_with_collateral: secured,
    }
}
