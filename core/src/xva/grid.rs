//! What every agreement and party shares, date by date. Step `j` is the time between dates `j − 1` and `j`.

use bytemuck::{Pod, Zeroable};

use super::block::Block;
use super::cubes::Cube;
use super::job::{FundingRate, Job};
use crate::arena::Carver;
use crate::check::of_rating;
use crate::error::Result;
use crate::market::DiscountCurve;

/// What the bank pays or earns interest on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Interest {
    Borrowing,
    Lending,
    Collateral,
}

impl Interest {
    pub const ALL: [Self; 3] = [Self::Borrowing, Self::Lending, Self::Collateral];
}

/// The part of a step's interest that does not go by the bank's rating: `constant + slope · G`, with `G` the step's
/// growth on the discount curve. That is in `slope` already, unless it is the numeraire's.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Accrual {
    pub constant: f64,
    pub slope: f64,
}

/// What one unit earns over a step.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Growth {
    /// What it grows to on the discount curve.
    pub discount: f64,
    /// Borrowed, and lent.
    pub accruals: [Accrual; 2],
}

/// Steps whose lengths differ by less than this share are equally long.
const SAME_LENGTH: f64 = 4e-12;

pub(super) struct Grid<'a> {
    pub dates: &'a [f64],
    /// The length of the step up to each date. On an even grid they are equal to the bit, whatever the rounding of the
    /// dates, so that what was worked out for one step serves the next.
    pub years: &'a [f64],
    /// All one under a numeraire.
    pub discounts: &'a [f64],
    /// When each date's margin call reads the value and the ratings.
    pub call_times: &'a [f64],
    /// The discount factors at those times, if the caller's values are discounted.
    pub call_discounts: &'a [f64],
    /// The most calls that can have read their ratings before they are made.
    pub calls_ahead: usize,
    pub has_discount_curve: bool,
    /// By cube: the first date on which it is read, if it is.
    first_reads: [Option<usize>; Cube::ALL.len()],
    /// By step; empty without funding measures.
    pub growths: &'a [Growth],
    /// By step, borrowing or lending, and the bank's rating: `exp(spread · years) − 1`, or one for a curve.
    spread_growths: &'a [f64],
    bank_ratings: usize,
}

impl<'a> Grid<'a> {
    pub fn new(job: &Job<'_>, carver: &mut Carver<'a>) -> Self {
        let count = job.dates.len();
        let (years, mut last) = (carver.take(count), 0.0);
        for (date, years) in years.iter_mut().enumerate() {
            let exact = job.dates[date] - job.dates[date.saturating_sub(1)];
            last = if (exact - last).abs() > SAME_LENGTH * exact { exact } else { last };
            *years = last;
        }
        let mut row = |len: usize, value: &dyn Fn(usize) -> f64| {
            let row = carver.take(len);
            row.iter_mut().enumerate().for_each(|(at, slot)| *slot = value(at));
            &*row
        };
        let (dates, call_times) = (row(count, &|date| job.dates[date]), row(count, &|date| job.call_time(date)));
        let discounts = row(count, &|date| if job.numeraire { 1.0 } else { job.discount.factor(dates[date]) });
        let call_discounts =
            row(count * usize::from(job.undoes_discounting()), &|date| job.discount.factor(call_times[date]));

        let (funding, bank_ratings) = (job.funding_rates(), job.bank.ratings());
        let rate = |kind: usize| funding.map_or(FundingRate::Spreads(&[]), |rates| rates[kind].1);
        let steps = funding.map_or(0, |_| count - 1);
        let spread_growths = row(steps * 2 * bank_ratings, &|at| {
            let (step, kind, rating) = (at / bank_ratings / 2, at / bank_ratings % 2, at % bank_ratings);
            let FundingRate::Spreads(spreads) = rate(kind) else { return 1.0 };
            libm::expm1(of_rating(spreads, rating).unwrap_or(0.0) * years[step + 1])
        });
        let growths = carver.take(steps);
        for (growth, times) in growths.iter_mut().zip(job.dates.windows(2)) {
            let on = |curve: DiscountCurve<'_>| curve.factor(times[0]) / curve.factor(times[1]);
            let discount = on(job.discount);
            let accrual = |kind| match rate(kind) {
                FundingRate::Curve(curve) => Accrual { constant: on(curve), slope: -discount },
                FundingRate::Spreads(_) => Accrual { constant: 0.0, slope: discount },
            };
            *growth = Growth { discount, accruals: [accrual(0), accrual(1)] };
        }
        Self {
            dates,
            years,
            discounts,
            call_times,
            call_discounts,
            calls_ahead: calls_ahead(job),
            has_discount_curve: !job.discount.tenors.is_empty(),
            first_reads: Cube::ALL.map(|cube| (cube.facts().first_read)(job)),
            growths,
            spread_growths,
            bank_ratings,
        }
    }

    pub const fn values_are_discounted(&self) -> bool {
        !self.call_discounts.is_empty()
    }

    /// The part of the interest over the step up to `date` that goes by the bank's rating, if any does.
    pub fn growth_by_rating(&self, interest: Interest, date: usize) -> Option<&'a [f64]> {
        let start = (2 * (date - 1) + interest as usize) * self.bank_ratings;
        (interest != Interest::Collateral).then(|| &self.spread_growths[start..][..self.bank_ratings])
    }

    pub const fn reads(&self, cube: Cube) -> bool {
        self.first_reads[cube as usize].is_some()
    }

    /// Each cube that is read, with the first date on which it is.
    pub fn cubes(&self) -> impl Iterator<Item = (Cube, usize)> {
        Cube::ALL.into_iter().zip(self.first_reads).filter_map(|(cube, first)| Some((cube, first?)))
    }

    pub fn check(&self, block: &Block<'_>) -> Result<()> {
        block.check(self.dates.len(), &|cube| self.reads(cube))?;
        block.check_none_unread(&|cube| self.reads(cube))
    }
}

fn calls_ahead(job: &Job<'_>) -> usize {
    let (mut next, mut most) = (0, 0);
    for (date, &time) in job.dates.iter().enumerate() {
        next += (next..job.dates.len()).take_while(|&next| job.call_time(next) < time).count();
        most = most.max(next.saturating_sub(date));
    }
    most + 2
}
