//! The library's named choices, spelled as flags and JSON spell them.

use clap::ValueEnum;
use rxva_core::{calibration, chain, generators, market, simulation, xva};
use serde::{Deserialize, Serialize};

macro_rules! choice {
    ($name:ident for $library:ty { $($(#[$attribute:meta])* $variant:ident $(=> $same:ident)?,)+ }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
        #[serde(rename_all = "kebab-case")]
        pub enum $name {
            $($(#[$attribute])* $variant),+
        }

        impl From<$name> for $library {
            fn from(choice: $name) -> Self {
                match choice {
                    $($name::$variant => choice!(@library $variant $($same)?)),+
                }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                self.to_possible_value().map_or(Ok(()), |value| out.write_str(value.get_name()))
            }
        }
    };
    (@library $variant:ident) => { Self::$variant };
    (@library $variant:ident $same:ident) => { Self::$same };
}

choice!(ChangeOfMeasure for calibration::ChangeOfMeasure {
    /// Q = A·h_j/h_i, as in Kamm's paper; fits most curves to several years
    Exponential,
    /// Q = h_i·A, after Jarrow, Lando and Turnbull; fits one period and seldom more
    Jlt,
    /// The rates nearest to the historical ones that reprice the market; fits any rising curves
    Nearest,
    /// Q = P; only extracts the generators, and needs no --pd
    Identity,
});

choice!(Withdrawals for market::Withdrawals {
    /// They moved like the others in their row
    ProRata,
    /// They kept their rating
    Diagonal,
});

choice!(Repair for generators::Repair {
    /// Negative rates become zero, and the diagonal makes up for it
    Diagonal,
    /// The row's other rates make up for it (Israel, Rosenthal and Wei)
    Weighted,
    /// Each row becomes the nearest valid row (Kreinin and Sidelnikova)
    QuasiOptimisation,
    /// The generator is fitted to the matrix; the closest, and needs no logarithm
    LeastSquares,
});

choice!(Accrual for market::Accrual {
    /// A year pays one spread
    YearFraction,
    /// A year pays 365/360 spreads, as the market quotes them
    Act360,
});

choice!(Under for chain::Measure {
    /// Historical, after calibration
    #[value(alias = "historical")]
    P => Historical,
    /// Risk-neutral
    #[value(alias = "risk-neutral")]
    Q => RiskNeutral,
    /// Historical, as extracted from the agency's matrices before calibration
    Extracted,
});

choice!(Method for simulation::Method {
    /// One draw for each jump; the faster
    TimeDependent,
    /// A fresh draw in every period, as in Kamm's paper
    PeriodByPeriod,
});

choice!(Side for simulation::Stream {
    Bank,
    Counterparty,
});

choice!(Estimator for xva::Estimator {
    /// Sums over the ratings exactly, which leaves only the exposure's noise
    Integrated,
    /// Draws both rating paths, as in Kamm's paper; far noisier
    Simulated,
});

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Preset {
    /// The bounds and the tolerance that reproduce Kamm's tables
    Paper,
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
