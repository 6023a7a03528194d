//! The states and inputs that set a robot's pose in motion, found by trying its equations.

use std::ops::{Deref, DerefMut};

use super::track::resting_stage;
use crate::dynamics::{Rate, Trim};
use crate::geometry::{Point, ground};
use crate::problem::{Problem, Robot};

/// A value at which no product of components vanishes.
const GENERIC: f64 = 0.137;

/// Asks for a state's rate, with a weight of 1.
pub(super) fn rate_of(state: usize, value: f64) -> Rate {
    Rate {
        state,
        value,
        weight: 1.0,
    }
}

/// A robot's equations within its lasting limits.
pub(super) struct Controls<'a> {
    pub robot: &'a Robot,
    trim: Trim<'a>,
}

impl<'a> Deref for Controls<'a> {
    type Target = Trim<'a>;

    fn deref(&self) -> &Trim<'a> {
        &self.trim
    }
}

impl DerefMut for Controls<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.trim
    }
}

impl<'a> Controls<'a> {
    pub fn new(problem: &Problem, robot: &'a Robot) -> Self {
        let bounds = (0..robot.system.width()).map(|k| robot.lasting_bounds(k, problem.steps));
        Self {
            robot,
            trim: Trim::new(&robot.system, 0, bounds.collect()),
        }
    }

    /// That of a component's range, if it has one.
    pub fn middle(&self, k: usize) -> Option<f64> {
        let [low, high] = self.bounds[k];
        Some(low.midpoint(high)).filter(|it| it.is_finite())
    }

    pub fn rate(&mut self, stage: &[f64], state: usize) -> f64 {
        self.trim.rates(stage)(state)
    }

    /// The rates of east, north and the heading.
    pub fn twist(&mut self, stage: &[f64]) -> [f64; 3] {
        let (system, rate) = (&self.robot.system, self.trim.rates(stage));
        [
            rate(system.position[0]),
            rate(system.position[1]),
            system.heading.map_or(0.0, &rate),
        ]
    }

    /// Over the ground, as it coasts from its start.
    pub fn start_velocity(&mut self) -> Point {
        ground(self.twist(&resting_stage(self.robot)))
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
        self.trim.slope(&stage, state, k).abs() > 1e-9
    }
}
