//! JSON Schemas of the stored formats, generated from their types.
//!
//! They describe clean files. The readers also take looser ones, such as with numbers in quotes.

use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use schemars::{JsonSchema, Schema};
use serde_json::{Value, json};

use crate::{Plan, Scenario};

/// The schema of a scenario file.
pub fn scenario() -> Value {
    let mut schema = generate::<Scenario>();
    schema["properties"]["$schema"] =
        json!({"description": "Where an editor finds this schema.", "type": "string"});
    schema["required"] = json!(["agents"]);
    schema
}

/// The schema of a plan file.
pub fn plan() -> Value {
    generate::<Plan>()
}

fn generate<T: JsonSchema>() -> Value {
    let settings = SchemaSettings::default().with_transform(RecursiveTransform(allow_no_bounds));
    settings
        .into_generator()
        .into_root_schema_for::<T>()
        .to_value()
}

/// A limit may be `null` as a whole, which the reader turns into `[null, null]`.
fn allow_no_bounds(schema: &mut Schema) {
    if schema.pointer("/items/type") == Some(&json!(["number", "null"])) {
        schema.insert("type".to_owned(), json!(["array", "null"]));
    }
}
