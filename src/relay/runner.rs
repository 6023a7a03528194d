//! One robot's controller, and where the robot can be, given what it has measured.
//!
//! The tube holds every run. One run's measurements leave far less of it, which is what keeps a
//! chain of plans from widening. All is worked out on deviations from the plan, with the bounds
//! on δ that the plan's proof found.

use std::sync::Arc;

use crate::Error;
use crate::dynamics::Path;
use crate::plan::{Feedback, Memory, Policy};
use crate::problem::Robot;
use crate::tube::Tube;

/// The allowance for rounding in a forecast, relative to 1 + the size of a state.
const ROUNDING: f64 = 1e-9;

/// A box of states.
#[derive(Debug, Clone)]
pub(super) struct Reach {
    pub centre: Vec<f64>,
    pub radius: Vec<f64>,
}

impl Reach {
    /// Keeps what component `k` shares with `centre` ± `radius`. False, with nothing changed, if
    /// they share nothing: the noise has then been beyond its bounds.
    fn narrow(&mut self, k: usize, centre: f64, radius: f64) -> bool {
        let low = (self.centre[k] - self.radius[k]).max(centre - radius);
        let high = (self.centre[k] + self.radius[k]).min(centre + radius);
        if low <= high {
            (self.centre[k], self.radius[k]) = ((low + high) / 2.0, (high - low) / 2.0);
        }
        low <= high
    }
}

#[derive(Debug)]
struct Proved {
    feedback: Feedback,
    tube: Path,
    rounding: Path,
    /// For each step j, the most that each component of δⱼ can be.
    disturbances: Vec<Vec<f64>>,
}

#[derive(Debug, Clone)]
pub(super) struct Runner {
    proved: Arc<Proved>,
    memory: Memory,
    /// Δu at each step so far.
    corrections: Vec<Vec<f64>>,
    /// The deviation at the step of the next measurement.
    belief: Reach,
}

/// What a forecast is linear in: one component, at one step.
#[derive(Clone, Copy, PartialEq)]
enum Source {
    State { step: usize, component: usize },
    Sensor { step: usize, row: usize },
}

impl Runner {
    pub fn new(robot: &Robot, policy: &Policy, tube: &Tube) -> Self {
        let feedback = Feedback::new(robot.system.clone(), robot.sensor.clone(), policy.clone());
        let steps = 0..=feedback.path.steps();
        let disturbances: Vec<_> = steps.map(|j| tube.disturbance.extent(j)).collect();
        Self {
            memory: Memory::calm_until(&feedback.system, 0),
            corrections: Vec::new(),
            belief: Reach {
                centre: vec![0.0; feedback.system.n],
                radius: disturbances[0].clone(),
            },
            proved: Arc::new(Proved {
                feedback,
                tube: tube.bounds.clone(),
                rounding: tube.drift.clone(),
                disturbances,
            }),
        }
    }

    /// The plan was proved from a larger set than this box. Forecasts from that would grow with each hand-over.
    pub fn start_within(&mut self, radius: Vec<f64>) {
        self.belief.radius = radius;
    }

    pub fn states(&self) -> &[String] {
        let system = &self.proved.feedback.system;
        &system.names[..system.n]
    }

    /// Whether both take the same measurements and give the same inputs.
    pub fn is_wired_as(&self, other: &Self) -> bool {
        let (a, b) = (&self.proved.feedback, &other.proved.feedback);
        (&a.system.names, &a.measured, a.sensor.delay)
            == (&b.system.names, &b.measured, b.sensor.delay)
    }

    pub fn step(&mut self, measured: &[f64]) -> Result<Vec<f64>, Error> {
        let (feedback, t) = (&self.proved.feedback, self.memory.steps_taken);
        let deviation = feedback.deviation(t, measured)?;
        let correction = feedback.correct(&mut self.memory, deviation.clone());
        let input = feedback.input(t, &correction);
        self.corrections.push(correction);
        if let Some(seen) = t.checked_sub(feedback.sensor.delay) {
            self.believe(seen, &deviation);
        }
        Ok(input)
    }

    /// Takes in the measurement of step `t`, and moves the belief on by that step.
    fn believe(&mut self, t: usize, deviation: &[f64]) {
        let Proved {
            feedback,
            tube,
            disturbances,
            ..
        } = &*self.proved;
        let (belief, sensor) = (&mut self.belief, &feedback.sensor);
        for (k, &bound) in tube.state(t).iter().enumerate() {
            belief.narrow(k, 0.0, bound);
        }
        for (row, (&k, &seen)) in sensor.measured.iter().zip(deviation).enumerate() {
            let error = sensor.error.get(row).copied().unwrap_or(0.0);
            if !belief.narrow(k, seen, error) {
                (belief.centre[k], belief.radius[k]) = (seen, error);
            }
        }
        let jacobian = feedback.jacobians.at(&feedback.system.pattern, t);
        jacobian.apply(
            &[&belief.centre[..], &self.corrections[t]].concat(),
            &mut belief.centre,
        );
        let mut radius = disturbances[t + 1].clone();
        for (row, column, value) in jacobian.entries() {
            radius[row] += value.abs() * belief.radius.get(column).unwrap_or(&0.0);
        }
        belief.radius = radius;
    }

    /// A box that holds the state at step `end`, which has not been passed.
    pub fn forecast(&self, end: usize) -> Reach {
        let Proved {
            feedback,
            tube,
            rounding,
            disturbances,
        } = &*self.proved;
        let first = self
            .memory
            .steps_taken
            .saturating_sub(feedback.sensor.delay);
        let mut reach = Reach {
            centre: self.run_on(None, first, end),
            // The last step's allowance also holds the way to a stop, which is not taken.
            radius: rounding.state(end.min(feedback.path.steps() - 1)).to_vec(),
        };
        let sizes = std::iter::once(&self.belief.radius).chain(&disturbances[first + 1..]);
        for (step, sizes) in (first..=end).zip(sizes) {
            let states = (0..)
                .map(|component| Source::State { step, component })
                .zip(sizes);
            let sensors = (0..)
                .map(|row| Source::Sensor { step, row })
                .zip(&feedback.sensor.error);
            for (source, size) in states.chain(sensors) {
                for (radius, effect) in
                    reach
                        .radius
                        .iter_mut()
                        .zip(self.run_on(Some(source), first, end))
                {
                    *radius += effect.abs() * size;
                }
            }
        }
        for (k, planned) in feedback.path.state(end).iter().enumerate() {
            reach.narrow(k, 0.0, tube.state(end)[k]);
            reach.centre[k] += planned;
            reach.radius[k] += ROUNDING * (1.0 + planned.abs() + reach.radius[k]);
        }
        reach
    }

    /// The linear closed loop's deviation at step `end`: from the middle of the belief at step
    /// `first` with no more noise, or else in answer to one unit of `impulse` alone.
    fn run_on(&self, impulse: Option<Source>, first: usize, end: usize) -> Vec<f64> {
        let (feedback, taken) = (&self.proved.feedback, self.memory.steps_taken);
        let (system, sensor) = (&feedback.system, &feedback.sensor);
        let (mut memory, mut state) = match impulse {
            Some(_) => (Memory::calm_until(system, taken), vec![0.0; system.n]),
            None => (self.memory.clone(), self.belief.centre.clone()),
        };
        let unit = |source| f64::from(impulse == Some(source));
        let mut measurements: Vec<Vec<f64>> = Vec::new();
        for step in first..=end {
            for (component, value) in state.iter_mut().enumerate() {
                *value += unit(Source::State { step, component });
            }
            if step == end {
                break;
            }
            let rows = sensor.measured.iter().enumerate();
            measurements.push(
                rows.map(|(row, &k)| state[k] + unit(Source::Sensor { step, row }))
                    .collect(),
            );
            let correction = match self.corrections.get(step) {
                Some(_) if impulse.is_some() => vec![0.0; system.m],
                Some(applied) => applied.clone(),
                None => {
                    let seen = step
                        .checked_sub(sensor.delay)
                        .map(|seen| measurements[seen - first].clone());
                    feedback.correct(&mut memory, seen.unwrap_or_default())
                }
            };
            let stage = [&state[..], &correction].concat();
            feedback
                .jacobians
                .at(&system.pattern, step)
                .apply(&stage, &mut state);
        }
        state
    }
}
