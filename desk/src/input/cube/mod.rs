//! Exposure cubes: a netting set's simulated values, path by path.

mod calendar;
mod ore;
mod ore_samples;
mod plain;
mod plain_header;
mod rows;

use super::cell::Cell;
use super::error::Result;
use super::file::source::{Progress, Source};
use super::options::Options;
use ore_samples::OreCube;
use plain::PlainCube;
use rows::Rows;

/// An open cube, either plain CSV or ORE's `netcube.csv`: first its dates, then its paths in blocks.
///
/// ```
/// use rxva_desk::input::{Cube, Options, Source};
///
/// let source = Source::bytes("cube.csv", "0,0.5,1\n10,12,-3\n10,7,9\n10,11,15");
/// let mut cube = Cube::open(&source, &Options::default())?;
/// assert_eq!(cube.dates(), [0.0, 0.5, 1.0]);
/// let (mut block, mut paths) = (Vec::new(), 0);
/// while cube.read_block(2, &mut block)? > 0 {
///     paths += block.chunks(cube.dates().len()).count();
/// }
/// assert_eq!(paths, 3);
/// # Ok::<(), rxva_desk::input::Error>(())
/// ```
pub struct Cube {
    rows: Rows,
    dates: Vec<f64>,
    format: Format,
    progress: Progress,
}

enum Format {
    Plain(PlainCube),
    Ore(OreCube),
}

impl Cube {
    /// Reads a plain cube as far as its dates. An ORE cube is read and checked whole, since its rows may be in any order.
    pub fn open(source: &Source, options: &Options) -> Result<Self> {
        let (mut rows, progress) = Rows::open(source, options)?;
        while rows.advance()? {
            let cells: Vec<Cell> = rows.cells()?;
            if let Some(columns) = ore::Columns::find(&cells, &rows)? {
                let (dates, cube) = ore::read(&mut rows, &columns, options.netting_set.as_deref())?;
                return Ok(Self { rows, dates, format: Format::Ore(cube), progress });
            }
            if plain_header::is_header(&cells) {
                let (dates, header) = plain_header::read(&cells, &mut rows)?;
                if options.netting_set.is_some() {
                    rows.origin.note("a plain cube holds one netting set, so --netting-set has no effect");
                }
                return Ok(Self { rows, dates, format: Format::Plain(PlainCube::new(header)), progress });
            }
            rows.skip()?;
        }
        Err(rows.origin.invalid(
            "there is no row of dates; start with the dates in years, such as 0,0.25,0.5, or with ORE's header",
        ))
    }

    /// The file, as messages name it.
    pub fn file(&self) -> &str {
        &self.rows.origin.file
    }

    /// Two or more times in years, rising from zero.
    pub fn dates(&self) -> &[f64] {
        &self.dates
    }

    /// Whether the values are already divided by the numeraire, as ORE's are. They must not be discounted again.
    pub fn is_discounted(&self) -> bool {
        matches!(self.format, Format::Ore(_))
    }

    /// The netting set that was read from an ORE cube.
    pub fn netting_set(&self) -> Option<&str> {
        match &self.format {
            Format::Plain(_) => None,
            Format::Ore(cube) => Some(&cube.netting_set),
        }
    }

    /// Replaces `block` with the next paths, one after another, and returns how many: zero at the end.
    ///
    /// Only the last block has fewer than `max_paths`, which counts as at least one. Every value is finite, and a cube
    /// without paths is an error. A plain cube is checked as it is read, so any call may fail; stop if one does.
    pub fn read_block(&mut self, max_paths: usize, block: &mut Vec<f64>) -> Result<usize> {
        block.clear();
        for paths in 0..max_paths.max(1) {
            let found = match &mut self.format {
                Format::Plain(cube) => cube.append_path(&mut self.rows, block)?,
                Format::Ore(cube) => cube.append_path(block),
            };
            if !found {
                return Ok(paths);
            }
        }
        Ok(max_paths.max(1))
    }

    /// The share of the cube handed out so far, from 0 to 1, for a progress bar. It is unknown for a plain cube in a pipe.
    pub fn progress(&self) -> Option<f64> {
        match &self.format {
            Format::Plain(_) => self.progress.share(),
            Format::Ore(cube) => Some(cube.progress()),
        }
    }

    /// What the user should be told. Reading may add more, so show them after the last block.
    pub fn notes(&self) -> &[String] {
        &self.rows.origin.notes
    }
}
