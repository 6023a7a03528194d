//! Values and errors on their way to and from Python.

use leeway::{Error, Options, Scenario};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

pyo3::import_exception!(leeway.errors, InputError);

pub(crate) fn raised(error: Error) -> PyErr {
    let Error {
        field,
        message,
        cure,
        line,
        column,
        span,
        ..
    } = error;
    InputError::new_err((
        field,
        message,
        cure,
        line,
        column,
        span.map(|[from, to]| (from, to)),
    ))
}

pub(crate) fn json(value: &impl Serialize) -> PyResult<String> {
    serde_json::to_string(value).map_err(|error| PyValueError::new_err(error.to_string()))
}

pub(crate) fn scenario(bytes: &[u8]) -> PyResult<Scenario> {
    Scenario::read(bytes).map_err(raised)
}

/// Any kind of options, from a JSON object.
pub(crate) fn settings<T: DeserializeOwned + schemars::JsonSchema>(text: &str) -> PyResult<T> {
    let value =
        serde_json::from_str(text).map_err(|error| PyValueError::new_err(error.to_string()))?;
    leeway::input::options_from_value(value).map_err(raised)
}

pub(crate) fn options(text: &str) -> PyResult<Options> {
    let options: Options = settings(text)?;
    options.validate().map_err(raised)?;
    Ok(options)
}

/// Numbers as NumPy reads them from a buffer.
pub(crate) fn packed<'a>(numbers: impl IntoIterator<Item = &'a f64>) -> Vec<u8> {
    numbers
        .into_iter()
        .flat_map(|it| it.to_ne_bytes())
        .collect()
}
