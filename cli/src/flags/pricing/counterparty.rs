//! The counterparty's own curve and wrong-way risk, which a book has in its rows.

use std::cell::OnceCell;
use std::path::PathBuf;

use rxva_desk::choices::Stress;
use rxva_desk::pricing::WrongWay;

use crate::flags::credit::OwnCredit;

#[derive(clap::Args)]
pub struct CounterpartyFlags {
    /// The counterparty's own cumulative default probabilities by tenor [default: its rating's]
    #[arg(long, value_name = "FILE", group = "counterparty_curve")]
    counterparty_pd: Option<PathBuf>,
    /// Its own CDS par spreads by tenor, in place of --counterparty-pd
    #[arg(long, value_name = "FILE", group = "counterparty_curve")]
    counterparty_spreads: Option<PathBuf>,
    /// Its name in that file, where the file has the curves of several; FILE#NAME does the same
    #[arg(long, value_name = "NAME", requires = "counterparty_curve")]
    counterparty_name: Option<String>,
    /// That file as `FILE#NAME`.
    #[arg(skip)]
    named_curve: OnceCell<PathBuf>,
    /// Multiply the counterparty's rates by F for each A that the exposure rises, such as 2@10e6; F < 1 is right-way
    #[arg(long, value_name = "F@A", allow_hyphen_values = true)]
    wrong_way: Option<WrongWay>,
}

impl CounterpartyFlags {
    pub fn under(&self, stress: Option<Stress>) -> OwnCredit<'_> {
        let [pd, spreads] = [&self.counterparty_pd, &self.counterparty_spreads].map(|file| {
            let (file, name) = (file.as_deref()?, self.counterparty_name.as_ref());
            let with_name = |name| self.named_curve.get_or_init(|| format!("{}#{name}", file.display()).into());
            Some(name.map_or(file, |name| with_name(name).as_path()))
        });
        OwnCredit { pd, spreads, wrong_way: self.wrong_way, stress }
    }
}
