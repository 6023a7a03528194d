//! What a robot's path is optimised for.

use super::{ApproximateTube, Effort, Lookout, SharedPenalties, View};
use crate::constraint::Census;
use crate::dynamics::Path;
use crate::problem::{Cost, Problem, Robot, Term};
use crate::tuning::trajectory::{TRUST_RADII, TRUST_SHARE};

#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub problem: &'a Problem,
    pub robot: &'a Robot,
    pub cost: &'a Cost,
    /// Weights on each stage's noise exposure; empty if it does not count.
    pub exposure: &'a [f64],
    pub tube: &'a ApproximateTube,
    /// What the tube would cost on other paths, through the rows that it presses; empty if it is held.
    pub tube_model: &'a [Term],
    /// Every robot by index, or none to plan alone.
    pub robots: &'a [View<'a>],
    pub census: &'a Census,
    /// `None` heeds only the robot's limits.
    pub lookout: Option<Lookout>,
    /// `None` makes shared rows hard, as in a best response.
    pub shared: Option<SharedPenalties<'a>>,
    pub effort: Effort,
    /// A price on the square of each step, relative to the cost's own curvature. With enough of it
    /// the path moves only to mend rows.
    pub proximal_weight: f64,
}

impl<'a> Task<'a> {
    /// A robot's own cost under hard constraints, with nobody else about.
    pub fn alone(
        problem: &'a Problem,
        index: usize,
        exposure: &'a [f64],
        tube: &'a ApproximateTube,
    ) -> Self {
        let robot = &problem.robots[index];
        let journey = robot.goal_miss(&robot.start).unwrap_or(0.0);
        let trust_radius = match problem.parts.is_empty()
            && robot.fence.is_empty()
            && problem.movers.reports.is_empty()
        {
            true => f64::INFINITY,
            false => (TRUST_SHARE * journey)
                .max(TRUST_RADII * robot.radius)
                .max(1e-2),
        };
        let trust_radius = robot.trust_radius.unwrap_or(trust_radius);
        Self {
            problem,
            robot,
            cost: &robot.cost,
            exposure,
            tube,
            tube_model: &[],
            robots: &[],
            census: Census::NONE,
            lookout: Some(Lookout {
                trust_radius,
                keep_right: 0.0,
                is_inward: false,
            }),
            shared: None,
            effort: Effort::Quick,
            proximal_weight: 0.0,
        }
    }

    /// The value of the [`Self::tube_model`].
    pub fn tube_price(&self, path: &Path) -> f64 {
        self.tube_model.iter().map(|term| term.value(path)).sum()
    }

    /// What the robot would pay on a path: J, with its pair costs.
    pub fn path_cost(&self, path: &Path) -> f64 {
        let me = self.robot.index;
        let others = self.robots.iter().filter(|other| other.robot.index != me);
        let pair = |other: &View| {
            self.problem
                .pair_cost([me, other.robot.index], [path, other.path])
        };
        self.robot.own_cost(path) + others.map(pair).sum::<f64>()
    }
}
