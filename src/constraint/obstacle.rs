//! Clearance between a robot and the convex parts of obstacles.

use std::iter::once;

use super::body::{self, Solid};
use super::clearance::{self, Hazard};
use super::flyby::Flyby;
use super::{Exact, Margins, Scene, Supports, View, rest};
use crate::geometry::volume::Plane;
use crate::geometry::{difference, dot, ground};
use crate::plan::ConstraintKind::Obstacle;
use crate::problem::{Part, SegmentGap};

pub(crate) struct Passage<'a, S> {
    pub me: View<'a, S>,
    pub part: &'a Part,
}

impl<S: Supports> Passage<'_, S> {
    #[inline(always)]
    fn at(&self, t: usize) -> [f64; 2] {
        self.part.relative(self.me.ground(t), t)
    }
}

impl<S: Supports> Hazard for Passage<'_, S> {
    #[inline(always)]
    fn least_gap(&self, t: usize, end: usize) -> f64 {
        // As its middle sees it, which holds for a part that turns too.
        let seen = |t: usize| match self.part.is_plain() {
            true => self.at(t),
            false => difference(
                self.me.ground(t),
                difference(self.part.placed(self.part.centre, t), self.part.centre),
            ),
        };
        self.part.least_gap(seen(t), seen(end)) - self.me.robot.radius - self.part.growth(end)
    }

    fn plane(&self, t: usize, end: usize) -> Plane {
        let SegmentGap {
            normal: [x, y],
            share,
            gap,
        } = self.part.separate(self.at(t), self.at(end));
        let growth = self.part.growth(t) + share * (self.part.growth(end) - self.part.growth(t));
        let gap = gap - self.me.robot.radius - growth;
        Plane {
            normal: [x, y, 0.0],
            share,
            gap,
        }
    }

    fn gap(&self, t: usize, normal: [f64; 3]) -> f64 {
        let normal = ground(normal);
        dot(normal, self.at(t))
            - self.part.support(normal)
            - self.me.robot.radius
            - self.part.growth(t)
    }

    fn reach(&self, t: usize, normal: [f64; 3]) -> f64 {
        self.me.reach(t, &normal)
    }

    #[inline(always)]
    fn rough_reach(&self, t: usize, normal: [f64; 3]) -> f64 {
        self.me.rough_reach(t, &normal)
    }

    #[inline(always)]
    fn sag(&self, t: usize, normal: [f64; 3]) -> f64 {
        self.me.sag(t, &normal.map(|n| -n))
    }

    #[inline(always)]
    fn rough_sag(&self, t: usize) -> f64 {
        self.me.rough_sag(t)
    }

    fn travel(&self, t: usize) -> [f64; 3] {
        let [x, y] = difference(self.at(t + 1), self.at(t));
        [x, y, 0.0]
    }

    #[inline(always)]
    fn tube_radius(&self, t: usize) -> f64 {
        self.me.tube.radii[t]
    }

    fn sway(&self, t: usize) -> f64 {
        self.part.sway(t)
    }
}

pub(super) fn prove(scene: Scene<Exact>, margins: &mut Margins) {
    let (robot, gap) = (scene.me.robot, scene.ample_gap());
    let (count, shaped) = (
        scene.problem.parts_for(robot).len() + robot.fence.len(),
        robot.shaped,
    );
    if count > 0 && robot.system.has_body() {
        margins.pass_over(Obstacle, gap, scene.problem.swept_steps());
    }
    // A part that moves is near at all times, so its later passes are not missed.
    scene.parts_within(gap, |subject, part, steps| {
        let (passage, recorder) = (
            Passage { me: scene.me, part },
            &mut margins.open(Obstacle, subject),
        );
        match &part.volume {
            Some(volume) => clearance::prove(
                scene,
                &Flyby {
                    me: scene.me,
                    part,
                    volume,
                },
                steps.filter(|&t| part.exists(t)),
                recorder,
            ),
            None if shaped || !part.is_plain() => body::prove(
                scene,
                once(Solid::Obstacle(part)),
                steps.filter(|&t| part.exists(t)),
                |t, end| passage.rough_margin(t, end),
                recorder,
            ),
            None => clearance::prove(scene, &passage, steps, recorder),
        }
        for (_, margin, size) in rest::later_passes(scene, part) {
            recorder.record(scene.problem.steps, margin, size);
        }
    });
    // The walls of a disc are limits on its position.
    if shaped && scene.problem.scenario.arena.is_some() {
        let walls = scene
            .problem
            .walls()
            .map(|(normal, level)| Solid::Wall { normal, level });
        body::prove(
            scene,
            walls,
            0..=scene.problem.steps,
            |_, _| f64::MIN,
            &mut margins.open(Obstacle, count),
        );
    }
}
