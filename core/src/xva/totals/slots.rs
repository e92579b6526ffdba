//! The names of the sums, and their order in memory and in saved totals.
//!
//! A slot exists only in a job that asks for it, and new kinds come after the old. So the totals of a job that an
//! earlier release could price are laid out as that release saved them.

use bytemuck::{Pod, Zeroable};

use crate::collateral::{PerSide, Side};
use crate::simd::row::Bits;
use crate::simd::slices::padded;
use crate::xva::account::NOTCHES;
use crate::xva::job::Job;

/// A number that a path gives on each date, under one agreement.
#[derive(Clone, Copy, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub(in crate::xva) struct Figure(pub u32);

impl Figure {
    pub const fn loss(loser: Side) -> Self {
        Self(loser as u32)
    }

    /// Discounted.
    pub const fn exposure(loser: Side) -> Self {
        Self(2 + loser as u32)
    }

    pub const POSTED: Self = Self(4);

    pub const fn downgrade(notches: usize) -> Self {
        Self(4 + notches as u32)
    }

    /// The profiles of the first release end here.
    const FIRST_RELEASED: usize = 5 + NOTCHES;

    pub const fn termination(notches: usize) -> Self {
        Self((Self::FIRST_RELEASED - 1 + notches) as u32)
    }

    pub const OUTFLOWS: Bits = Bits::below(Self::REAL_EXPOSURE.at()).without(Bits::below(Self::downgrade(1).at()));

    /// The bank's exposure before discounting, where a numeraire keeps that from following from the discounted one.
    pub const REAL_EXPOSURE: Self = Self::termination(NOTCHES + 1);
    pub const DATED: usize = Self::REAL_EXPOSURE.at() + 1;

    /// Its place among a path's figures.
    pub const fn at(self) -> usize {
        self.0 as usize
    }

    /// Exposures and collateral are expected values given no default. Losses are not.
    pub const fn is_conditional(self) -> bool {
        self.0 > Self::loss(Side::Counterparty).0
    }
}

/// The sums behind CVA, DVA, BVA and their standard errors.
#[derive(Clone, Copy)]
pub(in crate::xva) enum Moment {
    Cva,
    Dva,
    CvaSquared,
    DvaSquared,
    BvaSquared,
}

impl Moment {
    pub const ALL: [Self; 5] = [Self::Cva, Self::Dva, Self::CvaSquared, Self::DvaSquared, Self::BvaSquared];

    #[inline(always)]
    pub fn of(self, [cva, dva]: [f64; 2]) -> f64 {
        match self {
            Self::Cva => cva,
            Self::Dva => dva,
            Self::CvaSquared => cva * cva,
            Self::DvaSquared => dva * dva,
            Self::BvaSquared => (dva - cva) * (dva - cva),
        }
    }
}

/// The sums behind FCA, FBA, FVA, COLVA and their standard errors.
#[derive(Clone, Copy)]
pub(in crate::xva) enum FundingMoment {
    Fca,
    Fba,
    Colva,
    FcaSquared,
    FbaSquared,
    ColvaSquared,
    FvaSquared,
}

impl FundingMoment {
    pub const ALL: [Self; 7] =
        [Self::Fca, Self::Fba, Self::Colva, Self::FcaSquared, Self::FbaSquared, Self::ColvaSquared, Self::FvaSquared];

    pub fn of(self, [fca, fba, colva]: [f64; 3]) -> f64 {
        match self {
            Self::Fca => fca,
            Self::Fba => fba,
            Self::Colva => colva,
            Self::FcaSquared => fca * fca,
            Self::FbaSquared => fba * fba,
            Self::ColvaSquared => colva * colva,
            Self::FvaSquared => (fba - fca) * (fba - fca),
        }
    }
}

/// Who has not defaulted, where that depends on the path.
#[derive(Clone, Copy)]
pub(in crate::xva) enum Survivors {
    One(Side),
    Both,
}

#[derive(Clone, Copy)]
pub(in crate::xva) enum Slot {
    /// Of the price, or of its change under a shift.
    Price {
        csa: usize,
        shift: Option<usize>,
        moment: Moment,
    },
    Profile {
        csa: usize,
        figure: Figure,
        date: usize,
    },
    CvaByRating {
        csa: usize,
        rating: usize,
    },
    Funding {
        csa: usize,
        moment: FundingMoment,
    },
    Survival {
        survivors: Survivors,
        date: usize,
    },
}

/// What a job accumulates.
#[derive(Clone, Copy)]
pub(in crate::xva) struct Layout {
    pub csas: usize,
    pub shifts: usize,
    pub dates: usize,
    /// The dated figures, or none without profiles.
    pub profiles: Bits,
    /// The counterparty's, or zero without profiles.
    pub ratings: usize,
    pub funding: bool,
    pub quantiles: bool,
    pub driven: PerSide<bool>,
    /// Where these parts start among an agreement's sums, and how many it has.
    profile_starts: [u32; Figure::DATED],
    ratings_start: usize,
    funding_start: usize,
    csa_len: usize,
}

impl Layout {
    #[inline(never)]
    pub fn new(job: &Job<'_>) -> Self {
        let (dates, funding) = (job.dates.len(), job.funding_rates().is_some());
        let profiles = Bits::such_that(Figure::DATED, &|figure| match Figure(figure as u32) {
            _ if !job.profiles => false,
            Figure::REAL_EXPOSURE => job.numeraire,
            _ => figure < Figure::FIRST_RELEASED || job.termination_outflows,
        });
        let ratings = if job.profiles { job.counterparty.ratings() } else { 0 };
        let (mut len, mut profile_starts) = (Moment::ALL.len() * (1 + job.shifts.len()), [0; Figure::DATED]);
        let mut append = |count: usize| {
            len += count;
            len - count
        };
        let first_released = Bits::below(Figure::FIRST_RELEASED);
        profiles
            .and(first_released)
            .into_iter()
            .for_each(|figure| profile_starts[figure] = append(padded(dates)) as u32);
        let ratings_start = append(ratings);
        profiles.without(first_released).into_iter().for_each(|figure| profile_starts[figure] = append(dates) as u32);
        let funding_start = append(if funding { FundingMoment::ALL.len() } else { 0 });
        Self {
            csas: job.csas.len(),
            shifts: job.shifts.len(),
            dates,
            profiles,
            ratings,
            funding,
            quantiles: job.quantiles,
            driven: PerSide::from_fn(|side| job.party(side).is_driven()),
            profile_starts,
            ratings_start,
            funding_start,
            csa_len: len,
        }
    }

    pub const fn has(&self, figure: Figure) -> bool {
        self.profiles.has(figure.at())
    }

    /// Whether anything is wanted beyond the prices and their changes.
    pub const fn has_measures(&self) -> bool {
        !self.profiles.is_empty() || self.funding || self.quantiles
    }

    pub fn is_driven(&self) -> bool {
        self.driven.any(|&driven| driven)
    }

    /// Each driven party has a row of survival probabilities, and the two together have one if both are driven.
    const fn survival_rows(&self) -> usize {
        match self.driven.0 {
            [false, false] => 0,
            [true, true] => 3,
            _ => 1,
        }
    }

    /// The group of dated figures that holds those rows. Each earlier group is an agreement's profiles.
    pub const fn survivals(&self) -> usize {
        self.csas
    }

    pub const fn dated_figures(&self, group: usize) -> Bits {
        if group < self.csas { self.profiles } else { Bits::below(self.survival_rows()) }
    }

    /// The place of the sum of a group's figure on the first date.
    pub const fn first_dated(&self, group: usize, figure: usize) -> usize {
        group * self.csa_len
            + if group < self.csas { self.profile_starts[figure] as usize } else { figure * self.dates }
    }

    #[inline(never)]
    pub fn sum_count(&self) -> usize {
        self.csas * self.csa_len + self.survival_rows() * self.dates
    }

    pub const fn histogram_count(&self) -> usize {
        if self.quantiles { self.csas * self.dates } else { 0 }
    }

    pub fn index(&self, slot: Slot) -> usize {
        let (csa, within) = match slot {
            Slot::Price { csa, shift, moment } => {
                (csa, Moment::ALL.len() * shift.map_or(0, |shift| 1 + shift) + moment as usize)
            }
            Slot::Profile { csa, figure, date } => return self.first_dated(csa, figure.at()) + date,
            Slot::CvaByRating { csa, rating } => (csa, self.ratings_start + rating),
            Slot::Funding { csa, moment } => (csa, self.funding_start + moment as usize),
            Slot::Survival { survivors, date } => {
                let row = match survivors {
                    Survivors::One(side) => usize::from(side == Side::Counterparty && self.driven[Side::Bank]),
                    Survivors::Both => 2,
                };
                return self.first_dated(self.survivals(), row) + date;
            }
        };
        csa * self.csa_len + within
    }
}
