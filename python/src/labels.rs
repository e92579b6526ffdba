//! A frame's labels, read by the reader of cubes' files. The small cube that it is given holds each label's position in
//! place of values, which shows any that the reader moves or passes over.
//!
//! In each list of labels, the first is the heading of the rest.

use pyo3::prelude::*;
use rxva_desk::input::{Cube, DatesRun, Options, Source, Value, as_warning};
use rxva_desk::{Notes, Result};

use crate::call::{ONE_THREAD, call, told};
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
        let positions = (1..labels.len()).map(|position| Value::Number((position - 1) as f64));
        let path = [Value::Text("first".to_owned())].into_iter().chain(positions);
        let rows: [Vec<Value>; 2] = [labels.iter().map(Cell::value).collect(), path.collect()];
        let (cube, values) = read(&Source::table(&name, rows), reading.options()?)?;
        notes.extend(cube.notes());
        Ok((cube.dates().to_vec(), values.into_iter().map(|position| position as usize).collect()))
    })
}

/// The positions of the labels that name paths, and not statistics such as `mean`. It warns of any doubt about them.
#[pyfunction]
pub fn paths_among(py: Python<'_>, labels: Vec<Option<Cell>>) -> PyResult<Vec<usize>> {
    let mut labels = labels.iter().map(Cell::value);
    let header = [labels.next().unwrap_or(Value::Empty), Value::Text("0y".to_owned()), Value::Text("1y".to_owned())];
    let row = |(position, label)| [label, Value::Number(0.0), Value::Number(position as f64)];
    let source = Source::table("the paths' labels", [header].into_iter().chain(labels.enumerate().map(row)));
    let mut warnings = Notes::default();
    let paths = read(&source, Options::default()).map(|(cube, values)| {
        cube.notes().iter().filter_map(|note| as_warning(note)).for_each(|warning| warnings.warn(warning));
        values.as_chunks().0.iter().map(|&[_, position]| position as usize).collect()
    });
    told(py, paths, warnings)
}

fn read(source: &Source, options: Options) -> Result<(Cube, Vec<f64>)> {
    let options = Options { cube_layout: Some(DatesRun::Across), netting_set: None, dates: None, ..options };
    let (mut cube, mut values) = (Cube::open(source, &options)?, Vec::new());
    cube.read_block(usize::MAX, &mut values)?;
    Ok((cube, values))
}
