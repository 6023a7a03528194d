//! Choosing the substeps, by trying the step on some stages that a robot may come to.

use super::{Problem, Robot};
use crate::dynamics::{Integrator, Trim};
use crate::{Error, limits};

/// An error counts as small up to this share of the noise, or of what the step changes.
const NOISE_SHARE: f64 = 0.1;
const CHANGE_SHARE: f64 = 1e-3;
/// The share of the change where no tube holds the error, once one step has proved too coarse.
const FINE_SHARE: f64 = 1e-5;
const ROUNDING: f64 = 1e-9;
/// How far a probe goes from the start in an input or a speed, if its limits allow.
const REACH: f64 = 1.0;
const PROBES: usize = 6;

impl Problem {
    /// The same problem, with substeps in which every robot's step is stable and accurate, unless its
    /// scenario gives them.
    pub fn with_substeps(mut self) -> Result<Self, Error> {
        if self.scenario.substeps.is_some() {
            return Ok(self);
        }
        let mut kinds: Vec<&Robot> = Vec::new();
        for robot in self.robots.iter().filter(|it| !it.system.discrete) {
            if !kinds
                .iter()
                .any(|it| std::sync::Arc::ptr_eq(&it.system, &robot.system))
            {
                kinds.push(robot);
            }
        }
        let needed = kinds.iter().map(|robot| needed(robot, self.steps));
        let substeps = needed.max().unwrap_or(1);
        std::sync::Arc::make_mut(&mut self.scenario).substeps = Some(substeps);
        match substeps {
            1 => Ok(self),
            _ => Self::new(&self.scenario, self.mode),
        }
    }
}

fn needed(robot: &Robot, steps: usize) -> usize {
    let mut integrator = Integrator::new(&robot.system);
    let probes = (0..PROBES).map(|index| (index, probe(robot, steps, index)));
    let probes: Vec<_> = probes.filter(|it| integrator.is_defined(&it.1)).collect();
    let mut serves = |substeps: usize, share: f64| {
        let n = robot.system.n;
        let (mut errors, mut allowed) = (vec![0.0; n], vec![ROUNDING; n]);
        for (index, stage) in &probes {
            integrator.set_parameters(|k| side(*index, k));
            let [coarse, fine] = [1, 2].map(|it| integrator.step(0, stage, it * substeps));
            let noise = integrator.noise(0, stage);
            // More substeps do not help a probe that runs into a singularity.
            if !fine.iter().chain(&coarse).all(|it| it.is_finite()) {
                let finest = integrator.step(0, stage, 2 * limits::SUBSTEPS);
                match finest.iter().all(|it| it.is_finite()) {
                    true => return false,
                    false => continue,
                }
            }
            for k in 0..n {
                errors[k] = (coarse[k] - fine[k]).abs().max(errors[k]);
                let change = (coarse[k] - stage[k]).abs().min((fine[k] - stage[k]).abs());
                allowed[k] = (share * change).max(NOISE_SHARE * noise[k]).max(allowed[k]);
            }
        }
        errors
            .iter()
            .zip(allowed)
            .all(|(&error, most)| error <= most)
    };
    if serves(1, CHANGE_SHARE) {
        return 1;
    }
    let share = if robot.system.flows {
        CHANGE_SHARE
    } else {
        FINE_SHARE
    };
    let counts = || [2, 3, 4, 6, 8, 12, 16, 24, 32, 48, limits::SUBSTEPS].into_iter();
    // A kink keeps any number from being fine, and then the fewest that are stable will do.
    [(share, 16), (CHANGE_SHARE, limits::SUBSTEPS)]
        .into_iter()
        .find_map(|(share, most)| counts().find(|&it| it <= most && serves(it, share)))
        .unwrap_or(limits::SUBSTEPS)
}

/// ±1, in a pattern by which any two of the first components differ in some probe.
fn side(probe: usize, component: usize) -> f64 {
    let pattern = (component + 1) >> (probe / 2);
    if (pattern + probe).is_multiple_of(2) {
        1.0
    } else {
        -1.0
    }
}

/// The start, with each input and speed moved one way or the other.
fn probe(robot: &Robot, steps: usize, index: usize) -> Vec<f64> {
    let system = &*robot.system;
    let mut stage = robot.start.clone();
    stage.resize(system.width(), 0.0);
    // A state that is another's rate is a speed too, whether or not a unit says so.
    let mut trim = Trim::new(system, 0, Vec::new());
    let is_speed = |k: &usize| {
        let mut others = (0..system.n).filter(|other| other != k);
        let is_placed = system.position.contains(k) || system.heading == Some(*k);
        system.speeds.contains(k)
            || (!is_placed
                && others.any(|other| (trim.slope(&stage, other, *k) - 1.0).abs() < 1e-6))
    };
    let moved: Vec<_> = (system.n..system.width())
        .chain((0..system.n).filter(is_speed))
        .collect();
    for (component, k) in moved.into_iter().enumerate() {
        let [low, high] = robot.lasting_bounds(k, steps);
        let base = stage[k].max(low).min(high);
        // Half way to a limit, since equations are often singular there.
        let end = (base + 2.0 * REACH * side(index, component))
            .max(low)
            .min(high);
        stage[k] = base.midpoint(end);
    }
    stage
}
