//! Clearance between a robot and the convex parts of obstacles.

use super::clearance::{self, Hazard, Labels, Plane};
use super::{Key, Ledger, Outlook, Rows, Scene, View};
use crate::geometry::{difference, dot, ground};
use crate::plan::ConstraintKind::Obstacle;
use crate::problem::{Part, Separation};

struct Passage<'a> {
    me: View<'a>,
    part: &'a Part,
}

impl Passage<'_> {
    #[inline(always)]
    fn at(&self, t: usize) -> [f64; 2] {
        self.part.relative(self.me.ground(t), t)
    }
}

impl Hazard for Passage<'_> {
    #[inline(always)]
    fn least_gap(&self, t: usize, end: usize) -> f64 {
        self.part.least_gap(self.at(t), self.at(end)) - self.me.robot.radius
    }

    fn plane(&self, t: usize, end: usize) -> Plane {
        let Separation {
            normal: [x, y],
            share,
            gap,
        } = self.part.separate(self.at(t), self.at(end));
        let gap = gap - self.me.robot.radius;
        Plane {
            normal: [x, y, 0.0],
            share,
            gap,
        }
    }

    fn gap(&self, t: usize, normal: [f64; 3]) -> f64 {
        let normal = ground(normal);
        dot(normal, self.at(t)) - self.part.support(normal) - self.me.robot.radius
    }

    fn reach(&self, t: usize, normal: [f64; 3]) -> f64 {
        self.me.reach(t, &normal)
    }

    #[inline(always)]
    fn rough_reach(&self, t: usize, normal: [f64; 3]) -> f64 {
        self.me.rough_reach(t, &normal)
    }

    fn travel(&self, t: usize) -> [f64; 3] {
        let [x, y] = difference(self.at(t + 1), self.at(t));
        [x, y, 0.0]
    }

    fn rounding(&self) -> f64 {
        self.me.robot.radius + self.part.radius
    }

    #[inline(always)]
    fn radius(&self, t: usize) -> f64 {
        self.me.tube.radii[t]
    }

    fn sway(&self, t: usize) -> f64 {
        self.part.sway(t)
    }
}

pub(super) fn rows(scene: Scene, outlook: Outlook, rows: &mut Rows) {
    for (subject, part) in scene.problem.parts.iter().enumerate() {
        let passage = Passage { me: scene.me, part };
        let labels = Labels {
            key: |t, side| Key::new(Obstacle, subject, t, side),
            unit: (2.0 * scene.me.robot.radius).max(1e-3),
            partner: None,
            reach: outlook.reach,
        };
        for steps in scene.me.footprint.visits(part.edges, outlook.reach) {
            steps.for_each(|t| clearance::rows(scene, &passage, t, &labels, rows));
        }
    }
}

pub(super) fn prove(scene: Scene, ledger: &mut Ledger) {
    for (subject, part) in scene.problem.parts.iter().enumerate() {
        let passage = Passage { me: scene.me, part };
        clearance::prove(scene, &passage, &mut ledger.open(Obstacle, subject));
    }
}
