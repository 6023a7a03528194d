//! Values on their way to and from JavaScript.

use js_sys::{JSON, Object, Uint8Array};
use leeway::{Error, Options, Scenario};
use serde::Serialize;
use wasm_bindgen::prelude::*;

/// A JavaScript value, or the `Error` to throw.
pub(crate) type JsResult<T = JsValue> = Result<T, JsValue>;

pub(crate) fn to_js(value: &impl Serialize) -> JsResult {
    Ok(value.serialize(&serde_wasm_bindgen::Serializer::json_compatible())?)
}

/// A JavaScript `Error` that also has the fields of an `InputError`.
pub(crate) fn thrown(error: Error) -> JsValue {
    let thrown = js_sys::Error::new(&error.message);
    thrown.set_name("InputError");
    to_js(&error).map_or_else(
        |failure| failure,
        |fields| Object::assign(&thrown, fields.unchecked_ref()).into(),
    )
}

/// Objects go through JSON too, so that one reader finds every mistake and names its field.
pub(crate) fn bytes(source: &JsValue) -> JsResult<Vec<u8>> {
    if let Some(bytes) = source.dyn_ref::<Uint8Array>() {
        return Ok(bytes.to_vec());
    }
    let text = match source.as_string() {
        Some(text) => text,
        None => JSON::stringify(source)?.as_string().unwrap_or_default(),
    };
    Ok(text.into_bytes())
}

/// As [`bytes`]. JSON would turn NaN and infinity into `null`, which drops a limit without a word,
/// so they go to the reader as text.
pub(crate) fn faithful_bytes(source: &JsValue) -> JsResult<Vec<u8>> {
    if !source.is_object() || source.is_instance_of::<Uint8Array>() {
        return bytes(source);
    }
    let spell = |_key: JsValue, value: JsValue| match value.as_f64() {
        Some(number) if !number.is_finite() => number.to_string().into(),
        _ => value,
    };
    let replacer = Closure::<dyn Fn(JsValue, JsValue) -> JsValue>::new(spell);
    bytes(&JSON::stringify_with_replacer(source, replacer.as_ref())?.into())
}

pub(crate) fn scenario(source: &JsValue) -> JsResult<Scenario> {
    Scenario::read(&faithful_bytes(source)?).map_err(thrown)
}

pub(crate) fn json(source: &JsValue) -> JsResult<serde_json::Value> {
    Ok(serde_json::from_slice(&faithful_bytes(source)?).map_err(JsError::from)?)
}

pub(crate) fn options(source: &JsValue) -> JsResult<Options> {
    if source.is_null_or_undefined() {
        return Ok(Options::default());
    }
    let options: Options = leeway::input::options_from_value(json(source)?).map_err(thrown)?;
    options.validate().map_err(thrown)?;
    Ok(options)
}

/// A scenario of the right form, whose values may still be wrong.
pub(crate) fn draft(source: &JsValue) -> JsResult<Scenario> {
    Scenario::read_draft(&faithful_bytes(source)?).map_err(thrown)
}
