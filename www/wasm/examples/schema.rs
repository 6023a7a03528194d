//! Prints the JSON Schema of every value that crosses to JavaScript, for `npm run types`.

use schemars::{JsonSchema, generate::SchemaSettings};

/// The values that the solver takes and gives.
#[derive(JsonSchema)]
#[expect(dead_code, reason = "only its schema is used")]
struct Types {
    error: leeway::Error,
    plan: leeway::Plan,
    progress: leeway::Progress,
    preview: leeway::Preview,
    timings: leeway::Timings,
    certificate: leeway::Certificate,
    verify_options: leeway::VerifyOptions,
    report: leeway::Report,
    trace: leeway::rollout::Trace,
    gust: leeway::rollout::Gust,
    headroom: leeway::study::Headroom,
    step: leeway::mpc::Step,
    intention: leeway::mpc::Intention,
    import_options: leeway::import::Options,
}

fn main() {
    let generator = SchemaSettings::draft07().for_serialize().into_generator();
    println!("{}", generator.into_root_schema_for::<Types>().as_value());
}
