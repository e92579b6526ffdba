//! What a coarse grid loses where trades expire or pay: a default closes out at its step's end, when they are gone.

use rxva_core::xva::Accumulator;

use crate::choices::Side;
use crate::error::Result;
use crate::notes::Notes;
use crate::pricing::prices::survival;
use crate::pricing::{Adjustment, Deal, Grid, Sample};
use crate::text::numbers::{in_years, percent, trimmed};

/// As a share of the uncollateralised price.
const LARGE_FALLS: f64 = 0.1;
const DAY: f64 = 1.0 / 365.0;

/// One party's expected exposure, weighted by the defaults of the other.
#[derive(Default)]
struct Weighted {
    /// On the dates that end the steps, which is the uncollateralised price.
    price: f64,
    /// Its falls over the steps.
    falls: f64,
    /// The largest of them, and the date that ends its step.
    largest: (f64, usize),
}

pub fn on_falls(deal: &Deal, grid: &Grid, sample: &Sample, totals: &Accumulator<'_>, notes: &mut Notes) -> Result<()> {
    let ([counterparty, _], [bank, _]) = (survival(totals, Side::Counterparty)?, survival(totals, Side::Bank)?);
    let discount = deal.discount.curve()?;
    let weigh = |exposures: &[f64], defaulter: &[f64], other: &[f64]| {
        let mut sums = Weighted::default();
        for (date, &years) in grid.dates.iter().enumerate().skip(1) {
            let factor = if grid.is_discounted { 1.0 } else { discount.factor(years) };
            let weight = (defaulter[date - 1] - defaulter[date]) * other[date] * factor;
            // Another date cannot shorten a step of a day.
            let can_divide = years - grid.dates[date - 1] > 1.5 * DAY;
            let fall = if can_divide { weight * (exposures[date - 1] - exposures[date]).max(0.0) } else { 0.0 };
            (sums.price, sums.falls) = (sums.price + weight * exposures[date], sums.falls + fall);
            sums.largest = if fall > sums.largest.0 { (fall, date) } else { sums.largest };
        }
        sums
    };
    let (cva, dva) = (weigh(&sample.positive, &counterparty, &bank), weigh(&sample.negative, &bank, &counterparty));
    // A DVA that is nothing beside the CVA is not worth a warning.
    let found = [(Adjustment::Cva, &cva, cva.price), (Adjustment::Dva, &dva, dva.price.max(cva.price))];
    if let Some((adjustment, sums, _)) = found.into_iter().find(|(_, sums, scale)| sums.falls > LARGE_FALLS * scale) {
        let (start, end) = (grid.dates[sums.largest.1 - 1], grid.dates[sums.largest.1]);
        notes.warn(format!(
            "{}: a default closes out at the end of its step, after what expires or pays within it, which loses up to \
             {}% of the uncollateralised {}, most of all between {} and {}; add the day before each expiry as a date, \
             such as {}y for one at {}",
            grid.name,
            percent(sums.falls / (sums.price + sums.falls), 0),
            adjustment.heading(),
            in_years(start),
            in_years(end),
            trimmed(end - DAY, 4),
            in_years(end)
        ));
    }
    Ok(())
}
