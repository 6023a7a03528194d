//! What went wrong in a batch of rollouts, and how near the rest came.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Range;

use super::closed_loop::Run;
use super::report::{AgentTrace, GoalMisses, Survey, Trace};
use super::rule::{BOUNDLESS, Rule, Test};
use super::shape::{Extent, Point};
use super::{Simulator, between, clearances};
use crate::expression::{BATCH, Batch};
use crate::plan::{ConstraintKind, Margin};
use crate::problem::Robot;

/// A constraint broken by less than this counts as met: it is rounding.
pub(super) const ROUNDING: f64 = 1e-9;

/// Metres beyond which all clearances are measured, in place of looking further.
const FARTHEST: f64 = 1e3;

/// A rule's margin at one step in one lane.
#[derive(Clone)]
struct Reading {
    rule: Rule,
    step: usize,
    lane: usize,
    margin: f64,
}

/// A batch of rollouts, with every rule measured.
pub(super) struct Inspection<'a> {
    simulator: &'a Simulator,
    runs: &'a [Run],
    /// How many of the lanes count.
    used: usize,
    least: BTreeMap<ConstraintKind, Reading>,
    first_failures: [Option<Reading>; BATCH],
    escaped: [bool; BATCH],
}

impl<'a> Inspection<'a> {
    pub fn new(simulator: &'a Simulator, runs: &'a [Run], used: usize) -> Self {
        let mut inspection = Self {
            simulator,
            runs,
            used,
            least: BTreeMap::new(),
            first_failures: [const { None }; BATCH],
            escaped: [false; BATCH],
        };
        for (closed_loop, run) in simulator.loops.iter().zip(runs) {
            closed_loop.mark_escapes(run, &mut inspection.escaped);
        }
        let extents = extents(simulator, runs);
        for rule in &simulator.rules {
            inspection.measure(rule, rule.steps.clone(), &extents);
        }
        for kind in clearances::KINDS {
            // The least margin may be further off than any was sought.
            let mut gap = simulator.clearances.near;
            loop {
                let measure = |rule, steps| inspection.measure(&rule, steps, &extents);
                simulator
                    .clearances
                    .within(&simulator.problem, (kind, gap), &extents, measure);
                let least = inspection
                    .least
                    .get(&kind)
                    .map_or(f64::INFINITY, |it| it.margin);
                if least <= gap {
                    break;
                }
                gap = least.min(if gap < FARTHEST {
                    16.0 * gap
                } else {
                    f64::INFINITY
                });
            }
        }
        inspection
    }

    fn measure(&mut self, rule: &Rule, steps: Range<usize>, extents: &[Vec<Extent>]) {
        let problem = &self.simulator.problem;
        let [a, b] = rule.robots.map(|robot| &extents[robot]);
        let radii = rule.robots.map(|robot| problem.robots[robot].radius);
        let mut least = self
            .least
            .get(&rule.kind())
            .map_or(BOUNDLESS, |known| known.margin);
        for step in steps {
            let at_least = match &rule.test {
                Test::Obstacle { pillar, .. } => {
                    a[step].gap(&pillar.extent) - radii[0] - pillar.radius
                }
                Test::Collision { .. } => a[step].gap(&b[step]) - radii[0] - radii[1],
                _ => f64::NEG_INFINITY,
            };
            if at_least > least.max(0.0) && at_least.is_finite() {
                continue;
            }
            let sample = rule.sample(problem, self.runs, step);
            let margins = rule.margins_up_to(problem, sample, least.max(0.0));
            for (lane, &margin) in margins[..self.used].iter().enumerate() {
                let reading = || Reading {
                    rule: rule.clone(),
                    step,
                    lane,
                    margin,
                };
                if margin < least {
                    least = margin;
                    self.least.insert(rule.kind(), reading());
                }
                let first = &mut self.first_failures[lane];
                if margin < -ROUNDING && first.as_ref().is_none_or(|first| step < first.step) {
                    *first = Some(reading());
                }
            }
        }
    }

    fn describe(
        &self,
        Reading {
            rule, step, lane, ..
        }: &Reading,
    ) -> Margin {
        rule.describe(&self.simulator.problem, self.runs, *step, *lane)
    }

    pub fn trace(&self, lane: usize) -> Trace {
        let problem = &self.simulator.problem;
        let agents = problem.robots.iter().zip(self.runs).map(|(robot, run)| {
            let stages = run.stages.chunks(robot.system.width());
            let (states, inputs): (_, Vec<_>) = stages
                .map(|stage| stage.split_at(robot.system.n))
                .map(|(state, input)| (in_lane(state, lane), in_lane(input, lane)))
                .unzip();
            AgentTrace {
                states,
                inputs: inputs[..problem.steps].to_vec(),
            }
        });
        Trace {
            agents: agents.collect(),
            failure: self.first_failures[lane]
                .as_ref()
                .map(|reading| self.describe(reading)),
            escaped: self.escaped[lane],
            target: None,
        }
    }

    pub fn survey(&self) -> Survey {
        let robots = self.simulator.problem.robots.iter().zip(self.runs);
        let goal_misses = robots.filter_map(|(robot, run)| {
            // A rollout whose state loses its value ends there.
            let miss = |lane| {
                let backwards = run.stages.rchunks(robot.system.width());
                let mut misses =
                    backwards.map_while(|stage| robot.goal_miss(&in_lane(stage, lane)));
                misses.find(|miss| miss.is_finite())
            };
            let misses = (0..self.used).map(miss);
            let misses: Vec<f64> = misses.collect::<Option<_>>()?;
            Some(GoalMisses {
                agent: robot.name.clone(),
                mean: misses.iter().sum::<f64>() / self.used as f64,
                worst: misses.into_iter().fold(0.0, f64::max),
            })
        });
        let mut failures = self.first_failures.iter().flatten();
        Survey {
            rollouts: self.used,
            failures: failures.clone().count(),
            failure_rate: None,
            tube_escapes: self.escaped[..self.used]
                .iter()
                .filter(|&&escaped| escaped)
                .count(),
            least_margins: self
                .least
                .values()
                .map(|reading| self.describe(reading))
                .collect(),
            first_failure: failures.next().map(|reading| self.describe(reading)),
            goal_misses: goal_misses.collect(),
        }
    }
}

/// For each robot and step, a rectangle that holds its centre in every lane until the next.
pub(super) fn extents(simulator: &Simulator, runs: &[Run]) -> Vec<Vec<Extent>> {
    let steps = simulator.problem.steps;
    let of_robot = |(robot, run): (&Robot, &Run)| {
        let system = &robot.system;
        if !system.has_body() {
            return vec![Extent::around(std::iter::empty()); steps + 1];
        }
        let starts = (0..run.stages.len()).step_by(system.width());
        let extent = |start: usize| {
            let ends = &run.stages[start..run.stages.len().min(start + 2 * system.width())];
            let stages = match (start / system.width(), run.arcs.len() / steps) {
                (t, _) if t == steps => Cow::Owned(between::afterwards(
                    ends,
                    (&run.stop, system.n),
                    run.stop.len() / system.n,
                )),
                (_, 0) => Cow::Borrowed(ends),
                (t, size) => Cow::Owned(between::waypoints(ends, &run.arcs[t * size..][..size])),
            };
            Extent::around(stages.chunks(system.width()).flat_map(|stage| {
                let [x, y] = [0, 1].map(|axis| &stage[system.position[axis]].0);
                x.iter().zip(y).map(|(&x, &y)| Point::new(x, y))
            }))
        };
        starts.map(extent).collect()
    };
    simulator
        .problem
        .robots
        .iter()
        .zip(runs)
        .map(of_robot)
        .collect()
}

fn in_lane(values: &[Batch], lane: usize) -> Vec<f64> {
    values.iter().map(|batch| batch.0[lane]).collect()
}

impl Survey {
    /// Adds later rollouts of the same plan.
    pub(super) fn followed_by(mut self, later: Self) -> Self {
        if self.rollouts == 0 {
            return later;
        }
        if later.rollouts == 0 {
            return self;
        }
        self.rollouts += later.rollouts;
        self.failures += later.failures;
        self.tube_escapes += later.tube_escapes;
        self.first_failure = self.first_failure.or(later.first_failure);
        for (least, other) in self.least_margins.iter_mut().zip(later.least_margins) {
            if other.margin < least.margin {
                *least = other;
            }
        }
        let share = later.rollouts as f64 / self.rollouts as f64;
        for (misses, other) in self.goal_misses.iter_mut().zip(later.goal_misses) {
            misses.mean += share * (other.mean - misses.mean);
            misses.worst = misses.worst.max(other.worst);
        }
        self
    }
}
