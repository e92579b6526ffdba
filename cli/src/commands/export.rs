//! `rxva export`.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use anyhow::{Result, ensure};

use crate::flags::Reader;
use crate::output;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  rxva export model.json --out model.bin")]
pub struct Export {
    /// A model that `rxva calibrate` wrote
    model: PathBuf,
    /// Where to write the bytes
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
}

impl Export {
    pub fn run(self) -> Result<()> {
        let mut reader = Reader::default();
        let model = crate::flags::read_model(&self.model, &mut reader)?;
        let destination = reader.destination(&self.out)?;
        let at_terminal = destination.is_standard_output() && io::stdout().is_terminal();
        ensure!(!at_terminal, "the bytes would garble the terminal; pass --out a file or a pipe");
        let mut bytes = vec![0; model.chains().byte_len()];
        model.chains().save(&mut bytes).map_err(|error| model.explain(error))?;
        destination.write(&bytes)?;
        let states = model.scale().labels().iter().enumerate().map(|(index, label)| format!("{index} is {label}"));
        output::note(format!("the bytes hold no names: state {}", states.collect::<Vec<_>>().join(", ")));
        Ok(())
    }
}
