//! A frame's labels, read by the reader of cubes' files. The small cube that it is given holds each label's position in
//! place of values, which shows any that the reader moves or passes over.

use pyo3::prelude::*;
use rxva_desk::Result;
use rxva_desk::input::{Cube, DatesRun, Options, Source, Value};

use crate::call::{ONE_THREAD, call, raised};
use crate::input::{Cell, Reading, arguments};

/// The dates in years, and which label each comes from.
#[pyfunction]
pub fn dates_of(
    py: Python<'_>,
    name: String,
    labels: Vec<Option<Cell>>,
    #[pyo3(from_py_with = arguments)] reading: Reading,
) -> PyResult<(Vec<f64>, Vec<usize>)> {
    call(py, ONE_THREAD, move |notes, _| {
        let positions = (0..labels.len()).map(|position| Value::Number(position as f64));
        let row = |first: &str, cells: Vec<Value>| [Value::Text(first.to_owned())].into_iter().chain(cells);
        let rows = [row("path", labels.iter().map(Cell::value).collect()), row("first", positions.collect())];
        let (cube, values) = read(&Source::table(&name, rows), reading.options()?)?;
        notes.extend(cube.notes());
        Ok((cube.dates().to_vec(), values.into_iter().map(|position| position as usize).collect()))
    })
}

/// The positions of the labels that name paths, and not statistics such as `mean`.
#[pyfunction]
pub fn paths_among(py: Python<'_>, labels: Vec<Option<Cell>>) -> PyResult<Vec<usize>> {
    let header = ["path", "0y", "1y"].map(|text| Value::Text(text.to_owned()));
    let row = |(position, label)| [Cell::value(label), Value::Number(0.0), Value::Number(position as f64)];
    let source = Source::table("labels", [header].into_iter().chain(labels.iter().enumerate().map(row)));
    let (_, values) = raised(py, read(&source, Options::default()))?;
    Ok(values.as_chunks().0.iter().map(|&[_, position]| position as usize).collect())
}

fn read(source: &Source, options: Options) -> Result<(Cube, Vec<f64>)> {
    let options = Options { cube_layout: Some(DatesRun::Across), netting_set: None, dates: None, ..options };
    let (mut cube, mut values) = (Cube::open(source, &options)?, Vec::new());
    cube.read_block(usize::MAX, &mut values)?;
    Ok((cube, values))
}
