//! Solving, at once or round by round.

use std::cell::RefCell;

use gloo::timers::future::TimeoutFuture;
use js_sys::{Array, Float32Array, Function};
use leeway::{Plan, Preview, export};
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

thread_local! {
    /// How many solvers were given a function to ask, and the last. One cannot be sent between threads.
    static STOP: RefCell<(u64, Option<Function>)> = RefCell::default();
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

    /// Has the solve ask `stop` as it goes, also in the middle of a round, and end with its best
    /// plan so far once that returns true. Only the solver that was last given one asks it.
    #[wasm_bindgen(js_name = stopWhen)]
    pub fn stop_when(
        &mut self,
        #[wasm_bindgen(unchecked_param_type = "() => boolean")] stop: Function,
    ) {
        let number = STOP.with_borrow_mut(|(number, function)| {
            (*number, *function) = (*number + 1, Some(stop));
            *number
        });
        self.0.stop_when(move || {
            let (latest, stop) = STOP.with_borrow(Clone::clone);
            let answer = stop
                .filter(|_| latest == number)
                .map(|it| it.call0(&JsValue::NULL));
            answer.is_some_and(|it| it.is_ok_and(|it| it.is_truthy()))
        });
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

    /// As `preview`, with each robot's outlines in one array.
    #[wasm_bindgen(js_name = packedPreview, unchecked_return_type = "[states: number[][], outlines: Float32Array][]")]
    pub fn packed_preview(&self) -> JsResult<Array> {
        let pair = |it: &Preview| Ok(Array::of2(&to_js(&it.states)?, &packed(&it.outlines)));
        self.0.preview().iter().map(pair).collect()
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

    /// As `finish`, with what a drawing needs of its proof: the least margins, and each robot's
    /// outlines in one array, unless they are those of an `earlier` plan. That is used up too.
    #[wasm_bindgen(
        js_name = finishToDraw,
        unchecked_return_type = "[solution: Solution, margins: MarginSeries[], outlines: (Float32Array | undefined)[]]"
    )]
    pub fn finish_to_draw(self, earlier: Option<Solution>) -> JsResult<Array> {
        let drawing = self.0.finish_to_draw(earlier.map(|it| it.0));
        let outlines = drawing
            .outlines
            .iter()
            .map(|it| JsValue::from(it.as_deref().map(packed)));
        Ok(Array::of3(
            &Solution(drawing.plan).into(),
            &to_js(&drawing.margins)?,
            &outlines.collect::<Array>(),
        ))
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

/// Polygons with equally many corners as x0, y0, x1, y1…, which is far quicker to hand over.
fn packed(outlines: &[Vec<[f64; 2]>]) -> Float32Array {
    let numbers: Vec<f32> = outlines
        .iter()
        .flatten()
        .flatten()
        .map(|&it| it as f32)
        .collect();
    numbers[..].into()
}

/// A plan that stays in WebAssembly's memory, since its controllers can be large.
#[wasm_bindgen]
pub struct Solution(pub(crate) Plan);

#[wasm_bindgen]
impl Solution {
    /// Reads a plan file. Its claims are not checked: that is what `verify` is for.
    pub fn read(
        #[wasm_bindgen(unchecked_param_type = "string | Uint8Array")] file: JsValue,
    ) -> JsResult<Solution> {
        Plan::read(&convert::bytes(&file)?)
            .map(Solution)
            .map_err(thrown)
    }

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

    /// Begins to solve a changed scenario from this plan. Robots that the change does not touch
    /// keep their plans. That is quicker, and may reach another equilibrium than the canonical solve.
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

    /// The solution to the CommonRoad scene that it was imported from.
    #[wasm_bindgen(js_name = toCommonRoad)]
    pub fn to_commonroad(&self) -> JsResult<String> {
        export::commonroad(&self.0).map_err(thrown)
    }

    /// A figure of the plan.
    #[wasm_bindgen(js_name = toSvg)]
    pub fn to_svg(&self) -> JsResult<String> {
        export::svg(&self.0).map_err(thrown)
    }
}
