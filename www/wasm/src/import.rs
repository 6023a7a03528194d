//! Other tools' maps and problems.

use js_sys::{Object, Reflect, Uint8Array};
use leeway::import::{self, File, Options, Refusal};
use leeway::input::from_value;
use serde_json::json;
use wasm_bindgen::prelude::*;

use crate::convert::{self, JsResult, thrown, to_js};

/// Makes a scenario of a ROS map, a MovingAI map or its tasks, a db-CBS problem or a floor plan.
/// The error also has the `file` at fault and, if that needs another, the path that is `missing`.
#[wasm_bindgen(js_name = importScenario, unchecked_return_type = "Scenario")]
pub fn import_scenario(
    #[wasm_bindgen(unchecked_param_type = "{ name: string; bytes: Uint8Array }[]")] files: Vec<
        JsValue,
    >,
    #[wasm_bindgen(unchecked_optional_param_type = "Partial<ImportOptions>")] options: JsValue,
) -> JsResult {
    let options: Options = match options.is_null_or_undefined() {
        true => Options::default(),
        false => from_value(convert::json(&options)?).map_err(thrown)?,
    };
    let contents = files.iter().map(name_and_bytes);
    let contents = contents.collect::<JsResult<Vec<_>>>()?;
    let files = contents.iter().map(|(name, bytes)| File::new(name, bytes));
    to_js(&import::scenario(&files.collect::<Vec<_>>(), &options).map_err(refused)?)
}

/// The most bytes in a file that `importScenario` takes.
#[wasm_bindgen(js_name = mostImportBytes)]
pub fn most_import_bytes() -> usize {
    import::FILE_BYTES
}

fn name_and_bytes(file: &JsValue) -> JsResult<(String, Vec<u8>)> {
    let name = Reflect::get(file, &"name".into())?.as_string();
    let bytes = Reflect::get(file, &"bytes".into())?.dyn_into::<Uint8Array>();
    let wrong = || JsError::new("a file is { name: string, bytes: Uint8Array }");
    let (name, bytes) = name.zip(bytes.ok()).ok_or_else(wrong)?;
    Ok((name, bytes.to_vec()))
}

fn refused(refusal: Refusal) -> JsValue {
    let fields = json!({"file": refusal.file, "missing": refusal.missing});
    let error = thrown(*refusal.error);
    to_js(&fields).map_or_else(
        |failure| failure,
        |fields| Object::assign(error.unchecked_ref::<Object>(), fields.unchecked_ref()).into(),
    )
}
