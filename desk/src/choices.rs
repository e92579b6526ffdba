//! The library's named choices, spelled as flags and JSON spell them.

use std::fmt;
use std::str::FromStr;

use rxva_core::{calibration, chain, collateral, generators, market, simulation, xva};
use serde::{Deserialize, Serialize};

use crate::error::{Context, Error};

/// One of a few alternatives. It parses from any of its names, in any case, and displays as the first.
pub trait Choice: Copy + FromStr<Err = Error> + fmt::Display + 'static {
    /// Every alternative.
    const ALL: &'static [Self];

    /// Its name, and then any others that it goes by.
    fn names(self) -> &'static [&'static str];

    /// What it means, in a line.
    fn help(self) -> &'static str;
}

fn parse<T: Choice>(text: &str) -> Result<T, Error> {
    let found = T::ALL.iter().find(|choice| choice.names().iter().any(|name| name.eq_ignore_ascii_case(text)));
    found.copied().with_context(|| {
        format!("`{text}` is not one of {}", T::ALL.iter().map(T::to_string).collect::<Vec<_>>().join(", "))
    })
}

macro_rules! choice {
    ($name:ident for $library:ty {
        $($(#[doc = $help:literal])? $variant:ident = $($word:literal)|+ $(=> $same:ident)?,)+
    }) => {
        choice!($name { $($(#[doc = $help])? $variant = $($word)|+,)+ });

        impl From<$name> for $library {
            fn from(choice: $name) -> Self {
                match choice {
                    $($name::$variant => choice!(@library $variant $($same)?)),+
                }
            }
        }
    };
    ($name:ident { $($(#[doc = $help:literal])? $variant:ident = $($word:literal)|+,)+ }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
        #[serde(rename_all = "kebab-case")]
        #[non_exhaustive]
        pub enum $name {
            $($(#[doc = $help])? $variant),+
        }

        impl Choice for $name {
            const ALL: &'static [Self] = &[$(Self::$variant),+];

            fn names(self) -> &'static [&'static str] {
                match self {
                    $(Self::$variant => &[$($word),+]),+
                }
            }

            fn help(self) -> &'static str {
                match self {
                    $(Self::$variant => concat!("" $(, $help)?).trim_start()),+
                }
            }
        }

        impl FromStr for $name {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self, Error> {
                parse(text)
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
                out.write_str(self.names()[0])
            }
        }
    };
    (@library $variant:ident) => { Self::$variant };
    (@library $variant:ident $same:ident) => { Self::$same };
}

choice!(ChangeOfMeasure for calibration::ChangeOfMeasure {
    /// Q = A·h_j/h_i, as in Kamm's paper; fits most curves to several years
    Exponential = "exponential",
    /// Q = h_i·A, after Jarrow, Lando and Turnbull; fits one period and seldom more
    Jlt = "jlt",
    /// The rates nearest to the historical ones that reprice the market; fits any rising curves
    Nearest = "nearest",
    /// Q = P; only extracts the generators, and needs no --pd
    Identity = "identity",
});

choice!(Withdrawals for market::Withdrawals {
    /// They moved like the others in their row
    ProRata = "pro-rata",
    /// They kept their rating
    Diagonal = "diagonal",
});

choice!(Repair for generators::Repair {
    /// Negative rates become zero, and the diagonal makes up for it
    Diagonal = "diagonal",
    /// The row's other rates make up for it (Israel, Rosenthal and Wei)
    Weighted = "weighted",
    /// Each row becomes the nearest valid row (Kreinin and Sidelnikova)
    QuasiOptimisation = "quasi-optimisation",
    /// The generator is fitted to the matrix; the closest, and needs no logarithm
    LeastSquares = "least-squares",
});

choice!(Accrual for market::Accrual {
    /// A year pays one spread
    YearFraction = "year-fraction",
    /// A year pays 365/360 spreads, as the market quotes them
    Act360 = "act360",
});

choice!(Under for chain::Measure {
    /// Historical, after calibration
    P = "p" | "historical" => Historical,
    /// Risk-neutral
    Q = "q" | "risk-neutral" => RiskNeutral,
    /// Historical, as extracted from the agency's matrices before calibration
    Extracted = "extracted",
});

choice!(Method for simulation::Method {
    /// One draw for each jump; the faster
    TimeDependent = "time-dependent",
    /// A fresh draw in every period, as in Kamm's paper
    PeriodByPeriod = "period-by-period",
});

choice!(Side for simulation::Stream {
    Bank = "bank",
    Counterparty = "counterparty",
});

choice!(Estimator for xva::Estimator {
    /// Sums over the ratings exactly, which leaves only the exposure's noise
    Integrated = "integrated",
    /// Draws both rating paths, as in Kamm's paper; far noisier
    Simulated = "simulated",
    /// As integrated, but where that draws the migrations, as under a minimum transfer, draws only what such terms change
    Controlled = "controlled",
});

choice!(Stress for xva::Stress {
    /// Every rate to a worse state, default included
    Downgrades = "downgrades",
    /// Only the rates into default; triggers then save less if the rates are raised, and more if they are lowered
    Default = "default",
});

choice!(Transfers for collateral::Transfers {
    /// One balance, which moves when the net amount due reaches the payer's minimum
    Net = "net",
    /// A balance for each holder, with deliveries and returns tested and rounded apart
    Isda = "isda",
});

choice!(Preset {
    /// The bounds and the tolerance that reproduce Kamm's tables
    Paper = "paper",
    /// The nearest change of measure and the least-squares repair, which fit any rising curves and any matrix
    Desk = "desk",
});

choice!(PricingPreset {
    /// Rating curves where the model has a market, and the controlled estimator
    Desk = "desk",
});

impl Preset {
    /// The change of measure and the repair that hold under a preset, or under none, unless others are chosen.
    pub const fn defaults(preset: Option<Self>) -> (ChangeOfMeasure, Repair) {
        match preset {
            Some(Self::Desk) => (ChangeOfMeasure::Nearest, Repair::LeastSquares),
            Some(Self::Paper) | None => (ChangeOfMeasure::Exponential, Repair::Diagonal),
        }
    }
}

impl Side {
    pub(crate) const BOTH: [Self; 2] = [Self::Counterparty, Self::Bank];

    pub(crate) const fn in_job(self) -> xva::Side {
        match self {
            Self::Bank => xva::Side::Bank,
            Self::Counterparty => xva::Side::Counterparty,
        }
    }
}

impl Under {
    pub const fn in_words(self) -> &'static str {
        match self {
            Self::P => "under P",
            Self::Q => "under Q",
            Self::Extracted => "as extracted",
        }
    }
}
