//! The states and inputs that set a robot's pose in motion, found by trying its equations.

use crate::expression::Runner;
use crate::problem::{Problem, Robot};

/// A value at which no product of components vanishes.
const GENERIC: f64 = 0.137;
const NUDGE: f64 = 1e-4;
/// Of Gauss-Newton, one component at a time.
const SWEEPS: usize = 4;

/// A state's rate that is asked for, and the weight on missing it.
#[derive(Clone, Copy)]
pub(super) struct Rate {
    pub state: usize,
    pub value: f64,
    pub weight: f64,
}

/// A robot's equations, ready to be tried.
pub(super) struct Controls<'a> {
    pub robot: &'a Robot,
    runner: Runner<'a, f64>,
    /// For each component of a stage.
    pub bounds: Vec<[f64; 2]>,
}

impl<'a> Controls<'a> {
    pub fn new(problem: &Problem, robot: &'a Robot) -> Self {
        let bounds = (0..robot.system.width()).map(|k| robot.lasting_bounds(k, problem.steps));
        Self {
            robot,
            runner: robot.system.rates.runner(),
            bounds: bounds.collect(),
        }
    }

    pub fn allowed(&self, k: usize, value: f64) -> f64 {
        value.max(self.bounds[k][0]).min(self.bounds[k][1])
    }

    pub fn rate(&mut self, stage: &[f64], state: usize) -> f64 {
        self.robot.system.run(&mut self.runner, 0, stage);
        *self.runner.output(state)
    }

    /// The rates of east, north and the heading.
    pub fn twist(&mut self, stage: &[f64]) -> [f64; 3] {
        let system = &self.robot.system;
        system.run(&mut self.runner, 0, stage);
        let turning = system.heading.map_or(0.0, |k| *self.runner.output(k));
        [
            *self.runner.output(system.position[0]),
            *self.runner.output(system.position[1]),
            turning,
        ]
    }

    /// The components other than the pose.
    pub fn others(&self) -> impl Iterator<Item = usize> + use<'a> {
        let system = &self.robot.system;
        (0..system.width()).filter(|k| !system.position.contains(k) && system.heading != Some(*k))
    }

    /// Whether the rate of a state changes with component `k`.
    pub fn depends(&mut self, state: usize, k: usize) -> bool {
        let mut stage = self.robot.start.clone();
        stage.resize(self.bounds.len(), 0.0);
        self.others().for_each(|k| stage[k] += GENERIC);
        let before = self.rate(&stage, state);
        stage[k] += NUDGE;
        (self.rate(&stage, state) - before).abs() > 1e-9 * NUDGE
    }

    /// Moves the `free` components of a stage, within their bounds, to give the `wanted` rates.
    pub fn fit(&mut self, stage: &mut [f64], free: &[usize], wanted: &[Rate]) {
        let mut before = vec![0.0; wanted.len()];
        for &k in (0..SWEEPS).flat_map(|_| free) {
            let held = stage[k];
            self.robot.system.run(&mut self.runner, 0, stage);
            for (slot, rate) in before.iter_mut().zip(wanted) {
                *slot = *self.runner.output(rate.state);
            }
            stage[k] += NUDGE;
            self.robot.system.run(&mut self.runner, 0, stage);
            let (mut pull, mut spring) = (0.0, 1e-9);
            for (before, rate) in before.iter().zip(wanted) {
                let slope = (self.runner.output(rate.state) - before) / NUDGE;
                pull += rate.weight * slope * (rate.value - before);
                spring += rate.weight * slope * slope;
            }
            let better = held + pull / spring;
            stage[k] = self.allowed(k, if better.is_finite() { better } else { held });
        }
    }
}
