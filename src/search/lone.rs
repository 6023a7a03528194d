//! A robot's best path with the floor to itself.

use crate::sls::Synthesis;
use crate::trajectory::{ApproximateTube, Optimizer, Task};
use crate::tuning::search::{LONE_RESUMPTIONS, LONE_STEPS};

/// A path, and what it costs once its rows hold.
struct Candidate {
    cost: f64,
    /// Whether it converged, to a tolerance that is fine for its final cost too.
    settled: bool,
    optimizer: Optimizer,
}

impl Candidate {
    fn optimized(task: Task, mut optimizer: Optimizer) -> Self {
        let tolerance = 1e-3 * task.robot.own_cost(optimizer.path()).max(0.01);
        let converged = optimizer.approach(task, LONE_STEPS, tolerance).converged;
        if !converged {
            optimizer.survey(task);
        }
        let own = task.robot.own_cost(optimizer.path());
        Self {
            cost: own + 2.0 * optimizer.violation_gain(),
            settled: converged && tolerance <= 0.01 * own.max(0.01),
            optimizer,
        }
    }

    fn falls_short(&self, task: Task) -> bool {
        let path = self.optimizer.path();
        let miss = task.robot.goal_miss(path.state(path.steps()));
        miss.is_some_and(|miss| miss > task.robot.homing_distance())
    }

    /// With room for a tube, which can spoil a path that leans on a limit, such as a slow reverse.
    fn tightened(self, task: Task) -> Self {
        if self
            .optimizer
            .multipliers()
            .all(|(_, multiplier)| multiplier == 0.0)
        {
            return self;
        }
        let mut synthesis = Synthesis::new(task.problem, task.robot);
        let mut tube = ApproximateTube::none(task.problem, task.robot);
        synthesis.redesign(task.problem, &self.optimizer, &tube, 1.0);
        synthesis.trace(task.problem, &self.optimizer, &mut tube);
        Self::optimized(
            Task {
                tube: &tube,
                ..task
            },
            self.optimizer,
        )
    }
}

/// The cheapest of the local optima that these paths lead to.
pub(super) fn best(
    task: Task,
    first: Optimizer,
    others: impl Iterator<Item = Optimizer>,
) -> Optimizer {
    let mut best = Candidate::optimized(task, first);
    let mut rest: Vec<_> = others
        .map(|other| Candidate::optimized(task, other))
        .collect();
    for other in &mut rest {
        if other.cost < best.cost {
            std::mem::swap(other, &mut best);
        }
    }
    let challenge = |best: Candidate, mut other: Candidate| {
        for _ in 0..LONE_RESUMPTIONS {
            if !other.settled && best.falls_short(task) {
                other = Candidate::optimized(task, other.optimizer);
            }
        }
        // A tube only adds cost, so a path that is dearer without one is out of the running.
        match other.cost < best.cost {
            true => std::cmp::min_by(best, other.tightened(task), |a, b| {
                a.cost.total_cmp(&b.cost)
            }),
            false => best,
        }
    };
    rest.into_iter()
        .fold(best.tightened(task), challenge)
        .optimizer
}
