//! The plan that a robot is bound to, and running it: its feedback law, and then the law of its proved stop.

use std::sync::Arc;

use crate::certificate::Claim;
use crate::constraint::{Census, Scene, mover::moving_steps};
use crate::dynamics::wrap_angle;
use crate::geometry::{distance, ground};
use crate::matrix::{Matrix, product};
use crate::plan::{Feedback, Memory, Policy};
use crate::problem::{Movers, Problem, Robot};
use crate::scenario::{Mover, Reach};
use crate::tube::{Stop, UNBOUNDED};

/// The allowance for rounding where a measurement is held against a bound.
const ROUNDING: f64 = 1e-9;

pub(super) struct Commitment {
    /// As it was proved, and what is left of that now.
    pub proved: Claim,
    pub claim: Claim,
    /// The steps of it that have been taken, and those before it brakes.
    pub age: usize,
    pub wished: usize,
    /// The seconds from its start after which the robot stands.
    moving_for: f64,
    /// The reports that it was proved against.
    movers: Arc<Movers>,
    feedback: Feedback,
    memory: Memory,
    braking: Option<Braking>,
}

/// A stop under way, on deviations from its rest.
struct Braking {
    rest: Vec<f64>,
    /// At the step of the next measurement, and the inputs since the law took over.
    estimate: Matrix,
    inputs: Vec<Matrix>,
    steps: usize,
}

impl Commitment {
    pub fn new(
        problem: &Problem,
        robot: &Robot,
        policy: Policy,
        proved: Claim,
        wished: usize,
    ) -> Self {
        let scene = Scene {
            problem,
            me: proved.view(robot),
            robots: &[],
            census: Census::NONE,
        };
        let moving = moving_steps(scene)[..problem.steps]
            .iter()
            .rposition(|&it| it)
            .map_or(0, |t| t + 1);
        let stopping = proved.tube.stop.as_ref().map_or(0.0, |it| it.moving_for);
        Self {
            claim: proved.after(robot, 0, problem.steps),
            proved,
            age: 0,
            wished,
            moving_for: problem.dt
                * if stopping > 0.0 {
                    problem.steps
                } else {
                    moving
                } as f64
                + stopping,
            movers: problem.movers.clone(),
            memory: Memory::calm_until(&robot.system, 0),
            feedback: Feedback::new(robot.system.clone(), robot.sensor.clone(), policy),
            braking: None,
        }
    }

    /// The seconds for which the robot may yet move.
    pub fn stop_time(&self, dt: f64) -> f64 {
        (self.moving_for - self.age.saturating_sub(1) as f64 * dt).clamp(0.0, UNBOUNDED)
    }

    pub fn is_standing(&self, dt: f64) -> bool {
        self.moving_for <= self.age as f64 * dt
    }

    pub fn steps_left(&self) -> usize {
        self.proved.path.steps().saturating_sub(self.age)
    }

    /// The measured state that takes the largest share of the tube, and that share. Of a stop, only the pose is known.
    pub fn fill(&self, robot: &Robot, measured: &[f64]) -> Option<(usize, f64)> {
        let (sensor, last) = (&self.feedback.sensor, self.proved.path.steps());
        let seen = self.age.checked_sub(sensor.delay)?;
        let (planned, bounds) = (
            self.proved.path.state(seen.min(last)),
            self.proved.tube.bounds.state(seen.min(last)),
        );
        let share = |(&k, value): (&usize, &f64)| {
            let offset = if robot.system.heading == Some(k) {
                wrap_angle(value - planned[k])
            } else {
                value - planned[k]
            };
            let error = robot.sensor.as_ref().map_or(0.0, |it| it.error_of(k));
            let is_known =
                seen <= last || robot.rest.as_ref().is_some_and(|it| it.pose.contains(&k));
            is_known.then(|| {
                (
                    k,
                    offset.abs() / (bounds[k] + error + ROUNDING * (1.0 + value.abs())),
                )
            })
        };
        sensor
            .measured
            .iter()
            .zip(measured)
            .filter_map(share)
            .max_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// A mover that it was not proved against, or that has left its bounds since, and that may reach the robot while that moves.
    pub fn surprise(&self, problem: &Problem, robot: &Robot) -> Option<usize> {
        let mut reports = problem.movers.reports.iter().enumerate();
        reports.position(|(index, mover)| {
            robot.system.has_body()
                && self.may_touch(problem, robot, mover)
                && !self.has_foreseen(index, mover, problem.dt)
        })
    }

    /// Whether the report of this `index` is within the reach of one that it was proved against.
    fn has_foreseen(&self, index: usize, now: &Mover, dt: f64) -> bool {
        let elapsed = self.age as f64 * dt;
        let is_within = |reach: Reach| {
            distance(reach.centre(elapsed), now.position)
                <= reach.radius(elapsed) + now.position_error + ROUNDING
        };
        self.movers.reports.iter().enumerate().any(|(k, then)| {
            then.name == now.name
                && (now.name.is_some() || k == index)
                && now.radius <= then.radius
                && then.reaches().into_iter().flatten().all(is_within)
        })
    }

    /// Whether a mover can reach the robot before that stands.
    fn may_touch(&self, problem: &Problem, robot: &Robot, mover: &Mover) -> bool {
        let (dt, places, tube) = (problem.dt, &self.claim.footprint.places, &self.claim.tube);
        let left = self.moving_for - self.age as f64 * dt;
        let mut moving = (0..=problem.steps).take_while(|&t| (t as f64) * dt < left - ROUNDING);
        moving.any(|t| {
            let next = problem.steps.min(t + 1);
            let end = if next > t {
                left.min(next as f64 * dt)
            } else {
                left
            };
            let reach = mover.tightest(end);
            let slack = distance(places[t], places[next])
                + distance(reach.centre(t as f64 * dt), reach.centre(end));
            let taken = robot.radius
                + tube.radii[t].max(tube.radii[next])
                + tube.arcs.size(t, &robot.system.position)
                + mover.radius
                + reach.radius(end);
            let gap = distance(ground(places[t]), reach.centre(t as f64 * dt))
                + distance(ground(places[next]), reach.centre(end));
            // NaN counts as near.
            !(0.5 * (gap - slack)).gt(&taken)
        })
    }

    /// The input of this step. Without a measurement it is the planned one.
    pub fn input(&mut self, robot: &Robot, measured: Option<&[f64]>) -> Vec<f64> {
        let (t, last) = (self.age, self.proved.path.steps());
        self.age += 1;
        match (measured, &self.proved.tube.stop) {
            (Some(measured), _) if t < last => {
                let deviation = self
                    .feedback
                    .deviation(t, measured)
                    .expect("the measurement was checked");
                self.feedback
                    .input(t, &self.feedback.correct(&mut self.memory, deviation))
            }
            (Some(measured), Some(stop)) if t >= last + stop.waiting => {
                let start = || Braking {
                    rest: stop.standing.clone(),
                    estimate: Matrix::from_column_slice(robot.system.n, 1, &stop.law.expected),
                    inputs: Vec::new(),
                    steps: 0,
                };
                self.braking
                    .get_or_insert_with(start)
                    .step(robot, stop, measured)
            }
            (_, Some(stop)) if t >= last => stop.standing[robot.system.n..].to_vec(),
            _ => self.proved.path.input(t.min(last - 1)).to_vec(),
        }
    }
}

impl Braking {
    fn step(&mut self, robot: &Robot, Stop { law, .. }: &Stop, measured: &[f64]) -> Vec<f64> {
        let (system, sensor) = (&robot.system, robot.sensor.as_ref());
        let reads = self.steps >= sensor.map_or(0, |it| it.delay);
        if reads {
            let mut deviation = Vec::new();
            for (row, &value) in measured.iter().enumerate() {
                let k = sensor.map_or(row, |it| it.measured[row]);
                let is_steered = law.homing.contains(&k)
                    || robot.rest.as_ref().is_some_and(|it| it.motion.contains(&k));
                if !is_steered && self.steps == sensor.map_or(0, |it| it.delay) {
                    self.rest[k] = value;
                }
                deviation.push(if system.heading == Some(k) {
                    wrap_angle(value - self.rest[k])
                } else {
                    value - self.rest[k]
                });
            }
            match (sensor, &law.observer) {
                (None, _) => self.estimate.copy_from_slice(&deviation),
                (Some(sensor), Some(observer)) => sensor.correct(
                    observer.transpose().as_slice(),
                    &deviation,
                    self.estimate.as_mut_slice(),
                ),
                (Some(_), None) => {}
            }
        }
        let advance = |state: Matrix, input: &Matrix| {
            product(&law.model[0], &state) + product(&law.model[1], input)
        };
        let input = product(
            &law.gain,
            &self.inputs.iter().fold(self.estimate.clone(), advance),
        );
        let result = input
            .iter()
            .zip(&self.rest[system.n..])
            .map(|(change, held)| held + change)
            .collect();
        self.inputs.push(input);
        if reads {
            self.estimate = advance(self.estimate.clone(), &self.inputs.remove(0));
        }
        self.steps += 1;
        result
    }
}
