//! Running one robot's feedback law.

use std::sync::Arc;

use super::estimator::{Design, Estimator};
use super::{Law, Policy};
use crate::dynamics::{Jacobians, Path, System, require_numbers, wrap_angle};
use crate::problem::Sensor;
use crate::simd::LANES;
use crate::{Error, Plan};

/// One robot's controller: it takes a measurement at each step in turn, and gives the input to
/// hold until the next.
#[derive(Debug)]
pub struct Controller {
    feedback: Feedback,
    memory: Memory,
}

/// The part of a controller that never changes.
#[derive(Debug)]
pub(crate) struct Feedback {
    pub system: Arc<System>,
    pub path: Path,
    pub jacobians: Jacobians,
    law: Law,
    /// A perfect one for a robot that names none.
    pub sensor: Sensor,
    pub measured: Vec<String>,
}

#[derive(Debug, Clone)]
pub(crate) struct Memory {
    pub steps_taken: usize,
    /// The disturbance δⱼ that was seen at each step so far, n numbers each.
    disturbances: Vec<f64>,
    /// The error that the linearised dynamics predict for the next step.
    expected: Vec<f64>,
    estimator: Estimator,
}

impl Memory {
    /// After so many steps in which nothing deviated.
    pub fn calm_until(system: &System, t: usize) -> Self {
        Self {
            steps_taken: t,
            disturbances: vec![0.0; t * system.n],
            expected: vec![0.0; system.n],
            estimator: Estimator::calm_until(system, t),
        }
    }
}

impl Controller {
    /// The controller of the plan's robot number `agent`, from 0, at step 0. It does not check the
    /// plan's status; [`certify`](crate::certify) does.
    pub fn new(plan: &Plan, agent: usize) -> Result<Self, Error> {
        let scenario = plan.scenario.resolved()?;
        let system = System::of_agent(&scenario, agent)?;
        let sensor = Sensor::of(&scenario.agents[agent], &system);
        let policy = Policy::read(plan, agent, &system, sensor.as_ref())?;
        let feedback = Feedback::new(system.into(), sensor, policy);
        Ok(Self {
            memory: Memory::calm_until(&feedback.system, 0),
            feedback,
        })
    }

    /// The number of steps that have been taken.
    pub fn steps_taken(&self) -> usize {
        self.memory.steps_taken
    }

    /// The input for this step, from the measured `state`. Its heading may be off by any number of
    /// whole turns.
    ///
    /// A robot with `measured` gives only those states, in that order. With a `delay` they are the
    /// ones measured so many steps ago, and are not read until that is step 0.
    ///
    /// # Errors
    ///
    /// If there is not one finite number for each measured state, or the plan has ended.
    pub fn step(&mut self, state: &[f64]) -> Result<Vec<f64>, Error> {
        let t = self.steps_taken();
        let deviation = self.feedback.deviation(t, state)?;
        Ok(self
            .feedback
            .input(t, &self.feedback.correct(&mut self.memory, deviation)))
    }

    /// The law as one array of T × T × m × p: how input t answers the deviation measured at step j.
    pub(crate) fn impulse_responses(self) -> Vec<f64> {
        let feedback = &self.feedback;
        let (steps, m, p) = (
            feedback.path.steps(),
            feedback.system.m,
            feedback.measured.len(),
        );
        let mut law = vec![0.0; steps * steps * m * p];
        for first in feedback.sensor.delay..steps {
            let j = first - feedback.sensor.delay;
            for i in 0..p {
                let mut memory = Memory::calm_until(&feedback.system, first);
                for t in first..steps {
                    let impulse = (0..p).map(|k| f64::from(t == first && k == i)).collect();
                    for (input, value) in feedback
                        .correct(&mut memory, impulse)
                        .into_iter()
                        .enumerate()
                    {
                        law[((t * steps + j) * m + input) * p + i] = value;
                    }
                }
            }
        }
        law
    }
}

impl Feedback {
    pub fn new(system: Arc<System>, sensor: Option<Sensor>, Policy { path, law }: Policy) -> Self {
        let sensor = sensor.unwrap_or(Sensor {
            measured: (0..system.n).collect(),
            error: Vec::new(),
            delay: 0,
        });
        let mut jacobians = Jacobians::default();
        system.linearize(&path, &mut jacobians);
        Self {
            measured: sensor
                .measured
                .iter()
                .map(|&k| system.names[k].clone())
                .collect(),
            sensor,
            system,
            path,
            jacobians,
            law,
        }
    }

    /// How far the measured `state` that step `t` reads is from the plan; empty while it reads none.
    pub fn deviation(&self, t: usize, state: &[f64]) -> Result<Vec<f64>, Error> {
        let mut error = Vec::new();
        if let Some(seen) = t.checked_sub(self.sensor.delay) {
            require_numbers("state", state, &self.measured)?;
            let deviation = |(y, &k): (&f64, &usize)| match y - self.path.state(seen)[k] {
                turn if self.system.heading == Some(k) => wrap_angle(turn),
                other => other,
            };
            error.extend(state.iter().zip(&self.sensor.measured).map(deviation));
        }
        if t == self.path.steps() {
            let message = format!("the plan ended after {t} steps");
            return Err(Error::new(
                "state",
                message,
                "Stop the robot, or plan again.",
            ));
        }
        Ok(error)
    }

    pub fn input(&self, t: usize, corrections: &[f64]) -> Vec<f64> {
        let planned = self.path.input(t).iter();
        planned.zip(corrections).map(|(v, du)| v + du).collect()
    }

    /// What is added to the planned input of this step, given the measured deviation.
    pub fn correct(&self, memory: &mut Memory, mut error: Vec<f64>) -> Vec<f64> {
        let Self {
            system,
            jacobians,
            sensor,
            ..
        } = self;
        let (n, m, t) = (system.n, system.m, memory.steps_taken);
        memory.steps_taken += 1;
        let response = match &self.law {
            Law::Output(law) => {
                return memory.estimator.step(
                    Design {
                        system,
                        jacobians,
                        sensor,
                        law,
                    },
                    t,
                    &error,
                );
            }
            Law::Gains(gains) => {
                let rows = gains[t * m * n..][..m * n].chunks_exact(n);
                return rows
                    .map(|row| row.iter().zip(&error).map(|(gain, e)| gain * e).sum())
                    .collect();
            }
            Law::Response(response) | Law::ColumnGains(response) => response,
        };
        let surprises = error
            .iter()
            .zip(&memory.expected)
            .map(|(e, expected)| e - expected);
        memory.disturbances.extend(surprises);
        let correction = |input: usize| -> f64 {
            let column = |(j, seen): (usize, &[f64])| -> f64 {
                let row = &response.block(t, j / LANES)[input * n..][..n];
                row.iter()
                    .zip(seen)
                    .map(|(entry, d)| entry.0[j % LANES] * d)
                    .sum()
            };
            memory
                .disturbances
                .chunks_exact(n)
                .enumerate()
                .map(column)
                .sum()
        };
        let corrections: Vec<f64> = (0..m).map(correction).collect();
        error.extend(&corrections);
        jacobians
            .at(&system.pattern, t)
            .apply(&error, &mut memory.expected);
        corrections
    }
}
