//! The adjustments by name, so that code which treats them alike is written once.

use rxva_core::xva::{FundingXva, PathXva, Xva};

use super::{Estimate, FundingEstimate, PathPrice};
use crate::choices::Side;

/// A present value that is a mean over the paths.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Adjustment {
    Cva,
    Dva,
    Bva,
    Fca,
    Fba,
    Fva,
    Colva,
}

/// A value with its standard error.
#[derive(Clone, Copy)]
pub struct Figure {
    pub value: f64,
    pub error: f64,
}

/// A public struct that has two fields for each of some adjustments.
pub trait ByAdjustment: Sized {
    /// Those that it has, in the order of its fields.
    const ADJUSTMENTS: &[Adjustment];

    fn from_fn(figure: impl FnMut(Adjustment) -> Figure) -> Self;

    fn get(&self, adjustment: Adjustment) -> Option<Figure>;

    /// Changes each of its figures.
    fn map(&self, change: impl FnMut(Adjustment, Figure) -> Figure) -> Self;

    /// Multiplies its values and errors by a positive factor.
    fn times(&self, factor: f64) -> Self {
        self.map(|_, Figure { value, error }| Figure { value: factor * value, error: factor * error })
    }

    /// The figures, in the order of [`Self::ADJUSTMENTS`].
    fn figures(&self) -> impl Iterator<Item = Figure> {
        Self::ADJUSTMENTS.iter().filter_map(|&adjustment| self.get(adjustment))
    }
}

macro_rules! by_adjustment {
    ($name:ident from $library:ident { $($adjustment:ident: $value:ident $error:ident),+ }) => {
        impl ByAdjustment for $name {
            const ADJUSTMENTS: &[Adjustment] = &[$(Adjustment::$adjustment),+];

            fn from_fn(mut figure: impl FnMut(Adjustment) -> Figure) -> Self {
                $(let Figure { value: $value, error: $error } = figure(Adjustment::$adjustment);)+
                Self { $($value, $error),+ }
            }

            fn get(&self, adjustment: Adjustment) -> Option<Figure> {
                match adjustment {
                    $(Adjustment::$adjustment => Some(Figure { value: self.$value, error: self.$error }),)+
                    _ => None,
                }
            }

            fn map(&self, mut change: impl FnMut(Adjustment, Figure) -> Figure) -> Self {
                $(let Figure { value: $value, error: $error } =
                    change(Adjustment::$adjustment, Figure { value: self.$value, error: self.$error });)+
                Self { $($value, $error),+ }
            }
        }

        impl From<$library> for $name {
            fn from($library { $($value, $error,)+ .. }: $library) -> Self {
                Self { $($value, $error),+ }
            }
        }
    };
}

by_adjustment!(Estimate from Xva { Cva: cva cva_se, Dva: dva dva_se, Bva: bva bva_se });
by_adjustment!(FundingEstimate from FundingXva {
    Fca: fca fca_se, Fba: fba fba_se, Fva: fva fva_se, Colva: colva colva_se
});

impl Adjustment {
    /// Those that a path has a price for. The others are differences of these.
    pub const OF_PATH: [Self; 5] = [Self::Cva, Self::Dva, Self::Fca, Self::Fba, Self::Colva];

    /// The one that a party's default causes.
    pub const fn of_default(side: Side) -> Self {
        match side {
            Side::Bank => Self::Dva,
            Side::Counterparty => Self::Cva,
        }
    }

    /// Its name in a table.
    pub const fn heading(self) -> &'static str {
        match self {
            Self::Cva => "CVA",
            Self::Dva => "DVA",
            Self::Bva => "BVA",
            Self::Fca => "FCA",
            Self::Fba => "FBA",
            Self::Fva => "FVA",
            Self::Colva => "COLVA",
        }
    }

    /// Its figure among a price's two sets of them. Funding may not have been priced.
    pub fn among(self, xva: &Estimate, funding: Option<&FundingEstimate>) -> Option<Figure> {
        xva.get(self).or_else(|| funding?.get(self))
    }
}

impl PathPrice {
    /// Takes a number for each of [`Adjustment::OF_PATH`].
    pub(crate) const fn from_array([cva, dva, fca, fba, colva]: [f64; Adjustment::OF_PATH.len()]) -> Self {
        Self { cva, dva, fca, fba, colva }
    }

    pub(crate) fn get(&self, adjustment: Adjustment) -> f64 {
        match adjustment {
            Adjustment::Cva => self.cva,
            Adjustment::Dva => self.dva,
            Adjustment::Bva => self.dva - self.cva,
            Adjustment::Fca => self.fca,
            Adjustment::Fba => self.fba,
            Adjustment::Fva => self.fba - self.fca,
            Adjustment::Colva => self.colva,
        }
    }
}

impl From<PathXva> for PathPrice {
    fn from(PathXva { cva, dva, fca, fba, colva, .. }: PathXva) -> Self {
        Self { cva, dva, fca, fba, colva }
    }
}
