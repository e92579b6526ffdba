//! NumPy's `.npz` archives: several named arrays, of which one is read, perhaps beside another of its dates.

use std::io::Cursor;

use super::npy::Array;
use crate::input::cell::{headings, words};
use crate::input::error::{Error, Origin, Result, listed, printable, quoted};
use crate::input::limits::MAX_CUBE_DATES;
use crate::input::memory;

/// Where a zip archive has the length of its first file's name, and the name.
const NAME_LENGTH: usize = 26;
const NAME: usize = 30;
/// Enough of an array's bytes to hold its header.
const HEADER_BYTES: u64 = 4 << 10;
const MAX_ARRAYS: usize = 1000;

type Archive<'a> = zip::ZipArchive<Cursor<&'a [u8]>>;

pub fn is_npz(head: &[u8]) -> bool {
    let Some(&[low, high]) = head.get(NAME_LENGTH..NAME_LENGTH + 2).filter(|_| head.starts_with(b"PK\x03\x04")) else {
        return false;
    };
    head.get(NAME..NAME + usize::from(u16::from_le_bytes([low, high]))).is_some_and(|name| name.ends_with(b".npy"))
}

/// The array that is `wanted`, or else the only one with rows and columns. With it come the dates that the archive
/// has, after their heading.
pub fn read(bytes: &[u8], wanted: Option<&str>, origin: &mut Origin) -> Result<(Array, Option<Vec<String>>)> {
    let mut archive = Archive::new(Cursor::new(bytes)).map_err(|error| damaged(origin, error))?;
    if archive.len() > MAX_ARRAYS {
        return Err(origin.too_large(MAX_ARRAYS, "arrays"));
    }
    let (mut names, mut shapes) = (Vec::new(), Vec::new());
    for index in 0..archive.len() {
        let name = archive.by_index(index).and_then(|file| Ok(file.name()?.trim_end_matches(".npy").to_owned()));
        names.push(name.map_err(|error| damaged(origin, error))?);
        shapes.push(open(&mut archive, index, HEADER_BYTES, origin).ok().map(|array| (array.rows, array.columns)));
    }
    let is_chosen = |&at: &usize| match wanted {
        Some(name) => names[at] == name,
        None => names.len() == 1 || shapes[at].is_some_and(|(rows, columns)| rows.min(columns) > 1),
    };
    let [chosen] = (0..names.len()).filter(is_chosen).collect::<Vec<_>>()[..] else {
        return Err(origin.ambiguous(format!("it holds the arrays {}; pick one of them as FILE#NAME", listed(&names))));
    };
    let array = open(&mut archive, chosen, u64::MAX, origin)?;
    let could_be_dates = |&at: &usize| {
        let length = shapes[at].filter(|&(rows, columns)| rows.min(columns) == 1).map(|(rows, columns)| rows * columns);
        let is_named = headings::is_time(&names[at]) || words::mentions(&names[at], "grid arr");
        at != chosen
            && is_named
            && length.is_some_and(|length| length <= MAX_CUBE_DATES && [array.rows, array.columns].contains(&length))
    };
    // Step numbers say less than any other times beside them.
    let dated = (0..names.len()).filter(could_be_dates).min_by_key(|&at| words::mentions(&names[at], "step steps arr"));
    let dates = dated.map(|at| {
        let (mut dates, mut values) = (open(&mut archive, at, u64::MAX, origin)?, Vec::new());
        dates.read_rest(&mut values, origin)?;
        Ok([names[at].clone()].into_iter().chain(values.iter().map(|&value| dates.text(value))).collect())
    });
    let dates = dates.transpose()?;
    if names.len() > 1 {
        origin.file = format!("{}#{}", origin.file, printable(&names[chosen]));
    }
    let ignored: Vec<&String> =
        (0..names.len()).filter(|&at| at != chosen && Some(at) != dated).map(|at| &names[at]).collect();
    if !ignored.is_empty() {
        origin.note(format!("ignored the array {}", listed(ignored)));
    }
    Ok((array, dates))
}

/// Unpacks up to `most` bytes of an array.
fn open(archive: &mut Archive<'_>, index: usize, most: u64, origin: &Origin) -> Result<Array> {
    let (mut file, mut bytes) = (archive.by_index(index).map_err(|error| damaged(origin, error))?, Vec::new());
    let size = file.size().min(most);
    super::require_within_limit(size, origin)?;
    memory::reserve(&mut bytes, size as usize + 1, origin)?;
    // Reading to the very end makes the archive check its sum.
    memory::read_up_to(&mut file, size + 1, &mut bytes, origin)?;
    Array::open(Box::new(Cursor::new(bytes)), origin)
}

fn damaged(origin: &Origin, cause: impl ToString) -> Error {
    origin.unreadable(format!("the .npz file is damaged ({}); save it again", quoted(&cause.to_string())))
}
