//! Reading, checking and sharing scenarios.

use leeway::scenario::{self, Named};
use leeway::{Error, Options, Scenario, limits, link};
use serde::Serialize;
use wasm_bindgen::prelude::*;

use crate::convert::{self, JsResult, thrown, to_js};

/// Reads and checks a scenario or a link. Types and defaults stay as written.
#[wasm_bindgen(js_name = readScenario, unchecked_return_type = "Scenario")]
pub fn read_scenario(
    #[wasm_bindgen(unchecked_param_type = "ScenarioSource")] source: JsValue,
) -> JsResult {
    to_js(&convert::scenario(&source)?)
}

/// Reads a scenario that may be unfinished: its form is checked, but not its values.
#[wasm_bindgen(js_name = readDraft, unchecked_return_type = "Scenario")]
pub fn read_draft(
    #[wasm_bindgen(unchecked_param_type = "ScenarioSource")] source: JsValue,
) -> JsResult {
    to_js(&convert::draft(&source)?)
}

/// As `readDraft`, from a file that the user chose or dropped. Needs a browser.
#[wasm_bindgen(js_name = readDraftFile, unchecked_return_type = "Scenario")]
pub async fn read_draft_file(file: web_sys::Blob) -> JsResult {
    let file = gloo::file::Blob::from(file);
    // One byte past the limit is enough for the reader to refuse a file of any size.
    let head = file.slice(0, limits::SCENARIO_BYTES as u64 + 1);
    let bytes = gloo::file::futures::read_as_bytes(&head).await;
    let bytes =
        bytes.map_err(|error| thrown(Error::new("", error.to_string(), "Choose it again.")))?;
    to_js(&Scenario::read_draft(&bytes).map_err(thrown)?)
}

/// Checks a scenario, and returns it with types and defaults written out on each robot.
#[wasm_bindgen(js_name = resolveScenario, unchecked_return_type = "Scenario")]
pub fn resolve_scenario(
    #[wasm_bindgen(unchecked_param_type = "ScenarioSource")] scenario: JsValue,
) -> JsResult {
    to_js(&convert::draft(&scenario)?.resolved().map_err(thrown)?)
}

/// What a certified plan of the scenario is proved against, when, and for how long, in plain words.
#[wasm_bindgen]
pub fn coverage(
    #[wasm_bindgen(unchecked_param_type = "Partial<Scenario>")] scenario: JsValue,
) -> JsResult<Vec<String>> {
    Ok(convert::draft(&scenario)?
        .coverage()
        .map_err(thrown)?
        .into())
}

/// Checks the solver's options, and returns them with the defaults written out.
#[wasm_bindgen(js_name = readOptions, unchecked_return_type = "Options")]
pub fn read_options(
    #[wasm_bindgen(unchecked_param_type = "Partial<Options>")] options: JsValue,
) -> JsResult {
    to_js(&convert::options(&options)?)
}

/// The URL fragment, without `#`, that holds a scenario and its options.
#[wasm_bindgen(js_name = encodeLink)]
pub fn encode_link(
    #[wasm_bindgen(unchecked_param_type = "ScenarioSource")] scenario: JsValue,
    #[wasm_bindgen(unchecked_optional_param_type = "Partial<Options>")] options: JsValue,
) -> JsResult<String> {
    Ok(link::encode(
        &convert::draft(&scenario)?,
        &convert::options(&options)?,
    ))
}

/// Reads a link or its fragment. The scenario may be unfinished: it is checked when it is solved.
#[wasm_bindgen(
    js_name = decodeLink,
    unchecked_return_type = "{ scenario: Scenario; options: Options }"
)]
pub fn decode_link(link: &str) -> JsResult {
    #[derive(Serialize)]
    struct Contents {
        scenario: Scenario,
        options: Options,
    }
    let (scenario, options) = link::decode(link).map_err(thrown)?;
    to_js(&Contents { scenario, options })
}

/// The text of each example scenario, by name.
#[wasm_bindgen(unchecked_return_type = "Record<string, string>")]
pub fn examples() -> JsResult {
    let texts = scenario::examples()
        .iter()
        .map(|example| (example.id.into(), example.text));
    to_js(&texts.collect::<Named<_>>())
}

/// The models that every scenario can use, by name.
#[wasm_bindgen(js_name = builtinModels, unchecked_return_type = "Record<string, Model>")]
pub fn builtin_models() -> JsResult {
    to_js(scenario::builtin_models())
}

/// The corners of the walls of a lane; none if it has no width.
#[wasm_bindgen(js_name = laneWalls, unchecked_return_type = "[number, number][][]")]
pub fn lane_walls(#[wasm_bindgen(unchecked_param_type = "Lane")] lane: JsValue) -> JsResult {
    let lane: scenario::Lane = leeway::input::from_value(convert::json(&lane)?).map_err(thrown)?;
    to_js(&lane.walls())
}
