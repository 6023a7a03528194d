//! One constraint, and the room that it has in a batch of rollouts.

use std::array;
use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

use nalgebra::Vector3;

use super::between::{self, LEGS};
use super::body::Body;
use super::braking;
use super::closed_loop::Run;
use super::mover;
use super::plant::Plant;
use super::shape::{Pillar, Point, closest_approach};
use super::shaped::Shaped;
use super::solid::{Solid, least_along, to_prism};
use super::typed::Typed;
use crate::expression::{BATCH, Batch, Scalar};
use crate::plan::ConstraintKind;
use crate::problem::{Problem, Robot};

/// The margin of a constraint that has no value, as after a division by zero.
pub(super) const UNDEFINED: f64 = f64::MIN;
/// The margin of a rule that holds with no measure of how well.
pub(super) const BOUNDLESS: f64 = f64::MAX;

#[derive(Clone)]
pub(super) enum Test {
    /// The equations have given every state a value.
    Defined,
    /// The brakes have brought it to rest.
    Stands,
    /// `side` is 1 for an upper bound and -1 for a lower.
    Limit {
        component: usize,
        side: f64,
        bound: f64,
        wall: bool,
    },
    /// A goal's tolerance; that of a heading holds up to whole turns.
    Goal {
        component: usize,
        aim: f64,
        tolerance: f64,
        wraps: bool,
    },
    /// Within `reach` of a waypoint, in these components.
    Waypoint {
        index: usize,
        centre: Vec<(usize, f64)>,
        reach: f64,
    },
    /// A `point` of the body in one of these shapes.
    Region {
        shapes: Arc<[Pillar]>,
        point: Point,
    },
    /// The index is `None` for a wall of the robot's lane, and the body for a disc.
    Obstacle {
        index: Option<usize>,
        pillar: Arc<Pillar>,
        /// For a flyer, if the obstacle has a height.
        solid: Option<Arc<Solid>>,
        body: Option<Arc<Body>>,
    },
    /// The arena's ranges, for a shaped body.
    Edge {
        ranges: [[f64; 2]; 2],
        body: Arc<Body>,
    },
    /// The body is `None` for a disc.
    Mover {
        index: usize,
        plant: Arc<Plant>,
        body: Option<Arc<Body>>,
    },
    /// One of the plant's constraints.
    Own {
        index: usize,
        plant: Arc<Plant>,
    },
    Collision {
        /// What a metre between their heights counts for.
        upright: f64,
        bodies: Option<[Arc<Body>; 2]>,
    },
    /// The follower comes first in these two.
    Proximity {
        most: f64,
    },
    Sight {
        half_angle: f64,
    },
    /// Its slots are the two robots' stages, then the time.
    Pair {
        text: String,
        excess: Arc<Typed>,
    },
}

#[derive(Clone)]
pub(super) struct Rule {
    pub test: Test,
    /// The same robot twice if it binds only one.
    pub robots: [usize; 2],
    pub steps: Range<usize>,
}

/// What a rule reads at one step.
#[derive(Clone, Copy)]
pub(super) struct Sample<'a> {
    pub step: usize,
    /// For each of its robots, the stage at that step and, if the rule holds on the way to the
    /// next, that one's too.
    pub stages: [&'a [Batch]; 2],
    /// The first robot's uncertain parameters.
    pub parameters: &'a [Batch],
    /// For each robot, its arc on that way or its stop after the last step, if the rule holds there.
    pub onward: [&'a [Batch]; 2],
}

impl Rule {
    pub fn kind(&self) -> ConstraintKind {
        match self.test {
            Test::Limit { .. } | Test::Goal { .. } | Test::Stands => ConstraintKind::Limit,
            Test::Obstacle { .. } | Test::Edge { .. } => ConstraintKind::Obstacle,
            Test::Waypoint { .. } | Test::Region { .. } => ConstraintKind::Goal,
            Test::Own { .. } | Test::Defined => ConstraintKind::Own,
            Test::Collision { .. } => ConstraintKind::Collision,
            Test::Mover { .. } => ConstraintKind::Mover,
            Test::Proximity { .. } => ConstraintKind::Proximity,
            Test::Sight { .. } => ConstraintKind::Sight,
            Test::Pair { .. } => ConstraintKind::Pair,
        }
    }

    /// Each of its robots once.
    pub fn bound(&self) -> &[usize] {
        &self.robots[..1 + usize::from(self.robots[0] != self.robots[1])]
    }

    fn is_clearance(&self) -> bool {
        matches!(
            self.test,
            Test::Obstacle { .. } | Test::Edge { .. } | Test::Collision { .. } | Test::Mover { .. }
        )
    }

    /// Whether the rule holds on the way from step `t` to the next.
    fn is_swept(&self, problem: &Problem, t: usize) -> bool {
        let n = problem.robots[self.robots[0]].system.n;
        t + 1 < self.steps.end
            && match self.test {
                Test::Limit { component, .. } => problem.scenario.continuous && component < n,
                _ => self.is_clearance() && problem.between_steps,
            }
    }

    pub fn sample<'a>(&self, problem: &Problem, runs: &'a [Run], step: usize) -> Sample<'a> {
        let swept = self.is_swept(problem, step);
        let stages = self.robots.map(|robot| {
            let width = problem.robots[robot].system.width();
            &runs[robot].stages[step * width..][..(1 + usize::from(swept)) * width]
        });
        let onward = self.robots.map(|robot| {
            let (run, size) = (&runs[robot], runs[robot].arcs.len() / problem.steps);
            match step == problem.steps {
                true => &run.stop[..],
                false => &run.arcs[step * size..][..size * usize::from(swept)],
            }
        });
        Sample {
            step,
            stages,
            parameters: &runs[self.robots[0]].parameters,
            onward,
        }
    }

    /// The room in each lane; negative where the rule is broken.
    pub fn margins(&self, problem: &Problem, sample: Sample) -> [f64; BATCH] {
        self.margins_up_to(problem, sample, f64::INFINITY)
    }

    /// The same, but one that is above `wanted`, which is not negative, need not be exact.
    pub fn margins_up_to(&self, problem: &Problem, sample: Sample, wanted: f64) -> [f64; BATCH] {
        let time = |share: f64| (sample.step as f64 + share) * problem.dt;
        let span = [0.0, f64::from(self.is_swept(problem, sample.step))].map(time);
        let presence = self.presence(span);
        if presence.is_none() && sample.step < problem.steps {
            return [BOUNDLESS; BATCH];
        }
        let is_there = presence.is_some_and(|shares| shares[0] == 0.0);
        let shaped = Shaped::of(&self.test, sample.stages, span)
            .filter(|_| sample.step < problem.steps && is_there);
        if let Some(gaps) = shaped.and_then(|it| it.if_untouched(sample, wanted)) {
            return gaps;
        }
        if sample.onward[0].is_empty()
            || matches!(
                self.test,
                Test::Stands | Test::Waypoint { .. } | Test::Region { .. }
            )
            || (sample.step == problem.steps && matches!(self.test, Test::Mover { .. }))
        {
            return self.margins_between(problem, sample, (span, wanted));
        }
        let (stages, times): (_, Vec<_>) = match sample.step == problem.steps {
            true => self.through_the_stop(problem, sample),
            false => (
                [0, 1].map(|who| between::waypoints(sample.stages[who], sample.onward[who])),
                (0..=LEGS).map(|k| time(k as f64 / LEGS as f64)).collect(),
            ),
        };
        let mut least = [BOUNDLESS; BATCH];
        for (leg, span) in times.windows(2).enumerate() {
            let stages = stages.each_ref().map(|all| {
                let width = all.len() / times.len();
                &all[leg * width..][..(1 + usize::from(self.is_clearance())) * width]
            });
            let margins = self.margins_between(
                problem,
                Sample { stages, ..sample },
                ([span[0], span[1]], wanted),
            );
            least = array::from_fn(|lane| least[lane].min(margins[lane]));
        }
        least
    }

    /// Each robot's stages at the recorded places of its stop and for ever after, and the times of those.
    fn through_the_stop(&self, problem: &Problem, sample: Sample) -> ([Vec<Batch>; 2], Vec<f64>) {
        let time = |steps: f64| (sample.step as f64 + steps) * problem.dt;
        let ever = match &self.test {
            Test::Obstacle { pillar, .. } => pillar.last_change().max(time(0.0)),
            _ => time(0.0),
        };
        let n = self.robots.map(|robot| problem.robots[robot].system.n);
        let places = [0, 1].map(|who| sample.onward[who].len() / n[who]);
        let places = places[0].max(places[1]);
        // Only what it may hit is judged as time goes on.
        let passes = f64::from(self.is_clearance());
        let steps = [0].iter().chain(&braking::RECORDED[..places]);
        let mut times: Vec<_> = steps.map(|&step| time(passes * step as f64)).collect();
        times.push(times[places].max(passes * ever));
        let stages = |who: usize| {
            between::afterwards(sample.stages[who], (sample.onward[who], n[who]), places)
        };
        ([0, 1].map(stages), times)
    }

    /// The shares of a span of time between which the rule binds, if it does then.
    fn presence(&self, times: [f64; 2]) -> Option<[f64; 2]> {
        match &self.test {
            Test::Obstacle { pillar, .. } => pillar.presence(times),
            _ => Some([0.0, 1.0]),
        }
    }

    /// The room while all move steadily from their first stage to their last, between two times.
    fn margins_between(
        &self,
        problem: &Problem,
        sample: Sample,
        (times, wanted): ([f64; 2], f64),
    ) -> [f64; BATCH] {
        let Some(shares) = self.presence(times) else {
            return [BOUNDLESS; BATCH];
        };
        if shares == [0.0, 1.0] || times[0] == times[1] {
            return self.margins_all_along(problem, sample, (times, wanted));
        }
        let (from, to) = sample.stages[0].split_at(sample.stages[0].len() / 2);
        let stage = |share: f64| {
            from.iter()
                .zip(to)
                .map(move |(a, b)| a.plus(Batch::constant(share).times(b.minus(*a))))
        };
        let stages: Vec<_> = shares.into_iter().flat_map(stage).collect();
        let times = shares.map(|share| times[0] + share * (times[1] - times[0]));
        self.margins_all_along(
            problem,
            Sample {
                stages: [&stages; 2],
                ..sample
            },
            (times, wanted),
        )
    }

    fn margins_all_along(
        &self,
        problem: &Problem,
        sample: Sample,
        (times, wanted): ([f64; 2], f64),
    ) -> [f64; BATCH] {
        let stages = sample.stages;
        let robots = self.robots.map(|robot| &problem.robots[robot]);
        let systems = robots.map(|robot| &*robot.system);
        let place = |who: usize, end: usize, lane: usize| {
            let stage = &stages[who][end * (stages[who].len() - systems[who].width())..];
            let axes = &systems[who].position;
            Vector3::from_fn(|axis, _| axes.get(axis).map_or(0.0, |&k| stage[k].0[lane]))
        };
        let apart = |end, lane| place(1, end, lane) - place(0, end, lane);
        let margins: [f64; BATCH] = match &self.test {
            Test::Defined => array::from_fn(|lane| {
                let defined = stages[0].iter().all(|value| value.0[lane].is_finite());
                if defined { BOUNDLESS } else { UNDEFINED }
            }),
            Test::Stands => {
                let speeds = braking::last_speeds(sample.onward[0], systems[0]);
                let left = speeds.map(|speed| braking::STANDING - speed);
                left.map(|left| if left >= 0.0 { BOUNDLESS } else { left })
            }
            Test::Limit {
                component,
                side,
                bound,
                ..
            } => stages[0][*component].0.map(|value| side * (bound - value)),
            Test::Goal {
                component,
                aim,
                tolerance,
                wraps,
            } => stages[0][*component].0.map(|value| {
                let miss = value - aim;
                let miss = if *wraps {
                    libm::remainder(miss, TAU)
                } else {
                    miss
                };
                tolerance - miss.abs()
            }),
            Test::Waypoint { centre, reach, .. } => array::from_fn(|lane| {
                reach
                    - centre
                        .iter()
                        .map(|&(k, aim)| stages[0][k].0[lane] - aim)
                        .fold(0.0, libm::hypot)
            }),
            Test::Region { shapes, point } => array::from_fn(|lane| {
                let (sine, cosine) =
                    libm::sincos(systems[0].heading.map_or(0.0, |k| stages[0][k].0[lane]));
                let at = place(0, 0, lane).xy()
                    + Point::new(cosine, sine) * point.x
                    + Point::new(-sine, cosine) * point.y;
                shapes
                    .iter()
                    .map(|it| -it.clearance([at; 2], [0.0; 2]))
                    .fold(UNDEFINED, f64::max)
            }),
            Test::Obstacle { body: Some(_), .. }
            | Test::Edge { .. }
            | Test::Collision {
                bodies: Some(_), ..
            } => Shaped::of(&self.test, stages, times).map_or([UNDEFINED; BATCH], Shaped::margins),
            Test::Obstacle {
                pillar,
                solid: Some(solid),
                ..
            } => array::from_fn(|lane| {
                let ends = [0, 1].map(|end| place(0, end, lane));
                solid.clearance(pillar, ends, times, wanted + robots[0].radius) - robots[0].radius
            }),
            Test::Obstacle { pillar, .. } => array::from_fn(|lane| {
                let ends: [Point; 2] = [0, 1].map(|end| place(0, end, lane).xy());
                pillar.clearance(ends, times) - robots[0].radius
            }),
            Test::Collision { upright, .. } => array::from_fn(|lane| {
                gap_between(robots, [0, 1].map(|end| apart(end, lane)), *upright, wanted)
            }),
            Test::Mover { index, plant, body } => mover::gaps(
                &problem.scenario.movers[*index],
                (systems[0], plant, body.as_deref()),
                (stages[0], sample.parameters),
                (robots[0].radius, times),
            ),
            Test::Proximity { most } => array::from_fn(|lane| most - apart(0, lane).xy().norm()),
            Test::Sight { half_angle } => array::from_fn(|lane| {
                let heading = systems[0].heading.map_or(0.0, |k| stages[0][k].0[lane]);
                let (sine, cosine) = libm::sincos(heading);
                let (ahead, leader) = (Point::new(cosine, sine), apart(0, lane).xy());
                half_angle - libm::atan2(ahead.perp(&leader), ahead.dot(&leader)).abs()
            }),
            Test::Own { index, plant } => {
                let slots = plant.slots(stages[0], times[0], sample.parameters);
                plant.constraints[*index].value(&slots).0.map(|g| -g)
            }
            Test::Pair { excess, .. } => {
                let slots = [stages[0], stages[1], &[Batch::constant(times[0])]].concat();
                excess.value(&slots).0.map(|g| -g)
            }
        };
        margins.map(|margin| {
            if margin.is_finite() {
                margin
            } else {
                UNDEFINED
            }
        })
    }
}

/// The least gap between two discs or balls, while their offset changes steadily.
fn gap_between(
    robots: [&Robot; 2],
    [from, to]: [Vector3<f64>; 2],
    upright: f64,
    wanted: f64,
) -> f64 {
    let flyer = (0..2).find(|&it| robots[it].system.flies() && robots[1 - it].height.is_finite());
    let Some((flyer, below)) = flyer.map(|it| (it, robots[1 - it])) else {
        let weights = Vector3::new(1.0, 1.0, upright);
        let nearest = closest_approach(from.component_mul(&weights), to.component_mul(&weights));
        return nearest - robots[0].radius - robots[1].radius;
    };
    let distance = |share: f64| {
        let at = from.lerp(&to, share) * if flyer == 1 { 1.0 } else { -1.0 };
        to_prism(at.xy().norm() - below.radius, at.z, [0.0, below.height]) - robots[flyer].radius
    };
    least_along(distance, (to - from).norm(), wanted)
}
