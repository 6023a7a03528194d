//! The checks that a mission must pass before anything moves.

use schemars::JsonSchema;
use serde::Serialize;

use super::robot::{FLOOR_CLEARANCE, Robot};
use super::{Phase, Station};
use crate::lab::file::{Lab, RobotEntry};
use crate::lab::mission::{Course, Mission, share};

/// Rounding that a comparison with a limit forgives.
const SLACK: f64 = 1e-9;

#[derive(Debug, Clone, PartialEq, Serialize, JsonSchema)]
pub(crate) struct Check {
    /// What should be true.
    pub label: &'static str,
    /// Why it is not; none if the check passed.
    pub problems: Vec<String>,
}

impl Check {
    fn new(label: &'static str, problems: impl IntoIterator<Item = String>) -> Self {
        Self {
            label,
            problems: problems.into_iter().collect(),
        }
    }

    pub fn certified(problem: Option<String>) -> Self {
        Self::new("The companion has certified the plan", problem)
    }
}

/// Every problem, a line each; `Ok` if there is none.
pub(crate) fn passed(checks: Vec<Check>) -> Result<(), String> {
    let problems: Vec<_> = checks
        .into_iter()
        .flat_map(|check| check.problems)
        .collect();
    if problems.is_empty() {
        Ok(())
    } else {
        Err(problems.join("\n"))
    }
}

/// The checks that need no robot to be connected.
pub(crate) fn suitability(mission: &Mission, lab: &Lab) -> Vec<Check> {
    let (mut strangers, mut excesses) = (Vec::new(), Vec::new());
    for course in &mission.courses {
        let name = &course.name;
        match lab.robot(name).map(|index| &lab.robots[index]) {
            None => strangers.push(format!(
                "The lab has no robot named {name}. Rename or remove it."
            )),
            Some(entry) if entry.flies() != course.model.flies() => {
                strangers.push(match entry.flies() {
                    true => format!("{name} is a flyer. Plan it as an integrator."),
                    false => format!("{name} is a ground robot. Plan it as a unicycle or dubins."),
                })
            }
            Some(entry) => excesses.extend(beyond_limits(course, entry, lab)),
        }
    }
    vec![
        Check::certified(None),
        Check::new("The plan's robots are in the lab", strangers),
        Check::new("The plan keeps to the lab's limits", excesses),
    ]
}

fn beyond_limits(course: &Course, entry: &RobotEntry, lab: &Lab) -> Vec<String> {
    let (name, radius) = (&course.name, entry.radius);
    let mut problems = Vec::new();
    if course.radius < radius - SLACK {
        problems.push(format!(
            "{name} has a radius of {radius} m, but was planned with {} m.",
            course.radius
        ));
    }
    let height = lab.area.ceiling.map(|ceiling| [-radius, ceiling]);
    let walls = [("x", lab.area.x), ("y", lab.area.y), ("z", height)];
    let walls = walls
        .into_iter()
        .filter_map(|(axis, range)| range.map(|[low, high]| (axis, [low + radius, high - radius])));
    for (quantity, [low, high]) in entry.limits.given().chain(walls) {
        let Some([least, most]) = course.reach(quantity) else {
            continue;
        };
        if least < low - SLACK || most > high + SLACK {
            problems.push(format!(
                "{name}'s {quantity} may go from {least:.3} to {most:.3}, but the lab allows {low:.3} to {high:.3}. Limit it in the scenario."
            ));
        }
    }
    problems
}

impl Station {
    /// What arming needs, or once armed, what running needs.
    pub fn checks(&self, now: f64, mission: &Mission) -> Vec<Check> {
        let mut checks = suitability(mission, &self.lab);
        let crew: Vec<_> = mission
            .courses
            .iter()
            .filter_map(|course| {
                let robot = &self.robots[self.lab.robot(&course.name)?];
                (robot.entry.flies() == course.model.flies()).then_some((course, robot))
            })
            .collect();
        if crew.is_empty() {
            return checks;
        }
        let ailments = crew.iter().filter_map(|(_, robot)| robot.ailment(now));
        checks.push(Check::new(
            "Their poses are fresh",
            ailments.map(|stop| stop.message),
        ));
        let grounded = self.phase() == Phase::Idle;
        let misplaced = crew
            .iter()
            .filter_map(|(course, robot)| off_start(course, robot, grounded));
        checks.push(Check::new("They are within the start error", misplaced));
        let bystanders = self.robots.iter().filter(|robot| {
            mission
                .courses
                .iter()
                .all(|course| course.name != robot.entry.name)
        });
        checks.push(Check::new(
            "No other robot is in the way",
            bystanders.filter_map(|robot| in_the_way(robot, mission)),
        ));
        checks
    }
}

/// With `grounded`, a flyer has to stand on the floor beneath its start.
fn off_start(course: &Course, robot: &Robot, grounded: bool) -> Option<String> {
    let name = &course.name;
    let Some(mut state) = robot
        .tracker
        .newest
        .and_then(|fix| robot.tracker.state(fix.time))
    else {
        return Some(format!("Where {name} is, is not known."));
    };
    let start = course.nominal(0);
    if robot.is_taking_off() {
        return Some(format!("{name} is taking off."));
    }
    if grounded && course.model.flies() {
        if state.pose.z.abs() > FLOOR_CLEARANCE {
            return Some(format!(
                "{name} is not on the floor, but at z = {:.2}. Land it, or correct its frame.",
                state.pose.z
            ));
        }
        state.pose.z = start.pose.z;
    }
    let errors = course.model.difference(state, start);
    if share(course.noise_set, &errors, &course.start_error) <= 1.0 {
        return None;
    }
    let alone = |index: usize| {
        share(
            course.noise_set,
            &[errors[index]],
            &[course.start_error[index]],
        )
    };
    let worst = (0..errors.len()).max_by(|a, b| alone(*a).total_cmp(&alone(*b)))?;
    Some(format!(
        "{name} is off its start by {:.4} in {}, with a start error of {}. Move it, start from where it is, or allow more.",
        errors[worst].abs(),
        course.model.states()[worst],
        course.start_error[worst],
    ))
}

/// The plan knows nothing of a robot that is not in it, so its last pose must be clear.
fn in_the_way(bystander: &Robot, mission: &Mission) -> Option<String> {
    let place = bystander.tracker.newest?.pose;
    let distance = |a: [f64; 3]| a.into_iter().fold(0.0, f64::hypot);
    let blocked = mission.courses.iter().find(|course| {
        (0..course.inputs.len()).any(|step| {
            let (here, next) = (course.nominal(step).pose, course.nominal(step + 1).pose);
            let (middle, widths) = course.expected((step as f64 + 0.5) * course.dt);
            let tube = distance(course.model.state(&widths).pose.position());
            let stride = distance(next.minus(here).position());
            distance(middle.pose.minus(place).position())
                < course.radius + bystander.entry.radius + tube + stride / 2.0
        })
    })?;
    Some(format!(
        "{} is not in the plan, and stands in the path of {}. Move it, or add it.",
        bystander.entry.name, blocked.name
    ))
}
