//! A cube in a `.npy` file, which is laid out like a plain one.

use std::sync::Arc;

use super::block::{Content, RawBlock};
use super::dates;
use super::given::Given;
use super::held::Held;
use super::{Body, Cube, CubeLayout, NO_PATHS};
use crate::input::choices::DatesRun;
use crate::input::error::{Origin, Result};
use crate::input::file::npy::Array;
use crate::input::limits::{MAX_CUBE_DATES, MAX_CUBE_PATHS, MAX_HELD_VALUES};
use crate::input::options::Options;

/// A block grows by this many values at a time, so that memory follows the file's size and not the shape that
/// it claims.
const CHUNK_VALUES: usize = 1 << 19;

/// An array with a row for each path, in the file's order.
pub struct Streamed {
    array: Array,
    pub paths: usize,
    left: usize,
    /// The first path, which was read to see whether it was the dates.
    first_path: Vec<f64>,
}

pub fn read(mut array: Array, given: Option<Given>, options: &Options, mut origin: Origin) -> Result<Cube> {
    let (rows, columns) = (array.rows, array.columns);
    if rows.min(columns) > MAX_CUBE_DATES || rows.max(columns) > MAX_CUBE_PATHS + 1 {
        return Err(origin.too_large(MAX_CUBE_DATES, &format!("dates by {MAX_CUBE_PATHS} paths")));
    }
    let mut values = Vec::new();
    if !array.by_column && columns <= MAX_CUBE_DATES && options.cube_layout != Some(DatesRun::Down) {
        values.resize(columns, 0.0);
        array.read(&mut values, &origin)?;
        if given.as_ref().map_or(rises_from_zero(&values), |given| given.years.len() == columns && rows != columns) {
            let (dates, is_header) = settle_dates(&array, &values, given, options, &mut origin)?;
            let paths = count_paths(rows, is_header, &origin)?;
            let streamed =
                Streamed { array, paths, left: paths, first_path: if is_header { Vec::new() } else { values } };
            return Ok(Cube::new(dates, CubeLayout::DatesAcross, Body::Array(streamed, origin)));
        }
    }
    if rows * columns > MAX_HELD_VALUES {
        return Err(
            origin.too_large(MAX_HELD_VALUES, "values in memory; save it in C order with the dates in its first row")
        );
    }
    array.read_rest(&mut values, &origin)?;
    let (row_stride, column_stride) = if array.by_column { (1, rows) } else { (columns, 1) };
    // One value past the limit shows that an edge is too long to be the dates.
    let edge = |count: usize, stride: usize| -> Vec<f64> {
        (0..count.min(MAX_CUBE_DATES + 1)).map(|at| values[at * stride]).collect()
    };
    let (top, side) = (edge(columns, column_stride), edge(rows, row_stride));
    let (layout, first, lines, path_stride, date_stride) =
        match direction(&top, &side, given.as_ref(), options, &mut origin) {
            DatesRun::Across => (CubeLayout::DatesAcross, top, rows, row_stride, column_stride),
            DatesRun::Down => (CubeLayout::DatesDown, side, columns, column_stride, row_stride),
        };
    let (dates, is_header) = settle_dates(&array, &first, given, options, &mut origin)?;
    let (paths, start) = (count_paths(lines, is_header, &origin)?, usize::from(is_header) * path_stride);
    let held = Held { values: Arc::new(values), paths, start, path_stride, date_stride };
    Ok(Cube::new(dates, layout, Body::Held(held, origin)))
}

fn rises_from_zero(values: &[f64]) -> bool {
    values.len() > 1 && values[0] == 0.0 && values.is_sorted_by(|one, next| one < next)
}

/// From the array's first row and its first column.
fn direction(top: &[f64], side: &[f64], given: Option<&Given>, options: &Options, origin: &mut Origin) -> DatesRun {
    // Today's value is the same on every path.
    let is_today = |edge: &[f64]| edge.iter().skip(1).all(|value| Some(value) == edge.last());
    let is_down = match given.map(|given| given.years.len()) {
        _ if options.cube_layout.is_some() => options.cube_layout == Some(DatesRun::Down),
        None => !rises_from_zero(top) && rises_from_zero(side),
        Some(dates) if top.len() != side.len() => side.len() == dates,
        Some(_) => {
            if is_today(top) == is_today(side) {
                origin.warn(
                    "the array is square, and was read with a row for each path; if not, pass --cube-layout dates-down",
                );
            }
            is_today(top) && !is_today(side)
        }
    };
    if is_down { DatesRun::Down } else { DatesRun::Across }
}

/// The dates, and whether `first` holds them and not a path.
fn settle_dates(
    array: &Array,
    first: &[f64],
    given: Option<Given>,
    options: &Options,
    origin: &mut Origin,
) -> Result<(Vec<f64>, bool)> {
    if first.len() > MAX_CUBE_DATES {
        return Err(origin.too_large(MAX_CUBE_DATES, "dates"));
    }
    if let Some(given) = given {
        let is_header = given.are_repeated_by(first);
        if is_header {
            origin.note("the array starts with its dates, which are not counted as a path");
        } else if first.len() > 2 && rises_from_zero(first) {
            origin
                .warn("its first path rises from 0 as dates do, but --dates gives others; if it is no path, remove it");
        }
        return Ok((given.take(first.len(), origin)?, is_header));
    }
    if !rises_from_zero(first) {
        return Err(origin.invalid(
            "neither its first row nor its first column holds dates that rise from 0; give them with --dates",
        ));
    }
    let texts: Vec<String> = first.iter().map(|&value| array.text(value)).collect();
    let texts: Vec<&str> = texts.iter().map(String::as_str).collect();
    let read = dates::read(&texts, Vec::new(), options, origin).map_err(|(at, error)| error.column(texts[at]))?;
    Ok((read.years, true))
}

fn count_paths(lines: usize, has_header: bool, origin: &Origin) -> Result<usize> {
    match lines - usize::from(has_header) {
        0 => Err(origin.invalid(NO_PATHS)),
        paths => Ok(paths),
    }
}

impl Streamed {
    pub fn take(&mut self, wanted: usize, raw: &mut RawBlock, origin: &Origin) -> Result<usize> {
        let paths = wanted.min(self.left);
        if paths == 0 {
            return Ok(0);
        }
        let (total, first_path) = (paths * self.array.columns, std::mem::take(&mut self.first_path));
        let mut filled = first_path.len();
        raw.values.resize(raw.values.len().clamp(filled, total), 0.0);
        raw.values[..filled].copy_from_slice(&first_path);
        while filled < total {
            let end = total.min(filled + CHUNK_VALUES);
            raw.values.resize(raw.values.len().max(end), 0.0);
            self.array.read(&mut raw.values[filled..end], origin)?;
            filled = end;
        }
        self.left -= paths;
        if self.left == 0 {
            self.array.finish(origin)?;
        }
        raw.content = Content::Values;
        Ok(paths)
    }
}
