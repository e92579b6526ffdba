//! Exposure cubes: a netting set's simulated values, path by path.

mod across;
mod array;
pub mod block;
mod dates;
mod down;
pub mod file;
mod given;
mod header;
mod held;
mod layout;
mod long;
mod names;
mod numbers;
mod ore;
mod ore_end;
mod ore_native;
mod ore_samples;
mod path_line;
mod rows;
mod sample;
mod sets;

use std::fmt;

use super::error::{Origin, Result};
use super::options::Options;
use super::source::{Progress, Source};
use across::Across;
use array::Streamed;
use block::RawBlock;
use file::Contents;
use held::Held;
use sets::Keep;

const NO_PATHS: &str = "there are no paths; add one row for each below the dates";

/// How a cube's file is laid out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CubeLayout {
    /// A row for each path.
    DatesAcross,
    /// A row for each date.
    DatesDown,
    /// A line for each value, with its path and its date.
    Long,
    /// ORE's `netcube.csv`.
    OreNet,
    /// ORE's `rawcube.csv`, whose trades are summed.
    OreRaw,
    /// ORE's own `cube.csv.gz`.
    OreNative,
}

impl CubeLayout {
    /// A name for programs, such as `dates-across`.
    pub fn name(self) -> &'static str {
        match self {
            Self::DatesAcross => "dates-across",
            Self::DatesDown => "dates-down",
            Self::Long => "long",
            Self::OreNet => "ore-net",
            Self::OreRaw => "ore-raw",
            Self::OreNative => "ore-native",
        }
    }
}

impl fmt::Display for CubeLayout {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::DatesAcross => "a row for each path",
            Self::DatesDown => "a row for each date",
            Self::Long => "a line for each value",
            Self::OreNet => "ORE's net cube",
            Self::OreRaw => "ORE's cube of trades",
            Self::OreNative => "ORE's native cube",
        })
    }
}

/// An open cube in any [layout](CubeLayout): first its dates, then its paths in blocks.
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
    dates: Vec<f64>,
    layout: CubeLayout,
    netting_set: Option<String>,
    body: Body,
    /// How many paths have been handed out.
    taken: usize,
    /// The buffers of [`Cube::read_block`].
    spare: RawBlock,
}

enum Body {
    Text(Box<Across>, Progress),
    Array(Streamed, Origin),
    Held(Held, Origin),
}

impl Cube {
    /// Reads a cube with a row for each path as far as its dates. Any other is read and checked whole.
    pub fn open(source: &Source, options: &Options) -> Result<Self> {
        let wanted = options.netting_set.as_deref().map(str::trim);
        file::read(source, options, wanted.map_or(Keep::First, Keep::Named)).and_then(|contents| match contents {
            Contents::One(cube) => Ok(cube.noting_needless(wanted)),
            Contents::Sets(sets) => sets.cube(wanted),
        })
    }

    fn new(dates: Vec<f64>, layout: CubeLayout, body: Body) -> Self {
        Self { dates, layout, netting_set: None, body, taken: 0, spare: RawBlock::default() }
    }

    fn noting_needless(mut self, netting_set: Option<&str>) -> Self {
        let origin = match &mut self.body {
            Body::Text(text, _) => &mut text.rows.numbers.origin,
            Body::Array(_, origin) | Body::Held(_, origin) => origin,
        };
        if netting_set.is_some() {
            origin.note("a plain cube holds one netting set, so --netting-set has no effect");
        }
        self
    }

    fn origin(&self) -> &Origin {
        match &self.body {
            Body::Text(text, _) => text.rows.origin(),
            Body::Array(_, origin) | Body::Held(_, origin) => origin,
        }
    }

    /// The file, as messages name it.
    pub fn file(&self) -> &str {
        &self.origin().file
    }

    /// Two or more times in years, rising from zero.
    pub fn dates(&self) -> &[f64] {
        &self.dates
    }

    /// How the file was found to be laid out.
    pub fn layout(&self) -> CubeLayout {
        self.layout
    }

    /// Whether the values are already divided by the numeraire, as ORE's are. They must not be discounted again.
    pub fn is_discounted(&self) -> bool {
        matches!(self.layout, CubeLayout::OreNet | CubeLayout::OreRaw | CubeLayout::OreNative)
    }

    /// The netting set that was read from an ORE cube.
    pub fn netting_set(&self) -> Option<&str> {
        self.netting_set.as_deref()
    }

    /// Replaces `block` with the next paths, one after another, and returns how many: zero at the end.
    ///
    /// Only the last block has fewer than `max_paths`, which counts as at least one. Every value is finite, and a cube
    /// without paths is an error. A plain cube is checked as it is read, so any call may fail; stop if one does.
    pub fn read_block(&mut self, max_paths: usize, block: &mut Vec<f64>) -> Result<usize> {
        let mut raw = std::mem::take(&mut self.spare);
        // The caller's memory is filled in place, where the file holds the values as they are.
        std::mem::swap(&mut raw.values, block);
        let paths = self.take_block(max_paths, &mut raw)?;
        raw.parse(block)?;
        self.spare = raw;
        Ok(paths)
    }

    /// The quick half of [`Cube::read_block`], which threads take in turn. Each then calls [`RawBlock::parse`]
    /// on its own.
    pub fn take_block(&mut self, max_paths: usize, raw: &mut RawBlock) -> Result<usize> {
        let wanted = max_paths.max(1);
        raw.start(self.file(), self.taken, self.dates.len());
        let paths = match &mut self.body {
            Body::Text(text, _) => text.take(wanted, raw)?,
            Body::Array(array, origin) => array.take(wanted, raw, origin)?,
            Body::Held(held, _) => raw.borrow(held, wanted),
        };
        self.taken += paths;
        Ok(paths)
    }

    /// The share of the cube handed out so far, from 0 to 1, for a progress bar. It is unknown for text in a pipe.
    pub fn progress(&self) -> Option<f64> {
        match &self.body {
            Body::Text(_, progress) => progress.share(),
            Body::Array(array, _) => Some(self.taken as f64 / array.paths as f64),
            Body::Held(held, _) => Some(self.taken as f64 / held.paths as f64),
        }
    }

    /// What the user should be told. Reading may add more, so show them after the last block.
    pub fn notes(&self) -> &[String] {
        &self.origin().notes
    }
}
