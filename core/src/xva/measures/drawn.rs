//! The measures of paths that each have one balance and one weight.

use super::day::Day;
use super::figures::Figures;
use crate::collateral::{PerSide, Side};
use crate::simd::batch_kernel;
use crate::simd::row::{BATCH, Row};
use crate::xva::grid::Interest;
use crate::xva::totals::{Figure, Tally};

batch_kernel! {
    /// Adds the losses from each party's `defaults`, and `by_date` to the date's figures too.
    pub(in crate::xva) fn add_losses(
        lanes, day: &Day<'_>, defaults: &PerSide<Row>, balance: &Row, by_date: bool, figures: &mut Figures<'_>
    ) {
        day.value.fetch_ahead(lanes, 2);
        for loser in Side::BOTH {
            for part in 0..BATCH / N {
                let discounted = day.discount.get(lanes, part) * day.exposure(lanes, part, loser, balance.get(lanes, part));
                let loss = defaults[loser.other()].get(lanes, part) * day.loss(lanes, loser, discounted);
                figures[Figure::total_loss(loser)].add(lanes, part, loss);
                if by_date {
                    figures[Figure::loss(loser)].add(lanes, part, loss);
                }
            }
        }
    }
}

batch_kernel! {
    /// Writes the exposures of sets that are `open` with this probability, and tallies the bank's.
    pub(in crate::xva) fn add_exposures(
        lanes, day: &Day<'_>, open: &Row, balance: &Row, figures: &mut Figures<'_>, tally: Option<Tally<'_>>
    ) {
        let mut tally = tally;
        for part in 0..BATCH / N {
            let (open, balance, discount) = (open.get(lanes, part), balance.get(lanes, part), day.discount.get(lanes, part));
            let (banks, counterpartys) = (day.exposure(lanes, part, Side::Bank, balance), day.exposure(lanes, part, Side::Counterparty, balance));
            figures[Figure::exposure(Side::Bank)].set(part, open * (discount * banks));
            figures[Figure::exposure(Side::Counterparty)].set(part, open * (discount * counterpartys));
            figures[Figure::REAL_EXPOSURE].set(part, open * banks);
            if let Some(tally) = &mut tally {
                tally.add(lanes, banks, open);
            }
        }
    }
}

batch_kernel! {
    /// Adds the step's interest. `open` is the probability at its start, and `ratings` are the bank's then.
    pub(in crate::xva) fn add_interest(
        lanes, day: &Day<'_>, open: &Row, ratings: &[u8; BATCH], balance: &Row, figures: &mut Figures<'_>
    ) {
        for interest in Interest::ALL {
            let mut growths = Row::ONE;
            if let Some(by_rating) = day.batch.grid.growth_by_rating(interest, day.date) {
                for lane in 0..BATCH {
                    growths.0[lane] = by_rating[usize::from(ratings[lane])];
                }
            }
            for part in 0..BATCH / N {
                let amount = day.interest(lanes, part, interest, balance.get(lanes, part));
                figures[Figure::funding(interest)].add(lanes, part, open.get(lanes, part) * growths.get(lanes, part) * amount);
            }
        }
    }
}
