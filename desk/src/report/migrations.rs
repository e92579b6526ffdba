//! How ratings move under P and under Q: simulated paths, and the rating held before default.

use maud::{Markup, html};
use rxva_core::limits::MAX_JUMPS;
use rxva_core::simulation::{Jump, Simulator};

use super::chart::{Axis, Chart, Colour, HALF, Mark, height_for_names, shortened, steps};
use super::layout::{self, figure};
use crate::choices::Under;
use crate::error::Result;
use crate::model::RatingModel;
use crate::text::numbers::tenor;

pub const MEASURES: [(Under, &str); 2] = [(Under::P, "Historical (P)"), (Under::Q, "Risk-neutral (Q)")];
const STAYS: Colour = Colour([190, 197, 207]);
const MOST_PATHS: usize = 200;
/// With more jumps than this, a chart is a solid block.
const MOST_JUMPS: usize = 120;

pub fn paths(model: &RatingModel, start: usize, horizon: f64, seed: u64) -> Result<Markup> {
    let draw = |under| draw(model, under, start, horizon, seed).map_err(|error| model.explain(error));
    let drawn = [draw(Under::P)?, draw(Under::Q)?];
    let count = drawn.iter().map(Vec::len).min().unwrap_or(0);
    let (states, default) = (model.scale.labels(), model.scale.ratings().len());
    let chart = |paths: &[Vec<Jump>]| {
        let line = |(index, jumps): (usize, &Vec<Jump>)| {
            // Each path has its own lane within a rating's band, so that the band's density shows.
            let lane = 0.6 * ((index as f64 + 0.5) / count as f64 - 0.5);
            let moves = jumps.iter().map(|jump| (jump.time, f64::from(jump.to) + lane));
            let points = steps([(0.0, start as f64 + lane)].into_iter().chain(moves), horizon);
            match jumps.last() {
                Some(last) if last.to as usize == default => Mark::Faint(points, Colour::RED),
                Some(_) => Mark::Faint(points, Colour::BLUE),
                None => Mark::Faint(points, STAYS),
            }
        };
        let size = (HALF, height_for_names(states.len()).max(250));
        Chart::new(
            size,
            Axis::time(horizon),
            Axis::names(states),
            paths[..count].iter().enumerate().map(line).collect(),
        )
        .svg()
    };
    let legend = [(STAYS, "Stays"), (Colour::BLUE, "Migrates"), (Colour::RED, "Defaults")];
    Ok(layout::section(
        "Rating paths",
        &format!("{count} simulated paths from {} under each measure.", shortened(&states[start], 60)),
        html! {
            div.pair { @for ((_, caption), paths) in MEASURES.iter().zip(&drawn) { (figure(caption, chart(paths)?, &[])) } }
            (layout::legend(&legend))
        },
    ))
}

fn draw(model: &RatingModel, under: Under, start: usize, horizon: f64, seed: u64) -> rxva_core::Result<Vec<Vec<Jump>>> {
    let simulator = Simulator::new(model.chain(under), horizon, seed)?;
    let mut buffer = vec![Jump::default(); simulator.jump_capacity(1).min(MAX_JUMPS)];
    let (mut paths, mut jumps) = (Vec::new(), 0);
    while paths.len() < MOST_PATHS && jumps < MOST_JUMPS {
        let count = simulator.jumps(start, paths.len() as u64, 1, &mut buffer)?;
        paths.push(buffer[..count].to_vec());
        jumps += count;
    }
    Ok(paths)
}

pub fn pre_default(model: &RatingModel, horizon: f64) -> Result<Markup> {
    let ratings = model.scale.ratings();
    let colours = || (0..ratings.len()).map(|rating| Colour::of_rating(rating, ratings.len()));
    let shares = |under| {
        let matrix = model.pre_default(under, horizon)?;
        let total = matrix.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        Ok::<_, crate::Error>(matrix.iter().map(|probability| probability / total).collect::<Vec<_>>())
    };
    let both = [shares(Under::P)?, shares(Under::Q)?];
    let bar_length = |matrix: &[f64], last: usize| matrix.iter().skip(last).step_by(ratings.len()).sum::<f64>();
    let x = Axis::percent(both.iter().flat_map(|matrix| (0..ratings.len()).map(|last| bar_length(matrix, last))));
    let chart = |matrix: &[f64]| {
        let parts: Vec<_> = colours().zip(matrix.chunks(ratings.len())).collect();
        Chart::of_stacked_bars(ratings, x.clone(), &parts).svg()
    };
    Ok(layout::section(
        "The rating before default",
        &format!(
            "Start with equally many names in each rating. Each bar is the share of their defaults within {} that \
             comes from that rating, coloured by where the names started. A trigger helps only after a downgrade.",
            tenor(horizon)
        ),
        html! {
            div.pair { @for ((_, caption), matrix) in MEASURES.iter().zip(&both) { (figure(caption, chart(matrix)?, &[])) } }
            (layout::legend(&colours().zip(ratings.iter().map(String::as_str)).collect::<Vec<_>>()))
        },
    ))
}
