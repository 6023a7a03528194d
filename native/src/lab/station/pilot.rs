//! Takes one robot through its course: the feedback law, the tube guard, and the audit.

use leeway::{Controller, Error, scenario::NoiseSet};

use super::robot::Robot;
use crate::lab::file::Safety;
use crate::lab::kinematics::State;
use crate::lab::log::StepRecord;
use crate::lab::mission::{Course, Mission, share};
use crate::lab::stop::{Cause, Stop};

pub(super) struct Pilot {
    /// Which of the lab's robots this is.
    pub robot: usize,
    controller: Controller,
    /// The inputs applied so far.
    inputs: Vec<Vec<f64>>,
    /// Steps commanded so far; the last of them only stands still.
    commanded: usize,
    /// Steps audited so far, and the state found at the latest.
    audited: usize,
    audited_state: Option<State>,
}

impl Pilot {
    pub fn new(mission: &Mission, agent: usize, robot: usize) -> Result<Self, Error> {
        let controller = Controller::new(&mission.plan, agent)?;
        Ok(Self {
            robot,
            controller,
            inputs: Vec::new(),
            commanded: 0,
            audited: 0,
            audited_state: None,
        })
    }

    /// When the next step's command has to be sent, for a run that began at `start`.
    pub fn due(&self, start: f64, course: &Course, robot: &Robot) -> Option<f64> {
        let time = start + self.commanded as f64 * course.dt - robot.entry.lead;
        (self.commanded <= course.inputs.len()).then_some(time)
    }

    /// Commands each step that is due, from the state predicted for the step's own time.
    pub fn steer(
        &mut self,
        now: f64,
        start: f64,
        course: &Course,
        robot: &mut Robot,
    ) -> Result<(), Stop> {
        while self.due(start, course, robot).is_some_and(|due| due <= now) {
            let from = start + self.commanded as f64 * course.dt;
            let state = robot.tracker.state(from).unwrap_or_default();
            self.commanded += 1;
            if self.commanded > course.inputs.len() {
                robot.wait(from, state.pose);
                break;
            }
            let input = self.controller.step(&course.model.vector(state)).ok();
            let mut input = input
                .filter(|input| input.iter().all(|value| value.is_finite()))
                .ok_or_else(|| {
                    Cause::CompanionFault
                        .because(format!("The controller of {} gave no input.", course.name))
                })?;
            for (value, name) in input.iter_mut().zip(course.model.inputs()) {
                *value = robot.entry.limits.clamp(name, *value);
            }
            // Acceleration adds to the commanded speed. Adding it to the measured one would
            // compound the robot's own speed error at every step.
            let speed = robot
                .entry
                .limits
                .clamp("speed", robot.tracker.commanded(from).speed);
            robot.follow(from, state.pose, course.model.motion(speed, &input));
            self.inputs.push(input);
        }
        Ok(())
    }

    /// What really happened at the next step, once a pose from after it has come.
    pub fn audit(&mut self, start: f64, course: &Course, robot: &Robot) -> Option<StepRecord> {
        let (step, model) = (self.audited, course.model);
        let time = start + step as f64 * course.dt;
        if step >= self.commanded || robot.tracker.newest?.time < time {
            return None;
        }
        let state = robot.tracker.state(time)?;
        let deviation = model.difference(state, course.nominal(step));
        let before = self.audited_state.replace(state);
        let noise = before
            .and_then(|before| course.disturbance(step - 1, before, &self.inputs[step - 1], state));
        let (disturbance, noise_share) = noise.unzip();
        self.audited += 1;
        Some(StepRecord {
            robot: course.name.clone(),
            step,
            state: model.vector(state),
            tube_share: share(NoiseSet::Box, &deviation, &course.tube.states[step]),
            disturbance,
            noise_share,
        })
    }

    pub fn has_finished(&self, course: &Course) -> bool {
        self.audited > course.inputs.len()
    }
}

/// Fails if the newest pose is outside the tube by more than the allowance. `start` is when the
/// run began, if it has.
pub(super) fn guard(
    start: Option<f64>,
    course: &Course,
    robot: &Robot,
    safety: &Safety,
) -> Result<(), Stop> {
    let Some(fix) = robot.tracker.newest else {
        return Ok(());
    };
    let state = robot.tracker.state(fix.time).unwrap_or_default();
    let time = start.map_or(0.0, |start| fix.time - start);
    let (mut expected, widths) = course.expected(time);
    if robot.is_taking_off() {
        expected.pose.z = expected.pose.z.min(state.pose.z);
    } else if time >= course.dt * course.inputs.len() as f64 {
        expected.speed = state.speed;
    }
    let errors = course.model.difference(state, expected);
    for ((name, error), width) in course.model.states().iter().zip(errors).zip(widths) {
        let (excess, allowance) = (error.abs() - width, safety.allowance(name));
        if excess.is_nan() || excess > allowance {
            return Err(Cause::LeftTube.because(format!(
                "{} left its tube at {:.1} s: {name} was outside by {excess:.3}, and {allowance:.3} is allowed.",
                course.name,
                time.max(0.0),
            )));
        }
    }
    Ok(())
}
