//! The flags that settle how a file is read, and the record of which files a run has read.

use std::path::{Path, PathBuf};

use rxva_desk::input::{Date, DatesRun, DecimalMark, Encoding, Options, Source, TimeUnit};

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
    /// What a curve's tenors count where they are bare whole numbers [default: years]
    #[arg(long, value_name = "days|weeks|months|years")]
    tenor_unit: Option<TimeUnit>,
    /// A state of the matrices that is default, where its label does not say; repeat for more
    #[arg(long, value_name = "NAME")]
    default_state: Vec<String>,
    /// Count a grade that is entered but has no row as its neighbour
    #[arg(long)]
    merge_empty_grades: bool,
    /// A cube's dates, such as 0,3m,6m,1y, or a file of them [default: its first row or column]
    #[arg(long, value_name = "LIST|FILE")]
    dates: Option<PathBuf>,
    /// Which way a cube's dates run [default: detected]
    #[arg(long, value_name = "dates-across|dates-down")]
    cube_layout: Option<DatesRun>,
    /// What a cube's dates count where they are bare numbers [default: years]
    #[arg(long, value_name = "days|weeks|months|years")]
    cube_time_unit: Option<TimeUnit>,
}

impl ReadingFlags {
    pub fn reader(&self) -> Reader {
        let mut reader = Reader::default();
        let dates = self.dates.as_deref().map(|dates| match dates.to_str() {
            Some(list) if list.contains(',') && !dates.exists() => Source::bytes("--dates", list.replace(',', "\n")),
            _ => reader.source(dates),
        });
        reader.options = Options {
            sheet: self.sheet.clone(),
            encoding: self.encoding,
            decimal: self.decimal,
            as_of: self.as_of,
            tenor_unit: self.tenor_unit,
            default_states: self.default_state.clone(),
            merge_empty_grades: self.merge_empty_grades,
            dates,
            cube_layout: self.cube_layout,
            cube_time_unit: self.cube_time_unit,
            ..Options::default()
        };
        reader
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

    /// The destination of each of these flags that was given. No two may be the same.
    pub fn destinations<const N: usize>(
        &self,
        flags: [(&str, &Option<PathBuf>); N],
    ) -> anyhow::Result<[Option<Destination>; N]> {
        let mut found = [const { None::<Destination> }; N];
        for (index, (flag, path)) in flags.into_iter().enumerate() {
            let Some(path) = path else { continue };
            let destination = self.destination(path)?;
            let same =
                found.iter().position(|other| other.as_ref().is_some_and(|other| other.is_same_as(&destination)));
            if let Some((other, _)) = same.map(|at| flags[at]) {
                anyhow::bail!("{other} and {flag} name the same file");
            }
            found[index] = Some(destination);
        }
        Ok(found)
    }
}
