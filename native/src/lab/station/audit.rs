//! What a robot was seen to do at each step, and whether the plan's bounds can explain it.

use std::collections::VecDeque;

use leeway::scenario::NoiseSet;
use nalgebra::{DMatrix, DVector};

use super::itinerary::Itinerary;
use super::tracker::Tracker;
use crate::lab::file::Identified;
use crate::lab::kinematics::{Pose, State, turned};
use crate::lab::log::StepRecord;
use crate::lab::mission::{Course, LEAST_BOUND, Sensor, share};

/// Steps for which a forecast is followed. One step cannot tell a drift from the sensor's error.
const LONGEST_FORECAST: usize = 8;
const DIFFERENCE: f64 = 1e-6;

/// One robot's share of a run so far.
#[derive(Clone, Copy)]
pub(super) struct Passage<'a> {
    pub itinerary: &'a Itinerary,
    pub agent: usize,
    pub inputs: &'a [Vec<f64>],
    pub tracker: &'a Tracker,
}

#[derive(Default)]
pub(super) struct Auditor {
    /// The state at each step so far: as measured, and for the rest as the inputs give it.
    pub states: Vec<Vec<f64>>,
    /// How far off each state that is not measured may be.
    doubt: Vec<f64>,
    forecasts: VecDeque<Forecast>,
}

/// Where the robot can be, given one earlier measurement and the inputs since.
struct Forecast {
    centre: Vec<f64>,
    /// The effect of each source of error, with the set that it is drawn from.
    spreads: Vec<(NoiseSet, DMatrix<f64>)>,
}

impl Auditor {
    /// Whether every pose has come that bears on the next step.
    pub fn is_ripe(&self, passage: Passage) -> bool {
        let (course, _) = passage.itinerary.at(passage.agent, self.states.len());
        let window = course
            .sensor
            .as_ref()
            .map_or(0.0, |_| Identified::window(course.dt) / 2.0);
        let times = passage
            .itinerary
            .time_of(self.states.len())
            .zip(passage.tracker.newest);
        times.is_some_and(|(time, newest)| newest.time >= time + window)
    }

    /// Measures the next step with the poses that there are.
    pub fn audit(&mut self, passage: Passage) -> StepRecord {
        let step = self.states.len();
        let (course, own_step) = passage.itinerary.at(passage.agent, step);
        let time = passage.itinerary.time_of(step).unwrap_or_default();
        let model = &course.model;
        let (state, disturbance, noise_share) = match &course.sensor {
            Some(sensor) => {
                let state = self.sight(passage, time);
                let noise_share = self.check_forecasts(passage, sensor, &state);
                (state, None, noise_share)
            }
            None => {
                let state = model.vector(passage.tracker.state(time).unwrap_or_default());
                let noise = self.states.last().and_then(|before| {
                    let (course, own_step) = passage.itinerary.at(passage.agent, step - 1);
                    course.disturbance(own_step, before, &passage.inputs[step - 1], &state)
                });
                let (disturbance, noise_share) = noise.unzip();
                (state, disturbance, noise_share)
            }
        };
        let deviation = model.only_measured(&model.difference(&state, &course.states[own_step]));
        let blurred = |bounds: &[f64]| match &course.sensor {
            Some(sensor) => sum(bounds, &sensor.error),
            None => bounds.to_vec(),
        };
        self.states.push(state.clone());
        StepRecord {
            robot: course.name.clone(),
            step,
            state,
            tube_share: share(
                NoiseSet::Box,
                &deviation,
                &blurred(&course.tube.states[own_step]),
            ),
            disturbance,
            noise_share,
            start_share: (step == 0)
                .then(|| share(course.noise_set, &deviation, &blurred(&course.start_error))),
        }
    }

    /// The mean of the poses round `time`, each carried to it by the model under the inputs applied.
    fn sight(&self, passage: Passage, time: f64) -> Vec<f64> {
        let step = self.states.len();
        let (course, own_step) = passage.itinerary.at(passage.agent, step);
        let model = &course.model;
        let carried = |from: usize, state: &[f64], duration: f64| {
            let (course, own_step) = passage.itinerary.at(passage.agent, from);
            match passage.inputs.get(from) {
                Some(input) => {
                    course
                        .model
                        .flow(own_step as f64 * course.dt, state, input, duration)
                }
                None => state.to_vec(),
            }
        };
        let before = |ago: f64| match self.states.last() {
            Some(last) => carried(step - 1, last, course.dt - ago),
            None => course.states[0].clone(),
        };
        let (mut expected, window) = (before(0.0), Identified::window(course.dt) / 2.0);
        let surprises = passage
            .tracker
            .fixes(time - window, time + window)
            .map(|fix| {
                let reckoned = match fix.time < time {
                    true => before(time - fix.time),
                    false => carried(step, &expected, fix.time - time),
                };
                fix.pose.minus(model.state(&reckoned).pose)
            });
        let pose = model
            .state(&expected)
            .pose
            .plus(1.0, Pose::mean(surprises).unwrap_or_default());
        let seen = model.filled(
            State {
                pose,
                ..passage.tracker.state(time).unwrap_or_default()
            },
            &expected,
        );
        let tube = course.states[own_step]
            .iter()
            .zip(&course.tube.states[own_step]);
        for (index, (value, (nominal, width))) in expected.iter_mut().zip(tube).enumerate() {
            *value = match model.measured.contains(&index) {
                true => seen[index],
                // Reckoning alone may drift for ever, and the true state does not leave its tube.
                false => value.max(nominal - width).min(nominal + width),
            };
        }
        expected
    }

    /// The largest share of a forecast's reach that `state` takes. Above 1, no noise and no sensor error
    /// within their bounds explain it.
    fn check_forecasts(&mut self, passage: Passage, sensor: &Sensor, state: &[f64]) -> Option<f64> {
        let step = self.states.len();
        let (course, own_step) = passage.itinerary.at(passage.agent, step);
        let mut most = None;
        if let Some(before) = self.states.last() {
            let (last, last_step) = passage.itinerary.at(passage.agent, step - 1);
            let input = &passage.inputs[step - 1];
            let next = |state: &[f64]| {
                last.model
                    .flow(last_step as f64 * last.dt, state, input, last.dt)
            };
            let (jacobian, noise) = (
                jacobian(next, before),
                last.noise(last_step, before, input)?,
            );
            for forecast in &mut self.forecasts {
                forecast.centre = next(&forecast.centre);
                forecast
                    .spreads
                    .iter_mut()
                    .for_each(|(_, spread)| *spread = &jacobian * &*spread);
                forecast.spreads.push((last.noise_set, noise.clone()));
            }
            let shares = self
                .forecasts
                .iter()
                .map(|forecast| forecast.share(course, sensor, state));
            most = shares.reduce(f64::max);
            let doubt = jacobian.abs() * DVector::from_vec(sum(&self.doubt, &sensor.error))
                + noise.abs().column_sum();
            self.doubt = doubt
                .iter()
                .zip(&course.tube.states[own_step])
                .map(|(doubt, width)| doubt.min(2.0 * width))
                .collect();
        } else {
            self.doubt.clone_from(&course.start_error);
        }
        course
            .model
            .measured
            .iter()
            .for_each(|&index| self.doubt[index] = 0.0);
        // One excess is counted once, and not again by each forecast that spans it.
        let kept = if most > Some(1.0) {
            0
        } else {
            LONGEST_FORECAST - 1
        };
        self.forecasts.truncate(kept);
        let spread = DMatrix::from_diagonal(&DVector::from_vec(sum(&self.doubt, &sensor.error)));
        self.forecasts.push_front(Forecast {
            centre: state.to_vec(),
            spreads: vec![(NoiseSet::Box, spread)],
        });
        most
    }
}

impl Forecast {
    /// Along each measured state, and along and across the heading.
    fn share(&self, course: &Course, sensor: &Sensor, state: &[f64]) -> f64 {
        let model = &course.model;
        let miss = DVector::from_vec(model.difference(state, &self.centre));
        let axes = model.measured.iter().map(|&axis| {
            (0..state.len())
                .map(|index| f64::from(index == axis))
                .collect()
        });
        let own_axes = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]].map(|axis| {
            let [x, y, _] = turned(axis, model.state(state).pose.heading);
            model.only_measured(&model.vector(State {
                pose: Pose {
                    x,
                    y,
                    ..Pose::default()
                },
                ..State::default()
            }))
        });
        let along = |direction: Vec<f64>| {
            let direction = DVector::from_vec(direction);
            let reach = self.spreads.iter().map(|(set, spread)| match set {
                NoiseSet::Box => spread.tr_mul(&direction).abs().sum(),
                _ => spread.tr_mul(&direction).norm(),
            });
            let blur: f64 = direction
                .iter()
                .zip(&sensor.error)
                .map(|(part, error)| part.abs() * error)
                .sum();
            direction.dot(&miss).abs() / (reach.sum::<f64>() + blur + LEAST_BOUND)
        };
        axes.chain(own_axes).map(along).fold(0.0, f64::max)
    }
}

fn sum(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a + b).collect()
}

fn jacobian(function: impl Fn(&[f64]) -> Vec<f64>, at: &[f64]) -> DMatrix<f64> {
    let value = DVector::from_vec(function(at));
    let column = |index: usize| {
        let mut nudged = at.to_vec();
        nudged[index] += DIFFERENCE;
        (DVector::from_vec(function(&nudged)) - &value) / DIFFERENCE
    };
    DMatrix::from_columns(&(0..at.len()).map(column).collect::<Vec<_>>())
}
