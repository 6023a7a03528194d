//! The real-time loop, and simulated robots to try it on.

use leeway::mpc::{Changes, Query, Scheduling};
use leeway::rollout;
use wasm_bindgen::prelude::*;

use crate::convert::{self, JsResult, faithful_bytes, thrown, to_js};

/// A team's loop. The scenario's `steps` is how far it looks ahead, and goals may lie beyond.
#[wasm_bindgen]
pub struct Mpc(leeway::Mpc);

#[wasm_bindgen]
impl Mpc {
    /// Finds the first schedule. Later ones are found within the step that wants them, unless
    /// they are to be found `byHand`: see `query`.
    #[wasm_bindgen(constructor)]
    pub fn new(
        #[wasm_bindgen(unchecked_param_type = "ScenarioSource")] scenario: JsValue,
        #[wasm_bindgen(js_name = byHand)] by_hand: Option<bool>,
    ) -> JsResult<Mpc> {
        let scheduling = if by_hand == Some(true) {
            Scheduling::ByHand
        } else {
            Scheduling::Inline
        };
        leeway::Mpc::with_scheduling(&convert::scenario(&scenario)?, scheduling)
            .map(Mpc)
            .map_err(thrown)
    }

    /// The inputs to hold for the next `dt`, given each robot's `measured` states.
    #[wasm_bindgen(unchecked_return_type = "Step")]
    pub fn step(
        &mut self,
        #[wasm_bindgen(unchecked_param_type = "number[][]")] measurements: JsValue,
        #[wasm_bindgen(unchecked_optional_param_type = "ChangesSource")] changes: JsValue,
    ) -> JsResult {
        let changes = match changes.is_null_or_undefined() {
            true => Changes::default(),
            false => Changes::read(&faithful_bytes(&changes)?).map_err(thrown)?,
        };
        to_js(
            &self
                .0
                .step(&rows("measurements", measurements)?, changes)
                .map_err(thrown)?,
        )
    }

    /// What each robot meant to do at the last step.
    #[wasm_bindgen(unchecked_return_type = "Intention[]")]
    pub fn intentions(&self) -> JsResult {
        to_js(&self.0.intentions())
    }

    /// A search that the loop wants done, once. Have another worker `schedule` it, and `follow` the answer.
    pub fn query(&mut self) -> Result<Option<String>, JsError> {
        Ok(self
            .0
            .query()
            .map(|it| serde_json::to_string(&it))
            .transpose()?)
    }

    /// Takes up a schedule at the next step. One that answers no open query is ignored.
    pub fn follow(&mut self, schedule: &str) -> Result<(), JsError> {
        self.0.follow(serde_json::from_str(schedule)?);
        Ok(())
    }
}

/// Answers a query of an `Mpc`.
#[wasm_bindgen]
pub fn schedule(query: &str) -> Result<String, JsError> {
    Ok(serde_json::to_string(
        &serde_json::from_str::<Query>(query)?.answer(),
    )?)
}

fn rows(field: &str, value: JsValue) -> JsResult<Vec<Vec<f64>>> {
    let wrong = |_| {
        thrown(leeway::Error::new(
            field,
            "this is not a list of lists of numbers",
            "Give one array for each robot.",
        ))
    };
    serde_wasm_bindgen::from_value(value).map_err(wrong)
}

/// A scenario's robots under random noise of full size, with their sensors' errors and delays.
#[wasm_bindgen]
pub struct SimulatedTeam(rollout::SimulatedTeam);

#[wasm_bindgen]
impl SimulatedTeam {
    /// Puts each robot within its `start_error` of its start.
    #[wasm_bindgen(constructor)]
    pub fn new(
        #[wasm_bindgen(unchecked_param_type = "ScenarioSource")] scenario: JsValue,
        seed: Option<u32>,
    ) -> JsResult<SimulatedTeam> {
        rollout::SimulatedTeam::new(&convert::scenario(&scenario)?, seed.unwrap_or(0).into())
            .map(SimulatedTeam)
            .map_err(thrown)
    }

    /// Goes on in another scenario. A robot with the same name, states and sensors stays where it is.
    pub fn change(
        &mut self,
        #[wasm_bindgen(unchecked_param_type = "ScenarioSource")] scenario: JsValue,
    ) -> JsResult<()> {
        self.0
            .change(&convert::scenario(&scenario)?)
            .map_err(thrown)
    }

    /// What each robot's sensors report now.
    #[wasm_bindgen(unchecked_return_type = "number[][]")]
    pub fn measurements(&self) -> JsResult {
        to_js(&self.0.measurements())
    }

    /// Each robot's true state.
    #[wasm_bindgen(unchecked_return_type = "number[][]")]
    pub fn states(&self) -> JsResult {
        to_js(&self.0.states())
    }

    /// How fast each robot's position changes, in m/s.
    #[wasm_bindgen(unchecked_return_type = "number[]")]
    pub fn speeds(&self) -> JsResult {
        to_js(&self.0.speeds())
    }

    /// Holds each robot's input for one step.
    pub fn drive(
        &mut self,
        #[wasm_bindgen(unchecked_param_type = "number[][]")] inputs: JsValue,
    ) -> JsResult<()> {
        self.0.drive(&rows("inputs", inputs)?).map_err(thrown)
    }
}
