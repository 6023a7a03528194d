//! JSON Schemas of the lab file and of the protocols.

use schemars::{JsonSchema, generate::SchemaSettings, schema_for};
use serde_json::Value;

use super::api::ToProgram;
use super::file::Lab;
use super::orders::Request;
use super::page::{FromPage, ToPage};
use super::protocol::{FromRobot, Order};

/// A message between a robot and the companion.
#[derive(JsonSchema)]
#[serde(untagged)]
#[expect(dead_code, reason = "only its schema is used")]
enum RobotMessage {
    From(FromRobot),
    To(Order),
}

/// A message between the page and the companion.
#[derive(JsonSchema)]
#[serde(untagged)]
#[expect(dead_code, reason = "only its schema is used")]
enum PageMessage {
    From(FromPage),
    To(Box<ToPage>),
}

/// A message between a program and the companion. A request may also have an `id`.
#[derive(JsonSchema)]
#[serde(untagged)]
#[expect(dead_code, reason = "only its schema is used")]
enum ApiMessage {
    From(Request),
    To(ToProgram),
}

pub(crate) fn api_messages() -> Value {
    schema_for!(ApiMessage).to_value()
}

pub(crate) fn lab() -> Value {
    schema_for!(Lab).to_value()
}

pub(crate) fn robot_messages() -> Value {
    schema_for!(RobotMessage).to_value()
}

/// In the draft that the page's types are generated from.
pub(crate) fn page_messages() -> Value {
    let generator = SchemaSettings::draft07().for_serialize().into_generator();
    generator.into_root_schema_for::<PageMessage>().to_value()
}
