//! A plan, made ready to be run many times.

use std::ops::Range;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::between::LEGS;
use super::clearances::Clearances;
use super::closed_loop::{ClosedLoop, Run};
use super::inspect::Inspection;
use super::plant::Plant;
use super::push::Push;
use super::report::{Rate, Survey, Trace};
use super::rule::Rule;
use super::rulebook;
use super::watch::Watch;
use crate::expression::{BATCH, Batch};
use crate::plan::Tube;
use crate::problem::{Problem, Robot};
use crate::{Error, Mode, Plan, memory, parallel};

/// Rollouts whose findings are gathered before more are run, which bounds the memory.
const ROLLOUTS_AT_ONCE: usize = 256 * BATCH;
const MOST_ROLLOUTS: usize = 100_000_000;
/// States and inputs in all the traces of one cloud.
const MOST_CLOUD_NUMBERS: usize = 50_000_000;

/// Runs a plan's controllers on the nonlinear dynamics. A plan without them runs open loop.
/// A robot with sensors and no `observer` takes its latest measurement for its true state, and any
/// state that it does not measure to be as planned.
///
/// Random noise has the full size that the scenario allows, in a new direction at every step, and
/// each uncertain parameter is drawn evenly from its range once for a rollout. The draws depend only
/// on the seed and the rollout's number, so two plans of one scenario meet the same noise.
pub struct Simulator {
    pub(super) problem: Problem,
    pub(super) loops: Vec<ClosedLoop>,
    pub(super) rules: Vec<Rule>,
    pub(super) clearances: Clearances,
}

/// A spell of noise that drives one robot in a direction.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Gust {
    /// The robot's number in the scenario, from 0.
    pub agent: usize,
    /// The step at which it begins.
    pub step: usize,
    /// For how many steps it blows, if the plan lasts that long.
    pub steps: usize,
    /// East and north. At length 1 it is the most noise that the scenario allows; longer is more.
    pub push: [f64; 2],
}

impl Gust {
    /// A gust on robot number `agent` during `steps`.
    pub fn new(agent: usize, steps: Range<usize>, push: [f64; 2]) -> Self {
        Self {
            agent,
            step: steps.start,
            steps: steps.len(),
            push,
        }
    }
}

fn require_at_most(field: &str, count: usize, most: usize) -> Result<(), Error> {
    match count <= most {
        true => Ok(()),
        false => Err(Error::new(
            field,
            format!("{count} is too many"),
            format!("Give at most {most}."),
        )),
    }
}

pub(super) fn require_few_rollouts(rollouts: usize) -> Result<(), Error> {
    require_at_most("rollouts", rollouts, MOST_ROLLOUTS)
}

/// The bytes of the batches of rollouts that an attack holds at once: its pilot, a calm one, and two on each thread.
fn peak_memory(problem: &Problem) -> f64 {
    let arcs = if problem.scenario.continuous {
        LEGS - 1
    } else {
        0
    };
    let stage = |robot: &Robot| robot.system.width() + arcs * robot.system.n;
    let values =
        problem.robots.iter().map(stage).sum::<usize>() as f64 * (problem.steps + 1) as f64;
    values * (size_of::<Batch>() * (2 + 2 * parallel::threads())) as f64
}

impl Simulator {
    /// Takes the plan as it is written; [`verify`](super::verify()) also tests its claims.
    ///
    /// # Errors
    ///
    /// If the scenario is wrong or the arrays do not fit it.
    pub fn new(plan: &Plan) -> Result<Self, Error> {
        Self::with_tubes(plan, false, |robot| plan.agents.get(robot)?.tube.as_ref())
    }

    /// If an older plan's claims have `lapsed`, its robots move as its proof took them to.
    pub(super) fn with_tubes<'a>(
        plan: &Plan,
        lapsed: bool,
        tube: impl Fn(usize) -> Option<&'a Tube>,
    ) -> Result<Self, Error> {
        let scenario = plan.scenario.resolved()?;
        let problem = Problem::new(&scenario, Mode::Certified)?;
        let cure = "Run it on fewer threads or a larger machine.";
        memory::require(
            peak_memory(&problem),
            "the simulation",
            "scenario.steps",
            cure,
        )?;
        let close = |(robot, agent): (&Robot, _)| {
            ClosedLoop::new(
                (plan, lapsed),
                (robot, agent),
                Plant::new(&scenario, agent)?,
                tube(robot.index),
            )
        };
        let loops = problem.robots.iter().zip(&scenario.agents).map(close);
        let loops: Vec<_> = loops.collect::<Result<_, _>>()?;
        let clearances = Clearances::new(&problem);
        Ok(Self {
            rules: rulebook::rules(&scenario, &problem, &loops, &clearances.bodies)?,
            clearances,
            loops,
            problem,
        })
    }

    /// What happens in so many rollouts under random noise.
    ///
    /// # Errors
    ///
    /// If there are more than 100 million.
    pub fn survey(&self, seed: u64, rollouts: usize) -> Result<Survey, Error> {
        require_few_rollouts(rollouts)?;
        Ok(self.survey_under(&Watch::default(), seed, rollouts))
    }

    pub(super) fn survey_under(&self, watch: &Watch, seed: u64, rollouts: usize) -> Survey {
        let firsts = (0..rollouts).step_by(ROLLOUTS_AT_ONCE);
        let batches = firsts.take_while(|_| !watch.is_late()).flat_map(|first| {
            in_batches(ROLLOUTS_AT_ONCE.min(rollouts - first), |span| {
                watch.run(span.len(), || {
                    let runs = self.run_random(seed, first + span.start..first + span.end);
                    Inspection::new(self, &runs, span.len()).survey()
                })
            })
        });
        let survey = batches.fold(Survey::default(), Survey::followed_by);
        Survey {
            failure_rate: Rate::of(survey.failures, survey.rollouts),
            ..survey
        }
    }

    /// The first rollouts of [`Self::survey`], each in full.
    ///
    /// # Errors
    ///
    /// If they would hold more than 50 million numbers.
    pub fn cloud(&self, seed: u64, rollouts: usize) -> Result<Vec<Trace>, Error> {
        let stage: usize = self
            .problem
            .robots
            .iter()
            .map(|robot| robot.system.width())
            .sum();
        let size = stage.max(1) * (self.problem.steps + 1);
        require_at_most("rollouts", rollouts, MOST_CLOUD_NUMBERS / size)?;
        let batches = in_batches(rollouts, |span| {
            let runs = self.run_random(seed, span.clone());
            let inspection = Inspection::new(self, &runs, span.len());
            (0..span.len())
                .map(|lane| inspection.trace(lane))
                .collect::<Vec<_>>()
        });
        Ok(batches.into_iter().flatten().collect())
    }

    /// The rollout whose only noise is one gust: the noise of that size which has moved the robot
    /// furthest in the gust's direction by its end, to first order.
    ///
    /// # Errors
    ///
    /// If the robot does not exist or the push is not finite.
    pub fn gust(&self, gust: &Gust) -> Result<Trace, Error> {
        let Some(robot) = self.problem.robots.get(gust.agent) else {
            let cure = format!("Give a number below {}.", self.loops.len());
            return Err(Error::new("gust.agent", "there is no such robot", cure));
        };
        let strength = libm::hypot(gust.push[0], gust.push[1]);
        if !strength.is_finite() {
            return Err(Error::new(
                "gust.push",
                "it is not finite",
                "Give two numbers.",
            ));
        }
        let mut weights = vec![0.0; robot.system.width()];
        robot
            .system
            .position
            .iter()
            .zip(gust.push)
            .for_each(|(&axis, push)| weights[axis] = push);
        let end = gust.step.saturating_add(gust.steps).min(self.problem.steps);
        let mut pulls = self.loops[gust.agent].pulls(end, &weights);
        pulls.states[..(gust.step.min(end) + 1) * robot.system.n].fill(0.0);
        pulls.readings.clear();
        let push = Push::Aimed {
            pulls,
            strength,
            corner: None,
        };
        let runs = self.run(1, |_, robot| {
            if robot == gust.agent {
                push.clone()
            } else {
                Push::Calm
            }
        });
        Ok(Inspection::new(self, &runs, 1).trace(0))
    }

    /// Every robot's run in `lanes` rollouts, with the noise that `push` gives by lane and robot.
    pub(super) fn run(&self, lanes: usize, push: impl Fn(usize, usize) -> Push) -> Vec<Run> {
        let pushes = |robot| (0..lanes).map(|lane| push(lane, robot)).collect();
        let loops = self.loops.iter().enumerate();
        loops
            .map(|(robot, closed_loop)| closed_loop.run(pushes(robot)))
            .collect()
    }

    fn run_random(&self, seed: u64, rollouts: Range<usize>) -> Vec<Run> {
        self.run(rollouts.len(), |lane, robot| {
            Push::random(seed, rollouts.start + lane, robot)
        })
    }
}

/// `work` on each batch of the indices below `count`, on all cores, with the results in order.
pub(super) fn in_batches<R: Send>(
    count: usize,
    work: impl Fn(Range<usize>) -> R + Sync + Send,
) -> Vec<R> {
    parallel::map(count.div_ceil(BATCH), |batch| {
        work(batch * BATCH..count.min((batch + 1) * BATCH))
    })
}
