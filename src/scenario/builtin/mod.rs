//! The built-in models, and the defaults that suit a small lab robot.

use std::sync::LazyLock;

use serde::Deserialize;

use super::{Agent, Cost, Feedback, Formula, Model, Named, Noise, Scenario, Vector};

const FILES: &[(&str, &str)] = &[
    ("unicycle", include_str!("unicycle.json")),
    ("dubins", include_str!("dubins.json")),
    ("integrator", include_str!("integrator.json")),
    ("quadrotor", include_str!("quadrotor.json")),
    ("car", include_str!("car.json")),
    ("car_with_trailer", include_str!("car_with_trailer.json")),
    ("omni", include_str!("omni.json")),
    ("point_mass", include_str!("point_mass.json")),
];

/// The weight on a goal or waypoint, where the scenario gives it none.
pub(crate) const DEFAULT_TERMINAL: f64 = 50.0;

/// So many were in the first release. A scenario's own model may have the name of any later one.
const RESERVED: usize = 4;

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

pub(super) fn is_reserved(name: &str) -> bool {
    FILES[..RESERVED].iter().any(|file| file.0 == name)
}

/// Copies the later built-in models that robots use into `models`, for tools that do not know them.
pub(super) fn write_out(scenario: &mut Scenario) {
    for (name, model) in builtin_models().iter().skip(RESERVED) {
        if scenario
            .agents
            .iter()
            .any(|agent| agent.model.as_ref() == Some(name))
        {
            scenario
                .models
                .entry(name.clone())
                .or_insert_with(|| model.clone());
        }
    }
}

/// The fields that a robot of this model has unless it or its type gives them.
pub(super) fn defaults(scenario: &Scenario, model: &str) -> Agent {
    let general = Agent {
        radius: Some(
            if scenario
                .model(model)
                .is_some_and(|it| it.position.is_empty())
            {
                0.0
            } else {
                0.1
            },
        ),
        limits: Some(Named::new()),
        noise: Some(Noise::All(Formula::Number(0.001))),
        start_error: Some(Vector::All(0.0)),
        cost: Some(Cost {
            smooth: Some(Vector::All(2.0)),
            effort: Some(Vector::All(0.01)),
            terminal: Some(Vector::All(DEFAULT_TERMINAL)),
            ..Cost::default()
        }),
        feedback: Some(Feedback {
            state: Some(Vector::All(1e4)),
            input: Some(Vector::All(1e4)),
            terminal: Some(Vector::All(1e4)),
        }),
        ..Agent::default()
    };
    let special = BUILTIN
        .1
        .get(model)
        .filter(|_| !scenario.models.contains_key(model));
    let mut agent = special.map_or(general.clone(), |special| special.or(&general));
    if let (Some(cost), Some(_)) = (&mut agent.cost, scenario.horizon) {
        // With no end of the plan to aim for, a robot hurries.
        (cost.time, cost.smooth) = (Some(1.0), None);
        cost.effort = None;
    }
    agent
}

/// The cost of a robot with laps to drive. Unless something else moves it along, it races.
pub(super) fn cost_of_laps(agent: &Agent) -> Cost {
    let mut cost = agent.cost.clone().unwrap_or_else(|| {
        let pacing = agent.lane.as_ref().and_then(|lane| lane.speed).map(|_| 1.0);
        Cost {
            effort: Some(Vector::All(0.01)),
            lane_keeping: pacing,
            lane_speed: pacing,
            ..Cost::default()
        }
    });
    if cost.lane_speed.is_none() && cost.running.is_none() && cost.last.is_none() {
        cost.progress.get_or_insert(1.0);
    }
    cost
}

impl Scenario {
    /// The scenario's own or the built-in model of this name.
    pub fn model(&self, name: &str) -> Option<&Model> {
        self.models.get(name).or_else(|| builtin_models().get(name))
    }
}
