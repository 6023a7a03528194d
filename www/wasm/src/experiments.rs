//! Running a plan under noise.

use leeway::VerifyOptions;
use leeway::input::from_value;
use leeway::rollout::Simulator;
use wasm_bindgen::prelude::*;

use crate::convert::{self, JsResult, json, thrown, to_js};
use crate::solve::Solution;

#[wasm_bindgen]
impl Solution {
    /// Proves the plan again, and runs it under random and worst-case noise.
    #[wasm_bindgen(unchecked_return_type = "Report")]
    pub fn verify(
        &self,
        #[wasm_bindgen(unchecked_optional_param_type = "Partial<VerifyOptions>")] options: JsValue,
    ) -> JsResult {
        let options = match options.is_null_or_undefined() {
            true => VerifyOptions::default(),
            false => from_value(json(&options)?).map_err(thrown)?,
        };
        to_js(&leeway::verify(&self.0, &options).map_err(thrown)?)
    }

    /// What happens in so many rollouts under random noise.
    #[wasm_bindgen(unchecked_return_type = "Survey")]
    pub fn survey(&self, seed: u32, rollouts: usize) -> JsResult {
        to_js(
            &self
                .simulator()?
                .survey(seed.into(), rollouts)
                .map_err(thrown)?,
        )
    }

    /// The first rollouts of `survey`, each in full.
    #[wasm_bindgen(unchecked_return_type = "Trace[]")]
    pub fn cloud(&self, seed: u32, rollouts: usize) -> JsResult {
        to_js(
            &self
                .simulator()?
                .cloud(seed.into(), rollouts)
                .map_err(thrown)?,
        )
    }

    /// The adversary's best attack, or `null` if noise affects no constraint.
    #[wasm_bindgen(js_name = worstCase, unchecked_return_type = "Trace | null")]
    pub fn worst_case(&self) -> JsResult {
        to_js(&self.simulator()?.worst_case())
    }

    /// The rollout whose only noise is one gust.
    #[wasm_bindgen(unchecked_return_type = "Trace")]
    pub fn gust(&self, #[wasm_bindgen(unchecked_param_type = "Gust")] gust: JsValue) -> JsResult {
        let gust = from_value(json(&gust)?).map_err(thrown)?;
        to_js(&self.simulator()?.gust(&gust).map_err(thrown)?)
    }

    /// Puts the plan in a `scenario` that differs in its robots' sensors, to see how it fares there.
    /// Nothing is proved of that, so its status becomes `unsafe`.
    #[wasm_bindgen(js_name = takeSensorsOf)]
    pub fn take_sensors_of(
        &mut self,
        #[wasm_bindgen(unchecked_param_type = "ScenarioSource")] scenario: JsValue,
    ) -> JsResult<()> {
        let real = convert::scenario(&scenario)?.resolved().map_err(thrown)?;
        for (agent, real) in self.0.scenario.agents.iter_mut().zip(real.agents) {
            (agent.measured, agent.measurement_error, agent.delay) =
                (real.measured, real.measurement_error, real.delay);
        }
        self.0.status = leeway::Status::Unsafe;
        Ok(())
    }

    fn simulator(&self) -> JsResult<Simulator> {
        Simulator::new(&self.0).map_err(thrown)
    }
}
