//! The real-time loop, and simulated robots to try it on.

use leeway::mpc::{Changes, Scheduling};
use leeway::rollout;
use pyo3::prelude::*;

use crate::convert::{self, json, raised};
use crate::threads::detached;

#[pyclass(module = "leeway._core")]
pub(crate) struct Mpc(leeway::Mpc);

#[pymethods]
impl Mpc {
    #[new]
    fn new(py: Python, scenario: &[u8], repeatable: bool) -> PyResult<Self> {
        let (scenario, scheduling) = (
            convert::scenario(scenario)?,
            if repeatable {
                Scheduling::Inline
            } else {
                Scheduling::Background
            },
        );
        detached(py, || leeway::Mpc::with_scheduling(&scenario, scheduling)).map(Self)
    }

    fn step(
        &mut self,
        py: Python,
        measurements: Vec<Vec<f64>>,
        changes: &[u8],
    ) -> PyResult<String> {
        json(&detached(py, || {
            self.0.step(&measurements, Changes::read(changes)?)
        })?)
    }

    fn intentions(&self) -> PyResult<String> {
        json(&self.0.intentions())
    }
}

#[pyclass(module = "leeway._core")]
pub(crate) struct SimulatedTeam(rollout::SimulatedTeam);

#[pymethods]
impl SimulatedTeam {
    #[new]
    fn new(py: Python, scenario: &[u8], seed: u64) -> PyResult<Self> {
        let scenario = convert::scenario(scenario)?;
        detached(py, || rollout::SimulatedTeam::new(&scenario, seed)).map(Self)
    }

    fn change(&mut self, py: Python, scenario: &[u8]) -> PyResult<()> {
        let scenario = convert::scenario(scenario)?;
        detached(py, || self.0.change(&scenario))
    }

    fn measurements(&self) -> Vec<Vec<f64>> {
        self.0.measurements()
    }

    fn states(&self) -> Vec<Vec<f64>> {
        self.0.states()
    }

    fn speeds(&self) -> Vec<f64> {
        self.0.speeds()
    }

    fn drive(&mut self, inputs: Vec<Vec<f64>>) -> PyResult<()> {
        self.0.drive(&inputs).map_err(raised)
    }
}
