//! Transition matrices as heat maps.

use maud::{Markup, html};

use super::chart::Colour;
use super::layout::{self, name};
use super::migrations::MEASURES;
use crate::error::Result;
use crate::model::RatingModel;
use crate::text::numbers::{percent, tenor};

/// Larger matrices take the page's whole width.
const MOST_STATES_SIDE_BY_SIDE: usize = 9;
/// The least width in pixels at which a cell shows all its digits.
const CELL_WIDTH: usize = 41;
/// The shading spans this many powers of ten below certainty.
const DECADES: f64 = 4.0;

pub fn section(model: &RatingModel, horizon: f64) -> Result<Markup> {
    let states = model.scale.labels();
    let tenors = if horizon > 1.5 { vec![1.0, horizon] } else { vec![1.0] };
    Ok(layout::section(
        "Transition matrices",
        "The probability, in percent, of moving from the row's rating to the column's. The shading is logarithmic.",
        html! {
            div.pair[states.len() <= MOST_STATES_SIDE_BY_SIDE] {
                @for years in tenors { @for (under, measure) in MEASURES {
                    @let caption = format!("{measure}, within {}", tenor(years));
                    (layout::figure(&caption, heat_map(states, &model.transition(under, 0.0, years)?), &[]))
                } }
            }
        },
    ))
}

fn heat_map(states: &[String], matrix: &[f64]) -> Markup {
    let default = states.len() - 1;
    html! {
        div.scroll { table.heat style={ "min-width:" (CELL_WIDTH * (states.len() + 1)) "px" } {
            tr { th {} @for state in states { th { (name(state, 7)) } } }
            @for (state, row) in states[..default].iter().zip(matrix.chunks(states.len())) {
                tr {
                    th { (name(state, 7)) }
                    @for (column, &probability) in row.iter().enumerate() {
                        (cell(probability, if column == default { Colour::RED } else { Colour::BLUE }))
                    }
                }
            }
        } }
    }
}

fn cell(probability: f64, colour: Colour) -> Markup {
    let depth = (1.0 + libm::log10(probability) / DECADES).clamp(0.0, 1.0);
    let background = Colour::WHITE.towards(colour, depth * depth).css();
    html! { td.dark[depth > 0.83] style={ "background:" (background) } { (percent(probability, 2)) } }
}
