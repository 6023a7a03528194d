//! The problems of db-CBS, and dynobench's in the plane: boxes, and robots of their types, which `db_cbs.json` holds.

use std::f64::consts::{PI, TAU};

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::grid::{polygon, tidy};
use super::{Options, task, yaml};
use crate::Error;
use crate::input::unknown_name;
use crate::scenario::Named;

const STEP: f64 = 0.1;
const NOISE: f64 = 0.0005;
/// In metres, and in metres a second for a speed.
const GOAL_TOLERANCE: f64 = 0.1;
/// In radians, and in radians a second for a turn rate.
const ANGLE_TOLERANCE: f64 = 0.2;

#[derive(Deserialize, JsonSchema)]
struct Problem {
    environment: Environment,
    #[serde(default)]
    robots: Vec<Robot>,
}

#[derive(Deserialize, JsonSchema)]
struct Environment {
    /// The bounds of a robot's centre.
    min: Vec<f64>,
    max: Vec<f64>,
    #[serde(default)]
    obstacles: Vec<Block>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Block {
    #[serde(rename = "type")]
    shape: String,
    center: Vec<f64>,
    size: Vec<f64>,
}

#[derive(Deserialize, JsonSchema)]
struct Robot {
    #[serde(rename = "type")]
    kind: String,
    start: Vec<f64>,
    goal: Vec<f64>,
}

/// A type of robot.
#[derive(Deserialize)]
struct Kind {
    /// The names of the numbers in a start or a goal.
    states: Vec<String>,
    /// Metres from the centre that the body stays within, rounded up.
    reach: f64,
    /// The fields of the scenario's type.
    fields: Value,
    /// Its equations, if no built-in model has them.
    model: Option<Value>,
    /// Its name in dynobench, if that is another.
    alias: Option<String>,
    /// The seconds of a step, if it needs a shorter one.
    step: Option<f64>,
}

pub(super) fn read(bytes: &[u8], options: &Options) -> Result<Value, Error> {
    yaml::read(bytes, |problem: Problem| problem.scenario(options))
}

impl Problem {
    fn scenario(&self, options: &Options) -> Result<Value, Error> {
        let kinds: Named<Kind> =
            serde_json::from_str(include_str!("db_cbs.json")).expect("the tests read it");
        let [x, y] = self.environment.bounds()?;
        let robots = &self.robots[..options.robot_count(self.robots.len())?];
        let (mut models, mut types, mut agents) = (Map::new(), Map::new(), Vec::new());
        let (mut reach, mut step) = (0.0_f64, STEP);
        for (i, robot) in robots.iter().enumerate() {
            let path = |key| format!("robots[{i}].{key}");
            let unknown = || unknown_name(&path("type"), "type", &robot.kind, kinds.keys());
            let by_alias = || {
                kinds
                    .values()
                    .find(|it| it.alias.as_ref() == Some(&robot.kind))
            };
            let kind = kinds
                .get(&robot.kind)
                .or_else(by_alias)
                .ok_or_else(unknown)?;
            step = kind.step.unwrap_or(STEP).min(step);
            let start = kind.state(&path("start"), &robot.start)?;
            let goal = kind.state(&path("goal"), &robot.goal)?;
            agents.push(json!({"type": robot.kind, "start": start, "goal": goal}));
            types.insert(robot.kind.clone(), kind.fields_within(x, y));
            if let (Some(name), Some(model)) = (kind.fields["model"].as_str(), &kind.model) {
                models.insert(name.to_owned(), model.clone());
            }
            reach = reach.max(kind.reach);
        }
        let blocks = self.environment.obstacles.iter().enumerate();
        let obstacles = blocks.map(|(i, it)| it.obstacle(&format!("environment.obstacles[{i}]")));
        let widened = |[low, high]: [f64; 2]| [low - reach, high + reach].map(tidy);
        let mut scenario = json!({
            "arena": {"x": widened(x), "y": widened(y)},
            "models": models,
            "obstacles": obstacles.collect::<Result<Value, _>>()?,
        });
        if !agents.is_empty() {
            task::add_robots(&mut scenario, step, types.into(), agents);
        }
        Ok(scenario)
    }
}

fn planar(path: &str, numbers: &[f64]) -> Result<[f64; 2], Error> {
    match *numbers {
        [x, y] if x.abs().max(y.abs()) <= 1e9 => Ok([x, y]),
        [_, _] => Err(Error::new(
            path,
            "a value is out of range",
            "Give at most 1e9 m.",
        )),
        _ => Err(Error::new(
            path,
            format!("the list has {} entries, not 2", numbers.len()),
            "Give x and y: only problems in the plane are imported.",
        )),
    }
}

impl Environment {
    /// Low and high, in x and in y.
    fn bounds(&self) -> Result<[[f64; 2]; 2], Error> {
        let min = planar("environment.min", &self.min)?;
        let max = planar("environment.max", &self.max)?;
        match min[0] < max[0] && min[1] < max[1] {
            true => Ok([0, 1].map(|k| [min[k], max[k]])),
            false => Err(Error::new(
                "environment.max",
                "this is not above \"min\" in both x and y",
                "Give the upper right corner here, and the lower left there.",
            )),
        }
    }
}

impl Block {
    fn obstacle(&self, path: &str) -> Result<Value, Error> {
        if !self.shape.eq_ignore_ascii_case("box") {
            return Err(unknown_name(
                &format!("{path}.type"),
                "shape",
                &self.shape,
                ["box"],
            ));
        }
        let [x, y] = planar(&format!("{path}.center"), &self.center)?;
        let path = format!("{path}.size");
        let [width, height] = planar(&path, &self.size)?;
        if width.min(height) < 1e-6 {
            return Err(Error::new(
                path,
                "the box is empty",
                "Give two sizes above 0.",
            ));
        }
        let corners = [[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]];
        Ok(polygon(
            &corners.map(|[i, j]| [x + i * width, y + j * height].map(tidy)),
        ))
    }
}

impl Kind {
    fn state(&self, path: &str, numbers: &[f64]) -> Result<Value, Error> {
        if numbers.len() != self.states.len() {
            let names = self
                .states
                .join(", ")
                .replace("hitch", "the trailer's heading");
            let message = format!(
                "the list has {} entries, not {}",
                numbers.len(),
                self.states.len()
            );
            return Err(Error::new(path, message, format!("Give {names}.")));
        }
        let mut state: Named<f64> = self
            .states
            .iter()
            .cloned()
            .zip(numbers.iter().copied())
            .collect();
        // The file has the trailer's heading, where the model has its angle to the car's.
        if let (Some(heading), Some(hitch)) =
            (state.get("heading").copied(), state.get_mut("hitch"))
        {
            *hitch = tidy((*hitch - heading + PI).rem_euclid(TAU) - PI);
        }
        Ok(json!(state))
    }

    fn fields_within(&self, x: [f64; 2], y: [f64; 2]) -> Value {
        let mut fields = self.fields.clone();
        fields["limits"]["x"] = json!(x);
        fields["limits"]["y"] = json!(y);
        fields["noise"] = NOISE.into();
        fields["goal_tolerance"] = json!({"x": GOAL_TOLERANCE, "y": GOAL_TOLERANCE});
        for name in &self.states[2..] {
            fields["goal_tolerance"][name] = match &**name {
                "heading" | "hitch" | "turn_rate" | "tilt" | "tilt_rate" => ANGLE_TOLERANCE.into(),
                _ => GOAL_TOLERANCE.into(),
            };
        }
        fields
    }
}
