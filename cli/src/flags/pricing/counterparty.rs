//! The counterparty's own curve and wrong-way risk, which a book has in its rows.

use std::path::PathBuf;

use rxva_desk::choices::Stress;
use rxva_desk::pricing::WrongWay;

use crate::flags::credit::OwnCredit;

#[derive(clap::Args)]
pub struct CounterpartyFlags {
    /// The counterparty's own cumulative default probabilities by tenor [default: its rating's]
    #[arg(long, value_name = "FILE")]
    counterparty_pd: Option<PathBuf>,
    /// Its own CDS par spreads by tenor, in place of --counterparty-pd
    #[arg(long, value_name = "FILE", conflicts_with = "counterparty_pd")]
    counterparty_spreads: Option<PathBuf>,
    /// Multiply the counterparty's rates by F for each A that the exposure rises, such as 2@10e6; F < 1 is right-way
    #[arg(long, value_name = "F@A", allow_hyphen_values = true)]
    wrong_way: Option<WrongWay>,
}

impl CounterpartyFlags {
    pub fn under(&self, stress: Option<Stress>) -> OwnCredit<'_> {
        let (pd, spreads) = (self.counterparty_pd.as_deref(), self.counterparty_spreads.as_deref());
        OwnCredit { pd, spreads, wrong_way: self.wrong_way, stress }
    }
}
