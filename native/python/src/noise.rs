//! Bounds on the noise, from logs or from a covariance.

use leeway::Error;
use leeway_noise::{Fit, Log, Subject};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::convert::{self, json};
use crate::threads::detached;

/// A CSV file, or states and inputs.
#[derive(FromPyObject)]
enum Recording {
    File(PyBackedBytes),
    Arrays(Vec<Vec<f64>>, Vec<Vec<f64>>),
}

fn logs(subject: &Subject, recordings: &[Recording]) -> Result<Vec<Log>, Error> {
    let log = |recording: &Recording| match recording {
        Recording::File(bytes) => subject.log_of_csv(bytes),
        Recording::Arrays(states, inputs) => subject.log_of_arrays(states, inputs),
    };
    recordings.iter().map(log).collect()
}

#[pyclass(frozen, module = "leeway._core")]
pub(crate) struct NoiseFit(Subject, Fit);

#[pymethods]
impl NoiseFit {
    #[new]
    fn new(
        py: Python,
        scenario: &[u8],
        robots: Vec<String>,
        recordings: Vec<Recording>,
        full: bool,
        confidence: f64,
    ) -> PyResult<Self> {
        let scenario = convert::scenario(scenario)?;
        detached(py, || {
            let subject = Subject::new(&scenario, &robots)?;
            let fit = subject.fit(&logs(&subject, &recordings)?, full, confidence)?;
            Ok(Self(subject, fit))
        })
    }

    fn summary(&self) -> PyResult<String> {
        json(&self.1)
    }

    fn scenario(&self) -> PyResult<String> {
        json(&self.1.scenario)
    }

    fn check(&self, py: Python, recordings: Vec<Recording>) -> PyResult<String> {
        json(&self.1.check(&detached(py, || logs(&self.0, &recordings))?))
    }
}

#[pyfunction]
pub(crate) fn gaussian_noise(
    py: Python,
    scenario: &[u8],
    robots: Vec<String>,
    covariance: Vec<Vec<f64>>,
    risk: f64,
) -> PyResult<String> {
    let scenario = convert::scenario(scenario)?;
    json(&detached(py, || {
        Subject::new(&scenario, &robots)?.gaussian(&covariance, risk)
    })?)
}
