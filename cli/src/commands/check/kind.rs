//! The kinds of input.

use clap::ValueEnum;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Kind {
    Matrix,
    Generator,
    Pd,
    Spreads,
    OwnPd,
    OwnSpreads,
    Discount,
    Funding,
    Thresholds,
    Csa,
    Cube,
    Portfolio,
    Book,
    Model,
}

impl Kind {
    /// As `--as` takes it.
    pub fn name(self) -> String {
        self.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
    }

    pub fn in_words(self) -> &'static str {
        match self {
            Self::Matrix => "a transition matrix",
            Self::Generator => "a generator",
            Self::Pd => "default probabilities by rating",
            Self::Spreads => "CDS spreads by rating",
            Self::OwnPd => "one name's default probabilities",
            Self::OwnSpreads => "one name's CDS spreads",
            Self::Discount => "a discount curve",
            Self::Funding => "funding spreads",
            Self::Thresholds => "thresholds",
            Self::Csa => "a CSA",
            Self::Cube => "an exposure cube",
            Self::Portfolio => "a Brownian portfolio",
            Self::Book => "a book of netting sets",
            Self::Model => "a model",
        }
    }
}
