//! One robot under its controller, a batch of rollouts at a time.

use std::sync::{Arc, OnceLock};

use super::between::Stepping;
use super::braking::Brakes;
use super::inspect::ROUNDING;
use super::observer::{Adjoint, Observer};
use super::plant::{Entry, Plant, disturb};
use super::push::{Pulls, Push};
use super::typed::add_scaled;
use crate::dynamics::{Jacobians, Path};
use crate::expression::{BATCH, Batch, Scalar};
use crate::plan::{Policy, Tube};
use crate::problem::{Robot, Sensor};
use crate::scenario::{Agent, NoiseSet};
use crate::simd::vectorized;
use crate::{Error, Plan};

/// A stop is taken to go as far as so many steps of coasting, when noise is aimed at it.
const COASTING: usize = 3;

/// Matrices of m by n, row by row, in one flat list.
enum Feedback {
    None,
    /// K(t), for each step.
    Gains(Vec<f64>),
    /// Φᵘ(t, j), for each step and each j up to it.
    Response(Vec<f64>),
    /// K(t) and L(t).
    Output([Vec<Vec<f64>>; 2]),
}

/// One robot's part in a batch of rollouts, one in each lane.
#[derive(Clone)]
pub(super) struct Run {
    /// Stages 0 to T, each a state and then an input. At T, the last input is held.
    pub stages: Vec<Batch>,
    /// The values of its uncertain parameters.
    pub parameters: Vec<Batch>,
    /// In a continuous scene, how far the states are off their chord within each step.
    pub arcs: Vec<Batch>,
    /// In one that ends at rest, how far its pose has moved at each recorded step of its stop.
    pub stop: Vec<Batch>,
}

/// What a controller keeps from step to step, as deviations from the plan.
struct Memory {
    /// Every measurement so far.
    readings: Vec<Batch>,
    /// What the gains act on: the state error, or for a response the disturbance δ; or under an
    /// observer, every correction so far.
    signals: Vec<Batch>,
    /// The last stage as the controller saw it, or an observer's estimate.
    believed: Vec<Batch>,
}

pub(super) struct ClosedLoop {
    robot: Robot,
    pub plant: Arc<Plant>,
    noise_set: NoiseSet,
    stepping: Stepping,
    brakes: Option<Brakes>,
    /// Its run with no noise, which it has in every attack on other robots.
    calm: OnceLock<Run>,
    path: Path,
    jacobians: Jacobians,
    feedback: Feedback,
    /// The bound on each component of each stage; infinite where there is none.
    tube: Vec<f64>,
}

impl ClosedLoop {
    pub fn new(
        (plan, lapsed): (&Plan, bool),
        (robot, agent): (&Robot, &Agent),
        plant: Plant,
        tube: Option<&Tube>,
    ) -> Result<Self, Error> {
        let system = &robot.system;
        let observes = plan
            .agents
            .get(robot.index)
            .is_some_and(|it| it.observer.is_some());
        let Policy { path, .. } = Policy::read(
            plan,
            robot.index,
            system,
            robot.sensor.as_ref().filter(|_| observes),
        )?;
        let mut jacobians = Jacobians::default();
        system.linearize(&path, &mut jacobians);
        let written = &plan.agents[robot.index];
        let feedback = match (&written.response, &written.gains) {
            (Some(rows), _) => {
                Feedback::Response(rows.iter().flatten().flatten().copied().collect())
            }
            (None, Some(gains)) => match &written.observer {
                Some(observer) => Feedback::Output([gains.clone(), observer.clone()]),
                None => Feedback::Gains(gains.concat()),
            },
            (None, None) => Feedback::None,
        };
        let bound = |index: usize| {
            let (t, k) = (index / system.width(), index % system.width());
            match k.checked_sub(system.n) {
                None => tube?.states.get(t)?.get(k),
                Some(input) => tube?.inputs.get(t)?.get(input),
            }
        };
        let tube = (0..path.values.len()).map(|index| *bound(index).unwrap_or(&f64::INFINITY));
        let mut this = Self {
            robot: robot.clone(),
            stepping: match Stepping::of(&plant, plan.scenario.continuous) {
                Stepping::Flow if lapsed => Stepping::Arc,
                stepping => stepping,
            },
            brakes: None,
            calm: OnceLock::new(),
            plant: Arc::new(plant),
            noise_set: plan.scenario.noise_set,
            tube: tube.collect(),
            path,
            jacobians,
            feedback,
        };
        if let Some(rest) = robot.rest.as_ref().filter(|_| !lapsed) {
            let steps = this.path.steps();
            let ends = this.run((0..BATCH).map(|lane| this.push_to_an_end(lane)).collect());
            let last = &ends.stages[steps * system.width()..];
            let slots = this
                .plant
                .slots(last, steps as f64 * system.dt, &ends.parameters);
            this.brakes = Some(Brakes::new(
                &this.plant,
                (agent, system),
                &rest.pose,
                &slots,
            ));
        }
        Ok(this)
    }

    /// Calm in lane 0. The others end at the edge of the tube, each in its own direction.
    fn push_to_an_end(&self, lane: usize) -> Push {
        if lane == 0 {
            return Push::Calm;
        }
        let mut random = Push::random(0, lane, 0);
        let weights: Vec<_> = (0..self.robot.system.width())
            .map(|k| random.parameter(k))
            .collect();
        Push::Aimed {
            pulls: self.pulls(self.path.steps(), &weights),
            strength: 1.0,
            corner: Some(random.parameter(0).to_bits()),
        }
    }

    /// Whether it brakes after the last step.
    pub fn stops(&self) -> bool {
        self.brakes.is_some()
    }

    /// Turns `weights` on where it stands into weights on its last stage, whose speeds carry it on.
    pub fn weigh_the_stop(&self, weights: &mut [f64]) {
        let (system, last) = (&*self.robot.system, self.path.steps() - 1);
        for _ in 0..COASTING * usize::from(self.stops()) {
            let later = weights[..system.n].to_vec();
            weights[..system.n].fill(0.0);
            self.jacobians
                .at(&system.pattern, last)
                .pull_back(&later, weights);
        }
    }

    /// The matrices that give step `t`'s correction, and the step of the first one's signal.
    fn gains_at(&self, t: usize) -> (&[f64], usize) {
        let size = self.robot.system.m * self.robot.system.n;
        match &self.feedback {
            Feedback::None | Feedback::Output(_) => (&[], t),
            Feedback::Gains(gains) => (&gains[t * size..][..size], t),
            Feedback::Response(response) => {
                (&response[t * (t + 1) / 2 * size..][..(t + 1) * size], 0)
            }
        }
    }

    fn observer(&self) -> Option<Observer<'_>> {
        let (Feedback::Output([gains, observer]), Some(sensor)) =
            (&self.feedback, &self.robot.sensor)
        else {
            return None;
        };
        Some(Observer {
            system: &self.robot.system,
            jacobians: &self.jacobians,
            sensor,
            gains,
            observer,
        })
    }

    /// One rollout for each of `pushes`; the lanes beyond them meet no noise.
    pub fn run(&self, pushes: Vec<Push>) -> Run {
        match pushes.iter().all(|push| matches!(push, Push::Calm)) {
            true => self.calm.get_or_init(|| self.simulate(pushes)).clone(),
            false => self.simulate(pushes),
        }
    }

    fn simulate(&self, mut pushes: Vec<Push>) -> Run {
        let system = &*self.robot.system;
        let (n, width, steps) = (system.n, system.width(), self.path.steps());
        let draw = |(index, &[low, high]): (usize, &[f64; 2])| {
            let mut values = Batch::constant(low.midpoint(high));
            for (value, push) in values.0.iter_mut().zip(&mut pushes) {
                *value = (*value + 0.5 * (high - low) * push.parameter(index)).clamp(low, high);
            }
            values
        };
        let parameters: Vec<Batch> = self.plant.ranges.iter().enumerate().map(draw).collect();

        let zero = Batch::constant(0.0);
        let mut run = vec![zero; (steps + 1) * width];
        run.iter_mut()
            .zip(&self.robot.start)
            .for_each(|(slot, &x)| *slot = Batch::constant(x));
        let start_error = self.robot.start_error.iter().enumerate();
        let mut matrix: Vec<_> = start_error
            .map(|(k, &e)| (k, k, Batch::constant(e)))
            .collect();
        let mut memory = Memory {
            readings: Vec::new(),
            signals: Vec::with_capacity(steps * n),
            believed: vec![zero; width],
        };
        let (mut arcs, mut w) = (Vec::new(), vec![zero; self.plant.noise_columns()]);
        self.draw(0, &matrix, &mut pushes, &mut w[..n]);
        disturb(&mut run, &matrix, &w);
        for t in 0..steps {
            let (stage, next) = run[t * width..].split_at_mut(width);
            if let Some(sensor) = &self.robot.sensor {
                self.measure((sensor, t), stage, &mut pushes, &mut memory.readings);
            }
            vectorized!(_ => self.steer(t, stage, &mut memory));
            let slots = self.plant.slots(stage, t as f64 * system.dt, &parameters);
            let rates = if w.len() > n {
                self.plant.rates(&slots)
            } else {
                Vec::new()
            };
            self.plant.noise(&slots, &rates, &mut matrix);
            self.draw(t + 1, &matrix, &mut pushes, &mut w);
            (self.stepping).advance(&self.plant, slots, (&matrix, &w), &mut next[..n], &mut arcs);
            next[n..width].copy_from_slice(&stage[n..]);
        }
        let stop = self.brakes.as_ref().map(|brakes| {
            let last = &run[steps * width..];
            brakes.stop(
                &self.plant,
                &self
                    .plant
                    .slots(last, steps as f64 * system.dt, &parameters),
            )
        });
        Run {
            stages: run,
            parameters,
            arcs,
            stop: stop.unwrap_or_default(),
        }
    }

    /// Appends each lane's measurement of the state of step `t`, less its planned value.
    fn measure(
        &self,
        (sensor, t): (&Sensor, usize),
        state: &[Batch],
        pushes: &mut [Push],
        readings: &mut Vec<Batch>,
    ) {
        let (first, mut v) = (readings.len(), vec![0.0; sensor.measured.len()]);
        readings.extend(
            sensor
                .measured
                .iter()
                .map(|&k| state[k].minus(Batch::constant(self.path.state(t)[k]))),
        );
        for (lane, push) in pushes.iter_mut().enumerate() {
            push.misreading(self.noise_set, t, &sensor.error, &mut v);
            for ((reading, error), v) in readings[first..].iter_mut().zip(&sensor.error).zip(&v) {
                reading.0[lane] += error * v;
            }
        }
    }

    /// Sets each lane's noise `w`, which reaches the state of step `t` through `matrix`.
    fn draw(&self, t: usize, matrix: &[Entry], pushes: &mut [Push], w: &mut [Batch]) {
        let mut drawn = vec![0.0; w.len()];
        for (lane, push) in pushes.iter_mut().enumerate() {
            let entries =
                (matrix.iter()).map(|(row, column, values)| (*row, *column, values.0[lane]));
            push.noise(
                self.noise_set,
                (t, self.robot.system.n),
                entries,
                &mut drawn,
            );
            (w.iter_mut().zip(&drawn)).for_each(|(w, value)| w.0[lane] = *value);
        }
    }

    /// Sets the input of `stage`.
    #[inline(always)]
    fn steer(&self, t: usize, stage: &mut [Batch], memory: &mut Memory) {
        let (
            system,
            Memory {
                readings,
                signals,
                believed,
            },
        ) = (&*self.robot.system, memory);
        let (n, m) = (system.n, system.m);
        if let Some(observer) = self.observer() {
            believed.truncate(n);
            observer.steer(t, readings, believed, signals);
            for ((input, &planned), correction) in stage[n..]
                .iter_mut()
                .zip(self.path.input(t))
                .zip(&signals[t * m..])
            {
                *input = Batch::constant(planned).plus(*correction);
            }
            return;
        }
        let error = believed.clone();
        match &self.robot.sensor {
            None => (0..n)
                .for_each(|k| believed[k] = stage[k].minus(Batch::constant(self.path.state(t)[k]))),
            Some(Sensor {
                measured, delay, ..
            }) => {
                let latest = t
                    .checked_sub(*delay)
                    .map_or(&[][..], |seen| &readings[seen * measured.len()..]);
                measured
                    .iter()
                    .zip(latest)
                    .for_each(|(&k, reading)| believed[k] = *reading);
            }
        }
        signals.extend_from_slice(&believed[..n]);
        if t > 0 && matches!(self.feedback, Feedback::Response(_)) {
            for (row, column, value) in self.jacobians.at(&system.pattern, t - 1).entries() {
                add_scaled(&mut signals[t * n + row], -value, &error[column]);
            }
        }
        let (gains, first) = self.gains_at(t);
        for (input, &planned) in self.path.input(t).iter().enumerate() {
            let mut correction = Batch::constant(0.0);
            for (gain, signal) in gains
                .chunks_exact(m * n)
                .zip(signals[first * n..].chunks_exact(n))
            {
                for (&factor, values) in gain[input * n..].iter().zip(signal) {
                    add_scaled(&mut correction, factor, values);
                }
            }
            stage[n + input] = Batch::constant(planned).plus(correction);
            believed[n + input] = stage[n + input].minus(Batch::constant(planned));
        }
    }

    /// For each step from the start, how a disturbance or a measurement there changes `weights` times
    /// the stages from step `first` on, to first order. It is [`Self::steer`] transposed, but takes
    /// sensors that no observer reads to be perfect.
    pub fn pulls(&self, first: usize, weights: &[f64]) -> Pulls {
        let system = &*self.robot.system;
        let (n, width) = (system.n, system.width());
        let end = first + weights.len() / width;
        let (mut pulls, mut costate) = (vec![0.0; end * n], vec![0.0; n]);
        let mut held = Vec::new();
        let mut observed = self
            .observer()
            .map(|it| (it, Adjoint::new(system, it.sensor, end)));
        for t in (0..end).rev() {
            let mut stage = match t.checked_sub(first) {
                Some(offset) => weights[offset * width..][..width].to_vec(),
                None => vec![0.0; width],
            };
            if t == self.path.steps() {
                held = stage[n..].to_vec();
            } else {
                for (weight, later) in stage[n..].iter_mut().zip(held.drain(..)) {
                    *weight += later;
                }
                self.jacobians
                    .at(&system.pattern, t)
                    .pull_back(&costate, &mut stage);
                let (gains, _) = self.gains_at(t);
                let (state, input) = stage.split_at_mut(n);
                if let Some((observer, adjoint)) = &mut observed {
                    adjoint.inputs[t * system.m..]
                        .iter_mut()
                        .zip(&*input)
                        .for_each(|(sum, pull)| *sum += pull);
                    observer.pull_back(t, adjoint);
                    let measured = &observer.sensor.measured;
                    measured
                        .iter()
                        .zip(&adjoint.readings[t * measured.len()..])
                        .for_each(|(&k, pull)| state[k] += pull);
                }
                let signals = match self.feedback {
                    Feedback::Response(_) => &mut pulls[..],
                    _ => state,
                };
                for (index, row) in gains.chunks_exact(n).enumerate() {
                    let signal = signals[index / input.len() * n..].iter_mut();
                    signal
                        .zip(row)
                        .for_each(|(sum, gain)| *sum += gain * input[index % input.len()]);
                }
            }
            costate.copy_from_slice(&stage[..n]);
            pulls[t * n..]
                .iter_mut()
                .zip(&costate)
                .for_each(|(sum, value)| *sum += value);
        }
        Pulls {
            states: pulls,
            readings: observed.map_or(Vec::new(), |(_, adjoint)| adjoint.readings),
        }
    }

    /// Sets the lanes in which a state or input is outside the tube.
    pub fn mark_escapes(&self, run: &Run, escaped: &mut [bool; BATCH]) {
        let components = run.stages.iter().zip(&self.path.values).zip(&self.tube);
        for ((values, planned), bound) in components.filter(|(_, bound)| bound.is_finite()) {
            for (lane, value) in escaped.iter_mut().zip(values.0) {
                *lane |= value.is_nan() | ((value - planned).abs() > bound + ROUNDING);
            }
        }
    }
}
