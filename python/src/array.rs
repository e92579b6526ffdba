//! A NumPy array that is read where it lies.

use numpy::{PyArray2, PyArrayMethods, PyUntypedArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rxva_desk::pricing::Values;
use rxva_desk::{Error, Result};

use crate::call::before_reading_array;

/// A row for each path and a column for each date, at any strides.
pub struct Array {
    /// NumPy neither frees nor resizes an array's memory while there is a reference to it.
    _owner: Py<PyArray2<f64>>,
    /// From the lowest address of any value to the highest. It is empty if the array is.
    span: *const [f64],
    shape: [usize; 2],
    /// In values, not bytes.
    strides: [isize; 2],
}

// SAFETY: `span` is only read, and `_owner`, which keeps it alive, may go to any thread.
unsafe impl Send for Array {}
// SAFETY: as above.
unsafe impl Sync for Array {}

impl FromPyObject<'_, '_> for Array {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let array = object.cast::<PyArray2<f64>>()?;
        let (shape, width) = ([array.shape()[0], array.shape()[1]], size_of::<f64>() as isize);
        // NumPy may give an axis of one value any stride.
        let bytes = [0, 1].map(|axis| if shape[axis] > 1 { array.strides()[axis] } else { width });
        if !array.data().is_aligned() || bytes.iter().any(|stride| stride % width != 0) {
            return Err(PyValueError::new_err("the array is not aligned"));
        }
        let strides = bytes.map(|stride| stride / width);
        let reaches = [0, 1].map(|axis| shape[axis].saturating_sub(1) as isize * strides[axis]);
        let lowest = array.data().wrapping_offset(reaches.iter().filter(|&&reach| reach < 0).sum());
        let length =
            if array.is_empty() { 0 } else { reaches.iter().map(|reach| reach.unsigned_abs()).sum::<usize>() + 1 };
        let span = std::ptr::slice_from_raw_parts(lowest.cast_const(), length);
        Ok(Self { _owner: array.to_owned().unbind(), span, shape, strides })
    }
}

impl Array {
    /// The array as a cube on `dates`, which messages call `name`.
    pub fn values(&self, name: &str, dates: &[f64]) -> Result<Values<'_>> {
        let [paths, columns] = self.shape;
        if columns != dates.len() {
            let remedy = if paths == dates.len() { "pass its transpose" } else { "it needs a column for each date" };
            return Err(Error::invalid(format!(
                "{name}: it has {columns} columns for {} dates; {remedy}",
                dates.len()
            )));
        }
        before_reading_array()?;
        // SAFETY: the span is aligned, and lies within the one allocation that holds the array, which `_owner` keeps
        // alive. As with NumPy's own functions, the caller must not write to the array from another thread meanwhile.
        let values = if self.span.is_empty() { &[] } else { unsafe { &*self.span } };
        Values::in_memory(name, dates, values, paths, self.strides)
    }
}
