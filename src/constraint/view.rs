//! One robot's plan, as the constraints see it.

use super::footprint::{Census, Footprint, Steps};
use crate::dynamics::Path;
use crate::geometry::ground;
use crate::problem::{Part, Problem, Robot};
use crate::tube::Tube;

#[derive(Clone, Copy)]
pub(crate) struct View<'a, S> {
    pub robot: &'a Robot,
    pub path: &'a Path,
    pub footprint: &'a Footprint,
    pub tube: &'a Tube,
    pub supports: S,
}

/// A way to find a tube's support in the plane of two components.
pub(crate) trait Supports: Copy {
    /// With this many times the room that a rough bound on the tubes takes, that bound will do.
    const AMPLE: Option<f64> = None;

    fn planar(self, tube: &Tube, t: usize, axes: [usize; 2], direction: [f64; 2]) -> f64;
}

/// The only way that the proof takes.
#[derive(Clone, Copy)]
pub(crate) struct Exact;

impl Supports for Exact {
    fn planar(self, tube: &Tube, t: usize, axes: [usize; 2], [x, y]: [f64; 2]) -> f64 {
        tube.support(t, &[(axes[0], x), (axes[1], y)])
    }
}

/// A direction in space as components of a stage.
#[derive(Clone, Copy)]
pub(crate) struct Components {
    items: [(usize, f64); 3],
    count: usize,
}

impl std::ops::Deref for Components {
    type Target = [(usize, f64)];

    fn deref(&self) -> &Self::Target {
        &self.items[..self.count]
    }
}

impl<S: Supports> View<'_, S> {
    #[inline(always)]
    pub(crate) fn place(&self, t: usize) -> [f64; 3] {
        self.footprint.places[t]
    }

    #[inline(always)]
    pub(crate) fn ground(&self, t: usize) -> [f64; 2] {
        ground(self.place(t))
    }

    /// A direction in the plane or in space. A ground robot has no component upward.
    #[inline(always)]
    pub(crate) fn components(&self, direction: &[f64]) -> Components {
        let mut components = Components {
            items: [(0, 0.0); 3],
            count: 0,
        };
        for (&axis, &factor) in self.robot.system.position.iter().zip(direction) {
            components.items[components.count] = (axis, factor);
            components.count += usize::from(factor != 0.0);
        }
        components
    }

    /// How far the position error can reach in a direction.
    pub(crate) fn reach(&self, t: usize, direction: &[f64]) -> f64 {
        let position = &self.robot.system.position;
        match (position.get(2), direction.get(2)) {
            (Some(_), Some(&up)) if up != 0.0 => self.tube.support(t, &self.components(direction)),
            _ => self.supports.planar(
                self.tube,
                t,
                [position[0], position[1]],
                [direction[0], direction[1]],
            ),
        }
    }

    /// How far its position strays in a direction from the chord of step `t`.
    #[inline(always)]
    pub(crate) fn sag(&self, t: usize, direction: &[f64]) -> f64 {
        let axes = self.robot.system.position.iter().copied();
        self.tube.arcs.along(t, axes.zip(direction.iter().copied()))
    }

    /// An upper bound on that in every direction.
    #[inline(always)]
    pub(crate) fn rough_sag(&self, t: usize) -> f64 {
        self.tube.arcs.size(t, &self.robot.system.position)
    }

    /// An upper bound on [`Self::reach`] that takes no time.
    #[inline(always)]
    pub(crate) fn rough_reach(&self, t: usize, direction: &[f64]) -> f64 {
        let bounds = self.robot.system.place(self.tube.bounds.stage(t));
        direction
            .iter()
            .zip(bounds)
            .map(|(factor, bound)| factor.abs() * bound)
            .sum()
    }
}

/// One robot among the others.
#[derive(Clone, Copy)]
pub(crate) struct Scene<'a, S> {
    pub problem: &'a Problem,
    pub me: View<'a, S>,
    /// Every robot by index, or none if this one is planned alone.
    pub robots: &'a [View<'a, S>],
    pub census: &'a Census,
}

impl<'a, S: Supports> Scene<'a, S> {
    /// Calls `visit` with the number of each part that this robot may come within `gap` of, in order,
    /// and with the part and those steps.
    pub fn parts_within(&self, gap: f64, mut visit: impl FnMut(usize, &'a Part, Steps)) {
        for (first, parts) in self.problem.barriers(self.me.robot) {
            if !parts.is_empty() {
                let near = self.me.footprint.visits(&parts.index, gap);
                near.each()
                    .for_each(|(index, steps)| visit(first + index, &parts[index], steps));
            }
        }
    }

    /// The two robots of a constraint, if this robot is one of them and is not alone.
    pub fn pair(&self, robots: [usize; 2]) -> Option<[View<'a, S>; 2]> {
        let me = self.me.robot.index;
        let view = |index: usize| {
            if index == me {
                self.me
            } else {
                self.robots[index]
            }
        };
        (robots.contains(&me) && !self.robots.is_empty()).then(|| robots.map(view))
    }
}

/// Up to so many pairs, times their steps, every clearance is worked out however wide it is.
const EVERY_PAIR: usize = 100_000;

/// In a larger scene, one of more than so many radii is not.
const NEAR_RADII: f64 = 4.0;

impl Scene<'_, Exact> {
    /// A gap between boxes that is proof enough of clearance. It is far above their rounding.
    pub(super) fn ample_gap(&self) -> f64 {
        let (problem, count) = (self.problem, self.robots.len());
        if !problem.in_turns
            && count.saturating_mul(count / 2 + problem.parts.len()) <= EVERY_PAIR / problem.steps
        {
            return f64::INFINITY;
        }
        let sizes = self.me.footprint.places.iter().flatten().map(|it| it.abs());
        NEAR_RADII * self.me.robot.radius + 0.01 + 1e-9 * sizes.fold(0.0, f64::max)
    }
}
