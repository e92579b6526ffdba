//! NumPy's `.npy` files: a short header, and then an array's bytes.

use std::io::{self, Read};

use crate::input::cell::date;
use crate::input::error::{Error, Origin, Result, quoted};
use crate::input::memory;

pub const MAGIC: &[u8] = b"\x93NUMPY";
const MAX_HEADER_BYTES: usize = 1 << 16;
/// Values are read this many at a time, so that memory follows the file's size and not the shape that it claims.
const CHUNK_VALUES: usize = 1 << 18;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Element {
    F64,
    F32,
    I64,
    I32,
    /// A `datetime64`, of which this many make a day.
    Date(i64),
}

/// An array of one or two dimensions, read as far as its values. One dimension is one row.
pub struct Array {
    pub rows: usize,
    pub columns: usize,
    /// Whether the values come a column at a time.
    pub by_column: bool,
    element: Element,
    is_swapped: bool,
    bytes: Box<dyn Read + Send>,
    narrow: Vec<u32>,
}

impl Array {
    pub fn open(mut bytes: Box<dyn Read + Send>, origin: &Origin) -> Result<Self> {
        let header = header_text(&mut bytes).map_err(|error| cut_short(origin, &error))?;
        let damaged = || origin.unreadable("the .npy header is damaged; save the array again with numpy.save");
        let entry = |key: &str| Some(header.split_once(key)?.1.split_once(':')?.1.trim_start());
        let kind = entry("descr").ok_or_else(damaged)?.split(['\'', '"']).nth(1).unwrap_or_default();
        let element = match kind.split_at_checked(1) {
            Some(("<" | ">", "f8")) => Element::F64,
            Some(("<" | ">", "f4")) => Element::F32,
            Some(("<" | ">", "i8")) => Element::I64,
            Some(("<" | ">", "i4")) => Element::I32,
            _ => kind
                .get(1..)
                .and_then(|kind| date::ticks_a_day(kind.strip_prefix("M8")?))
                .map(Element::Date)
                .ok_or_else(|| {
                    origin.invalid(format!("the array holds {}; save it as float64 or float32", quoted(kind)))
                })?,
        };
        let sizes = entry("shape").and_then(|rest| rest.strip_prefix('(')?.split_once(')')).ok_or_else(damaged)?.0;
        let shape = sizes.split(',').map(|size| size.trim().trim_end_matches('L')).filter(|size| !size.is_empty());
        let mut shape: Vec<usize> = shape.map(|size| size.parse().map_err(|_| damaged())).collect::<Result<_>>()?;
        while let Some(lone) = shape.iter().position(|&size| size == 1).filter(|_| shape.len() > 2) {
            shape.remove(lone);
        }
        let (rows, columns) = match *shape {
            [columns] if columns > 0 => (1, columns),
            [rows, columns] if rows.checked_mul(columns).is_some_and(|values| values > 0) => (rows, columns),
            _ => {
                let problem = format!("the array's shape is {}; save one table of rows and columns", quoted(sizes));
                return Err(origin.invalid(problem));
            }
        };
        if matches!(element, Element::Date(_)) && rows.min(columns) > 1 {
            return Err(origin.invalid("the array holds only dates; save the values as float64 or float32"));
        }
        let by_column = entry("fortran_order").ok_or_else(damaged)?.starts_with("True");
        let is_swapped = kind.starts_with('>') != cfg!(target_endian = "big");
        Ok(Self { rows, columns, by_column, element, is_swapped, bytes, narrow: Vec::new() })
    }

    /// A value in the fewest digits that give it back, so that a 32-bit 0.2 is 0.2.
    pub fn text(&self, value: f64) -> String {
        match self.element {
            Element::F32 => (value as f32).to_string(),
            Element::Date(_) => date::of_unix_day(value as i64),
            _ => value.to_string(),
        }
    }

    /// Fills `values` with the next ones, in the file's order. 64-bit floats are read in place.
    pub fn read(&mut self, values: &mut [f64], origin: &Origin) -> Result<()> {
        let is_swapped = self.is_swapped;
        if matches!(self.element, Element::F64 | Element::I64 | Element::Date(_)) {
            self.bytes.read_exact(bytemuck::cast_slice_mut(values)).map_err(|error| cut_short(origin, &error))?;
            if is_swapped {
                values.iter_mut().for_each(|value| *value = f64::from_bits(value.to_bits().swap_bytes()));
            }
            if self.element != Element::F64 {
                let unit = if let Element::Date(a_day) = self.element { a_day } else { 1 };
                values.iter_mut().for_each(|value| *value = (value.to_bits() as i64).div_euclid(unit) as f64);
            }
            return Ok(());
        }
        self.narrow.resize(values.len(), 0);
        self.bytes.read_exact(bytemuck::cast_slice_mut(&mut self.narrow)).map_err(|error| cut_short(origin, &error))?;
        if is_swapped {
            self.narrow.iter_mut().for_each(|bits| *bits = bits.swap_bytes());
        }
        let pairs = values.iter_mut().zip(&self.narrow);
        match self.element {
            Element::F32 => pairs.for_each(|(value, &bits)| *value = f32::from_bits(bits).into()),
            _ => pairs.for_each(|(value, &bits)| *value = (bits as i32).into()),
        }
        Ok(())
    }

    /// Reads on until `values`, which holds those read so far, has the whole array.
    pub fn read_rest(&mut self, values: &mut Vec<f64>, origin: &Origin) -> Result<()> {
        memory::reserve(values, self.rows * self.columns - values.len(), origin)?;
        while let left @ 1.. = self.rows * self.columns - values.len() {
            let start = values.len();
            values.resize(start + left.min(CHUNK_VALUES), 0.0);
            self.read(&mut values[start..], origin)?;
        }
        self.finish(origin)
    }

    /// Reading to the very end also makes gzip check its sum.
    pub fn finish(&mut self, origin: &Origin) -> Result<()> {
        match self.bytes.read(&mut [0]).map_err(|error| cut_short(origin, &error))? {
            0 => Ok(()),
            _ => Err(origin.invalid("there is more after the array; save one array to a file")),
        }
    }
}

fn header_text(bytes: &mut impl Read) -> io::Result<String> {
    let (mut start, mut length) = ([0; 8], [0; 4]);
    bytes.read_exact(&mut start)?;
    let major_version = start[MAGIC.len()];
    bytes.read_exact(&mut length[..if major_version == 1 { 2 } else { 4 }])?;
    let length = u32::from_le_bytes(length) as usize;
    if length > MAX_HEADER_BYTES {
        return Err(io::Error::other("the .npy header is damaged"));
    }
    let mut text = vec![0; length];
    bytes.read_exact(&mut text)?;
    Ok(String::from_utf8_lossy(&text).into_owned())
}

fn cut_short(origin: &Origin, error: &io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => origin.unreadable("the .npy file is cut short; save the array again"),
        _ => origin.unreadable(format!("cannot read it: {error}")),
    }
}
