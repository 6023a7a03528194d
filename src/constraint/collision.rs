//! Clearance between two robots. Under downwash, all is measured in a space whose heights are squeezed
//! until the room that the two keep is a ball.

use super::body::{self, Solid};
use super::clearance::{self, Hazard};
use super::{Exact, Margins, Scene, Supports, View};
use crate::geometry::volume::{Plane, Volume};
use crate::geometry::{
    DISTANCE_ROUNDING, between, difference, direction, dot, length, nearest_share, shifted,
};
use crate::plan::ConstraintKind::Collision;

pub(crate) struct Encounter<'a, S> {
    me: View<'a, S>,
    other: View<'a, S>,
    weight_of_height: f64,
    /// If one flies and the other has a height: the column that holds that one, as it stands at the origin;
    /// and 1 if this robot is the flyer, or else −1.
    column: Option<(Box<Volume>, f64)>,
    /// The sum of the radii that are no column's, with an allowance for rounding in a distance that large.
    pub contact: f64,
    /// Leans the plane between overlapping robots. Any plane gives a sound margin.
    keep_right: f64,
}

impl<'a, S: Supports> Encounter<'a, S> {
    pub fn new(scene: Scene<'a, S>, other: View<'a, S>, keep_right: f64) -> Self {
        let (flyer, below, sign) = match scene.me.robot.system.flies() {
            true => (scene.me.robot, other.robot, 1.0),
            false => (other.robot, scene.me.robot, -1.0),
        };
        let grown = |size: f64| size * (1.0 + DISTANCE_ROUNDING);
        let column = (flyer.system.flies() && below.height.is_finite()).then(|| {
            let z = [0.0, grown(below.height)];
            (
                Volume::prism(vec![[0.0; 2]], grown(below.radius), z).into(),
                sign,
            )
        });
        Self {
            me: scene.me,
            other,
            weight_of_height: scene.problem.weight_of_height(flyer, below),
            contact: grown(flyer.radius + if column.is_some() { 0.0 } else { below.radius }),
            column,
            keep_right,
        }
    }

    /// From the other robot to this one.
    #[inline(always)]
    fn offset(&self, t: usize) -> [f64; 3] {
        self.slopes(difference(self.me.place(t), self.other.place(t)))
    }

    /// Whether the gap from step `t` to step `end` is surely more than `room`.
    #[inline(always)]
    pub fn is_beyond(&self, t: usize, end: usize, room: f64) -> bool {
        if self.column.is_some() {
            return self.least_gap(t, end) > room;
        }
        let (offset, least) = (self.closest(t, end).0, self.contact + room);
        dot(offset, offset) > least * least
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

impl<S: Supports> Hazard for Encounter<'_, S> {
    #[inline(always)]
    fn least_gap(&self, t: usize, end: usize) -> f64 {
        let apart = match &self.column {
            Some((column, sign)) => {
                column.least_gap(times(*sign, self.offset(t)), times(*sign, self.offset(end)))
            }
            None => length(self.closest(t, end).0),
        };
        apart - self.contact
    }

    fn plane(&self, t: usize, end: usize) -> Plane {
        if let Some((column, sign)) = &self.column {
            let [a, b] = [t, end].map(|t| times(*sign, self.offset(t)));
            let Plane { normal, share, gap } = column.separate(a, b);
            return Plane {
                normal: times(*sign, normal),
                share,
                gap: gap - self.contact,
            };
        }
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
        let support = |(column, sign): &(Box<Volume>, f64)| column.support(times(*sign, normal));
        dot(normal, self.offset(t)) - self.contact - self.column.as_ref().map_or(0.0, support)
    }

    #[inline(always)]
    fn slopes(&self, [x, y, z]: [f64; 3]) -> [f64; 3] {
        [x, y, z * self.weight_of_height]
    }

    fn reach(&self, t: usize, normal: [f64; 3]) -> f64 {
        let normal = self.slopes(normal);
        self.me.reach(t, &normal) + self.other.reach(t, &normal)
    }

    #[inline(always)]
    fn rough_reach(&self, t: usize, normal: [f64; 3]) -> f64 {
        let normal = self.slopes(normal);
        self.me.rough_reach(t, &normal) + self.other.rough_reach(t, &normal)
    }

    #[inline(always)]
    fn sag(&self, t: usize, normal: [f64; 3]) -> f64 {
        let normal = self.slopes(normal);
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

fn times(factor: f64, vector: [f64; 3]) -> [f64; 3] {
    vector.map(|it| factor * it)
}

pub(super) fn prove(scene: Scene<Exact>, margins: &mut Margins) {
    let (me, count, gap) = (scene.me, scene.robots.len(), scene.ample_gap());
    if me.robot.index + 1 < count && me.robot.system.has_body() {
        margins.pass_over(Collision, gap, scene.problem.swept_steps());
    }
    let answered = |other: usize| {
        let index = me.robot.index;
        let is_mine = other != index && scene.problem.answers_for(index, other.min(index));
        is_mine.then(|| (scene.robots[other].footprint, gap))
    };
    for (other, steps) in me
        .footprint
        .meetings((scene.census, count), gap, answered)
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
