//! The checks that a mission must pass before anything moves.

use leeway::Scenario;
use schemars::JsonSchema;
use serde::Serialize;

use super::bystanders::objection;
use super::robot::{Robot, off_floor};
use super::{Phase, STANDING, Station};
use crate::lab::file::{Lab, RobotEntry};
use crate::lab::kinematics::{Drive, Model, State};
use crate::lab::mission::{Course, Mission, share};

/// Rounding that a comparison with a limit forgives.
const SLACK: f64 = 1e-9;

#[derive(Debug, Clone, PartialEq, Serialize, JsonSchema)]
pub(crate) struct Check {
    /// What should be true.
    pub label: &'static str,
    /// Why it is not; none if the check passed.
    pub problems: Vec<String>,
    /// Whether it only waits for flyers to take off.
    pub awaited: bool,
}

impl Check {
    fn new(label: &'static str, problems: impl IntoIterator<Item = String>) -> Self {
        Self {
            label,
            problems: problems.into_iter().collect(),
            awaited: false,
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
            Some(entry) if !can_follow(entry, &course.model) => {
                let (kind, models) = entry.drive().words();
                strangers.push(format!("{name} is {kind}. Plan it as {models}."));
            }
            Some(entry) => {
                excesses.extend(beyond_limits(course, entry, lab, &mission.plan.scenario))
            }
        }
    }
    excesses.extend(in_downwash(mission, lab));
    let mut checks = vec![
        Check::certified(None),
        Check::new("The plan's robots are in the lab", strangers),
        Check::new("The plan keeps to the lab's limits", excesses),
    ];
    if mission.courses.iter().any(|course| course.model.flies()) {
        // One that takes over from another begins in the air.
        let take_offs = mission
            .shafts
            .take_offs
            .iter()
            .filter(|_| mission.relay.is_some());
        checks.push(Check::new(
            "Flyers can take off and land",
            take_offs.chain(&mission.shafts.landings).cloned(),
        ));
    }
    checks
}

/// A line for each two flyers that were planned with less downwash than the lab gives them, and may come into it.
fn in_downwash(mission: &Mission, lab: &Lab) -> Vec<String> {
    let scenario = &mission.plan.scenario;
    let flyers: Vec<_> = (mission.courses.iter().zip(&scenario.agents))
        .filter(|(course, _)| course.model.flies())
        .filter_map(|(course, agent)| {
            let entry = &lab.robots[lab.robot(&course.name)?];
            Some((course, agent.downwash, entry.downwash()?))
        })
        .collect();
    let pairs = (0..flyers.len()).flat_map(|later| (0..later).map(move |first| (first, later)));
    let problem = |(first, later): (usize, usize)| {
        let [(a, a_planned, a_needed), (b, b_planned, b_needed)] = [flyers[first], flyers[later]];
        let given = a_planned.into_iter().chain(b_planned).reduce(f64::max);
        let (planned, needed) = (
            given.or(scenario.stacked_flight.then_some(1.0))?,
            a_needed.max(b_needed),
        );
        let meet = |step: usize| {
            let [(from, a_reach), (to, b_reach)] = [a, b].map(|it| it.swept(step));
            let off = to.minus(from);
            off.x.hypot(off.y).hypot(off.z / needed) < a_reach + b_reach
        };
        (planned < needed - SLACK && (0..=scenario.steps).any(meet)).then(|| {
            format!("{} and {} pass too close above each other. Plan them with a downwash of {needed}, or give them less in the lab file.", a.name, b.name)
        })
    };
    pairs.filter_map(problem).collect()
}

/// Whether the robot takes every input of the model.
fn can_follow(entry: &RobotEntry, model: &Model) -> bool {
    let takes_inputs = match entry.drive() {
        Drive::Inputs => {
            model.inputs().len() == entry.inputs.len()
                && model
                    .inputs()
                    .iter()
                    .all(|name| entry.inputs.contains_key(name))
        }
        drive => {
            let can_face = model.flies() || model.dynamics.heading().is_some();
            can_face
                && model
                    .channels()
                    .is_some_and(|channels| channels.iter().all(|it| drive.channels().contains(it)))
        }
    };
    takes_inputs && entry.flies() == model.flies()
}

fn beyond_limits(
    course: &Course,
    entry: &RobotEntry,
    lab: &Lab,
    scenario: &Scenario,
) -> Vec<String> {
    let (name, radius) = (&course.name, entry.radius);
    let mut problems = Vec::new();
    if course.body.is_some() {
        if course.body != entry.body {
            problems.push(format!("{name} was planned with a body that is not the one in the lab file. Give both the same body, or plan it with its radius."));
        }
    } else if course.radius < radius - SLACK {
        problems.push(format!(
            "{name} has a radius of {radius} m, but was planned with {} m.",
            course.radius
        ));
    }
    if let Some((planned, height)) = course
        .height
        .zip(entry.height)
        .filter(|(planned, height)| planned < height)
    {
        problems.push(format!(
            "{name} has a height of {height} m, but was planned with {planned} m."
        ));
    }
    let height = lab.area.ceiling.map(|ceiling| [-radius, ceiling]);
    // The plan's own walls hold the true shape, which the disc round it may not fit.
    let open = |range: Option<[f64; 2]>, proved: Option<[f64; 2]>| {
        range.filter(|[low, high]| {
            !proved.is_some_and(|[from, to]| course.body.is_some() && from >= *low && to <= *high)
        })
    };
    let arena = scenario.arena.as_ref();
    let walls = [
        ("x", open(lab.area.x, arena.map(|it| it.x))),
        ("y", open(lab.area.y, arena.map(|it| it.y))),
        ("z", height),
    ];
    let walls = walls
        .into_iter()
        .filter_map(|(axis, range)| range.map(|[low, high]| (axis, [low + radius, high - radius])));
    for (quantity, [low, high]) in entry.ranges().chain(walls) {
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
                can_follow(&robot.entry, &course.model).then_some((course, robot))
            })
            .collect();
        if crew.is_empty() {
            return checks;
        }
        let ailments = crew.iter().filter_map(|(_, robot)| robot.ailment(now));
        let restless = self
            .restless(now)
            .into_iter()
            .map(|name| format!("{name} has not been seen at rest since its stop."));
        checks.push(Check::new(
            "Their poses are fresh",
            ailments.map(|stop| stop.message).chain(restless),
        ));
        let grounded = self.phase() == Phase::Idle;
        let misplaced = crew
            .iter()
            .filter_map(|(course, robot)| off_start(course, robot, grounded));
        let mut placed = Check::new("They are within the start error", misplaced);
        let rising = crew
            .iter()
            .filter(|(_, robot)| robot.is_taking_off())
            .count();
        placed.awaited = rising > 0 && rising == placed.problems.len();
        checks.push(placed);
        checks.push(self.clear_of_bystanders(now, mission));
        checks
    }

    /// What a mission needs wherever its robots are.
    pub(super) fn standing_checks(&self, now: f64, mission: &Mission) -> Vec<Check> {
        [
            suitability(mission, &self.lab),
            vec![self.clear_of_bystanders(now, mission)],
        ]
        .concat()
    }

    fn clear_of_bystanders(&self, now: f64, mission: &Mission) -> Check {
        let bystanders = self.robots.iter().filter(|robot| {
            mission
                .courses
                .iter()
                .all(|course| course.name != robot.entry.name)
        });
        Check::new(
            "No other robot is in the way",
            bystanders.filter_map(|robot| {
                objection(now, robot, mission, 0..mission.plan.scenario.steps + 1)
            }),
        )
    }
}

/// With `grounded`, a flyer has to stand on the floor beneath its start.
fn off_start(course: &Course, robot: &Robot, grounded: bool) -> Option<String> {
    let name = &course.name;
    let tracker = &robot.tracker;
    let state = match course.sensor {
        Some(_) => tracker.mean(STANDING).map(|pose| State {
            pose,
            ..State::default()
        }),
        None => tracker.newest.and_then(|fix| tracker.state(fix.time)),
    };
    let Some(mut state) = state else {
        return Some(format!("Where {name} is, is not known."));
    };
    if robot.is_taking_off() {
        return Some(format!("{name} is taking off."));
    }
    if grounded && course.model.flies() {
        if let Some(problem) = off_floor(name, state.pose) {
            return Some(problem);
        }
        state.pose.z = course.pose(0).z;
    }
    let start = &course.states[0];
    let errors = course
        .model
        .difference(&course.model.filled(state, start), start);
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
    let unit = course.model.unit(worst);
    Some(format!(
        "{name} is off its start by {:.4}{unit} in {}, with a start error of {}{unit}. Move it, start from where it is, or allow more.",
        errors[worst].abs(),
        course.model.states()[worst],
        course.start_error[worst],
    ))
}
