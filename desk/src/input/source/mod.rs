//! Where a file's bytes come from.

mod gzip;

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::input::error::{Origin, Result};

/// A file to read. It is opened only by a reader, and read once from start to end, so it may be a pipe.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    place: Place,
    sheet: Option<String>,
    /// What follows the `#` may end in the name whose curve is wanted.
    takes_name: bool,
}

#[derive(Clone, Debug)]
enum Place {
    Path(PathBuf),
    StandardInput,
    Bytes(Arc<[u8]>),
    Values(Arc<[Vec<Value>]>),
}

/// What is asked for in a file or in one of its sheets.
#[derive(Clone, Default)]
pub struct Pick {
    /// One of several tables, from one.
    pub table: Option<usize>,
    /// One of several names' curves.
    pub name: Option<String>,
}

/// A cell of a table in memory.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A cell with nothing in it.
    Empty,
    /// A number, which is read to the bit.
    Number(f64),
    /// A label, a tenor or a date, or a number as people write it.
    Text(String),
}

impl Source {
    /// A path as typed on a command line. `-` is standard input, and `FILE#SHEET` picks a workbook's sheet
    /// unless a file has that very name.
    pub fn path(path: impl AsRef<Path>) -> Self {
        let path = path.as_ref();
        if path == Path::new("-") {
            return Self::new("standard input", Place::StandardInput);
        }
        let whole = |path: &Path| Self::new(&path.display().to_string(), Place::Path(path.into()));
        let text = path.to_str().filter(|_| !path.exists()).unwrap_or_default();
        let mut splits = text.rmatch_indices('#').map(|(at, _)| (Path::new(&text[..at]), &text[at + 1..]));
        splits
            .find(|(file, _)| file.exists())
            .map_or_else(|| whole(path), |(file, sheet)| whole(file).with_sheet(sheet))
    }

    /// Bytes in memory, which messages call `name`.
    pub fn bytes(name: &str, bytes: impl AsRef<[u8]>) -> Self {
        Self::new(name, Place::Bytes(bytes.as_ref().into()))
    }

    /// A table in memory, such as a data frame with its labels, laid out as in a file. Messages count its rows
    /// as lines.
    pub fn table(name: &str, rows: impl IntoIterator<Item = impl IntoIterator<Item = Value>>) -> Self {
        let rows = rows.into_iter().map(|row| row.into_iter().collect()).collect();
        Self::new(name, Place::Values(rows))
    }

    fn new(name: &str, place: Place) -> Self {
        Self { name: name.to_owned(), place, sheet: None, takes_name: false }
    }

    /// Reads this sheet of a workbook, whatever the options say. A number picks one of several tables in a file, and
    /// `SHEET#2` one of those in a sheet. For one name's own curve, a last part may pick the name, as in `SHEET#ACME`.
    #[must_use]
    pub fn with_sheet(self, sheet: &str) -> Self {
        Self { sheet: Some(sheet.to_owned()), ..self }
    }

    /// The file's name in messages, without the sheet.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The file on disk, if it is one.
    pub fn location(&self) -> Option<&Path> {
        match &self.place {
            Place::Path(path) => Some(path),
            Place::StandardInput | Place::Bytes(_) | Place::Values(_) => None,
        }
    }

    /// The sheet that was asked for with this file.
    pub fn sheet(&self) -> Option<&str> {
        self.sheet.as_deref()
    }

    /// The same file, as one from which one name's curve is read.
    pub(super) fn of_one_name(&self) -> Self {
        Self { takes_name: true, ..self.clone() }
    }

    /// What `text`, which follows the file or its sheet and a `#`, picks. `None` if it can pick nothing here.
    pub(super) fn pick(&self, text: &str) -> Option<Pick> {
        let (first, rest) = text.split_once('#').unwrap_or((text, ""));
        let (table, name) = first.parse().map_or((None, text), |number| (Some(number), rest));
        let name = Some(name.trim()).filter(|name| !name.is_empty()).map(str::to_owned);
        (self.takes_name || name.is_none()).then_some(Pick { table, name })
    }

    pub(super) fn values(&self) -> Option<&[Vec<Value>]> {
        if let Place::Values(rows) = &self.place { Some(rows) } else { None }
    }

    /// The bytes, unpacked if they are gzipped.
    pub(super) fn open(&self) -> Result<(Box<dyn Read + Send>, Progress, Origin)> {
        let origin = Origin::new(&self.name);
        let (bytes, size): (Box<dyn Read + Send>, _) = match &self.place {
            Place::StandardInput => (Box::new(io::stdin()), None),
            Place::Bytes(bytes) => (Box::new(Cursor::new(Arc::clone(bytes))), Some(bytes.len() as u64)),
            Place::Path(path) => {
                let file = File::open(path).map_err(|error| origin.unreadable(format!("cannot open it: {error}")))?;
                let size = file.metadata().ok().filter(|about| about.is_file()).map(|about| about.len());
                (Box::new(file), size)
            }
            Place::Values(_) => return Err(origin.unreadable("this is a table, where text is expected")),
        };
        let progress = Progress { size, read: Arc::default() };
        let bytes = gzip::unpacked(Stream { bytes, progress: progress.clone() });
        Ok((bytes.map_err(|error| origin.unreadable(format!("cannot read it: {error}")))?, progress, origin))
    }
}

struct Stream {
    bytes: Box<dyn Read + Send>,
    progress: Progress,
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(buffer)?;
        self.progress.advance(count as u64);
        Ok(count)
    }
}

/// Follows a stream from outside the decoders that own it.
#[derive(Clone, Default)]
pub struct Progress {
    /// Unknown for a pipe.
    pub size: Option<u64>,
    read: Arc<AtomicU64>,
}

impl Progress {
    /// For work of this many steps.
    pub fn of(size: u64) -> Self {
        Self { size: Some(size), read: Arc::default() }
    }

    pub fn advance(&self, steps: u64) {
        self.read.fetch_add(steps, Ordering::Relaxed);
    }

    pub fn share(&self) -> Option<f64> {
        self.size.map(|size| (self.read.load(Ordering::Relaxed) as f64 / size.max(1) as f64).min(1.0))
    }
}
