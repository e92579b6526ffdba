//! The flags that settle how a file is read, and the record of which files a run has read.

use std::path::{Path, PathBuf};

use crate::input::{Date, DecimalMark, Encoding, Options, Source};
use crate::output::Destination;

#[derive(clap::Args)]
#[command(next_help_heading = "Reading files")]
pub struct ReadingFlags {
    /// The sheet to read in workbooks that have several; FILE#SHEET picks one for a single file
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// The encoding of text without a byte-order mark, such as windows-1251 [default: detected]
    #[arg(long, value_name = "NAME")]
    encoding: Option<Encoding>,
    /// The decimal mark [default: detected]
    #[arg(long, value_name = "point|comma")]
    decimal: Option<DecimalMark>,
    /// Today's date, such as 2031-03-20, from which calendar dates count
    #[arg(long, value_name = "DATE")]
    as_of: Option<Date>,
}

impl ReadingFlags {
    pub fn reader(&self) -> Reader {
        let options = Options {
            sheet: self.sheet.clone(),
            encoding: self.encoding,
            decimal: self.decimal,
            as_of: self.as_of,
            ..Options::default()
        };
        Reader { options, inputs: Vec::new() }
    }
}

/// Every input goes through here, so that no output can overwrite one.
#[derive(Default)]
pub struct Reader {
    pub options: Options,
    inputs: Vec<PathBuf>,
}

impl Reader {
    pub fn source(&mut self, path: &Path) -> Source {
        let source = Source::path(path);
        self.inputs.extend(source.location().map(Path::to_owned));
        source
    }

    /// Call it once every input is open.
    pub fn destination(&self, path: &Path) -> anyhow::Result<Destination> {
        Destination::new(path, &self.inputs)
    }
}
