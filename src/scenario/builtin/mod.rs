//! The built-in models, and the defaults that suit a small lab robot.

use std::sync::LazyLock;

use serde::Deserialize;

use super::{Agent, Cost, Feedback, Formula, Model, Named, Noise, Scenario, Vector};

const FILES: &[(&str, &str)] = &[
    ("unicycle", include_str!("unicycle.json")),
    ("dubins", include_str!("dubins.json")),
    ("integrator", include_str!("integrator.json")),
    ("quadrotor", include_str!("quadrotor.json")),
];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    model: Model,
    /// Where this model's robots differ from the general defaults.
    defaults: Agent,
}

static BUILTIN: LazyLock<(Named<Model>, Named<Agent>)> = LazyLock::new(|| {
    let entries = FILES.iter().map(|&(name, text)| {
        // By way of a value, as all scenarios are read, so that the page holds that code once.
        let file = serde_json::from_str(text).and_then(serde_json::from_value);
        let file: File = file.expect("the tests read every built-in model");
        ((name.into(), file.model), (name.into(), file.defaults))
    });
    entries.unzip()
});

/// The models that every scenario can use, by name.
pub fn builtin_models() -> &'static Named<Model> {
    &BUILTIN.0
}

/// The fields that a robot of this model has unless it or its type gives them.
pub(super) fn defaults(model: &str) -> Agent {
    let general = Agent {
        radius: Some(0.1),
        limits: Some(Named::new()),
        noise: Some(Noise::All(Formula::Number(0.001))),
        start_error: Some(Vector::All(0.0)),
        cost: Some(Cost {
            smooth: Some(Vector::All(2.0)),
            effort: Some(Vector::All(0.01)),
            terminal: Some(Vector::All(50.0)),
            ..Cost::default()
        }),
        feedback: Some(Feedback {
            state: Some(Vector::All(1e4)),
            input: Some(Vector::All(1e4)),
            terminal: Some(Vector::All(1e4)),
        }),
        ..Agent::default()
    };
    match BUILTIN.1.get(model) {
        Some(special) => special.or(&general),
        None => general,
    }
}

impl Scenario {
    /// The scenario's own or the built-in model of this name.
    pub fn model(&self, name: &str) -> Option<&Model> {
        self.models.get(name).or_else(|| builtin_models().get(name))
    }
}
