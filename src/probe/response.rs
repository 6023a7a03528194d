//! One robot's trajectory problem at an equilibrium: the others' paths and all tubes are fixed.

use serde_json::{Value, json};

use super::Solved;
use crate::constraint::Footprint;
use crate::dynamics::{Jacobians, Path};
use crate::geometry::{between, difference, direction, distance, ground, length, nearest_share};
use crate::plan::Policy;
use crate::problem::Robot;
use crate::search::{Opening, first_guesses};
use crate::trajectory::{Approximate, ApproximateTube, Effort, Optimizer, StepProgram, Task};
use crate::tube::ClosedLoop;
use crate::tuning::lagrangian::BACK_OFF;
use crate::{Mode, Plan};

/// Other solvers are told only of the steps at which a hazard is within this many clearances.
const RELEVANT: f64 = 3.0;

/// The problem, for a scene of unicycles and circles under constant noise.
pub struct TrajectoryProblem {
    solved: Solved,
    tubes: Vec<ApproximateTube>,
    footprints: Vec<Footprint>,
    me: usize,
    guess: Path,
    cold: bool,
}

impl TrajectoryProblem {
    /// It starts from the robot's first guess, or from its path in the plan if not `cold`.
    pub fn new(plan: &Plan, me: usize, cold: bool) -> Self {
        let solved = Solved::new(plan, Mode::Certified);
        let Solved {
            problem, policies, ..
        } = &solved;
        let approximate = |(robot, Policy { path, law }): (&Robot, &Policy)| {
            let (mut tube, mut footprint) =
                (ApproximateTube::none(problem, robot), Footprint::default());
            let mut jacobians = Jacobians::default();
            robot.system.linearize(path, &mut jacobians);
            tube.rebuild(ClosedLoop {
                problem,
                robot,
                path,
                jacobians: &jacobians,
                law,
            });
            footprint.update(robot, path, &tube);
            (tube, footprint)
        };
        let (tubes, footprints) = problem.robots.iter().zip(policies).map(approximate).unzip();
        Self {
            tubes,
            footprints,
            guess: if cold {
                first_guesses(problem, &Opening::direct()).expect("nothing halts it")[me]
                    .optimizer
                    .path()
                    .clone()
            } else {
                policies[me].path.clone()
            },
            me,
            cold,
            solved,
        }
    }

    fn with_optimizer<R>(&self, work: impl FnOnce(&mut Optimizer, Task) -> R) -> R {
        let Solved {
            problem, policies, ..
        } = &self.solved;
        let view = |i: usize| {
            let approximate = Approximate {
                tube: &self.tubes[i],
            };
            approximate.view(&problem.robots[i], &policies[i].path, &self.footprints[i])
        };
        let robots: Vec<_> = (0..policies.len()).map(view).collect();
        let alone = Task::alone(problem, self.me, &[], &self.tubes[self.me]);
        let task = Task {
            robots: &robots,
            effort: Effort::Thorough,
            ..alone
        };
        let mut optimizer = Optimizer::new(task.robot, self.guess.clone());
        optimizer.calibrate(task);
        work(&mut optimizer, task)
    }

    fn cost(&self, path: &Path) -> f64 {
        let Solved {
            problem, policies, ..
        } = &self.solved;
        problem.path_cost(self.me, path, policies.iter().map(|it| &it.path))
    }

    /// The robot's cost in the plan.
    pub fn plan_cost(&self) -> f64 {
        self.cost(&self.solved.policies[self.me].path)
    }

    /// Solves it until every row holds and at most `tolerance` of the cost is left to gain.
    pub fn solve(&self, tolerance: f64) -> Option<f64> {
        self.optimum(tolerance).map(|path| self.cost(&path))
    }

    fn optimum(&self, tolerance: f64) -> Option<Path> {
        self.with_optimizer(|optimizer, task| {
            let scale = self.cost(optimizer.path()).abs().max(1.0);
            let converged = optimizer.improve(task, 500, tolerance * scale).converged;
            converged.then(|| optimizer.path().clone())
        })
    }

    /// Hands `work` the quadratic program of the first step.
    pub fn first_program<R>(&self, work: impl FnOnce(StepProgram) -> R) -> R {
        self.with_optimizer(|optimizer, task| work(optimizer.step_program(task)))
    }

    /// The problem as `benches/peers.py` reads it. There a tube is one distance for each step, taken
    /// along the directions of Leeway's solution. A cold problem asks for Leeway's back-off too.
    pub fn describe(&self) -> Value {
        let Solved {
            problem, policies, ..
        } = &self.solved;
        let optimum = self.cold.then(|| self.optimum(1e-6)).flatten();
        let solution = optimum.as_ref().unwrap_or(&policies[self.me].path);
        let (robot, tube) = (&problem.robots[self.me], &self.tubes[self.me]);
        let mut bounds = vec![[-1e20, 1e20]; self.guess.values.len()];
        for limit in &robot.limits {
            for index in limit
                .steps
                .clone()
                .map(|t| t * self.guess.width + limit.component)
            {
                let ([low, high], reach) = (limit.bounds, tube.bounds.values[index]);
                let reach = reach + self.back_off() * (high - low - 2.0 * reach).min(1.0);
                bounds[index] = [low + reach, high - reach];
            }
        }
        let mut others = Vec::new();
        let mut clearances = Vec::new();
        for part in problem.parts.iter() {
            self.clearances(
                solution,
                &vec![part.centre; problem.steps + 1],
                part.radius,
                None,
                &mut clearances,
            );
        }
        for other in (0..policies.len()).filter(|&other| other != self.me) {
            let places: Vec<_> = self.footprints[other]
                .places
                .iter()
                .copied()
                .map(ground)
                .collect();
            self.clearances(
                solution,
                &places,
                problem.robots[other].radius,
                Some(other),
                &mut clearances,
            );
            others.push(json!({"price": problem.distance_price(self.me, other), "places": places}));
        }
        let terms = robot
            .cost
            .terms
            .iter()
            .map(|term| json!([term.index, term.weight, term.target]));
        json!({
            "dt": problem.dt,
            "guess": self.guess.values,
            "bounds": bounds,
            "terms": terms.collect::<Vec<_>>(),
            "smooth": robot.cost.smooth,
            "power": problem.pair_costs.power,
            "others": others,
            "clearances": clearances,
        })
    }

    fn back_off(&self) -> f64 {
        if self.cold { BACK_OFF } else { 0.0 }
    }

    /// For each step, how far the segment must keep from a disc that goes through `centres`.
    fn clearances(
        &self,
        solution: &Path,
        centres: &[[f64; 2]],
        radius: f64,
        other: Option<usize>,
        out: &mut Vec<Value>,
    ) {
        let Solved { problem, .. } = &self.solved;
        let robot = &problem.robots[self.me];
        let spare = self.back_off() * (robot.radius + other.map_or(robot.radius, |_| radius));
        for t in 0..problem.steps {
            let nearest = |path: &Path| {
                let [a, b] = [t, t + 1]
                    .map(|t| difference(ground(robot.system.place(path.stage(t))), centres[t]));
                between(a, b, nearest_share(a, b, [0.0; 2]))
            };
            let offset = nearest(solution);
            let [x, y] = direction(offset).unwrap_or([1.0, 0.0]);
            let tubes = || [self.me].into_iter().chain(other).map(|i| &self.tubes[i]);
            let reach = |t| {
                tubes()
                    .map(|tube| tube.support(t, &[(0, x), (1, y)]))
                    .sum::<f64>()
            };
            let needed = robot.radius + radius + spare + reach(t).max(reach(t + 1));
            if length(offset).min(distance(nearest(&self.guess), [0.0; 2])) < RELEVANT * needed {
                out.push(json!({"step": t, "from": centres[t], "to": centres[t + 1], "distance": needed}));
            }
        }
    }
}
