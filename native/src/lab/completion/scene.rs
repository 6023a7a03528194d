//! Goals from the page: those of its scene, or a new scene of the robots that there are.

use leeway::Scenario;
use leeway::scenario::{Agent, BodyPart, Model, Named};
use serde_json::{Value, json};

use super::limits::renamed;
use super::vehicle::{self, Setting};
use super::{Goals, Places, STEP, keep, name_of};
use crate::lab::file::{Lab, RobotEntry};
use crate::lab::kinematics::{Drive, Pose};
use crate::lab::mission::given;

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
    /// A page's scene, less all that the lab knows better of the robots that it has identified. What
    /// the user asks of them stays: where to be, limits, constraints, a lane and room to spare.
    pub fn of_scene(scenario: &Scenario, lab: &Lab, places: &Places) -> Self {
        let mut scene = json!(scenario);
        (scene["continuous"], scene["end_at_rest"]) =
            (scenario.continuous.into(), scenario.end_at_rest.into());
        // A page's scene cannot say that it was turned off, rather than left out.
        keep(&mut scene, |key| {
            key != "stacked_flight" || scenario.stacked_flight
        });
        for (index, agent) in scenario.agents.iter().enumerate() {
            let name = name_of(&scene["agents"][index], index);
            let robot = lab
                .robot(&name)
                .filter(|&robot| lab.robots[robot].model.is_some() && places[robot].is_some());
            if let Some((robot, mut bare)) = robot.zip(itinerary(scenario, agent)) {
                bare["name"] = name.into();
                if let Some(radius) = wider_radius(scenario, agent, lab, &lab.robots[robot]) {
                    bare["radius"] = radius.into();
                }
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

/// The radius that holds an agent as it is shown, if the lab would plan it smaller.
fn wider_radius(scenario: &Scenario, agent: &Agent, lab: &Lab, entry: &RobotEntry) -> Option<f64> {
    let reach = |part: &BodyPart| match part {
        BodyPart::Circle {
            center: [x, y],
            radius,
            ..
        } => x.hypot(*y) + radius,
        BodyPart::Polygon { points, .. } => {
            points.iter().map(|[x, y]| x.hypot(*y)).fold(0.0, f64::max)
        }
        _ => 0.0,
    };
    let body = given(scenario, agent, |it| &it.body)
        .filter(|_| agent.radius.is_none() || agent.body.is_some());
    let shown = match body {
        Some(body) if entry.body.as_ref() == Some(body) => return None,
        Some(body) => body.iter().map(reach).fold(0.0, f64::max),
        None => *given(scenario, agent, |it| &it.radius)?,
    };
    let setting = Setting {
        lab,
        dt: STEP,
        stretch: 1.0,
    };
    let planned = vehicle::agent(entry, entry.model.as_ref()?, setting)["radius"].as_f64();
    (shown > planned.unwrap_or(entry.radius)).then_some(shown)
}

/// Where an agent is to be and when, as poses, and what it must keep to. None if its model does not exist.
fn itinerary(scenario: &Scenario, agent: &Agent) -> Option<Value> {
    let model = scenario.model(given(scenario, agent, |it| &it.model)?)?;
    let mut bare = json!({});
    for (key, states) in [
        ("start", given(scenario, agent, |it| &it.start)),
        ("goal", given(scenario, agent, |it| &it.goal)),
        (
            "goal_tolerance",
            given(scenario, agent, |it| &it.goal_tolerance),
        ),
    ] {
        if let Some(states) = states {
            bare[key] = pose(model, states);
        }
    }
    if let Some(waypoints) = given(scenario, agent, |it| &it.waypoints) {
        let waypoints = waypoints.iter().map(|it| {
            let mut waypoint = json!(it);
            waypoint["state"] = pose(model, &it.state);
            waypoint
        });
        bare["waypoints"] = waypoints.collect();
    }
    if let Some(limits) = given(scenario, agent, |it| &it.limits) {
        bare["limits"] = json!(renamed(model, limits));
    }
    if let Some(spans) = given(scenario, agent, |it| &it.timed_limits) {
        let mut spans = spans.clone();
        spans
            .iter_mut()
            .for_each(|span| span.limits = renamed(model, &span.limits));
        bare["timed_limits"] = json!(spans);
    }
    let kept = json!({
        "constraints": given(scenario, agent, |it| &it.constraints),
        "goal_region": given(scenario, agent, |it| &it.goal_region),
        "body_goal": given(scenario, agent, |it| &it.body_goal),
        "goal_time": given(scenario, agent, |it| &it.goal_time),
        "height": given(scenario, agent, |it| &it.height),
        "downwash": given(scenario, agent, |it| &it.downwash),
        "lane": given(scenario, agent, |it| &it.lane),
    });
    for (key, value) in kept.as_object()?.iter().filter(|it| !it.1.is_null()) {
        bare[key] = value.clone();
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
