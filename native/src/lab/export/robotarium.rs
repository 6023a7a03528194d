//! A script for the Robotarium, which takes uploads and no connections.

use leeway::scenario::{NoiseSet, Vector};
use leeway::{Error, Plan};
use serde_json::{Value, json};

use crate::lab::file::{Area, Lab, Limits, RobotEntry};
use crate::lab::mission::{Course, Mission, Refusal, share};
use crate::lab::station::{passed, suitability};

const TEMPLATE: &str = include_str!("robotarium.py");
const PLACEHOLDER: &str = "\"@PLAN@\"";

const MOST_ROBOTS: usize = 50;
/// A collision counts at 0.135 m between points 0.025 m ahead of the robots' centres.
const RADIUS: f64 = 0.135 / 2.0 + 0.025;
const TOP_WHEEL_SPEED: f64 = 0.2;
const HALF_AXLE: f64 = 0.055;
/// The testbed places a robot to within these metres and radians.
const PLACEMENT: (f64, f64) = (0.05, 0.2);

/// The script, and what to say of it. A plan whose start error the testbed does not meet would never
/// move, so it is solved again with one that it does.
pub(crate) fn robotarium(plan: Plan) -> Result<(String, Option<String>), Refusal> {
    let mission = suited(plan)?;
    if mission.courses.iter().all(is_met) {
        return Ok((script(&mission), None));
    }
    let mut scenario = mission.plan.scenario.clone();
    let stretch = if scenario.noise_set == NoiseSet::Box {
        1.0
    } else {
        1.42
    };
    for (agent, course) in scenario
        .agents
        .iter_mut()
        .zip(&mission.courses)
        .filter(|(_, course)| !is_met(course))
    {
        let needed = [PLACEMENT.0, PLACEMENT.0, PLACEMENT.1, 0.0].map(|size| stretch * size);
        let sizes = course
            .start_error
            .iter()
            .zip(needed)
            .map(|(given, needed)| given.max(needed));
        agent.start_error = Some(Vector::Each(course.model.named(sizes)));
    }
    let fact = "The Robotarium places robots only to within 0.05 m and 0.2 rad, which this plan's start error does not cover.";
    let again = leeway::solve(&scenario, &mission.plan.options)
        .map_err(Refusal::from)
        .and_then(suited);
    Ok(match again {
        Ok(again) if again.plan.arrived || !mission.plan.arrived => (
            script(&again),
            Some(format!(
                "{fact} The script holds a new plan, solved and certified for that."
            )),
        ),
        _ => {
            let warning = format!(
                "warning: {fact} No plan to the goals was found that does, so the script will hardly ever move. Give the robots more room."
            );
            (script(&mission), Some(warning))
        }
    })
}

/// Whether every placement by the testbed lies within the start error.
fn is_met(course: &Course) -> bool {
    let (distance, angle) = PLACEMENT;
    let extremes = [[distance, 0.0, angle], [0.0, distance, angle]];
    extremes
        .iter()
        .all(|error| share(course.noise_set, error, &course.start_error) <= 1.0)
}

fn suited(plan: Plan) -> Result<Mission, Refusal> {
    let mission = Mission::onward(plan)?;
    check(&mission, &testbed(&mission)).map_err(|problems| {
        let cure = "Plan ground robots with a radius of 0.0925, speed within ±0.14 and turn_rate within ±1, in an arena of ±1.6 by ±1.";
        Error::new("", format!("the plan does not suit the Robotarium:\n{}", problems.trim_end_matches('.')), cure)
    })?;
    Ok(mission)
}

fn script(mission: &Mission) -> String {
    let lab = testbed(mission);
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
    TEMPLATE.replacen(PLACEHOLDER, &Value::from(data.to_string()).to_string(), 1)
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
    let scenario = &mission.plan.scenario;
    for (course, agent) in mission.courses.iter().zip(&scenario.agents) {
        let is_known = |name: &String| {
            ["unicycle", "dubins"].contains(&name.as_str()) && !scenario.models.contains_key(name)
        };
        if course.sensor.is_some() || !agent.model.as_ref().is_some_and(is_known) {
            return Err(format!(
                "The script runs a unicycle or dubins with no estimator, and {} is not one.",
                course.name
            ));
        }
    }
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
    let model = &course.model;
    let wheel = |step: usize, end: usize| {
        let nominal = model.motion(&course.states[end], &course.inputs[step]);
        let width = model.motion(&course.tube.states[end], &course.tube.inputs[step]);
        nominal.speed.abs() + width.speed + HALF_AXLE * (nominal.turn_rate.abs() + width.turn_rate)
    };
    (0..course.inputs.len())
        .map(|step| wheel(step, step).max(wheel(step, step + 1)))
        .fold(0.0, f64::max)
}
