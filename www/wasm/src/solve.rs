//! Solving, at once or round by round.

use gloo::timers::future::TimeoutFuture;
use leeway::{Plan, export};
use wasm_bindgen::prelude::*;
use web_sys::AbortSignal;

use crate::convert::{self, JsResult, thrown, to_js};

/// Solves a scenario. If there is no safe plan, the best attempt has the status `unsafe`.
#[wasm_bindgen(unchecked_return_type = "Plan")]
pub fn solve(
    #[wasm_bindgen(unchecked_param_type = "ScenarioSource")] scenario: JsValue,
    #[wasm_bindgen(unchecked_optional_param_type = "Partial<Options>")] options: JsValue,
) -> JsResult {
    let plan = leeway::solve(&convert::scenario(&scenario)?, &convert::options(&options)?);
    to_js(&plan.map_err(thrown)?)
}

/// A solve that its caller advances.
#[wasm_bindgen]
pub struct Solver(leeway::Solver);

#[wasm_bindgen]
impl Solver {
    /// Begins the canonical solve, whose plan depends on the scenario and options alone.
    #[wasm_bindgen(constructor)]
    pub fn new(
        #[wasm_bindgen(unchecked_param_type = "ScenarioSource")] scenario: JsValue,
        #[wasm_bindgen(unchecked_optional_param_type = "Partial<Options>")] options: JsValue,
    ) -> JsResult<Solver> {
        let solver =
            leeway::Solver::new(&convert::scenario(&scenario)?, &convert::options(&options)?);
        solver.map(Solver).map_err(thrown)
    }

    /// Plays one round. Returns false when the solve is done.
    pub fn step(&mut self) -> bool {
        self.0.step()
    }

    /// How far the solve has come.
    #[wasm_bindgen(unchecked_return_type = "Progress")]
    pub fn progress(&self) -> JsResult {
        to_js(&self.0.progress())
    }

    /// Each robot's path and reachable sets as they are now.
    #[wasm_bindgen(unchecked_return_type = "Preview[]")]
    pub fn preview(&self) -> JsResult {
        to_js(&self.0.preview())
    }

    /// Where the time has gone so far.
    #[wasm_bindgen(unchecked_return_type = "Timings")]
    pub fn timings(&self) -> JsResult {
        to_js(&self.0.timings())
    }

    /// Ends the solve, done or not, with its best plan so far. The solver is used up.
    pub fn finish(self) -> Solution {
        Solution(self.0.finish())
    }

    /// Plays rounds until done or until `signal` is aborted, letting other tasks run between
    /// them, and then finishes. The solver is used up.
    pub async fn run(mut self, signal: Option<AbortSignal>) -> Solution {
        while !signal.as_ref().is_some_and(AbortSignal::aborted) && self.step() {
            TimeoutFuture::new(0).await;
        }
        self.finish()
    }
}

/// A plan that stays in WebAssembly's memory, since its controllers can be large.
#[wasm_bindgen]
pub struct Solution(pub(crate) Plan);

#[wasm_bindgen]
impl Solution {
    /// The plan without its controllers.
    #[wasm_bindgen(unchecked_return_type = "Plan")]
    pub fn summary(&mut self) -> JsResult {
        // Setting the controllers aside saves copying them.
        let agents = self.0.agents.iter_mut();
        let aside: Vec<_> = agents
            .map(|agent| {
                (
                    agent.response.take(),
                    agent.gains.take(),
                    agent.observer.take(),
                )
            })
            .collect();
        let summary = to_js(&self.0);
        for (agent, controller) in self.0.agents.iter_mut().zip(aside) {
            (agent.response, agent.gains, agent.observer) = controller;
        }
        summary
    }

    /// Proves the plan again, and gives its margins and reachable sets.
    #[wasm_bindgen(unchecked_return_type = "Certificate")]
    pub fn certify(&self) -> JsResult {
        to_js(&leeway::certify(&self.0).map_err(thrown)?)
    }

    /// Begins to solve a changed scenario from this plan. That is quicker, and may reach another
    /// equilibrium than the canonical solve.
    pub fn replan(
        &self,
        #[wasm_bindgen(unchecked_param_type = "ScenarioSource")] scenario: JsValue,
        #[wasm_bindgen(unchecked_optional_param_type = "Partial<Options>")] options: JsValue,
    ) -> JsResult<Solver> {
        let (scenario, options) = (convert::scenario(&scenario)?, convert::options(&options)?);
        leeway::Solver::warm(&scenario, &options, &self.0)
            .map(Solver)
            .map_err(thrown)
    }

    /// The text of the plan file.
    #[wasm_bindgen(js_name = toJson)]
    pub fn to_json(&self) -> Result<String, JsError> {
        Ok(serde_json::to_string(&self.0)?)
    }

    /// Paths, inputs and tubes as a table.
    #[wasm_bindgen(js_name = toCsv)]
    pub fn to_csv(&self) -> JsResult<String> {
        export::csv(&self.0).map_err(thrown)
    }

    /// Paths, inputs and tubes as NumPy arrays.
    #[wasm_bindgen(js_name = toNpz)]
    pub fn to_npz(&self) -> JsResult<Vec<u8>> {
        export::npz(&self.0).map_err(thrown)
    }

    /// A figure of the plan.
    #[wasm_bindgen(js_name = toSvg)]
    pub fn to_svg(&self) -> JsResult<String> {
        export::svg(&self.0).map_err(thrown)
    }
}
