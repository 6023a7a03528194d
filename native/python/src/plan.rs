//! A plan, which stays on this side since its controllers can be large.

use leeway::export;
use pyo3::prelude::*;
use serde_json::json;

use crate::convert::{self, packed};
use crate::threads::detached;

#[pyclass(frozen, module = "leeway._core")]
pub(crate) struct Plan(pub leeway::Plan);

/// A robot's name, and its states and inputs with their tubes.
type Arrays = (String, Vec<u8>, Vec<u8>, Option<(Vec<u8>, Vec<u8>)>);

#[pymethods]
impl Plan {
    #[staticmethod]
    fn read(py: Python, file: &[u8]) -> PyResult<Self> {
        detached(py, || leeway::Plan::read(file)).map(Self)
    }

    fn to_json(&self) -> PyResult<String> {
        convert::json(&self.0)
    }

    fn summary(&self) -> String {
        let plan = &self.0;
        let summary = json!({
            "scenario": plan.scenario, "options": plan.options, "status": plan.status, "arrived": plan.arrived,
            "converged": plan.converged, "rounds": plan.rounds, "nash_gap": plan.nash_gap, "potential": plan.potential,
            "termination": plan.termination, "plays": plan.plays,
            "tightest": plan.tightest, "goal_misses": plan.goal_misses, "warnings": plan.warnings, "failure": plan.failure,
        });
        summary.to_string()
    }

    fn arrays(&self) -> Vec<Arrays> {
        let rows = |rows: &[Vec<f64>]| packed(rows.iter().flatten());
        let arrays = |it: &leeway::plan::AgentPlan| {
            let tube = it
                .tube
                .as_ref()
                .map(|tube| (rows(&tube.states), rows(&tube.inputs)));
            (it.name.clone(), rows(&it.states), rows(&it.inputs), tube)
        };
        self.0.agents.iter().map(arrays).collect()
    }

    fn outlines(&self, py: Python) -> PyResult<Vec<Vec<u8>>> {
        let outlines = detached(py, || leeway::certify(&self.0))?.outlines;
        Ok(outlines
            .iter()
            .map(|it| packed(it.iter().flatten().flatten()))
            .collect())
    }

    fn verify(&self, py: Python, options: &str) -> PyResult<String> {
        let options = convert::settings(options)?;
        convert::json(&detached(py, || leeway::verify(&self.0, &options))?)
    }

    fn covers(&self, py: Python) -> PyResult<[String; 3]> {
        detached(py, || self.0.scenario.coverage())
    }

    fn multipliers(&self, py: Python) -> PyResult<String> {
        convert::json(&detached(py, || leeway::study::multipliers(&self.0))?)
    }

    fn npz(&self, py: Python) -> PyResult<Vec<u8>> {
        detached(py, || export::npz(&self.0))
    }

    /// The header and the source.
    fn c(&self, py: Python, name: &str, robot: Option<&str>) -> PyResult<(String, String)> {
        let files = detached(py, || export::c(&self.0, name, robot))?;
        Ok((files.header, files.source))
    }

    fn commonroad(&self, py: Python) -> PyResult<String> {
        detached(py, || export::commonroad(&self.0))
    }

    fn svg(&self, py: Python, view: &str) -> PyResult<String> {
        detached(py, || export::svg_from(&self.0, view.parse()?, 0, 0))
    }

    fn __eq__(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}
