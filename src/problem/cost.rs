//! What a robot minimises.

use super::robot::{Robot, components};
use super::{ExpressionTerm, Problem, Target, TimeCost};
use crate::dynamics::{Path, System, wrap_angle};
use crate::geometry::{ground, squared_distance};
use crate::scenario::{Agent, DEFAULT_TERMINAL, Vector};

/// A weight on the squared distance of one value of a path from a target.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Term {
    /// Index into [`Path::values`].
    pub index: usize,
    pub weight: f64,
    pub target: f64,
    /// Whether the distance goes the short way round.
    pub angle: bool,
}

impl Term {
    pub fn offset(&self, path: &Path) -> f64 {
        let offset = path.values[self.index] - self.target;
        if self.angle {
            wrap_angle(offset)
        } else {
            offset
        }
    }

    pub fn value(&self, path: &Path) -> f64 {
        let offset = self.offset(path);
        self.weight * offset * offset
    }
}

/// A robot's cost, without the prices on the distances between robots.
#[derive(Debug, Clone)]
pub(crate) struct Cost {
    pub terms: Vec<Term>,
    /// Weights on the change of each state in a step.
    pub smooth: Vec<f64>,
    /// The weight on the squared Frobenius norm of E.
    pub exposure: f64,
    pub time: Option<TimeCost>,
    pub expressions: Vec<ExpressionTerm>,
    /// The largest weight, or 1 if there is none: the scale of the cost's curvature.
    pub scale: f64,
}

impl Cost {
    pub(super) fn of_agent(
        agent: &Agent,
        system: &System,
        steps: usize,
        (waypoints, goal): (&[Target], Option<&Target>),
    ) -> Self {
        let written = agent.cost.clone().unwrap_or_default();
        let (states, inputs) = system.names.split_at(system.n);
        let mut terms = Vec::new();
        let mut add = |t: usize, k: usize, weight: f64, target: Option<f64>| {
            if let Some(target) = target.filter(|_| weight > 0.0) {
                terms.push(Term {
                    index: t * system.width() + k,
                    weight,
                    target,
                    angle: system.heading == Some(k),
                });
            }
        };
        let track = components(&written.track, states);
        let terminal = components(&written.terminal, states);
        let mut next_untracked = 0;
        // Time, a tolerance and expressions can draw a robot to its goal too.
        let is_drawn = written.time > Some(0.0)
            || agent.goal_tolerance.is_some()
            || written.running.is_some()
            || written.last.is_some();
        let targets = waypoints
            .iter()
            .map(|it| (it, false))
            .chain(goal.map(|it| (it, is_drawn)));
        for (target, is_drawn) in targets {
            let is_omitted = |k: usize| match &written.terminal {
                Some(Vector::Each(weights)) => !weights.contains_key(&states[k]),
                weights => weights.is_none(),
            };
            let is_unweighted = !is_drawn
                && target
                    .judged
                    .iter()
                    .all(|&k| is_omitted(k) && track[k] == 0.0);
            for (k, &value) in target.state.iter().enumerate() {
                if is_unweighted && target.judged.contains(&k) {
                    add(
                        target.step,
                        k,
                        DEFAULT_TERMINAL * written.time.unwrap_or(0.0).max(1.0),
                        value,
                    );
                }
                for t in next_untracked..steps.min(target.step + 1) {
                    add(t, k, track[k], value);
                }
                add(target.step, k, terminal[k], value);
            }
            next_untracked = target.step + 1;
        }
        for (k, weight) in components(&written.effort, inputs).into_iter().enumerate() {
            (0..steps).for_each(|t| add(t, system.n + k, weight, Some(0.0)));
        }
        Self::new(
            terms,
            components(&written.smooth, states),
            written.noise_exposure.unwrap_or(0.0),
        )
    }

    pub fn new(terms: Vec<Term>, smooth: Vec<f64>, exposure: f64) -> Self {
        let weights = terms
            .iter()
            .map(|term| term.weight)
            .chain(smooth.iter().copied());
        let largest = weights.fold(0.0, f64::max);
        let scale = if largest > 0.0 { largest } else { 1.0 };
        Self {
            terms,
            smooth,
            exposure,
            time: None,
            expressions: Vec::new(),
            scale,
        }
    }

    /// All but the price of exposure, and the expression terms that have a partner.
    pub fn value(&self, path: &Path) -> f64 {
        let roughness = |(k, weight)| weight * path.changes(k).map(|d| d * d).sum::<f64>();
        let terms = self.terms.iter().map(|term| term.value(path));
        let time = self.time.as_ref().map_or(0.0, |time| time.value(path));
        terms.sum::<f64>()
            + self.smoothed().map(roughness).sum::<f64>()
            + time
            + self.expressed(None, &[path])
    }

    /// The expression terms with this `partner`, on the `paths` of the robot and of that.
    pub fn expressed(&self, partner: Option<usize>, paths: &[&Path]) -> f64 {
        let expressions = self
            .expressions
            .iter()
            .filter(|term| term.partner == partner);
        expressions.fold(0.0, |sum, term| sum + term.value(paths))
    }

    /// The robots whose paths it reads.
    pub fn partners(&self) -> impl Iterator<Item = usize> {
        self.expressions.iter().filter_map(|term| term.partner)
    }

    /// The states whose change has a weight, with that weight.
    pub fn smoothed(&self) -> impl Iterator<Item = (usize, f64)> {
        self.smooth
            .iter()
            .copied()
            .enumerate()
            .filter(|&(_, weight)| weight != 0.0)
    }
}

impl Robot {
    pub fn own_cost(&self, path: &Path) -> f64 {
        let mut total = self.cost.value(path);
        if self.cost.exposure > 0.0 {
            let (system, mut exposures) = (&self.system, Vec::new());
            system.along(
                &system.exposure,
                path,
                path.steps() + 1,
                &[],
                &mut exposures,
            );
            total += self.cost.exposure * exposures.iter().sum::<f64>();
        }
        total
    }
}

impl Problem {
    /// What the first of two robots pays on account of the second.
    pub fn pair_cost(&self, [a, b]: [usize; 2], paths: [&Path; 2]) -> f64 {
        self.distance_cost([a, b], paths) + self.robots[a].cost.expressed(Some(b), &paths)
    }

    /// What robot `me` pays on a `path`: J, with its pair costs. `all` gives the path of each robot.
    pub fn path_cost<'a>(
        &self,
        me: usize,
        path: &Path,
        all: impl Iterator<Item = &'a Path>,
    ) -> f64 {
        let others = all.enumerate().filter(|&(other, _)| other != me);
        let pairs = others.map(|(other, theirs)| self.pair_cost([me, other], [path, theirs]));
        self.robots[me].own_cost(path) + pairs.sum::<f64>()
    }

    /// Whether the path of either robot bears on what the other pays.
    pub fn share_costs(&self, a: usize, b: usize) -> bool {
        let reads =
            |payer: usize, other: usize| self.robots[payer].cost.partners().any(|it| it == other);
        self.distance_price(a, b) != 0.0 || reads(a, b) || reads(b, a)
    }

    /// Whether both robots of each pair pay alike, so that every best response lowers the potential.
    pub fn has_potential(&self) -> bool {
        self.scenario
            .interactions
            .iter()
            .all(|it| it.a_pays == it.b_pays)
    }

    /// What each of two robots pays for the distance between their paths.
    fn distance_cost(&self, [a, b]: [usize; 2], [a_path, b_path]: [&Path; 2]) -> f64 {
        let price = self.distance_price(a, b);
        if price == 0.0 {
            return 0.0;
        }
        let at =
            |robot: usize, path: &Path, t| ground(self.robots[robot].system.place(path.stage(t)));
        let squares =
            (0..=self.steps).map(|t| squared_distance(at(a, a_path, t), at(b, b_path, t)));
        match self.pair_costs.power {
            1 => price * squares.map(f64::sqrt).sum::<f64>(),
            _ => price * squares.sum::<f64>(),
        }
    }

    /// All own costs, plus each pair cost once: the mean of the two, where they pay differently.
    pub fn potential(&self, paths: &[&Path]) -> f64 {
        let share = |(a, robot): (usize, &Robot)| {
            let pairs = (0..a).map(|b| self.distance_cost([a, b], [paths[a], paths[b]]));
            let term =
                |it: &ExpressionTerm| it.partner.map_or(0.0, |b| it.value(&[paths[a], paths[b]]));
            robot.own_cost(paths[a])
                + pairs.sum::<f64>()
                + 0.5 * robot.cost.expressions.iter().map(term).sum::<f64>()
        };
        self.robots.iter().enumerate().map(share).sum()
    }
}
