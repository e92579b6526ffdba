//! The first stages of a calibration: from market data to extracted generators and targets.

use super::diagnostics::Differences;
use super::records::Outcome;
use super::state::State;
use crate::arena::Arena;
use crate::chain::Measure;
use crate::error::Result;
use crate::generators::{Extractor, Repair};
use crate::market::{DefaultCurves, Market, SpreadShift, write_adjusted};
use crate::matrix::Square;

/// Checks the agency's matrices, and shares out their withdrawals.
#[inline(never)]
pub(super) fn adjust<const W: usize>(state: &mut State<'_, '_, W>) -> Result<()> {
    let Market { states, matrix_tenors, matrices, .. } = *state.market;
    let cells = states * states;
    for (index, (published, &tenor)) in matrices.chunks_exact(cells).zip(matrix_tenors).enumerate() {
        let (adjusted, withdrawn) =
            (&mut state.adjusted[index * cells..], &mut state.withdrawn[index * (states - 1)..]);
        write_adjusted(states, published, state.options.withdrawals, adjusted, &mut withdrawn[..states - 1])
            .map_err(|error| error.tenor(index, tenor))?;
        state.matrices[index].tenor = tenor;
    }
    Ok(())
}

/// Sets the targets to the market's default probabilities, and returns the first period in which that moved one.
#[inline(never)]
pub(super) fn read_targets<const W: usize>(
    state: &mut State<'_, '_, W>,
    shift: Option<SpreadShift<'_>>,
    mut arena: Arena<'_>,
) -> Result<Option<usize>> {
    if state.targets.is_empty() {
        return Ok(None);
    }
    let Market { states, default_tenors, default_probabilities, .. } = *state.market;
    let ratings = states - 1;
    let mut curves = DefaultCurves::new(ratings, default_tenors, default_probabilities)?;
    if let Some(shift) = shift {
        let probabilities = arena.take(default_probabilities.len());
        probabilities.copy_from_slice(default_probabilities);
        shift.apply(default_tenors, probabilities)?;
        curves = DefaultCurves::new(ratings, default_tenors, probabilities)?;
    }
    let mut first_moved = None;
    for (at, target) in state.targets.iter_mut().enumerate() {
        let (period, rating) = (at / ratings, at % ratings);
        let probability = curves.probability(rating, state.periods.ends[period]);
        if core::mem::replace(target, probability) != probability {
            first_moved = first_moved.or(Some(period));
        }
    }
    Ok(first_moved)
}

pub(super) fn extract<const W: usize>(state: &mut State<'_, '_, W>, mut arena: Arena<'_>) {
    extract_with_repair(state, arena.scope());
    if state.repair != Repair::LeastSquares && state.matrices.iter().any(|fit| fit.no_logarithm != 0) {
        // Where one logarithm is missing, those around it are far from any generator too.
        state.repair = Repair::LeastSquares;
        extract_with_repair(state, arena);
    }
}

#[inline(never)]
fn extract_with_repair<const W: usize>(state: &mut State<'_, '_, W>, mut arena: Arena<'_>) {
    let Market { states, matrix_tenors, .. } = *state.market;
    let mut extractor = Extractor::<W>::new(states, state.repair, state.options.max_iterations);
    let (mut start, matrix) = (0.0, &mut { Square::ZERO });
    for (index, &tenor) in matrix_tenors.iter().enumerate() {
        matrix.read_rows(states, state.adjusted_matrix(index));
        let extracted = extractor.next(matrix, tenor - start, arena.scope());
        let errors = Differences::between(states, &extractor.reached, matrix);
        let fit = &mut state.matrices[index];
        fit.outcome = extracted.ending.map_or(Outcome::Converged, Outcome::of) as u32;
        fit.no_logarithm |= u32::from(extracted.negative_rate.is_none());
        fit.negative_rate_removed = extracted.negative_rate.unwrap_or(0.0);
        (fit.mean_error, fit.max_error, fit.distance) = (errors.mean, errors.largest, errors.norm);
        for period in 0..state.periods.count() {
            if state.periods.matrix(period, matrix_tenors) == index {
                state.set(Measure::Extracted, period, &extractor.generator);
            }
        }
        start = tenor;
    }
}
