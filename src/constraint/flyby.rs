//! Clearance between a flyer and a part of an obstacle that has a height.

use super::clearance::Hazard;
use super::{Supports, View};
use crate::geometry::volume::{Plane, Volume};
use crate::geometry::{Place, difference, dot};
use crate::problem::Part;

pub(crate) struct Flyby<'a, S> {
    pub me: View<'a, S>,
    pub part: &'a Part,
    /// The part's own.
    pub volume: &'a Volume,
}

impl<S: Supports> Flyby<'_, S> {
    /// The flyer's place, as the part at rest sees it.
    #[inline(always)]
    fn at(&self, t: usize) -> Place {
        let [x, y, z] = self.me.place(t);
        self.part.unturned(self.part.relative([x, y], t), z, t)
    }
}

impl<S: Supports> Hazard for Flyby<'_, S> {
    #[inline(always)]
    fn least_gap(&self, t: usize, end: usize) -> f64 {
        match self.part.turns() {
            false => self.volume.least_gap(self.at(t), self.at(end)) - self.me.robot.radius,
            true => f64::MIN,
        }
    }

    fn plane(&self, t: usize, end: usize) -> Plane {
        let plane = self.volume.separate(self.at(t), self.at(end));
        Plane {
            normal: self.part.turned(plane.normal, t),
            gap: plane.gap - self.me.robot.radius,
            ..plane
        }
    }

    fn gap(&self, t: usize, [x, y, z]: Place) -> f64 {
        let normal = self.part.unturned([x, y], z, t);
        dot(normal, self.at(t)) - self.volume.support(normal) - self.me.robot.radius
    }

    fn reach(&self, t: usize, normal: Place) -> f64 {
        self.me.reach(t, &normal)
    }

    #[inline(always)]
    fn rough_reach(&self, t: usize, normal: Place) -> f64 {
        self.me.rough_reach(t, &normal)
    }

    #[inline(always)]
    fn sag(&self, t: usize, normal: Place) -> f64 {
        self.me.sag(t, &normal.map(|n| -n))
    }

    #[inline(always)]
    fn rough_sag(&self, t: usize) -> f64 {
        self.me.rough_sag(t)
    }

    fn travel(&self, t: usize) -> Place {
        self.part.turned(difference(self.at(t + 1), self.at(t)), t)
    }

    #[inline(always)]
    fn tube_radius(&self, t: usize) -> f64 {
        self.me.tube.radii[t]
    }

    fn sway(&self, t: usize) -> f64 {
        self.part.sway(t)
    }
}
