//! Adds a whole row to an [`ExactSum`], with the result of adding its lanes one by one.
//!
//! Each term is split into a high and a low piece, which are multiples of two units chosen by the largest term.
//! The pieces are so short that their sums over the lanes are exact. A term with bits below the lower unit is rare,
//! and sends its row the slow way.

use super::Pass;
use super::exact_sum::{ExactSum, LEAST_EXPONENT, LIMIT_EXPONENT};
use crate::simd::row::{BATCH, Row};
use crate::simd::{Lanes, Vector};

/// The bits in a piece. With five more for the lanes, a sum stays within the 51 that [`rounder`] serves.
const PIECE: i32 = 45;

/// Adding this rounds a number to a multiple of `2^unit`, and leaves that multiple in the lowest bits.
#[inline(always)]
const fn rounder(unit: i32) -> f64 {
    f64::from_bits(((unit + 1075) as u64) << 52 | 1 << 51)
}

/// Adds `row · scale · factor`. An error is the lane of a term that is too large, and then nothing is added.
#[inline(always)]
pub(in crate::xva) fn add_row<L: Lanes<N>, const N: usize>(
    lanes: L,
    sum: &mut ExactSum,
    row: &Row,
    scale: &Row,
    factor: L::Vector,
    pass: Pass,
) -> Result<(), usize> {
    let zero = lanes.splat(0.0);
    let (mut terms, mut largest) = ([zero; BATCH / 4], zero);
    let factor = match pass {
        Pass::First | Pass::Add => factor,
        Pass::Undo => zero - factor,
        Pass::Outliers => return Ok(()),
    };
    for part in 0..BATCH / N {
        terms[part] = row.get(lanes, part) * (scale.get(lanes, part) * factor);
        largest = largest.unsigned_max(terms[part].abs());
    }
    let mut field = 0;
    for lane in largest.to_array() {
        field = field.max(lane.to_bits() >> 52);
    }
    if field == 0 {
        return Ok(());
    }
    // Every term is below 2^exponent.
    let exponent = field as i32 - 1022;
    if exponent <= LIMIT_EXPONENT {
        let low_unit = (exponent - 2 * PIECE).max(LEAST_EXPONENT);
        let rounders = [rounder(low_unit + PIECE), rounder(low_unit)];
        let (high_rounder, low_rounder) = (lanes.splat(rounders[0]), lanes.splat(rounders[1]));
        let (mut highs, mut lows, mut left_over) = (zero, zero, zero);
        for part in 0..BATCH / N {
            let high = (terms[part] + high_rounder) - high_rounder;
            let low = terms[part] - high;
            left_over = left_over.unsigned_max((((low + low_rounder) - low_rounder) - low).abs());
            (highs, lows) = (highs + high, lows + low);
        }
        if zero.less_bits(left_over) == 0 {
            let units = |total: f64, rounder: f64| (total + rounder).to_bits().wrapping_sub(rounder.to_bits()) as i64;
            sum.add_units(units(highs.sum(), rounders[0]), low_unit + PIECE);
            sum.add_units(units(lows.sum(), rounders[1]), low_unit);
            return Ok(());
        }
    }
    let mut spilled = Row::ZERO;
    for part in 0..BATCH / N {
        spilled.set(part, terms[part]);
    }
    sum.add_all(&spilled.0)
}

#[cfg(test)]
mod tests {
    use bytemuck::Zeroable;

    use super::*;
    use crate::simd::{Widest, wide_kernel};

    wide_kernel! {
        fn add(lanes, sum: &mut ExactSum, row: &Row, pass: Pass) -> Result<(), usize> {
            add_row(lanes, sum, row, &Row::ONE, lanes.splat(1.0), pass)
        }
    }

    #[test]
    fn a_row_gives_the_sum_of_its_lanes_at_every_scale_and_spread() {
        for (top, spread) in (-190..125).flat_map(|top| [0, 1, 3, 30].map(|spread| (top, spread))) {
            let term = |lane: i32| libm::scalbn(libm::sin(f64::from(top + 3 * lane)), top - lane * spread);
            let row = Row(core::array::from_fn(|lane| if spread == 0 { term(0) } else { term(lane as i32) }));
            let [mut by_row, mut by_lane] = [ExactSum::zeroed(); 2];
            add(Widest::best(), &mut by_row, &row, Pass::Add).unwrap();
            by_lane.add_all(&row.0).unwrap();
            assert_eq!(by_row.canonical(), by_lane.canonical(), "{top}, {spread}");
            add(Widest::best(), &mut by_lane, &row, Pass::Undo).unwrap();
            assert_eq!(by_lane.canonical(), [0; 8]);
        }
    }

    #[test]
    fn a_refused_term_is_named_and_leaves_no_trace() {
        for bad in [libm::scalbn(1.0, LIMIT_EXPONENT), f64::NEG_INFINITY, f64::NAN] {
            let (mut sum, mut row) = (ExactSum::zeroed(), Row::ONE);
            row.0[5] = bad;
            assert_eq!(add(Widest::best(), &mut sum, &row, Pass::Add), Err(5));
            assert_eq!(sum.canonical(), [0; 8]);
        }
    }
}
