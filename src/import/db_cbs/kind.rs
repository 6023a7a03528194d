//! The types of robot, which `kinds.json` holds, and their starts and goals.

use std::f64::consts::{PI, TAU};

use serde::Deserialize;
use serde_json::{Value, json};

use super::Robot;
use crate::Error;
use crate::import::shapes::tidy;
use crate::import::task::{AXES, GOAL_TOLERANCE, NOISE};
use crate::input::unknown_name;
use crate::scenario::Named;

/// In radians, and in radians a second for a turn rate.
const ANGLE_TOLERANCE: f64 = 0.2;
const QUATERNION: [&str; 4] = ["qx", "qy", "qz", "qw"];

#[derive(Deserialize)]
pub(super) struct Kind {
    /// The names of the numbers in a start or a goal.
    states: Vec<String>,
    /// Metres from the centre that the body stays within, rounded up.
    pub reach: f64,
    /// The fields of the scenario's type.
    pub fields: Value,
    /// Its equations, if no built-in model has them.
    pub model: Option<Value>,
    /// Its name in dynobench, if that is another.
    alias: Option<String>,
    /// The seconds of a step, if it needs a shorter one.
    pub step: Option<f64>,
}

impl Kind {
    pub fn all() -> Named<Self> {
        serde_json::from_str(include_str!("kinds.json")).expect("the tests read it")
    }

    /// The type of a name, if it moves along so many `axes`.
    pub fn find<'a>(
        kinds: &'a Named<Self>,
        path: &str,
        name: &str,
        axes: usize,
    ) -> Result<&'a Self, Error> {
        let by_alias = || kinds.values().find(|it| it.alias.as_deref() == Some(name));
        let kind = kinds.get(name).or_else(by_alias);
        let kind = kind.ok_or_else(|| unknown_name(path, "type", name, kinds.keys()))?;
        let (message, cure) = match (kind.states[2] == "z", axes) {
            (true, 2) => (
                "this type flies, but the problem is in the plane",
                "Give \"min\" and \"max\" a z.",
            ),
            (false, 3) => (
                "this type moves in the plane, but the problem is in space",
                "Give \"min\" and \"max\" only x and y.",
            ),
            _ => return Ok(kind),
        };
        Err(Error::new(path, message, cure))
    }

    pub fn agent(&self, path: &str, robot: &Robot, bounds: &[[f64; 2]]) -> Result<Value, Error> {
        let start = self.state(&format!("{path}.start"), &robot.start)?;
        let mut goal = self.state(&format!("{path}.goal"), &robot.goal)?;
        let mut agent = json!({"type": robot.kind, "start": start});
        if start.contains_key("qw") {
            // q and −q are one attitude, and the one nearer the start is the shorter turn away.
            let sign = QUATERNION
                .iter()
                .map(|&it| start[it] * goal[it])
                .sum::<f64>()
                .signum();
            QUATERNION
                .iter()
                .for_each(|&it| goal[it] = sign * goal[it] + 0.0);
            agent["goal_tolerance"] = self.fields_within(bounds)["goal_tolerance"].take();
            for (name, tolerance) in attitude_tolerances(&goal) {
                agent["goal_tolerance"][name] = tolerance.into();
            }
        }
        agent["goal"] = json!(goal);
        Ok(agent)
    }

    fn state(&self, path: &str, numbers: &[f64]) -> Result<Named<f64>, Error> {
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
        if state.contains_key("qw") {
            let length = QUATERNION
                .iter()
                .map(|&it| state[it] * state[it])
                .sum::<f64>()
                .sqrt();
            if (length - 1.0).abs() > 0.01 {
                let cure = "Give one of length 1 after the position, as x, y, z and w: 0, 0, 0, 1 is level.";
                return Err(Error::new(
                    path,
                    format!("the quaternion has a length of {length:.3}"),
                    cure,
                ));
            }
            QUATERNION
                .iter()
                .for_each(|&it| state[it] = tidy(state[it] / length));
        }
        Ok(state)
    }

    pub fn fields_within(&self, bounds: &[[f64; 2]]) -> Value {
        let mut fields = self.fields.clone();
        for (axis, bounds) in AXES.into_iter().zip(bounds) {
            fields["limits"][axis] = json!(bounds);
        }
        fields["noise"] = NOISE.into();
        for name in self
            .states
            .iter()
            .filter(|it| !QUATERNION.contains(&it.as_str()))
        {
            fields["goal_tolerance"][name] = match &**name {
                "heading" | "hitch" | "turn_rate" | "tilt" | "tilt_rate" | "wx" | "wy" | "wz" => {
                    ANGLE_TOLERANCE.into()
                }
                _ => GOAL_TOLERANCE.into(),
            };
        }
        fields
    }
}

/// Bounds on a quaternion that hold the attitude within the tolerance. The three smaller components
/// do that. The largest need only keep its sign: it drifts with the length, which no motor can undo.
fn attitude_tolerances(goal: &Named<f64>) -> [(&'static str, f64); 4] {
    let mut names = QUATERNION;
    names.sort_by(|&a, &b| goal[a].abs().total_cmp(&goal[b].abs()));
    let largest = goal[names[3]].abs();
    // Errors of e in the three move the quaternion by at most √3 e / largest, and turn the body by twice that.
    let share = |name| {
        if name == names[3] {
            0.5
        } else {
            ANGLE_TOLERANCE / 4.0
        }
    };
    QUATERNION.map(|name| (name, tidy(share(name) * largest)))
}
