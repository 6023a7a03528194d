//! What it means for a robot to be at rest.

use super::{Robot, Role};
use crate::dynamics::{Rate, Trim};
use crate::scenario::Agent;

/// How far a planned state may end from its rest, and the rate that may remain there, each in its unit.
pub(crate) const NEAR_REST: f64 = 0.01;
pub(crate) const CREEP: f64 = 1e-4;
/// A smaller slope of a rate counts as none.
const NO_SLOPE: f64 = 1e-6;

#[derive(Debug, Clone)]
pub(crate) struct Rest {
    /// The states that place the body: position, heading and joints.
    pub pose: Vec<usize>,
    /// The states that would move it: speeds, and whatever drives those in turn.
    pub motion: Vec<usize>,
    /// Those of its motion that move the pose only through others, as a tilt does.
    pub drivers: Vec<usize>,
    /// Its pose and motion, and every state that they depend on.
    pub felt: Vec<usize>,
    /// With a `stop_time`, the inputs that are its speeds, as components of a stage.
    pub commanded: Vec<usize>,
    /// The limits that outlast the plan, for each component of a stage.
    pub bounds: Vec<[f64; 2]>,
    /// The seconds that its speeds may take to fall to zero, whatever the equations say.
    pub stop_time: Option<f64>,
}

/// A robot at rest in one pose.
pub(crate) struct Standing {
    pub stage: Vec<f64>,
    /// The largest rate that its limits leave; zero if it can stand there.
    pub creep: f64,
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
            drivers: Vec::new(),
            felt: Vec::new(),
            commanded: Vec::new(),
            bounds,
            stop_time: agent.stop_time,
        };
        let stage = rest.standing(robot, steps, &robot.start).stage;
        let mut trim = Trim::new(system, steps, rest.bounds.clone());
        let mut moves = |states: &[usize], k: usize| {
            (states.iter()).any(|&state| trim.slope(&stage, state, k).abs() > NO_SLOPE)
        };
        while let Some(driver) =
            (0..system.n).find(|&k| !rest.still().contains(&k) && moves(&rest.still(), k))
        {
            rest.motion.push(driver);
        }
        let motion = rest.motion.iter().copied();
        rest.drivers = motion.filter(|&k| !moves(&rest.pose, k)).collect();
        let inputs = system.n..system.width();
        if rest.stop_time.is_some() && inputs.clone().any(|k| moves(&system.position, k)) {
            rest.commanded = inputs.filter(|&k| moves(&rest.pose, k)).collect();
        }
        rest.felt = rest.still();
        while let Some(&(_, state)) = (system.pattern.entries.iter()).find(|(row, column)| {
            *column < system.n && rest.felt.contains(row) && !rest.felt.contains(column)
        }) {
            rest.felt.push(state);
        }
        rest
    }

    /// The states whose rates vanish at rest.
    fn still(&self) -> Vec<usize> {
        [&self.pose[..], &self.motion].concat()
    }

    /// From a value of component `k` to its nearer limit.
    pub fn room(&self, k: usize, value: f64) -> f64 {
        (value - self.bounds[k][0]).min(self.bounds[k][1] - value)
    }

    /// The robot at rest in the pose of `state`, at the time of a `step`.
    pub fn standing(&self, robot: &Robot, step: usize, state: &[f64]) -> Standing {
        let system = &robot.system;
        let mut trim = Trim::new(system, step, self.bounds.clone());
        let (inputs, mut stage) = (system.n..system.width(), state[..system.n].to_vec());
        stage.resize(system.width(), 0.0);
        let (speeds, drivers): (Vec<_>, Vec<_>) =
            self.motion.iter().partition(|k| system.speeds.contains(k));
        for k in speeds.into_iter().chain(inputs.clone()) {
            stage[k] = trim.allowed(k, 0.0);
        }
        let free: Vec<_> = inputs.clone().chain(drivers).collect();
        let still = self.still();
        let mut settled = |mut stage: Vec<f64>, free: &[usize], states: &[usize]| {
            trim.fit(&mut stage, free, &Rate::zeros(states));
            trim.settle(&mut stage, free, states);
            let rates = still.iter().copied().map(trim.rates(&stage));
            let creep = rates.map(f64::abs).max_by(f64::total_cmp).unwrap_or(0.0);
            Standing { stage, creep }
        };
        let mut best = settled(stage, &free, &still);
        // A throttle and a brake that each sit on a limit give room both ways when both are half on.
        let mut halfway = best.stage.clone();
        for k in inputs
            .clone()
            .filter(|&k| self.room(k, best.stage[k]) == 0.0)
        {
            let middle = self.bounds[k][0].midpoint(self.bounds[k][1]);
            if middle.is_finite() {
                halfway[k] = middle;
            }
        }
        if halfway != best.stage {
            let other = settled(halfway, &free, &still);
            if other.creep <= best.creep + f64::EPSILON {
                best = other;
            }
        }
        // An input that only moves some other state, as steering does, leaves that where it is.
        let others: Vec<_> = (0..system.n).filter(|k| !still.contains(k)).collect();
        for k in inputs.filter(|_| !others.is_empty()) {
            let other = settled(best.stage.clone(), &[k], &others);
            if other.creep <= best.creep {
                best = other;
            }
        }
        best
    }

    /// The components that must end near their rest, each with the values that it may have if its
    /// `tube` is so wide. A limit right at rest keeps the plan a tube's width away.
    pub fn near(
        &self,
        standing: &Standing,
        tube: &[f64],
    ) -> impl Iterator<Item = (usize, [f64; 2])> {
        self.motion.iter().chain(&self.commanded).map(|&k| {
            let (value, [low, high]) = (standing.stage[k], self.bounds[k]);
            let [down, up] =
                [high - value, value - low].map(|room| NEAR_REST + (tube[k] - room).max(0.0));
            (k, [value - down, value + up])
        })
    }
}
