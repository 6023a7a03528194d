//! What it means for a robot to be at rest, and how long it takes to get there.

use super::{Robot, Role};
use crate::dynamics::{Rate, Trim};
use crate::scenario::Agent;

/// Seconds that a state is assumed to take to settle if no input moves it directly, as a flyer's
/// speed does, which waits on its tilt.
const SETTLING_TIME: f64 = 1.0;
/// A smaller slope of a rate counts as none.
const NO_SLOPE: f64 = 1e-6;

#[derive(Debug, Clone)]
pub(crate) struct Rest {
    /// The states that place the body: position, heading and joints.
    pub pose: Vec<usize>,
    /// The states that would move it: speeds, and whatever drives those in turn.
    pub motion: Vec<usize>,
    /// The limits that outlast the plan, for each component of a stage.
    pub bounds: Vec<[f64; 2]>,
    last_step: usize,
    /// Seconds before it begins to brake.
    reaction: f64,
    stop_time: Option<f64>,
}

/// A robot at rest in one pose.
pub(crate) struct Standing {
    pub stage: Vec<f64>,
    /// The largest rate that its limits leave; zero if it can stand there.
    pub creep: f64,
    /// For each state of its motion, the rate at which its inputs can move that either way.
    braking: Vec<f64>,
}

impl Rest {
    pub(super) fn new(agent: &Agent, robot: &Robot, steps: usize) -> Self {
        let system = &robot.system;
        let angles = robot.pieces.iter().flat_map(|piece| &piece.angles);
        let mut pose: Vec<_> = system
            .position
            .iter()
            .chain(&system.heading)
            .chain(angles)
            .copied()
            .collect();
        pose.sort_unstable();
        pose.dedup();
        let mut bounds = vec![[f64::NEG_INFINITY, f64::INFINITY]; system.width()];
        for limit in robot
            .limits
            .iter()
            .filter(|it| it.role == Role::Bound && it.steps.end >= steps)
        {
            let [low, high] = &mut bounds[limit.component];
            (*low, *high) = (low.max(limit.bounds[0]), high.min(limit.bounds[1]));
        }
        let mut rest = Self {
            motion: system
                .speeds
                .iter()
                .copied()
                .filter(|k| !pose.contains(k))
                .collect(),
            pose,
            bounds,
            last_step: steps,
            reaction: (agent.delay.unwrap_or(0) + 1) as f64 * system.dt,
            stop_time: agent.stop_time,
        };
        let (stage, mut trim) = (rest.standing(robot, &robot.start).stage, rest.trim(robot));
        while let Some(driver) = (0..system.n).find(|&k| {
            let drives = |state: usize| trim.slope(&stage, state, k).abs() > NO_SLOPE;
            rest.still().all(|known| known != k) && rest.still().any(drives)
        }) {
            rest.motion.push(driver);
        }
        rest
    }

    /// The states whose rates vanish at rest.
    fn still(&self) -> impl Iterator<Item = usize> {
        self.pose.iter().chain(&self.motion).copied()
    }

    fn trim<'a>(&self, robot: &'a Robot) -> Trim<'a> {
        Trim::new(&robot.system, self.last_step, self.bounds.clone())
    }

    /// The robot at rest in the pose of `state`.
    pub fn standing(&self, robot: &Robot, state: &[f64]) -> Standing {
        let (system, mut trim) = (&robot.system, self.trim(robot));
        let (inputs, mut stage) = (system.n..system.width(), state.to_vec());
        stage.resize(system.width(), 0.0);
        let (speeds, drivers): (Vec<_>, Vec<_>) =
            self.motion.iter().partition(|k| system.speeds.contains(k));
        for k in speeds.into_iter().chain(inputs.clone()) {
            stage[k] = trim.allowed(k, 0.0);
        }
        let free: Vec<_> = inputs.clone().chain(drivers).collect();
        let wanted: Vec<_> = self
            .still()
            .map(|state| Rate {
                state,
                value: 0.0,
                weight: 1.0,
            })
            .collect();
        trim.fit(&mut stage, &free, &wanted);

        let braking = self.motion.iter().map(|&state| {
            let by_input = inputs.clone().map(|k| {
                let ([low, high], slope) = (self.bounds[k], trim.slope(&stage, state, k).abs());
                if slope > NO_SLOPE {
                    slope * (stage[k] - low).min(high - stage[k])
                } else {
                    0.0
                }
            });
            by_input.fold(0.0, f64::max)
        });
        let braking = braking.collect();
        let creep = self
            .still()
            .map(trim.rates(&stage))
            .map(f64::abs)
            .max_by(f64::total_cmp)
            .unwrap_or(0.0);
        Standing {
            stage,
            creep,
            braking,
        }
    }

    /// The seconds in which it stops, given how far each state of its motion is `off` its rest.
    pub fn stop_time(&self, standing: &Standing, off: impl Fn(usize) -> f64) -> f64 {
        let time = |(&k, &braking): (&usize, &f64)| {
            if braking > 0.0 {
                off(k) / braking
            } else {
                SETTLING_TIME
            }
        };
        let braking = self.motion.iter().zip(&standing.braking).map(time);
        self.stop_time
            .unwrap_or(self.reaction + braking.fold(0.0, f64::max))
    }
}
