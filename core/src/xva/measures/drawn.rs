//! The measures of paths that each have one balance and one weight.
//!
//! The dated figures are written in [`Form::Negated`](crate::xva::totals::Form::Negated).

use super::day::Day;
use super::figures::Figures;
use crate::collateral::{Side, rule};
use crate::simd::row::{BATCH, PerLane, Row, take_record};
use crate::simd::{Lanes, Vector, batch_kernel};
use crate::xva::credit::Decay;
use crate::xva::grid::{Grid, Interest};
use crate::xva::totals::{Figure, Tally};

/// How much of a span's figures is wanted beyond the paths' total losses.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::xva) enum Detail {
    Totals,
    /// The date's losses.
    Losses,
    /// And the exposures at the end of the span, times this.
    Exposures {
        conditioning: f64,
    },
}

/// Adds the losses of a span that ends in close-outs against `balance`, and moves `open` on to its end.
#[cfg_attr(not(feature = "compact"), inline(always))]
pub(in crate::xva) fn add_span<L: Lanes<N>, const N: usize>(
    lanes: L,
    day: &Day<'_>,
    decay: &Decay,
    balance: &Row,
    detail: Detail,
    open: &mut Row,
    figures: &mut Figures<'_>,
) {
    day.value.fetch_ahead(lanes, 2);
    let both = |figure: fn(Side) -> Figure| figure(Side::Bank).alone().or(figure(Side::Counterparty).alone());
    let is_added = detail != Detail::Totals && figures.mark(both(Figure::loss));
    if let Detail::Exposures { .. } = detail {
        figures.mark(both(Figure::exposure));
    }
    let (mut figures, values, zero) = (figures.fixed(), day.value, lanes.splat(0.0));
    let least_at_risk = lanes.splat(day.agreement.least_at_risk);
    macro_rules! add {
        ($discount:expr, $is_added:expr) => {
            for part in 0..BATCH / N {
                let (before, kept) = (open.get(lanes, part), decay.kept.get(lanes, part));
                let (value, balance) = (values.get(lanes, part), balance.get(lanes, part));
                let discounted = $discount.times(lanes, part, before);
                open.set(part, before * kept);
                for loser in Side::BOTH {
                    let exposure = discounted * rule::exposure(loser, value, balance, least_at_risk, zero);
                    let loss = decay.losses[loser.other()].get(lanes, part).negated_product(exposure);
                    let total = &mut figures[Figure::total_loss(loser)];
                    total.set(part, total.get(lanes, part) - loss);
                    if $is_added {
                        figures[Figure::loss(loser)].add(lanes, part, loss);
                    } else if detail != Detail::Totals {
                        figures[Figure::loss(loser)].set(part, loss);
                    }
                    if let Detail::Exposures { conditioning } = detail {
                        let term = exposure.negated_product(kept * lanes.splat(conditioning));
                        figures[Figure::exposure(loser)].set(part, term);
                    }
                }
            }
        };
    }
    match day.discount {
        // The usual span is compiled apart, with no choice left in its loop.
        PerLane::Same(discount) if !is_added && !cfg!(feature = "compact") => add!(PerLane::Same(discount), false),
        discount => add!(discount, is_added),
    }
}

/// Writes the bank's exposure before discounting, for sets that are `open` with this probability.
#[inline(always)]
pub(in crate::xva) fn write_real_exposure<L: Lanes<N>, const N: usize>(
    lanes: L,
    day: &Day<'_>,
    conditioning: f64,
    open: &Row,
    balance: &Row,
    figures: &mut Figures<'_>,
) {
    let exposures = figures.write(Figure::REAL_EXPOSURE);
    for part in 0..BATCH / N {
        let exposure = day.exposure(lanes, part, Side::Bank, balance.get(lanes, part));
        exposures.set(part, exposure.negated_product(open.get(lanes, part) * lanes.splat(conditioning)));
    }
}

batch_kernel! {
    registers: [8, 4],
    /// Adds the bank's exposure to its distribution, for sets that are `open` with this probability.
    pub(in crate::xva) fn tally_exposure(lanes, value: &Row, balance: &Row, least_at_risk: f64, open: &Row, tally: &mut Tally<'_>) {
        tally.fetch_ahead(lanes);
        let (zero, least_at_risk) = (lanes.splat(0.0), lanes.splat(least_at_risk));
        for part in 0..BATCH / N {
            let exposure = rule::exposure(Side::Bank, value.get(lanes, part), balance.get(lanes, part), least_at_risk, zero);
            tally.add(lanes, exposure, open.get(lanes, part));
        }
    }
}

/// What a step's interest is weighted by on each path, as it stands at the start of the step.
pub(in crate::xva) struct Funded<'a> {
    /// The probability that the set is open.
    open: &'a mut Row,
    /// The part of the borrowing and the lending rate that goes by the bank's rating.
    growths: &'a mut [Row; 2],
    /// The step's length and the ratings that those are for.
    growths_for: (f64, [u8; BATCH]),
}

impl<'a> Funded<'a> {
    pub const ROWS: usize = 3;

    pub fn new(rows: &mut &'a mut [Row]) -> Self {
        Self { open: take_record(rows), growths: take_record(rows), growths_for: (0.0, [0; BATCH]) }
    }

    #[inline(always)]
    pub fn start_step(&mut self, day: &Day<'_>, open: &Row, bank_ratings: &[u8; BATCH]) {
        *self.open = *open;
        let grid = day.batch.grid;
        if self.growths_for.0 != grid.years[day.date] || self.growths_for.1 != *bank_ratings {
            self.growths_for = (grid.years[day.date], *bank_ratings);
            look_up_growths(grid, day.date, bank_ratings, self.growths);
        }
    }

    /// Adds the step's interest.
    #[inline(always)]
    pub fn add_interest<L: Lanes<N>, const N: usize>(
        &self,
        lanes: L,
        day: &Day<'_>,
        balance: &Row,
        figures: &mut Figures<'_>,
    ) {
        let mut figures = figures.fixed();
        let (open, [borrowing, lending]) = (&*self.open, &*self.growths);
        macro_rules! add {
            ($day:expr) => {
                for part in 0..BATCH / N {
                    let (open, balance) = (open.get(lanes, part), balance.get(lanes, part));
                    let cost =
                        open * borrowing.get(lanes, part) * $day.interest(lanes, part, Interest::Borrowing, balance);
                    let benefit =
                        open * lending.get(lanes, part) * $day.interest(lanes, part, Interest::Lending, balance);
                    figures[Figure::funding(Interest::Borrowing)].add(lanes, part, cost);
                    figures[Figure::funding(Interest::Lending)].add(lanes, part, benefit);
                }
            };
        }
        match day.discount {
            // The usual step is compiled apart, with no choice left in its loop.
            PerLane::Same(discount) if !cfg!(feature = "compact") => add!(day.sharing(discount)),
            _ => add!(day),
        }
        if day.agreement.collateral_spread != 0.0 {
            for part in 0..BATCH / N {
                let amount = day.interest(lanes, part, Interest::Collateral, balance.get(lanes, part));
                figures[Figure::funding(Interest::Collateral)].add(lanes, part, open.get(lanes, part) * amount);
            }
        }
    }
}

#[inline(never)]
fn look_up_growths(grid: &Grid<'_>, date: usize, bank_ratings: &[u8; BATCH], growths: &mut [Row; 2]) {
    for (growths, interest) in growths.iter_mut().zip(Interest::ALL) {
        let by_rating = grid.growth_by_rating(interest, date).unwrap_or_default();
        growths.0.iter_mut().zip(bank_ratings).for_each(|(growth, &rating)| *growth = by_rating[usize::from(rating)]);
    }
}
