//! The fit to the market.

use maud::{Markup, html};

use super::chart::{Axis, Chart, Colour, HALF, Mark, Point};
use super::layout::{self, figure};
use crate::dates::even_dates;
use crate::error::Result;
use crate::model::{Calibration, Curves, RatingModel, Repricing, tables};

const SIZE: (u32, u32) = (HALF, 270);
const CURVE_STEPS: usize = 120;

pub fn warning(model: &RatingModel) -> Markup {
    let complaint = model.calibration.as_ref().and_then(Calibration::complaint);
    html! { @if let Some(complaint) = complaint { p.warning { (model.scale.file()) ": " (complaint) } } }
}

pub fn section(model: &RatingModel) -> Result<Markup> {
    let Some(record) = &model.calibration else {
        return Ok(html! {});
    };
    Ok(layout::section(
        "Fit to the market",
        "Errors in P are against the agency's matrices, and errors in Q against the market's default probabilities; both \
         are mean absolute errors in probability. A rating is out of order where it is riskier than the next worse one.",
        html! {
            @if let Some(curves) = &record.inputs.curves {
                (repricing(model, curves)?)
                (layout::table(&tables::periods(record)))
            }
            (layout::table(&tables::extraction(&record.diagnostics)))
        },
    ))
}

fn repricing(model: &RatingModel, curves: &Curves) -> Result<Markup> {
    let (repricing, ratings) = (Repricing::of(model, curves)?, model.scale.ratings());
    let Repricing { tenors, market, model: fitted } = &repricing;
    let horizon = tenors.last().copied().unwrap_or(1.0);
    let dates = even_dates(horizon, CURVE_STEPS);
    let by_date = dates.iter().map(|&date| model.default_probabilities(date)).collect::<Result<Vec<_>>>()?;
    let (mut probabilities, mut spreads, mut legend) = (Vec::new(), Vec::new(), Vec::new());
    for (rating, name) in ratings.iter().enumerate() {
        let colour = Colour::of_rating(rating, ratings.len());
        let points =
            |values: &[f64], unit: f64| tenors.iter().zip(values).map(|(&t, value)| (t, unit * value)).collect();
        probabilities.push(Mark::line(&dates, by_date.iter().map(|defaults| defaults[rating]), colour));
        probabilities.push(Mark::Dots(points(&market.default_probabilities[rating], 1.0), colour));
        spreads.extend(fitted.spreads[rating].as_ref().map(|curve| Mark::Line(from_today(points(curve, 1e4)), colour)));
        spreads.extend(market.spreads[rating].as_ref().map(|curve| Mark::Dots(points(curve, 1e4), colour)));
        legend.push((colour, name.as_str()));
    }
    let y = Axis::percent([market, fitted].into_iter().flat_map(|quotes| quotes.default_probabilities.concat()));
    let probabilities = Chart::new(SIZE, Axis::time(horizon), y, probabilities).svg()?;
    let spreads = Chart::of_amounts(SIZE, horizon, spreads).svg()?;
    let errors = tables::spread_errors(&repricing, ratings, curves);
    let is_tall = ratings.len() > 2 * tenors.len().max(4);
    Ok(html! {
        div.pair {
            (figure("Default probability: the model's lines, the market's dots", probabilities, &[]))
            (figure("Par spread in basis points: the model's lines, the market's dots", spreads, &[]))
        }
        (layout::legend(&legend))
        (layout::table(&if is_tall { errors.transposed("Tenor") } else { errors }))
    })
}

/// A spread is level up to its first tenor, as the hazard rate is.
fn from_today(curve: Vec<Point>) -> Vec<Point> {
    curve.first().map(|&(_, spread)| (0.0, spread)).into_iter().chain(curve).collect()
}
