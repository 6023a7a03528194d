//! Goals from the page: those of its scene, or a new scene of the robots that there are.

use leeway::Scenario;
use leeway::scenario::{Agent, Model, Named};
use serde_json::{Value, json};

use super::{Goals, Places, keep, name_of};
use crate::lab::file::{Lab, RobotEntry};
use crate::lab::kinematics::{Drive, Pose};

/// What the lab settles for a scene with identified robots.
const SETTINGS: [&str; 7] = [
    "dt",
    "steps",
    "horizon",
    "noise_set",
    "noise_factor",
    "continuous",
    "end_at_rest",
];

impl Goals {
    /// A page's scene, less all that the lab knows better of the robots that it has identified.
    pub fn of_scene(scenario: &Scenario, lab: &Lab, places: &Places) -> Self {
        let mut scene = json!(scenario);
        (scene["continuous"], scene["end_at_rest"]) =
            (scenario.continuous.into(), scenario.end_at_rest.into());
        for (index, agent) in scenario.agents.iter().enumerate() {
            let name = name_of(&scene["agents"][index], index);
            let robot = lab
                .robot(&name)
                .filter(|&robot| lab.robots[robot].model.is_some() && places[robot].is_some());
            if let Some(mut bare) = robot.and_then(|_| itinerary(scenario, agent)) {
                bare["name"] = name.into();
                scene["agents"][index] = bare;
                keep(&mut scene, |key| !SETTINGS.contains(&key));
            }
        }
        Self {
            scene,
            is_bare: false,
        }
    }

    /// A scene of the robots that have places, each with its goal where it stands.
    pub fn standing(lab: &Lab, places: &Places) -> Self {
        let agent = |(entry, pose): (&RobotEntry, &Option<Pose>)| {
            let [x, y, _] = (*pose)?.position().map(|value| (value * 1e5).round() / 1e5);
            let mut agent = json!({"name": entry.name, "goal": {"x": x, "y": y}});
            if entry.model.is_none() {
                agent["model"] = match entry.drive() {
                    Drive::Inputs => return None,
                    Drive::Flyer => "integrator",
                    Drive::Omni => "omni",
                    Drive::Car { wheelbase } => {
                        agent["params"] = json!({"wheelbase": wheelbase});
                        "car"
                    }
                    Drive::Differential if entry.limits.accel.is_some() => "unicycle",
                    Drive::Differential => "dubins",
                }
                .into();
            }
            Some(agent)
        };
        let agents: Vec<_> = lab.robots.iter().zip(places).filter_map(agent).collect();
        Self {
            scene: json!({"name": lab.name, "agents": agents}),
            is_bare: false,
        }
    }
}

/// Where an agent is to be and when, as poses. None if its model does not exist.
fn itinerary(scenario: &Scenario, agent: &Agent) -> Option<Value> {
    let kind = agent
        .kind
        .as_ref()
        .and_then(|name| scenario.types.get(name))
        .unwrap_or(agent);
    let model = scenario.model(agent.model.as_ref().or(kind.model.as_ref())?)?;
    let mut bare = json!({});
    for (key, own, shared) in [
        ("start", &agent.start, &kind.start),
        ("goal", &agent.goal, &kind.goal),
        (
            "goal_tolerance",
            &agent.goal_tolerance,
            &kind.goal_tolerance,
        ),
    ] {
        if let Some(states) = own.as_ref().or(shared.as_ref()) {
            bare[key] = pose(model, states);
        }
    }
    if let Some(waypoints) = agent.waypoints.as_ref().or(kind.waypoints.as_ref()) {
        let waypoints = waypoints
            .iter()
            .map(|it| json!({"time": it.time, "state": pose(model, &it.state)}));
        bare["waypoints"] = waypoints.collect();
    }
    Some(bare)
}

/// The position and heading among a model's states, under the lab's names for them.
fn pose(model: &Model, states: &Named<f64>) -> Value {
    let heading = model.heading.iter().filter(|_| model.position.len() == 2);
    let names = model
        .position
        .iter()
        .zip(["x", "y", "z"])
        .chain(heading.zip(["heading"]));
    names
        .filter_map(|(own, name)| Some((name, *states.get(own)?)))
        .collect()
}
