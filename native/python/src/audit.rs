//! Judging other controllers and methods.

use std::sync::mpsc;

use leeway::{Error, audit};
use pyo3::prelude::*;
use serde_json::json;

use crate::convert::{self, json};
use crate::plan::Plan;
use crate::threads::{detached, interruptible, served};

/// The plan, and the rest of the judgement as JSON.
#[pyfunction]
pub(crate) fn certify(py: Python, scenario: &[u8], archive: &[u8]) -> PyResult<(Plan, String)> {
    let scenario = convert::scenario(scenario)?;
    let it = detached(py, || audit::certify(&scenario, archive))?;
    let rest = json!({"finding": it.finding, "counterexample": it.counterexample});
    Ok((Plan(it.plan), rest.to_string()))
}

type Rows = Vec<Vec<f64>>;

/// On the `plan` if there is one, and else on the `scenario`.
#[pyfunction]
pub(crate) fn attack(
    py: Python,
    scenario: &[u8],
    plan: Option<&Plan>,
    policy: Py<PyAny>,
    options: &str,
) -> PyResult<String> {
    let options = convert::settings(options)?;
    let scenario = match plan {
        Some(plan) => plan.0.scenario.clone(),
        None => convert::scenario(scenario)?,
    };
    let work = |questions: mpsc::Sender<(usize, Rows)>, answers: mpsc::Receiver<Rows>| {
        let ask = |step: usize, measured: &[Vec<f64>]| {
            questions.send((step, measured.to_vec())).ok();
            answers.recv().map_err(|_| stopped())
        };
        match plan {
            Some(plan) => audit::attack_with_plan(&plan.0, ask, &options),
            None => audit::attack(&scenario, ask, &options),
        }
    };
    json(&served(py, work, |py, question| {
        policy.bind(py).call1(question)?.extract()
    })?)
}

/// Nobody sees it: the exception that stopped the work is raised in its place.
fn stopped() -> Error {
    Error::new("", "it was stopped", "Run it again.")
}

#[pyclass(frozen, module = "leeway._core")]
pub(crate) struct Comparison(audit::Comparison);

#[pymethods]
impl Comparison {
    #[new]
    fn new(py: Python, scenario: &[u8], options: &str) -> PyResult<Self> {
        let (scenario, options) = (convert::scenario(scenario)?, convert::settings(options)?);
        let found = interruptible(py, None, |caller| {
            let stop = caller.stop();
            audit::compare(&scenario, &options, |_| match stop() {
                true => Err(stopped()),
                false => Ok(()),
            })
        });
        found.map(Self)
    }

    fn summary(&self) -> PyResult<String> {
        json(&self.0)
    }

    fn plans(&self) -> Vec<Plan> {
        let entries = self.0.entries.iter();
        entries.map(|it| Plan(it.plan.clone())).collect()
    }

    fn markdown(&self) -> String {
        self.0.markdown()
    }

    fn csv(&self) -> String {
        self.0.csv()
    }

    fn latex(&self) -> String {
        self.0.latex()
    }

    fn svg(&self, py: Python) -> PyResult<String> {
        detached(py, || self.0.svg())
    }
}
