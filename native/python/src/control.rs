//! Running plans: a robot's controller and dynamics, and the replanning loop.

use leeway::{Error, relay};
use pyo3::prelude::*;

use crate::convert::{self, raised};
use crate::plan::Plan;
use crate::threads::detached;

#[pyclass(module = "leeway._core")]
pub(crate) struct Controller(leeway::Controller);

#[pymethods]
impl Controller {
    #[new]
    fn new(py: Python, plan: &Plan, agent: usize) -> PyResult<Self> {
        detached(py, || leeway::Controller::new(&plan.0, agent)).map(Self)
    }

    fn steps_taken(&self) -> usize {
        self.0.steps_taken()
    }

    fn step(&mut self, measured: Vec<f64>) -> PyResult<Vec<f64>> {
        self.0.step(&measured).map_err(raised)
    }
}

#[pyclass(frozen, module = "leeway._core")]
pub(crate) struct Dynamics(leeway::Dynamics);

#[pymethods]
impl Dynamics {
    #[new]
    fn new(plan: &Plan, agent: usize) -> PyResult<Self> {
        leeway::Dynamics::new(&plan.0.scenario, agent)
            .map(Self)
            .map_err(raised)
    }

    /// The names of its states and inputs, and which states are its position and heading.
    fn layout(&self) -> (Vec<String>, Vec<String>, Vec<usize>, Option<usize>) {
        let it = &self.0;
        (
            it.states().into(),
            it.inputs().into(),
            it.position().into(),
            it.heading(),
        )
    }

    fn step(&self, step: usize, state: Vec<f64>, input: Vec<f64>) -> PyResult<Vec<f64>> {
        self.0.step(step, &state, &input).map_err(raised)
    }
}

#[pyclass(module = "leeway._core")]
pub(crate) struct Relay(relay::Relay);

#[pymethods]
impl Relay {
    #[new]
    fn new(py: Python, plan: &Plan) -> PyResult<Self> {
        detached(py, || relay::Relay::new(&plan.0)).map(Self)
    }

    fn end(&self) -> usize {
        self.0.end()
    }

    fn step(&mut self, agent: usize, measured: Vec<f64>) -> PyResult<Vec<f64>> {
        self.0.step(agent, &measured).map_err(raised)
    }

    fn request(&mut self, scenario: &[u8], ahead: usize) -> PyResult<Request> {
        let request = self.0.request(&convert::scenario(scenario)?, ahead);
        request.map(|it| Request(Some(it))).map_err(raised)
    }

    fn hand_over(&mut self, successor: &mut Successor) -> PyResult<()> {
        self.0
            .hand_over(once(&mut successor.0, "successor")?)
            .map_err(raised)
    }
}

fn once<T>(held: &mut Option<T>, name: &str) -> PyResult<T> {
    let used = || {
        Error::new(
            "",
            format!("this {name} was used already"),
            "Make a new request.",
        )
    };
    held.take().ok_or_else(|| raised(used()))
}

#[pyclass(module = "leeway._core")]
pub(crate) struct Request(Option<relay::Request>);

#[pymethods]
impl Request {
    /// With the step at which it takes over, its plan, and whether that is the running one.
    fn solve(&mut self, py: Python, options: &str) -> PyResult<(Successor, usize, Plan, bool)> {
        let (options, request) = (convert::options(options)?, once(&mut self.0, "request")?);
        let successor = detached(py, || request.solve(&options))?;
        let (step, plan) = (successor.step(), Plan(successor.plan().clone()));
        let continues = successor.continues();
        Ok((Successor(Some(successor)), step, plan, continues))
    }
}

#[pyclass(module = "leeway._core")]
pub(crate) struct Successor(Option<relay::Successor>);
