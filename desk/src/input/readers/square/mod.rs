//! A rating-by-rating matrix, and the order of its scale.

mod cells;
mod classify;
mod columns;
mod defaults;
mod empty_grades;
pub mod generator;
mod headings;
mod layout;
mod margins;
pub mod matrix;
mod pairing;
mod rounding;
mod unit;

use crate::input::error::{Origin, Result, listed};
use crate::input::ratings::order::{by_agency, inversions, picked};
use crate::input::ratings::scale::Scale;
use layout::{Layout, State};

/// A transition matrix or a generator.
#[derive(Clone, Debug, PartialEq)]
pub struct RatingMatrix {
    /// The file, as messages name it.
    pub file: String,
    /// The states, with default last.
    pub scale: Scale,
    /// Row-major and square. A row is the state moved from.
    pub values: Vec<f64>,
    /// What the user should be told. Each names the file.
    pub notes: Vec<String>,
}

impl RatingMatrix {
    /// The same matrix with the labels and the order of `scale`.
    pub fn aligned_to(self, scale: &Scale) -> Result<Self> {
        let mut origin = Origin::with_notes(self.file, self.notes);
        let mut order = scale.rows_among(self.scale.ratings(), &mut origin)?;
        order.push(self.scale.ratings().len());
        let values = reordered(&self.values, self.scale.labels().len(), &order);
        Ok(Self { file: origin.file, scale: scale.clone(), values, notes: origin.notes })
    }

    /// Takes values in the order of the layout's states, and sorts them from best to worst.
    fn sorted(layout: &Layout, values: &[f64], mut origin: Origin) -> Result<Self> {
        let states = &layout.states;
        let default = states.len() - 1;
        let risk: Vec<f64> = values.chunks(states.len()).map(|row| row[default]).collect();
        let labels: Vec<String> = states.iter().map(|state| state.label.clone()).collect();
        let by_column: Vec<usize> = (0..default).collect();
        let mut by_row = by_column.clone();
        by_row.sort_by_key(|&index| states[index].row);
        let mut order = by_agency(&labels[..default]).unwrap_or_else(|| by_risk(states, &by_row, &by_column, &risk));
        if order != by_row || order != by_column {
            origin.note(format!("ordered the ratings from best to worst as {}", listed(picked(&labels, &order))));
        }
        // Cross-tabulation sorts names by the alphabet, and triggers and downgrades go by the order.
        if by_agency(&labels[..default]).is_none()
            && default > 2
            && 4 * inversions(&order, &risk) > default * (default - 1) / 2
        {
            let doubt = format!(
                "took {} to run from best to worst, though default does not grow likelier along them",
                listed(picked(&labels, &order))
            );
            origin.warn(format!("{doubt}; if they do not, sort the rows"));
        }
        order.push(default);
        let scale = Scale::new(&origin.file, picked(&labels, &order))?;
        Ok(Self { file: origin.file, scale, values: reordered(values, states.len(), &order), notes: origin.notes })
    }
}

/// Of the orders that the file suggests, the one along which default grows likelier most steadily.
fn by_risk(states: &[State], by_row: &[usize], by_column: &[usize], risk: &[f64]) -> Vec<usize> {
    let mut candidates = vec![by_row.to_vec(), by_column.to_vec()];
    let default = &states[states.len() - 1];
    if default.row == Some(0) || default.column < states[0].column {
        candidates.extend([by_row, by_column].map(|order| order.iter().rev().copied().collect()));
    }
    candidates.into_iter().min_by_key(|order| inversions(order, risk)).unwrap_or_default()
}

fn reordered(values: &[f64], states: usize, order: &[usize]) -> Vec<f64> {
    order.iter().flat_map(|&row| picked(&values[row * states..], order)).collect()
}
