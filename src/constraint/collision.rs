//! Clearance between two robots.

use super::body::{self, Solid};
use super::clearance::{self, Hazard, Plane};
use super::{Exact, Margins, Scene, Supports, View};
use crate::geometry::{
    DISTANCE_ROUNDING, between, difference, direction, dot, length, nearest_share, shifted,
};
use crate::plan::ConstraintKind::Collision;

pub(crate) struct Encounter<'a, S> {
    me: View<'a, S>,
    other: View<'a, S>,
    spatial: bool,
    /// The sum of the bodies' radii, with an allowance for rounding in a distance that large.
    pub contact: f64,
    /// Leans the plane between overlapping robots. Any plane gives a sound margin.
    keep_right: f64,
}

impl<'a, S: Supports> Encounter<'a, S> {
    pub fn new(scene: Scene<'a, S>, other: View<'a, S>, keep_right: f64) -> Self {
        Self {
            me: scene.me,
            other,
            spatial: scene.problem.spatial(scene.me.robot, other.robot),
            contact: (scene.me.robot.radius + other.robot.radius) * (1.0 + DISTANCE_ROUNDING),
            keep_right,
        }
    }

    /// From the other robot to this one.
    #[inline(always)]
    fn offset(&self, t: usize) -> [f64; 3] {
        let [x, y, z] = difference(self.me.place(t), self.other.place(t));
        [x, y, if self.spatial { z } else { 0.0 }]
    }

    #[inline(always)]
    pub fn closest(&self, t: usize, end: usize) -> ([f64; 3], f64) {
        let (a, b) = (self.offset(t), self.offset(end));
        let share = nearest_share(a, b, [0.0; 3]);
        (between(a, b, share), share)
    }

    /// To the right of the relative motion. The two robots always get opposite answers.
    fn right(&self, t: usize) -> [f64; 3] {
        let [x, y, _] = self.travel(t.min(self.me.path.steps() - 1));
        let first = self.me.robot.index < self.other.robot.index;
        direction([y, -x, 0.0]).unwrap_or([if first { 1.0 } else { -1.0 }, 0.0, 0.0])
    }
}

impl<S: Supports> Hazard for Encounter<'_, S> {
    #[inline(always)]
    fn least_gap(&self, t: usize, end: usize) -> f64 {
        length(self.closest(t, end).0) - self.contact
    }

    fn plane(&self, t: usize, end: usize) -> Plane {
        let (offset, share) = self.closest(t, end);
        let mut aim = offset;
        if self.keep_right != 0.0 {
            let overlap = self.contact + self.tube_radius(t) - length(offset);
            aim = shifted(offset, self.keep_right * overlap.max(0.0), self.right(t));
        }
        let normal = direction(aim).unwrap_or_else(|| self.right(t));
        let gap = dot(normal, offset) - self.contact;
        Plane { normal, share, gap }
    }

    fn gap(&self, t: usize, normal: [f64; 3]) -> f64 {
        dot(normal, self.offset(t)) - self.contact
    }

    fn reach(&self, t: usize, normal: [f64; 3]) -> f64 {
        self.me.reach(t, &normal) + self.other.reach(t, &normal)
    }

    #[inline(always)]
    fn rough_reach(&self, t: usize, normal: [f64; 3]) -> f64 {
        self.me.rough_reach(t, &normal) + self.other.rough_reach(t, &normal)
    }

    #[inline(always)]
    fn sag(&self, t: usize, normal: [f64; 3]) -> f64 {
        self.me.sag(t, &normal.map(|n| -n)) + self.other.sag(t, &normal)
    }

    #[inline(always)]
    fn rough_sag(&self, t: usize) -> f64 {
        self.me.rough_sag(t) + self.other.rough_sag(t)
    }

    #[inline(always)]
    fn travel(&self, t: usize) -> [f64; 3] {
        difference(self.offset(t + 1), self.offset(t))
    }

    #[inline(always)]
    fn tube_radius(&self, t: usize) -> f64 {
        self.me.tube.radii[t] + self.other.tube.radii[t]
    }
}

pub(super) fn prove(scene: Scene<Exact>, margins: &mut Margins) {
    let (me, count, gap) = (scene.me, scene.robots.len(), scene.ample_gap());
    if me.robot.index + 1 < count && me.robot.system.has_body() {
        margins.pass_over(Collision, gap, scene.problem.swept_steps());
    }
    let later = |other: usize| {
        (other != me.robot.index
            && scene
                .problem
                .answers_for(me.robot.index, other.min(me.robot.index)))
        .then(|| (scene.robots[other].footprint, gap))
    };
    for (other, steps) in me
        .footprint
        .meetings((scene.census, count), gap, later)
        .each()
    {
        let other = &scene.robots[other];
        let (encounter, recorder) = (
            Encounter::new(scene, *other, 0.0),
            &mut margins.open(Collision, other.robot.index),
        );
        match scene.problem.by_shape(scene.me.robot, other.robot) {
            true => body::prove(
                scene,
                Solid::pieces(*other),
                steps,
                |t, end| encounter.rough_margin(t, end),
                recorder,
            ),
            false => clearance::prove(scene, &encounter, steps, recorder),
        }
    }
}
