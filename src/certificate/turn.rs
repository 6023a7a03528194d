//! The proof for one robot at a time, against what the others are already bound to.

use super::first_stray;
use crate::constraint::{self, Census, Check, Exact, Footprint, Margins, Scene, View};
use crate::dynamics::Path;
use crate::plan::Policy;
use crate::problem::{Problem, Robot};
use crate::tube::Tube;

/// The room that a robot takes at each step, and from the last step on.
#[derive(Debug)]
pub(crate) struct Claim {
    pub path: Path,
    pub tube: Tube,
    pub footprint: Footprint,
}

#[derive(Debug, Clone)]
pub(crate) enum Flaw {
    /// The path is not what its inputs give, or its tube has no bound.
    Unbounded,
    Broken(Check),
}

impl Claim {
    pub fn new(robot: &Robot, path: Path, tube: Tube) -> Self {
        let mut footprint = Footprint::default();
        footprint.update(robot, &path, &tube);
        Self {
            path,
            tube,
            footprint,
        }
    }

    /// That of a robot which runs a policy.
    pub fn of(problem: &Problem, robot: &Robot, policy: &Policy) -> Self {
        let mut tube = Tube::none(problem, robot);
        tube.enclose_policy(problem, robot, policy);
        Self::new(robot, policy.path.clone(), tube)
    }

    /// What is left of it after so many `steps`, over the same horizon. Its last tube holds the way
    /// to a stop, and so stands for all later steps.
    pub fn after(&self, robot: &Robot, steps: usize, horizon: usize) -> Self {
        let shift = |path: &Path| {
            let last = path.last_stage();
            let stage = |t: usize| {
                if t + steps < path.steps() {
                    path.stage(t + steps)
                } else {
                    &last
                }
            };
            Path {
                values: (0..=horizon).flat_map(stage).copied().collect(),
                ..*path
            }
        };
        let tube = Tube::boxed(
            robot,
            shift(&self.tube.bounds),
            self.tube.arcs.since(steps, horizon),
        );
        Self::new(robot, shift(&self.path), tube)
    }

    pub fn view<'a>(&'a self, robot: &'a Robot) -> View<'a, Exact> {
        View {
            robot,
            path: &self.path,
            footprint: &self.footprint,
            tube: &self.tube,
            supports: Exact,
        }
    }

    /// The constraints that it breaks with no other robot about.
    pub fn broken_alone(&self, problem: &Problem, robot: &Robot) -> impl Iterator<Item = Check> {
        self.broken(problem, robot, &[], constraint::prove)
    }

    pub fn prove_alone(&self, problem: &Problem, robot: &Robot) -> Result<(), Flaw> {
        if self.tube.fault.is_some() || first_stray(robot, &self.path).is_some() {
            return Err(Flaw::Unbounded);
        }
        self.broken_alone(problem, robot)
            .next()
            .map(Flaw::Broken)
            .map_or(Ok(()), Err)
    }

    /// `robots` has a claim for each robot; this one's is not read.
    pub fn prove_among(
        &self,
        problem: &Problem,
        robot: &Robot,
        robots: &[View<Exact>],
    ) -> Result<(), Flaw> {
        self.broken(problem, robot, robots, constraint::prove_shared)
            .next()
            .map(Flaw::Broken)
            .map_or(Ok(()), Err)
    }

    fn broken(
        &self,
        problem: &Problem,
        robot: &Robot,
        robots: &[View<Exact>],
        prove: fn(Scene<Exact>, &mut Margins),
    ) -> impl Iterator<Item = Check> + use<> {
        let mut margins = Margins::new(robot.index, problem.steps);
        prove(
            Scene {
                problem,
                me: self.view(robot),
                robots,
                census: Census::NONE,
            },
            &mut margins,
        );
        margins
            .checks
            .into_iter()
            .filter(|check| check.broken.is_some())
    }
}
