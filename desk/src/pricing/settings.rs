//! The settings that one deal and a whole book share, listed once.
//!
//! `Deal` and `book::Common` were released with the first of them as public fields, so neither can hold a
//! [`DealSettings`] in their place. `with_settings!` writes the same fields into both.

use crate::choices::{Estimator, PricingPreset};

/// Adds the settings to a struct's declaration, or their defaults to `Self { … }`.
///
/// A new setting is one more entry here. Make it `pub(crate)`, so that it is given only through `set`.
macro_rules! with_settings {
    ($($item:tt)*) => {
        $crate::pricing::add_settings! {
            [
                /// The curve that losses are discounted on.
                pub discount: $crate::Discount = $crate::Discount::default(),
                /// With it, FCA, FBA and FVA are priced too.
                pub funding: Option<$crate::pricing::Funding> = None,
                /// Holds each party's terms at today's rating, with no termination, while its credit still migrates.
                pub freeze_triggers: bool = false,
                /// How the ratings are averaged over.
                pub estimator: $crate::choices::Estimator = $crate::choices::Estimator::Integrated,
                /// The seed of the rating paths, where any are drawn. In a book, each set's own is
                /// [`seed_of`](crate::book::seed_of) its name and this.
                pub seed: u64 = 0,
                /// The margin period of risk in years. Without one, a default meets the collateral of the date before.
                /// In a book, it is the lag of the lagged cubes that have none of their own.
                pub margin_period: Option<f64> = None,
                /// Gives each party without a curve of its own the market's curve for its rating, from its model.
                pub(crate) rating_curves: bool = false,
                /// The preset that the other settings started from. It is only reported; see `DealSettings::new`.
                pub(crate) preset: Option<$crate::choices::PricingPreset> = None,
            ]
            $($item)*
        }
    };
}

macro_rules! add_settings {
    ([$($(#[$doc:meta])* $vis:vis $setting:ident: $kind:ty = $default:expr,)*] Self { $($own:tt)* }) => {
        Self { $($own)* $($setting: $default,)* }
    };
    ([$($(#[$doc:meta])* $vis:vis $setting:ident: $kind:ty = $default:expr,)*] DealSettings) => {
        /// How a netting set is priced, whoever its parties are. Give it to a deal or to a book with `set`.
        #[derive(Clone)]
        #[non_exhaustive]
        pub struct DealSettings {
            $($(#[$doc])* pub $setting: $kind,)*
        }
    };
    (
        [$($(#[$doc:meta])* $vis:vis $setting:ident: $kind:ty = $default:expr,)*]
        $(#[$attribute:meta])* pub struct $name:ident { $($own:tt)* }
    ) => {
        $(#[$attribute])*
        pub struct $name {
            $($own)*
            $($(#[$doc])* $vis $setting: $kind,)*
        }

        impl $name {
            /// A copy of its settings.
            pub fn settings(&self) -> $crate::pricing::DealSettings {
                $crate::pricing::DealSettings { $($setting: Clone::clone(&self.$setting),)* }
            }

            fn store(&mut self, settings: $crate::pricing::DealSettings) {
                $(self.$setting = settings.$setting;)*
            }
        }
    };
}

pub(crate) use {add_settings, with_settings};

with_settings!(DealSettings);

impl DealSettings {
    /// A preset's settings. Without one, the estimator is the integrated one. Nothing is discounted.
    pub fn new(preset: Option<PricingPreset>) -> Self {
        let defaults = with_settings!(Self {});
        match preset {
            Some(PricingPreset::Desk) => {
                Self { rating_curves: true, estimator: Estimator::Controlled, preset, ..defaults }
            }
            None => defaults,
        }
    }
}
