//! Questions that take many solves.

use js_sys::Array;
use wasm_bindgen::prelude::*;

use crate::convert::{self, JsResult, thrown, to_js};
use crate::solve::Solution;

/// The most noise at which the scenario has a safe plan. A time limit holds for the whole search.
#[wasm_bindgen(unchecked_return_type = "Headroom")]
pub fn headroom(
    #[wasm_bindgen(unchecked_param_type = "ScenarioSource")] scenario: JsValue,
    #[wasm_bindgen(unchecked_optional_param_type = "Partial<Options>")] options: JsValue,
) -> JsResult {
    let found = leeway::headroom(&convert::scenario(&scenario)?, &convert::options(&options)?);
    to_js(&found.map_err(thrown)?)
}

/// Up to `most` distinct safe equilibria, with what each robot pays and would gain on another route.
#[wasm_bindgen(
    unchecked_return_type = "[solution: Solution, costs: number[], routeGaps: number[]][]"
)]
pub fn equilibria(
    #[wasm_bindgen(unchecked_param_type = "ScenarioSource")] scenario: JsValue,
    most: usize,
    #[wasm_bindgen(unchecked_optional_param_type = "Partial<Options>")] options: JsValue,
) -> JsResult<Array> {
    let (scenario, options) = (convert::scenario(&scenario)?, convert::options(&options)?);
    let found = leeway::equilibria(&scenario, &options, most).map_err(thrown)?;
    let entry = |it: leeway::study::Equilibrium| {
        Ok(Array::of3(
            &Solution(it.plan).into(),
            &to_js(&it.costs)?,
            &to_js(&it.route_gaps)?,
        ))
    };
    found.into_iter().map(entry).collect()
}
