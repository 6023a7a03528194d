//! Noise aimed to do the most harm.
//!
//! A pilot batch of random rollouts ranks the constraints by their room over how much it varies.
//! For each of the tightest, the closed loop run backward gives the noise that takes the most room
//! to first order. That noise is then aimed again from where it led, to follow the curvature.

mod black_box;
mod driven;
mod refutation;

pub use driven::{Counterexample, Disturbance};

use std::ops::Range;

use super::closed_loop::Run;
use super::inspect::Inspection;
use super::push::Push;
use super::report::{Survey, Trace};
use super::rule::{Rule, Sample};
use super::simulator::in_batches;
use super::watch::Watch;
use super::{Simulator, clearances, inspect};
use crate::expression::{BATCH, Batch, Scalar};
use crate::parallel;
use crate::plan::ConstraintKind;

/// Times that an attack is aimed: from a random rollout, and then from its own results.
const PASSES: usize = 3;
/// The steps that are attacked, of each constraint that is.
const STEPS_PER_RULE: usize = 8;
/// The constraints that a survey attacks, and that the search for the worst case does.
const SURVEYED_RULES: usize = 64;
const SEARCHED_RULES: usize = 16;
/// Added to a limit's share of room in that search: plans often ride their limits, and a near
/// collision tells more.
const LIMIT_HANDICAP: f64 = 0.25;
/// Every corner of the ranges is tried for up to this many parameters, and a sample for more.
const ENUMERATED_PARAMETERS: usize = 6;
/// The step of the finite differences, relative to 1 + a value's size.
const NUDGE: f64 = 1e-6;

type Candidate = (Rule, Range<usize>);

/// A rule at one step, with the parameters at one corner of their ranges.
#[derive(Clone, Copy)]
struct Attack<'a> {
    rule: &'a Rule,
    step: usize,
    corner: u64,
}

/// One bit for each of so many parameters, for each corner that is tried.
fn corners(parameters: usize) -> impl Iterator<Item = u64> {
    let tried = parameters.min(ENUMERATED_PARAMETERS);
    // The low bits count through the corners; an odd factor keeps that so and mixes the rest.
    (0..1_u64 << tried).map(|index| index.wrapping_mul(0x9e37_79b9_7f4a_7c15))
}

/// The indices of the `count` lowest finite scores, lowest first.
fn lowest(scores: &[f64], count: usize) -> Vec<usize> {
    let mut order: Vec<usize> = (0..scores.len())
        .filter(|&k| scores[k] < f64::INFINITY)
        .collect();
    order.sort_by(|&a, &b| scores[a].total_cmp(&scores[b]));
    order.truncate(count);
    order
}

impl Simulator {
    /// Rollouts under noise aimed at each of the tightest constraints and at the edges of the
    /// tubes, at the corners of the parameters' ranges.
    pub fn attack(&self) -> Survey {
        self.attack_under(&Watch::default())
    }

    pub(super) fn attack_under(&self, watch: &Watch) -> Survey {
        let pilot = self.pilot();
        let candidates = self.candidates(&pilot);
        let attacks = self.attacks(watch, &candidates, &pilot, SURVEYED_RULES);
        let aims = self.tube_aims();
        watch.expect(PASSES * attacks.len() + aims.len());
        let on_rules = in_batches(attacks.len(), |span| {
            watch.run(PASSES * span.len(), || {
                let mut survey = Survey::default();
                self.pursue(&attacks[span.clone()], &pilot, |runs| {
                    let pass = Inspection::new(self, runs, span.len()).survey();
                    survey = std::mem::take(&mut survey).followed_by(pass);
                });
                survey
            })
        });
        let on_tubes = in_batches(aims.len(), |span| {
            watch.run(span.len(), || {
                let runs = self.run(span.len(), |lane, robot| {
                    let (aim, corner) = aims[span.start + lane];
                    self.push_along(robot, aim, corner)
                });
                Inspection::new(self, &runs, span.len()).survey()
            })
        });
        let all = on_rules.into_iter().chain(on_tubes);
        all.fold(Survey::default(), Survey::followed_by)
    }

    /// The attack that leaves a constraint the smallest share of the room that it has in the plan,
    /// with limits chosen only where they are clearly tighter than the rest.
    /// `None` if noise affects no constraint.
    pub fn worst_case(&self) -> Option<Trace> {
        let pilot = self.pilot();
        let candidates = self.candidates(&pilot);
        let attacks = self.attacks(&Watch::default(), &candidates, &pilot, SEARCHED_RULES);
        let margin = |Attack { rule, step, .. }: Attack, runs: &[Run], lane: usize| {
            rule.margins(&self.problem, rule.sample(&self.problem, runs, step))[lane]
        };
        let scores = in_batches(attacks.len(), |span| {
            let runs = self.pursue(&attacks[span.clone()], &pilot, |_| ());
            let score = |(lane, &attack): (usize, &Attack)| {
                let (planned, left) = (margin(attack, &pilot, 0), margin(attack, &runs, lane));
                // Among attacks that break their constraint, the deepest is the worst.
                if left < 0.0 {
                    left
                } else {
                    let is_limit = attack.rule.kind() == ConstraintKind::Limit;
                    left / planned.max(f64::MIN_POSITIVE) + LIMIT_HANDICAP * f64::from(is_limit)
                }
            };
            attacks[span]
                .iter()
                .enumerate()
                .map(score)
                .collect::<Vec<_>>()
        });
        let attack = attacks[lowest(&scores.concat(), 1).pop()?];
        let runs = self.pursue(&[attack], &pilot, |_| ());
        let target = Some(attack.rule.describe(&self.problem, &runs, attack.step, 0));
        Some(Trace {
            target,
            ..Inspection::new(self, &runs, 1).trace(0)
        })
    }

    /// The plan itself in lane 0, and random rollouts in the others.
    fn pilot(&self) -> Vec<Run> {
        self.run(BATCH, |lane, robot| match lane {
            0 => Push::Calm,
            _ => Push::random(0, lane, robot),
        })
    }

    fn parameter_count(&self, robot: usize) -> usize {
        self.problem.robots[robot].system.uncertain.len()
    }

    /// The rules that are worth ranking, each with its steps that are.
    fn candidates(&self, pilot: &[Run]) -> Vec<Candidate> {
        let mut all: Vec<_> = self
            .rules
            .iter()
            .map(|it| (it.clone(), it.steps.clone()))
            .collect();
        let extents = inspect::extents(self, pilot);
        for kind in clearances::KINDS {
            let add = |rule, steps| all.push((rule, steps));
            self.clearances
                .within(&self.problem, (kind, self.clearances.near), &extents, add);
        }
        all
    }

    fn attacks<'a>(
        &self,
        watch: &Watch,
        candidates: &'a [Candidate],
        pilot: &[Run],
        rule_count: usize,
    ) -> Vec<Attack<'a>> {
        let scores = |(rule, steps): &Candidate| -> Vec<f64> {
            let score = |step| {
                let margins = rule.margins(&self.problem, rule.sample(&self.problem, pilot, step));
                let squares: f64 = margins
                    .iter()
                    .map(|other| (other - margins[0]).powi(2))
                    .sum();
                if squares > 0.0 {
                    margins[0] / squares.sqrt()
                } else {
                    f64::INFINITY
                }
            };
            steps.clone().map(score).collect()
        };
        let least = |index: usize| {
            if watch.is_late() {
                return f64::INFINITY;
            }
            scores(&candidates[index])
                .into_iter()
                .fold(f64::INFINITY, f64::min)
        };
        let mut attacks = Vec::new();
        for index in lowest(&parallel::map(candidates.len(), least), rule_count) {
            let (rule, steps) = &candidates[index];
            let parameters = rule
                .bound()
                .iter()
                .map(|&robot| self.parameter_count(robot))
                .sum();
            for offset in lowest(&scores(&candidates[index]), STEPS_PER_RULE) {
                let step = steps.start + offset;
                attacks.extend(corners(parameters).map(|corner| Attack { rule, step, corner }));
            }
        }
        attacks
    }

    /// Runs a batch of attacks, shows each pass to `observe`, and returns the last.
    fn pursue(
        &self,
        attacks: &[Attack],
        pilot: &[Run],
        mut observe: impl FnMut(&[Run]),
    ) -> Vec<Run> {
        let mut runs = Vec::new();
        for pass in 0..PASSES {
            runs = self.run(attacks.len(), |lane, robot| match pass {
                // The plan itself may sit on a ridge, as a leader dead ahead does, with no slope.
                0 => self.aim(attacks[lane], robot, pilot, 1),
                _ => self.aim(attacks[lane], robot, &runs, lane),
            });
            observe(&runs);
        }
        runs
    }

    /// One robot's part in an attack, aimed by the rule's slope in one lane of earlier rollouts.
    fn aim(
        &self,
        Attack { rule, step, corner }: Attack,
        robot: usize,
        runs: &[Run],
        lane: usize,
    ) -> Push {
        let Some(who) = rule.bound().iter().position(|&bound| bound == robot) else {
            return Push::Calm;
        };
        let sample = rule.sample(&self.problem, runs, step);
        let spread = |values: &[Batch]| -> Vec<Batch> {
            values
                .iter()
                .map(|batch| Batch::constant(batch.0[lane]))
                .collect()
        };
        let (mut stages, parameters) = (sample.stages.map(spread), spread(sample.parameters));
        let onward = sample.onward.map(spread);
        let harm = |index: usize| {
            let kept = stages[who][index];
            let nudge = NUDGE * (1.0 + kept.0[0].abs());
            stages[who][index].0[0] -= nudge;
            stages[who][index].0[1] += nudge;
            let nudged = Sample {
                step,
                stages: [&stages[0], &stages[1]],
                parameters: &parameters,
                onward: [&onward[0], &onward[1]],
            };
            let [below, above, ..] = rule.margins(&self.problem, nudged);
            stages[who][index] = kept;
            (below - above) / (2.0 * nudge)
        };
        let mut weights: Vec<f64> = (0..sample.stages[who].len()).map(harm).collect();
        if step == self.problem.steps {
            self.loops[robot].weigh_the_stop(&mut weights);
        }
        let taken = who * self.parameter_count(rule.robots[0]);
        Push::Aimed {
            pulls: self.loops[robot].pulls(step, &weights),
            strength: 1.0,
            corner: Some(corner.rotate_right(taken as u32)),
        }
    }

    /// The noise that takes one component of a robot furthest one way at a step.
    fn push_along(
        &self,
        robot: usize,
        (step, component, sign): (usize, usize, f64),
        corner: u64,
    ) -> Push {
        let components = 0..self.problem.robots[robot].system.width();
        let weights: Vec<f64> = components
            .map(|k| sign * f64::from(k == component))
            .collect();
        Push::Aimed {
            pulls: self.loops[robot].pulls(step, &weights),
            strength: 1.0,
            corner: Some(corner),
        }
    }

    /// The two values that such noise gives it.
    #[cfg(any(test, feature = "probe"))]
    pub(crate) fn extremes(&self, robot: usize, step: usize, component: usize) -> [f64; 2] {
        let pushes = [-1.0, 1.0].map(|sign| self.push_along(robot, (step, component, sign), 0));
        let width = self.problem.robots[robot].system.width();
        let values = self.loops[robot].run(pushes.into()).stages[step * width + component];
        [values.0[0], values.0[1]]
    }

    /// Pushes each component of every robot both ways, toward the edge of its tube early, halfway
    /// and at the last input. The robots are independent, so one rollout serves them all.
    fn tube_aims(&self) -> Vec<((usize, usize, f64), u64)> {
        let robots = &self.problem.robots;
        let widest = robots
            .iter()
            .map(|robot| robot.system.width())
            .max()
            .unwrap_or(0);
        let parameters = (0..robots.len())
            .map(|robot| self.parameter_count(robot))
            .max();
        let last = self.problem.steps - 1;
        let mut aims = Vec::new();
        for corner in corners(parameters.unwrap_or(0)) {
            for step in [last / 8, last / 2, last] {
                aims.extend((0..2 * widest).map(|k| ((step, k / 2, [1.0, -1.0][k % 2]), corner)));
            }
        }
        aims
    }
}
