//! Tells what kind of cube a file holds, and serves the netting sets of one that holds several.

use std::sync::{Mutex, PoisonError};

use super::layout::{self, Layout};
use super::rows::{MAX_NOTED_LINES, Rows};
use super::sets::{Keep, Sets};
use super::{Cube, across, array, down, given, long, ore, ore_native, sample};
use crate::input::cell::{Cell, words};
use crate::input::error::{Origin, Result};
use crate::input::file::{self, Opened};
use crate::input::options::Options;
use crate::input::source::Source;

/// Headings that tell the separator of ORE's files, which may start with many lines of comments.
const ORE_HEADINGS: [&str; 3] = ["dateindex", "sample", "depth"];

pub(super) enum Contents {
    One(Box<Cube>),
    Sets(Box<dyn Sets>),
}

pub(super) fn read(source: &Source, options: &Options, keep: Keep<'_>) -> Result<Contents> {
    let Opened { contents, origin, mut progress } = file::open(source, options, &ORE_HEADINGS)?;
    let one = |cube: Cube| Contents::One(Box::new(cube));
    let mut rows = match contents {
        file::Contents::Array(array, dates) => {
            let own =
                dates.filter(|_| options.dates.is_none()).map(|dates| given::beside_array(&dates, options, &origin));
            return array::read(array, own.transpose()?.or(given::read(options)?), options, origin).map(one);
        }
        file::Contents::Parquet(rows) => {
            progress = rows.progress();
            Rows::of_parquet(rows, options, origin)?
        }
        file::Contents::Text(records) => Rows::of_text(records, options, origin)?,
        file::Contents::Sheet(grid) => Rows::of_sheet(grid, options, origin),
    };
    let (mut preamble, mut above) = (ore_native::Preamble::default(), None);
    while rows.advance()? {
        if preamble.is_complete_with(&rows)? {
            return Ok(Contents::Sets(Box::new(ore_native::read(rows, preamble, keep, options)?)));
        }
        let cells = sample::leading_cells(&rows.record);
        doubt_unit(&cells, &mut rows.numbers.origin);
        if let Some(columns) = ore::Columns::find(&cells, &rows)? {
            return Ok(Contents::Sets(Box::new(ore::read(rows, &columns, keep, options)?)));
        }
        if let Some(columns) = long::Columns::find(&cells, &mut rows.numbers.origin)? {
            return long::read(rows, &columns, given::read(options)?, options).map(one);
        }
        if sample::starts_table(&cells, rows.next_filled()?) {
            let given = given::read(options)?;
            return match layout::decide(&mut rows, above, given.as_ref(), options)? {
                Layout::Across(header) => across::read(rows, header, given, options, progress).map(one),
                Layout::Down(header) => down::read(rows, &header, given, options).map(one),
            };
        }
        rows.skip()?;
        if cells.iter().any(|cell| !cell.is_empty()) {
            above = Some(rows.record.clone());
        }
    }
    let problem = "there is no row of dates; start with the dates in years, such as 0,0.25,0.5, or with ORE's header";
    Err(rows.origin().invalid(problem))
}

/// Values in millions would meet thresholds that are written in full.
fn doubt_unit(cells: &[Cell], origin: &mut Origin) {
    // The comments of ORE's native cube list its trades' names.
    let says_so = |cell: &&Cell| cell.is_text() && !cell.text.starts_with('#') && words::states_multiple(&cell.text);
    if let Some(cell) = cells.iter().find(says_so).filter(|_| origin.notes.len() < MAX_NOTED_LINES) {
        origin.warn_of_multiple(&cell.text);
    }
}

/// A cube's file, read once for all the netting sets that it holds. Threads may share it.
pub struct CubeFile {
    source: Source,
    options: Options,
    sets: Option<Box<dyn Sets>>,
    /// A plain cube is handed out once, and opened again for any later call.
    plain: Mutex<Option<Box<Cube>>>,
}

impl CubeFile {
    /// Reads one of ORE's cubes whole, and any other as [`Cube::open`] does. The options' netting set is not used.
    pub fn open(source: &Source, options: &Options) -> Result<Self> {
        let (sets, plain) = match read(source, options, Keep::All)? {
            Contents::One(cube) => (None, Some(cube)),
            Contents::Sets(sets) => (Some(sets), None),
        };
        let options = Options { netting_set: None, ..options.clone() };
        Ok(Self { source: source.clone(), options, sets, plain: Mutex::new(plain) })
    }

    /// The names of an ORE cube's netting sets. A plain cube has none.
    pub fn netting_sets(&self) -> Vec<&str> {
        self.sets.as_ref().map(|sets| sets.names()).unwrap_or_default()
    }

    /// The cube of this netting set, or of the file's only one. A plain cube is the same whatever the name.
    pub fn cube(&self, netting_set: Option<&str>) -> Result<Cube> {
        if let Some(sets) = &self.sets {
            return sets.cube(netting_set.map(str::trim));
        }
        let unread = self.plain.lock().unwrap_or_else(PoisonError::into_inner).take();
        unread.map_or_else(|| Cube::open(&self.source, &self.options), |cube| Ok(*cube))
    }
}
