//! The clearances of a scene. There is one for each pair, so they are made only where rollouts come near.

use std::ops::Range;
use std::sync::Arc;

use super::body::Body;
use super::rule::{Rule, Test};
use super::shape::{Extent, Pillar};
use super::solid::{Solid, low_part};
use crate::geometry::box_index::{BoxIndex, Edges, NOWHERE, union};
use crate::plan::ConstraintKind;
use crate::problem::{Problem, Robot};

/// Steps that are looked up together.
const STRETCH: usize = 16;
/// Up to so many clearances, all count as near.
const FEW: usize = 1000;

pub(super) struct Clearances {
    /// The obstacles, and then each stretch of a lane's wall, with the one robot that it binds.
    pillars: Vec<(Arc<Pillar>, Option<usize>)>,
    pillar_index: BoxIndex,
    /// For each obstacle, what it is to a flyer; and for each height of ground robot, to that. Both are empty among pillars.
    solids: Vec<Option<Arc<Solid>>>,
    low_parts: Vec<(f64, Vec<Option<Arc<Pillar>>>)>,
    pub bodies: Vec<Arc<Body>>,
    /// The gap within which to look first.
    pub near: f64,
}

impl Clearances {
    pub fn new(problem: &Problem) -> Self {
        let scenario = &*problem.scenario;
        let mut pillars: Vec<_> = scenario
            .obstacles
            .iter()
            .map(|it| (Arc::new(Pillar::new(it)), None))
            .collect();
        for (robot, agent) in scenario.agents.iter().enumerate() {
            let stretch = |ends: &[[f64; 2]]| {
                (
                    Arc::new(Pillar::still(vec![ends[0].into(), ends[1].into()], 0.0)),
                    Some(robot),
                )
            };
            for wall in agent.lane.iter().flat_map(|lane| lane.walls()) {
                pillars.extend(wall.windows(2).map(stretch));
            }
        }
        let body =
            |robot: &Robot| Arc::new(Body::new(&scenario.agents[robot.index], &robot.system));
        let count = problem.robots.len();
        let (mut solids, mut low_parts) = (Vec::new(), Vec::<(f64, _)>::new());
        if scenario.obstacles.iter().any(|it| it.has_height()) {
            solids.extend(
                scenario
                    .obstacles
                    .iter()
                    .map(|it| Solid::of(it).map(Arc::new)),
            );
            for &Robot { height, .. } in problem.robots.iter().filter(|it| !it.system.flies()) {
                if low_parts.iter().all(|it| it.0 != height) {
                    let parts = scenario
                        .obstacles
                        .iter()
                        .map(|it| low_part(it, height).map(Arc::new));
                    low_parts.push((height, parts.collect()));
                }
            }
        }
        Self {
            solids,
            low_parts,
            pillar_index: BoxIndex::new(pillars.iter().map(|(it, _)| it.extent.edges(it.radius))),
            bodies: problem.robots.iter().map(body).collect(),
            near: match count * (count / 2 + pillars.len()) <= FEW {
                true => f64::INFINITY,
                false => problem.largest_radius + 0.01,
            },
            pillars,
        }
    }

    /// Calls `visit` with each rule of a `kind` and those of its steps at which it may have less room
    /// than `gap`. `extents` hold each robot's centre from each step to the next.
    pub fn within(
        &self,
        problem: &Problem,
        (kind, gap): (ConstraintKind, f64),
        extents: &[Vec<Extent>],
        mut visit: impl FnMut(Rule, Range<usize>),
    ) {
        let count = problem.steps + 1;
        let stretch = if gap.is_finite() { STRETCH } else { count };
        let (mut found, has_body) = (Vec::new(), |robot: usize| {
            problem.robots[robot].system.has_body()
        });
        for steps in (0..count)
            .step_by(stretch)
            .map(|t| t..count.min(t + stretch))
        {
            let cover = |robot: &Robot| {
                let boxes = extents[robot.index][steps.clone()].iter();
                boxes.map(|it| it.edges(robot.radius)).fold(NOWHERE, union)
            };
            let boxes: Vec<Edges> = problem.robots.iter().map(cover).collect();
            let robots =
                (kind == ConstraintKind::Collision).then(|| BoxIndex::new(boxes.iter().copied()));
            for (a, &edges) in boxes.iter().enumerate() {
                robots
                    .as_ref()
                    .unwrap_or(&self.pillar_index)
                    .near(edges, gap, |other| found.push(other));
                found.sort_unstable();
                for other in found.drain(..) {
                    let (test, robots) = match robots {
                        _ if !has_body(a) => continue,
                        Some(_) if other <= a || !has_body(other) => continue,
                        None if self.pillars[other].1.is_some_and(|bound| bound != a) => continue,
                        Some(_) => (self.collision(problem, [a, other]), [a, other]),
                        None => match self.obstacle(&problem.robots[a], other) {
                            Some(test) => (test, [a, a]),
                            None => continue,
                        },
                    };
                    visit(
                        Rule {
                            test,
                            robots,
                            steps: 0..count,
                        },
                        steps.clone(),
                    );
                }
            }
        }
    }

    /// `None` if the robot passes under it.
    fn obstacle(&self, robot: &Robot, index: usize) -> Option<Test> {
        let flies = robot.system.flies();
        let low_parts = self
            .low_parts
            .iter()
            .find(|it| !flies && it.0 == robot.height);
        Some(Test::Obstacle {
            index: self.pillars[index].1.is_none().then_some(index),
            pillar: match low_parts.and_then(|it| it.1.get(index)) {
                Some(part) => part.clone()?,
                None => self.pillars[index].0.clone(),
            },
            solid: self.solids.get(index).cloned().flatten().filter(|_| flies),
            body: robot.shaped.then(|| self.bodies[robot.index].clone()),
        })
    }

    fn collision(&self, problem: &Problem, pair: [usize; 2]) -> Test {
        let [a, b] = pair.map(|robot| problem.robots[robot].system.flies());
        let shaped = pair
            .iter()
            .any(|&robot| problem.scenario.agents[robot].body.is_some());
        let upright = match pair.map(|robot| problem.scenario.agents[robot].downwash) {
            [None, None] => f64::from(problem.scenario.stacked_flight || !(a && b)),
            [first, second] => 1.0 / first.unwrap_or(1.0).max(second.unwrap_or(1.0)),
        };
        Test::Collision {
            upright,
            bodies: (shaped && !a && !b).then(|| pair.map(|it| self.bodies[it].clone())),
        }
    }
}

pub(super) const KINDS: [ConstraintKind; 2] = [ConstraintKind::Obstacle, ConstraintKind::Collision];
