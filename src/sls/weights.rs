//! Feedback weights for a robot whose own do not do: a pattern search for the tube that is the
//! least burden to its path. Unlike Fast SLS, it sees how a tube feeds its own remainders.

use std::ops::Range;

use super::Synthesis;
use crate::dynamics::Path;
use crate::plan::ConstraintKind;
use crate::problem::{Limit, Problem, Robot, Role};
use crate::trajectory::{ApproximateTube, Optimizer, Row, Task};
use crate::tube::Tube;
use crate::tuning::weights::{GIVE, STRIDES, SWEEPS, WORTHWHILE};

/// The share of a limit's range beyond which its barrier goes on straight.
const NEARLY_FULL: f64 = 0.97;
/// A weight of zero starts at this share of the largest.
const LEAST_WEIGHT: f64 = 1e-3;
/// The burden of a tube that is lost at the last step; an earlier loss is worse.
const LOST: f64 = 1e6;

/// A robot's `feedback` and `terminal_feedback`.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct FeedbackWeights {
    pub stage: Vec<f64>,
    pub terminal: Vec<f64>,
}

impl FeedbackWeights {
    pub fn of(robot: &Robot) -> Self {
        Self {
            stage: robot.feedback.clone(),
            terminal: robot.terminal_feedback.clone(),
        }
    }

    /// Only their ratios shape the tube, but their size sets it beside the robot's other costs, and stays.
    pub fn give_to(mut self, robot: &mut Robot) {
        let factor = Self::of(robot).largest() / self.largest();
        self.all().for_each(|weight| *weight *= factor);
        (robot.feedback, robot.terminal_feedback) = (self.stage, self.terminal);
    }

    fn all(&mut self) -> impl Iterator<Item = &mut f64> {
        self.stage.iter_mut().chain(&mut self.terminal)
    }

    fn largest(&self) -> f64 {
        self.stage.iter().fold(1e-9, |most, it| it.max(most))
    }

    /// With these components multiplied by `factor`.
    fn scaled(&self, components: &Range<usize>, factor: f64) -> Self {
        let (mut scaled, floor) = (self.clone(), LEAST_WEIGHT * self.largest());
        for k in components.clone() {
            let weights = [scaled.stage.get_mut(k), scaled.terminal.get_mut(k)];
            weights
                .into_iter()
                .flatten()
                .for_each(|it| *it = factor * if *it > 0.0 { *it } else { floor });
        }
        scaled
    }
}

/// The largest share of a limit's range that a tube takes.
pub(crate) fn fill(robot: &Robot, tube: &Tube) -> f64 {
    robot
        .limits
        .iter()
        .map(|limit| fill_of(limit, tube))
        .fold(0.0, f64::max)
}

/// The same without its goal's tolerance, which binds at the last step only.
pub(crate) fn fill_on_the_way(robot: &Robot, tube: &Tube) -> f64 {
    let limits = robot
        .limits
        .iter()
        .filter(|it| !matches!(it.role, Role::Goal { .. }));
    limits.map(|limit| fill_of(limit, tube)).fold(0.0, f64::max)
}

fn fill_of(limit: &Limit, tube: &Tube) -> f64 {
    let fills = limit.steps.clone().map(|t| limit.fill(&tube.bounds, t));
    fills.fold(0.0, f64::max)
}

/// A row that a tube takes room from: its slopes by the stage of one step, over the room that it has.
struct Demand {
    step: usize,
    slopes: Vec<(usize, f64)>,
}

/// Weights, and what their tube comes to.
#[derive(Debug, Clone)]
pub(crate) struct Candidate {
    pub weights: FeedbackWeights,
    pub burden: f64,
    /// See [`fill`]; infinite if the tube is lost.
    pub fill: f64,
}

/// The search for one robot on one path.
pub(crate) struct WeightSearch<'a> {
    problem: &'a Problem,
    robot: &'a Robot,
    optimizer: Optimizer,
    tube: ApproximateTube,
    /// The rows of each kind of constraint but the limits with two sides.
    demands: Vec<Vec<Demand>>,
    emphasis: f64,
    /// The best that it has judged whose tube fits the limits. The least burden may lie just beyond them.
    pub fitting: Option<Candidate>,
}

impl<'a> WeightSearch<'a> {
    /// `emphasis` is the weight on all other constraints beside the limits.
    pub fn new(problem: &'a Problem, index: usize, path: &Path, emphasis: f64) -> Self {
        let robot = &problem.robots[index];
        Self {
            optimizer: Optimizer::new(robot, path.clone()),
            tube: ApproximateTube::none(problem, robot),
            demands: demands(problem, robot, path),
            problem,
            robot,
            emphasis,
            fitting: None,
        }
    }

    pub fn judge(&mut self, weights: FeedbackWeights) -> Candidate {
        let mut synthesis = Synthesis::new(self.problem, self.robot);
        synthesis.weights = weights;
        let (mut burden, mut fill) = (f64::INFINITY, f64::INFINITY);
        if !self.problem.halt.is_overdue() {
            synthesis.redesign(self.problem, &self.optimizer, &self.tube, 1.0);
            synthesis.trace(self.problem, &self.optimizer, &mut self.tube);
            (burden, fill) = (self.burden(), self::fill(self.robot, &self.tube));
        }
        let candidate = Candidate {
            weights: synthesis.weights,
            fill: if burden < LOST { fill } else { f64::INFINITY },
            burden,
        };
        if candidate.fill < 1.0 && self.fitting.as_ref().is_none_or(|it| burden < it.burden) {
            self.fitting = Some(candidate.clone());
        }
        candidate
    }

    /// Lowers the burden of `best` until that stops paying. A factor that pays is applied once more.
    pub fn improve(&mut self, mut best: Candidate) -> Candidate {
        let (n, width) = (self.robot.system.n, self.robot.system.width());
        // Undoing a disturbance takes the same input in all, fast or slowly, so only a controller that is
        // far gentler can be seen to take less.
        let start = best.weights.clone();
        for power in (2..=8).step_by(2) {
            let is_overfull = best.fill > 1.0;
            let gentler = is_overfull
                .then(|| self.judge(start.scaled(&(n..width), libm::exp10(power.into()))));
            best = gentler.filter(|it| it.burden < best.burden).unwrap_or(best);
        }
        let moves = || std::iter::once(n..width).chain((0..width).map(|k| k..k + 1));
        for stride in STRIDES {
            for _ in 0..SWEEPS {
                let before = best.burden;
                for components in moves() {
                    let pays = |factor: &f64| {
                        let mut taken = 0;
                        while taken < 2 {
                            let trial = self.judge(best.weights.scaled(&components, *factor));
                            if trial.burden >= best.burden - WORTHWHILE {
                                break;
                            }
                            (best, taken) = (trial, taken + 1);
                        }
                        taken > 0
                    };
                    [stride, 1.0 / stride].iter().any(pays);
                }
                if best.burden > before - 10.0 * WORTHWHILE {
                    break;
                }
            }
        }
        best
    }

    /// How much of the path's freedom the last tube takes: a barrier on each limit's range, and the
    /// logarithm of its share of the room in each other kind of constraint.
    fn burden(&self) -> f64 {
        let (problem, robot, tube) = (self.problem, self.robot, &*self.tube);
        if let Some(fault) = &tube.fault {
            return LOST * (2 + problem.steps - fault.step) as f64;
        }
        let barrier = |fill: f64| match fill - NEARLY_FULL {
            ..0.0 => -libm::log(1.0 - fill),
            beyond => -libm::log(1.0 - NEARLY_FULL) + libm::log1p(beyond) / (1.0 - NEARLY_FULL),
        };
        let pressure = |shares: &mut dyn Iterator<Item = f64>| {
            libm::log1p(
                shares
                    .map(|it| (it * it * it * it).powi(2))
                    .sum::<f64>()
                    .sqrt()
                    .sqrt()
                    .sqrt(),
            )
        };
        let own = |kind: &Vec<Demand>| {
            pressure(
                &mut kind
                    .iter()
                    .map(|it| tube.rough_support(it.step, &it.slopes)),
            )
        };
        // Its path may yet change, and pass anything on any side.
        let meets =
            problem.robots.len() > 1 || !problem.parts.is_empty() || !robot.fence.is_empty();
        let radii = tube.radii.iter().filter(|_| meets);
        let others = pressure(&mut radii.map(|radius| radius / robot.girth.max(1e-3)));
        // Where nothing presses, a tube still must not feed on itself.
        let widest = |k: usize| {
            tube.bounds.values[k..]
                .iter()
                .step_by(tube.bounds.width)
                .fold(1e-12, |most, it| it.max(most))
        };
        let size: f64 = (0..robot.system.n).map(|k| libm::log(widest(k))).sum();
        robot
            .limits
            .iter()
            .map(|it| barrier(fill_of(it, tube)))
            .sum::<f64>()
            + self.emphasis * (others + self.demands.iter().map(own).sum::<f64>())
            + 0.2 * size / robot.system.n as f64
    }
}

/// The rows of a robot's own constraints and of its limits with one side, by their kind.
fn demands(problem: &Problem, robot: &Robot, path: &Path) -> Vec<Vec<Demand>> {
    let (mut optimizer, tube) = (
        Optimizer::new(robot, path.clone()),
        ApproximateTube::none(problem, robot),
    );
    optimizer.survey(Task::alone(problem, robot.index, &[], &tube));
    let rows = optimizer.rows();
    let is_range = |k: usize| {
        robot
            .lasting_bounds(k, problem.steps)
            .iter()
            .all(|it| it.is_finite())
    };
    let demand = |row: &Row| {
        let room = row.margin.max(0.0) + GIVE * row.unit;
        let slopes: Vec<_> = rows
            .entries(row)
            .iter()
            .map(|it| (it.index % path.width, it.slope / room))
            .collect();
        let ranged =
            row.key.kind_is(ConstraintKind::Limit) && slopes.iter().all(|it| is_range(it.0));
        (!ranged).then_some(Demand {
            step: row.key.step(),
            slopes,
        })
    };
    let of_kind = |kind| {
        rows.list
            .iter()
            .filter(|row| row.key.kind_is(kind))
            .filter_map(demand)
            .collect()
    };
    [ConstraintKind::Limit, ConstraintKind::Own]
        .map(of_kind)
        .into()
}
