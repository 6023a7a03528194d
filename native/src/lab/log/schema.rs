//! JSON Schemas in the small dialect that log viewers read: no references, unions or nulls.

use schemars::{JsonSchema, generate::SchemaSettings};
use serde_json::{Map, Value, json};

pub(super) fn for_viewers<T: JsonSchema>() -> Value {
    let settings = SchemaSettings::draft07().with(|settings| settings.inline_subschemas = true);
    plain(
        settings
            .into_generator()
            .into_root_schema_for::<T>()
            .as_value(),
    )
}

/// A union becomes one type with the fields of all its members.
fn plain(schema: &Value) -> Value {
    let members = ["oneOf", "anyOf", "allOf"]
        .into_iter()
        .filter_map(|key| schema[key].as_array());
    let mut parts: Vec<_> = members
        .flatten()
        .filter(|it| it["type"] != "null")
        .map(plain)
        .collect();
    parts.insert(0, schema.clone());
    let kinds = parts.iter().flat_map(|part| match &part["type"] {
        Value::Array(kinds) => kinds.clone(),
        kind => vec![kind.clone()],
    });
    let kind = kinds
        .into_iter()
        .find(|kind| kind.is_string() && kind != "null");
    let mut result = json!({"type": kind});
    if let Some(description) = schema.get("description") {
        result["description"] = description.clone();
    }
    if result["type"] == "object" {
        let fields = parts
            .iter()
            .filter_map(|part| part["properties"].as_object())
            .flatten();
        result["properties"] = fields
            .map(|(name, field)| (name.clone(), plain(field)))
            .collect::<Map<_, _>>()
            .into();
    } else if let Some(items) = parts.iter().find_map(|part| part.get("items")) {
        result["items"] = plain(items);
    }
    result
}
