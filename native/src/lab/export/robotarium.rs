//! A script for the Robotarium, which takes uploads and no connections.

use leeway::{Error, Plan};
use serde_json::{Value, json};

use crate::lab::file::{Area, Lab, Limits, RobotEntry};
use crate::lab::mission::{Course, Mission, Refusal};
use crate::lab::station::{passed, suitability};

const TEMPLATE: &str = include_str!("robotarium.py");
const PLACEHOLDER: &str = "\"@PLAN@\"";

const MOST_ROBOTS: usize = 50;
/// A collision counts at 0.135 m between points 0.025 m ahead of the robots' centres.
const RADIUS: f64 = 0.135 / 2.0 + 0.025;
const TOP_WHEEL_SPEED: f64 = 0.2;
const HALF_AXLE: f64 = 0.055;

pub(crate) fn robotarium(plan: Plan) -> Result<String, Refusal> {
    let mission = Mission::new(plan)?;
    let lab = testbed(&mission);
    check(&mission, &lab).map_err(|problems| {
        let cure = "Plan ground robots with a radius of 0.0925, speed within ±0.14 and turn_rate within ±1, in an arena of ±1.6 by ±1.";
        Error::new("", format!("the plan does not suit the Robotarium:\n{}", problems.trim_end_matches('.')), cure)
    })?;
    let robots = mission
        .courses
        .iter()
        .zip(&mission.plan.agents)
        .map(|(course, agent)| {
            let allowance: Vec<_> = course
                .model
                .states()
                .iter()
                .map(|state| lab.safety.allowance(state))
                .collect();
            json!({
                "name": course.name,
                "states": course.states,
                "inputs": course.inputs,
                "tube": course.tube.states,
                "allowance": allowance,
                "start_error": course.start_error,
                "response": agent.response,
                "gains": agent.gains,
            })
        });
    let scenario = &mission.plan.scenario;
    let data = json!({"dt": scenario.dt, "noise_set": scenario.noise_set, "robots": robots.collect::<Vec<_>>()});
    // A JSON string is a Python string too, so no name can end it early.
    Ok(TEMPLATE.replacen(PLACEHOLDER, &Value::from(data.to_string()).to_string(), 1))
}

fn testbed(mission: &Mission) -> Lab {
    let either_way = |most: f64| Some([-most, most]);
    let limits = Limits {
        speed: either_way(TOP_WHEEL_SPEED),
        turn_rate: either_way(TOP_WHEEL_SPEED / HALF_AXLE),
        ..Limits::default()
    };
    let robots = mission
        .courses
        .iter()
        .map(|course| RobotEntry::json(course.name.clone(), RADIUS, limits.clone(), 0.0));
    Lab {
        area: Area {
            x: either_way(1.6),
            y: either_way(1.0),
            ceiling: None,
        },
        robots: robots.collect(),
        ..Lab::default()
    }
}

fn check(mission: &Mission, lab: &Lab) -> Result<(), String> {
    if mission.courses.len() > MOST_ROBOTS {
        return Err(format!("It has more than {MOST_ROBOTS} robots."));
    }
    passed(suitability(mission, lab))?;
    match mission
        .courses
        .iter()
        .find(|course| fastest_wheel(course) > TOP_WHEEL_SPEED)
    {
        Some(course) => Err(format!(
            "A wheel of {} may need {:.3} m/s, and has {TOP_WHEEL_SPEED}.",
            course.name,
            fastest_wheel(course)
        )),
        None => Ok(()),
    }
}

/// Speed and turning share the wheels, so they are limited together.
fn fastest_wheel(course: &Course) -> f64 {
    let model = course.model;
    let wheel = |step: usize, end: usize| {
        let nominal = model.motion(course.nominal(end).speed, &course.inputs[step]);
        let width = model.motion(
            model.state(&course.tube.states[end]).speed,
            &course.tube.inputs[step],
        );
        nominal.speed.abs() + width.speed + HALF_AXLE * (nominal.turn_rate.abs() + width.turn_rate)
    };
    (0..course.inputs.len())
        .map(|step| wheel(step, step).max(wheel(step, step + 1)))
        .fold(0.0, f64::max)
}
