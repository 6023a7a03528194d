//! Solves and studies.

use leeway::{Solver, study};
use pyo3::prelude::*;

use crate::convert::{self, json};
use crate::plan::Plan;
use crate::threads::interruptible;

#[pyfunction]
pub(crate) fn solve(
    py: Python,
    scenario: &[u8],
    options: &str,
    progress: Option<Py<PyAny>>,
    earlier: Option<&Plan>,
) -> PyResult<Plan> {
    let (scenario, options) = (convert::scenario(scenario)?, convert::options(options)?);
    let is_watched = progress.is_some();
    interruptible(py, progress.as_ref(), |caller| {
        let mut solver = match earlier {
            Some(earlier) => Solver::warm(&scenario, &options, &earlier.0)?,
            None => Solver::new(&scenario, &options)?,
        };
        solver.stop_when(caller.stop());
        while solver.step() {
            if is_watched {
                // After Ctrl-C nobody listens.
                caller
                    .news
                    .send(serde_json::json!(solver.progress()).to_string())
                    .ok();
            }
        }
        Ok(Plan(solver.finish()))
    })
}

#[pyfunction]
pub(crate) fn headroom(py: Python, scenario: &[u8], options: &str) -> PyResult<String> {
    let (scenario, options) = (convert::scenario(scenario)?, convert::options(options)?);
    json(&interruptible(py, None, |caller| {
        study::headroom_until(&scenario, &options, caller.stop())
    })?)
}

/// A plan, what each robot pays, and what it would gain on another route.
type Equilibrium = (Plan, Vec<f64>, Vec<f64>);

#[pyfunction]
pub(crate) fn equilibria(
    py: Python,
    scenario: &[u8],
    options: &str,
    most: usize,
) -> PyResult<Vec<Equilibrium>> {
    let (scenario, options) = (convert::scenario(scenario)?, convert::options(options)?);
    let found = interruptible(py, None, |caller| {
        study::equilibria_until(&scenario, &options, most, caller.stop())
    })?;
    Ok(found
        .into_iter()
        .map(|it| (Plan(it.plan), it.costs, it.route_gaps))
        .collect())
}
