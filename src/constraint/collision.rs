//! Clearance between two robots.

use super::clearance::{self, Hazard, Labels, Plane};
use super::{Key, Ledger, Outlook, Rows, Scene, View};
use crate::geometry::{
    DISTANCE_ROUNDING, between, difference, direction, dot, length, nearest_share, shifted,
};
use crate::plan::ConstraintKind::Collision;

struct Encounter<'a> {
    me: View<'a>,
    other: View<'a>,
    spatial: bool,
    /// The sum of the bodies' radii, with an allowance for rounding in a distance that large.
    contact: f64,
    keep_right: f64,
}

impl<'a> Encounter<'a> {
    fn new(scene: Scene<'a>, other: View<'a>, keep_right: f64) -> Self {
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
    fn closest(&self, t: usize, end: usize) -> ([f64; 3], f64) {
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

impl Hazard for Encounter<'_> {
    #[inline(always)]
    fn least_gap(&self, t: usize, end: usize) -> f64 {
        length(self.closest(t, end).0) - self.contact
    }

    #[inline(always)]
    fn is_beyond(&self, t: usize, end: usize, room: f64) -> bool {
        let (offset, least) = (self.closest(t, end).0, self.contact + room);
        dot(offset, offset) > least * least
    }

    fn plane(&self, t: usize, end: usize) -> Plane {
        let (offset, share) = self.closest(t, end);
        let mut aim = offset;
        if self.keep_right != 0.0 {
            let overlap = self.contact + self.radius(t) - length(offset);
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
    fn travel(&self, t: usize) -> [f64; 3] {
        difference(self.offset(t + 1), self.offset(t))
    }

    fn rounding(&self) -> f64 {
        self.contact
    }

    #[inline(always)]
    fn radius(&self, t: usize) -> f64 {
        self.me.tube.radii[t] + self.other.tube.radii[t]
    }
}

pub(super) fn rows(scene: Scene, outlook: Outlook, rows: &mut Rows) {
    let me = scene.me.robot;
    for other in scene
        .robots
        .iter()
        .filter(|other| other.robot.index != me.index)
    {
        let partner = other.robot.index;
        let unit = (me.radius + other.robot.radius).max(1e-3);
        for steps in scene.me.footprint.meetings(other.footprint, unit) {
            let encounter = Encounter::new(scene, *other, outlook.keep_right);
            let subject = me.index.min(partner) * scene.robots.len() + me.index.max(partner);
            let labels = Labels {
                key: |t, side| Key::new(Collision, subject, t, side),
                unit,
                partner: Some(partner),
                reach: unit,
            };
            steps.for_each(|t| clearance::rows(scene, &encounter, t, &labels, rows));
        }
    }
}

pub(super) fn prove(scene: Scene, ledger: &mut Ledger) {
    for other in &scene.robots[scene.me.robot.index + 1..] {
        let mut account = ledger.open(Collision, other.robot.index);
        clearance::prove(scene, &Encounter::new(scene, *other, 0.0), &mut account);
    }
}
