//! Feedback weights for a robot whose own give no plan: a pattern search for the tube that is the
//! least burden to its path. Unlike Fast SLS, it sees how a tube feeds its own remainders.

use super::{Settings, Synthesis};
use crate::dynamics::Path;
use crate::plan::ConstraintKind;
use crate::problem::{Limit, Problem, Robot};
use crate::trajectory::{Guide, Optimizer, Row, Task};
use crate::tube::Tube;
use crate::tuning::rescue::{GIVE, STRIDES, SWEEPS, UNCORRELATED_LOSS, WORTHWHILE};

/// The share of a limit's range beyond which its barrier goes on straight.
const NEARLY_FULL: f64 = 0.97;
/// A weight of zero starts at this share of the largest.
const LEAST_WEIGHT: f64 = 1e-3;
/// The burden of a tube that is lost at the last step; an earlier loss is worse.
const LOST: f64 = 1e6;

/// A robot's `feedback` and `terminal_feedback`.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Weights {
    pub stage: Vec<f64>,
    pub terminal: Vec<f64>,
}

impl Weights {
    pub fn of(robot: &Robot) -> Self {
        Self {
            stage: robot.feedback.clone(),
            terminal: robot.terminal_feedback.clone(),
        }
    }

    pub fn give_to(self, robot: &mut Robot) {
        (robot.feedback, robot.terminal_feedback) = (self.stage, self.terminal);
    }

    /// With these components multiplied by `factor`.
    fn scaled(&self, components: &std::ops::Range<usize>, factor: f64) -> Self {
        let (mut scaled, floor) = (
            self.clone(),
            LEAST_WEIGHT * self.stage.iter().fold(1e-9, |most, it| it.max(most)),
        );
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

/// A row that a tube takes room from: its slopes by the stage of one step, over the room that it has.
struct Demand {
    step: usize,
    slopes: Vec<(usize, f64)>,
}

struct Search<'a> {
    problem: Problem,
    index: usize,
    optimizer: Optimizer,
    guide: Guide,
    /// The limits with two sides, and the rows of each other kind of constraint.
    ranges: Vec<&'a Limit>,
    demands: Vec<Vec<Demand>>,
    emphasis: f64,
}

/// The best weights that are found for robot `index` on a `path`. `emphasis` is the weight on all other
/// constraints beside the limits. `None` if even their tube is lost, or overfills a limit.
pub(crate) fn best(problem: &Problem, index: usize, path: &Path, emphasis: f64) -> Option<Weights> {
    let robot = &problem.robots[index];
    let ranges: Vec<_> = robot
        .limits
        .iter()
        .filter(|it| (it.bounds[1] - it.bounds[0]).is_finite())
        .collect();
    let mut search = Search {
        optimizer: Optimizer::new(robot, path.clone()),
        guide: Guide::none(problem, robot),
        demands: demands(problem, robot, path),
        problem: problem.clone(),
        index,
        ranges,
        emphasis,
    };
    let (n, width) = (robot.system.n, robot.system.width());
    let moves: Vec<_> = std::iter::once(n..width)
        .chain((0..width).map(|k| k..k + 1))
        .collect();
    let mut weights = Weights::of(robot);
    let mut least = search.burden(&weights);
    // Correlations take most of the time. Where they hardly matter, the search goes without.
    search.problem.correlated = false;
    match search.burden(&weights) {
        plain if plain < (least + UNCORRELATED_LOSS).min(LOST) => least = plain,
        _ => search.problem.correlated = problem.correlated,
    }
    for stride in STRIDES {
        for _ in 0..SWEEPS {
            let before = least;
            for (components, factor) in moves
                .iter()
                .flat_map(|it| [(it, stride), (it, 1.0 / stride)])
            {
                let trial = weights.scaled(components, factor);
                let burden = search.burden(&trial);
                if burden < least - WORTHWHILE {
                    (weights, least) = (trial, burden);
                }
            }
            if least == before {
                break;
            }
        }
    }
    let fits = search.burden(&weights) < LOST && search.fills().all(|fill| fill < 1.0);
    // Only their ratios shape the tube, but their size sets it beside the robot's other costs.
    let size = |it: &Weights| {
        it.stage
            .iter()
            .fold(1e-9, |most: f64, &weight| most.max(weight))
    };
    let factor = size(&Weights::of(robot)) / size(&weights);
    weights
        .stage
        .iter_mut()
        .chain(&mut weights.terminal)
        .for_each(|weight| *weight *= factor);
    fits.then_some(weights)
}

/// The rows of a robot's own constraints and of its limits with one side, by their kind.
fn demands(problem: &Problem, robot: &Robot, path: &Path) -> Vec<Vec<Demand>> {
    let (mut optimizer, guide) = (
        Optimizer::new(robot, path.clone()),
        Guide::none(problem, robot),
    );
    optimizer.survey(Task::alone(problem, robot.index, &[], &guide));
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

impl Search<'_> {
    /// The largest share of each limit's range that the last tube takes.
    fn fills(&self) -> impl Iterator<Item = f64> {
        let fill = |limit: &&Limit| {
            limit
                .steps
                .clone()
                .map(|t| limit.fill(&self.guide.bounds, t))
                .fold(0.0, f64::max)
        };
        self.ranges.iter().map(fill)
    }

    /// How much of the path's freedom the tube of these weights takes: a barrier on each limit's range,
    /// and the logarithm of its share of the room in each other kind of constraint.
    fn burden(&mut self, weights: &Weights) -> f64 {
        if self.problem.halt.is_overdue() {
            return f64::INFINITY;
        }
        weights
            .clone()
            .give_to(&mut self.problem.robots[self.index]);
        let (problem, robot) = (&self.problem, &self.problem.robots[self.index]);
        let mut synthesis = Synthesis::new(problem, robot, Settings::PLAIN);
        synthesis.redesign(problem, &self.optimizer, &self.guide, 1.0);
        synthesis.trace(problem, &self.optimizer, &mut self.guide);
        let tube: &Tube = &self.guide;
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
        self.fills().map(barrier).sum::<f64>()
            + self.emphasis * (others + self.demands.iter().map(own).sum::<f64>())
            + 0.2 * size / robot.system.n as f64
    }
}
