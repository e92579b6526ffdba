//! The package's descriptions of files, tables and choices, as those of `rxva-desk`.

use std::fmt::Display;
use std::path::PathBuf;
use std::str::FromStr;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use rxva_desk::input::{Options, Source, Value, parse_tenor};
use rxva_desk::model::CdsConventions;
use rxva_desk::pricing::Levels;
use rxva_desk::{Discount, Error, Notes, Result};

use crate::call::{raised, stop_flag};

/// Extracts a dict of arguments. If one is of the wrong type, the error names it as the user does.
pub fn arguments<'a, 'py, T: FromPyObject<'a, 'py, Error = PyErr>>(object: &'a Bound<'py, PyAny>) -> PyResult<T> {
    let py = object.py();
    object.extract().map_err(|error: PyErr| {
        // PyO3 wraps the cause in one error for each struct around it, which ends in `Struct.field`.
        let chain: Vec<String> = std::iter::successors(Some(error), |error| error.cause(py))
            .map(|error| error.value(py).to_string())
            .collect();
        let (cause, around) = chain.split_last().map_or(("", &[][..]), |(cause, around)| (cause.as_str(), around));
        let field = around.last().and_then(|message| message.rsplit('.').next()).unwrap_or("an argument");
        PyTypeError::new_err(format!("{field}: {cause}"))
    })
}

/// One of the classes of `rxva._inputs`, told apart by its attributes.
#[derive(FromPyObject)]
pub enum Input {
    Rows { name: String, rows: Vec<Vec<Option<Cell>>> },
    Bytes { name: String, data: PyBackedBytes, sheet: Option<String> },
    File { path: PathBuf },
}

#[derive(FromPyObject)]
pub enum Cell {
    Number(f64),
    Text(String),
}

impl Cell {
    pub fn value(cell: &Option<Self>) -> Value {
        match cell {
            None => Value::Empty,
            Some(Self::Number(number)) => Value::Number(*number),
            Some(Self::Text(text)) => Value::Text(text.clone()),
        }
    }
}

impl Input {
    pub fn source(&self) -> Source {
        match self {
            Self::Rows { name, rows } => Source::table(name, rows.iter().map(|row| row.iter().map(Cell::value))),
            Self::Bytes { name, data, sheet } => {
                sheet.iter().fold(Source::bytes(name, data), |source, sheet| source.with_sheet(sheet))
            }
            Self::File { path } => Source::path(path),
        }
    }
}

pub fn dated_sources(inputs: &[(f64, Input)]) -> Vec<(f64, Source)> {
    inputs.iter().map(|(years, input)| (*years, input.source())).collect()
}

/// A named choice, or any other value that parses from text. An error blames `argument`.
pub fn parsed<T: FromStr<Err: Display>>(argument: &str, text: &str) -> Result<T> {
    text.parse().map_err(|error| Error::invalid(error).within(argument))
}

pub fn parsed_if<T: FromStr<Err: Display>>(argument: &str, text: &Option<String>) -> Result<Option<T>> {
    text.as_deref().map(|text| parsed(argument, text)).transpose()
}

/// The keys of `rxva.Reading`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Reading {
    as_of: Option<String>,
    sheet: Option<String>,
    encoding: Option<String>,
    decimal: Option<String>,
    matrix_unit: Option<String>,
    pd_unit: Option<String>,
    spread_unit: Option<String>,
    tenor_unit: Option<String>,
    default_states: Option<Vec<String>>,
    merge_empty_grades: Option<bool>,
    netting_set: Option<String>,
    cube_layout: Option<String>,
    cube_time_unit: Option<String>,
    dates: Option<Input>,
}

impl Reading {
    pub fn options(&self) -> Result<Options> {
        Ok(Options {
            as_of: parsed_if("as_of", &self.as_of)?,
            sheet: self.sheet.clone(),
            encoding: parsed_if("encoding", &self.encoding)?,
            decimal: parsed_if("decimal", &self.decimal)?,
            matrix_unit: parsed_if("matrix_unit", &self.matrix_unit)?,
            pd_unit: parsed_if("pd_unit", &self.pd_unit)?,
            spread_unit: parsed_if("spread_unit", &self.spread_unit)?,
            tenor_unit: parsed_if("tenor_unit", &self.tenor_unit)?,
            default_states: self.default_states.clone().unwrap_or_default(),
            merge_empty_grades: self.merge_empty_grades.unwrap_or(false),
            netting_set: self.netting_set.clone(),
            cube_layout: parsed_if("cube_layout", &self.cube_layout)?,
            cube_time_unit: parsed_if("cube_time_unit", &self.cube_time_unit)?,
            dates: self.dates.as_ref().map(Input::source),
            stop: stop_flag(),
            ..Options::default()
        })
    }
}

/// A flat rate, or a table by tenor.
#[derive(FromPyObject)]
pub enum Curve {
    Flat(f64),
    Table(Input),
}

impl Curve {
    pub fn read(&self, options: &Options, notes: &mut Notes) -> Result<Discount> {
        match self {
            Self::Flat(rate) => Discount::flat(*rate),
            Self::Table(input) => Discount::read(&input.source(), options, notes),
        }
    }
}

/// The discount curve, and the terms on which CDS are quoted.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Rates {
    discount: Option<Curve>,
    recovery: f64,
    accrual: Option<String>,
}

impl Rates {
    pub fn read(&self, options: &Options, notes: &mut Notes) -> Result<CdsConventions> {
        let mut cds = CdsConventions::default();
        (cds.recovery, cds.accrual) = (self.recovery, parsed_if("accrual", &self.accrual)?);
        if let Some(curve) = &self.discount {
            cds.discount = curve.read(options, notes)?;
        }
        Ok(cds)
    }
}

/// A tenor such as `3m`, in years.
#[pyfunction]
pub fn years(py: Python<'_>, argument: &str, tenor: &str) -> PyResult<f64> {
    raised(py, parse_tenor(tenor).map_err(|error| Error::invalid(format!("{argument}: `{tenor}`: {error}"))))
}

/// The file and the sheet that a path such as `book.xlsx#CSA` means.
#[pyfunction]
pub fn locate(path: PathBuf) -> (Option<PathBuf>, Option<String>) {
    let source = Source::path(path);
    (source.location().map(PathBuf::from), source.sheet().map(str::to_owned))
}

/// Checks a file of levels, and gives its text.
#[pyfunction]
pub fn read_levels(py: Python<'_>, input: Input) -> PyResult<String> {
    raised(py, Levels::read(&input.source()).and_then(|levels| levels.to_json()))
}
