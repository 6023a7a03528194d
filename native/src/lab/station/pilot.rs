//! Takes one robot through a run: the feedback law, and the guard on its tube.

use leeway::relay::Relay;

use super::audit::{Auditor, Passage};
use super::itinerary::Itinerary;
use super::robot::Robot;
use crate::lab::file::{Identified, Safety};
use crate::lab::kinematics::{Pose, State};
use crate::lab::log::StepRecord;
use crate::lab::stop::{Cause, Stop};

pub(super) struct Pilot {
    /// Which of the lab's robots this is, and which of the plan's.
    pub robot: usize,
    agent: usize,
    /// The inputs applied so far.
    inputs: Vec<Vec<f64>>,
    /// Steps commanded so far; the last of them only stands still.
    pub commanded: usize,
    /// Where the velocities so far have led a flyer's own position controller.
    setpoint: Pose,
    auditor: Auditor,
    /// Steps that have been audited, and not yet logged.
    pub findings: Vec<StepRecord>,
}

impl Pilot {
    pub fn new(agent: usize, robot: usize, start: Pose) -> Self {
        Self {
            robot,
            agent,
            inputs: Vec::new(),
            commanded: 0,
            setpoint: start,
            auditor: Auditor::default(),
            findings: Vec::new(),
        }
    }

    /// When the next step's command has to be sent.
    pub fn due(&self, itinerary: &Itinerary, robot: &Robot) -> Option<f64> {
        let time = itinerary.time_of(self.commanded)? - robot.lead;
        (self.commanded <= itinerary.end()).then_some(time)
    }

    pub fn audited(&self) -> usize {
        self.auditor.states.len()
    }

    /// Audits each step whose poses have all come, and at any rate the first `needed`.
    pub fn audit(&mut self, itinerary: &Itinerary, robot: &Robot, needed: usize) {
        let passage = Passage {
            itinerary,
            agent: self.agent,
            inputs: &self.inputs,
            tracker: &robot.tracker,
        };
        while self.audited() < needed
            || (self.audited() < self.commanded && self.auditor.is_ripe(passage))
        {
            self.findings.push(self.auditor.audit(passage));
        }
    }

    /// Commands each step that is due.
    pub fn steer(
        &mut self,
        now: f64,
        itinerary: &Itinerary,
        relay: &mut Relay,
        robot: &mut Robot,
    ) -> Result<(), Stop> {
        while let Some(due) = self.due(itinerary, robot).filter(|due| *due <= now) {
            let (step, from) = (self.commanded, due + robot.lead);
            let (course, own_step) = itinerary.at(self.agent, step);
            let (model, predicted) = (&course.model, robot.tracker.state(from).unwrap_or_default());
            // An estimator's plan allows for the sensor, so no pose may reach the robot but through it.
            let place = |planned: Pose| match course.sensor {
                Some(_) => Pose {
                    heading: predicted.pose.heading,
                    ..planned
                },
                None => predicted.pose,
            };
            if step == itinerary.end() {
                robot.wait(from, place(course.pose(own_step)));
                self.commanded += 1;
                break;
            }
            let measured = match course
                .sensor
                .as_ref()
                .map(|sensor| step.checked_sub(sensor.delay))
            {
                None => model.vector(predicted),
                Some(None) => Vec::new(),
                Some(Some(seen)) => {
                    self.audit(itinerary, robot, seen + 1);
                    model
                        .measured
                        .iter()
                        .map(|&index| self.auditor.states[seen][index])
                        .collect()
                }
            };
            let input = relay.step(self.agent, &measured).ok();
            let mut input = input
                .filter(|input| input.iter().all(|value| value.is_finite()))
                .ok_or_else(|| {
                    Cause::CompanionFault
                        .because(format!("The controller of {} gave no input.", course.name))
                })?;
            for (value, name) in input.iter_mut().zip(model.inputs()) {
                *value = robot
                    .entry
                    .clamp(name, robot.entry.clamp(&model.lab_name(name), *value));
            }
            // Acceleration adds to the commanded speed. Adding it to the measured one would
            // compound the robot's own speed error at every step.
            let commanded = robot.tracker.commanded(from);
            let state = State {
                pose: predicted.pose,
                speed: robot.entry.clamp("speed", commanded.speed),
                steering: robot.entry.clamp("steering", commanded.steering),
            };
            let mut motion = model.motion(&model.filled(state, &course.states[own_step]), &input);
            motion.turn_rate = robot
                .entry
                .drive()
                .steered(motion.after(course.dt / 2.0))
                .turn_rate;
            robot.inputs = model
                .inputs()
                .iter()
                .cloned()
                .zip(input.iter().copied())
                .collect();
            robot.follow(from, place(self.setpoint), motion);
            self.setpoint = self.setpoint.moved(motion, course.dt);
            self.inputs.push(input);
            self.commanded += 1;
        }
        Ok(())
    }

    /// Fails if the newest pose is outside the tube by more than the allowance.
    pub fn guard(&self, itinerary: &Itinerary, robot: &Robot, safety: &Safety) -> Result<(), Stop> {
        let Some(fix) = robot.tracker.newest else {
            return Ok(());
        };
        let state = robot.tracker.state(fix.time).unwrap_or_default();
        let elapsed = itinerary.start.map_or(0.0, |start| fix.time - start);
        let (course, time) = itinerary.after(self.agent, elapsed);
        let (model, (nominal, mut widths)) = (&course.model, course.expected(time));
        let mut expected = model.state(&nominal);
        if robot.is_taking_off() {
            expected.pose.z = expected.pose.z.min(state.pose.z);
        } else if time >= course.dt * course.inputs.len() as f64 {
            expected = State {
                pose: expected.pose,
                ..state
            };
        }
        if let Some(sensor) = &course.sensor {
            // The sensor's bound is about a mean, and one pose scatters more.
            let poses = robot
                .tracker
                .fixes(fix.time - Identified::window(course.dt), fix.time)
                .len();
            for (width, error) in widths.iter_mut().zip(&sensor.error) {
                *width += error * (poses as f64).sqrt();
            }
        }
        let errors = model.difference(
            &model.filled(state, &nominal),
            &model.filled(expected, &nominal),
        );
        for &index in &model.measured {
            let name = &model.states()[index];
            let (excess, allowance) = (
                errors[index].abs() - widths[index],
                safety.allowance(&model.lab_name(name)),
            );
            if excess.is_nan() || excess > allowance {
                return Err(Cause::LeftTube.because(format!(
                    "{} left its tube at {:.1} s: {name} was outside by {excess:.3}, and {allowance:.3} is allowed.",
                    course.name,
                    elapsed.max(0.0),
                )));
            }
        }
        Ok(())
    }
}
