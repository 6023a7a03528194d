//! Keeping a moving point away from something convex, at and between steps.
//!
//! For any unit vector n, a point is at least nᵀp − (the thing's support along n) away. That is
//! linear in p, so the tube comes off exactly, and the same n at both ends of a step covers the
//! segment between them. In a continuous scene the arc's sag along n comes off too.

use super::margins::Recorder;
use super::{Exact, Scene};
use crate::geometry::length;
use crate::geometry::volume::Plane;
use crate::tube::least_on_arc;

/// What a robot keeps clear of.
pub(crate) trait Hazard {
    /// A lower bound on the gap from step `t` to step `end`, which is `t` or `t + 1`.
    fn least_gap(&self, t: usize, end: usize) -> f64;
    /// The best plane for those steps.
    fn plane(&self, t: usize, end: usize) -> Plane;
    /// The room along a unit vector at step `t`.
    fn gap(&self, t: usize, normal: [f64; 3]) -> f64;
    /// How far the tubes reach along a unit vector.
    fn reach(&self, t: usize, normal: [f64; 3]) -> f64;
    /// An upper bound on that which takes no time.
    fn rough_reach(&self, t: usize, normal: [f64; 3]) -> f64;
    /// How far the robot moves, as the hazard sees it, in the step from `t`.
    fn travel(&self, t: usize) -> [f64; 3];
    /// A bound on the tubes' reach in every direction.
    fn tube_radius(&self, t: usize) -> f64;
    /// How the gap along a vector changes with the robot's position.
    #[inline(always)]
    fn slopes(&self, normal: [f64; 3]) -> [f64; 3] {
        normal
    }
    /// How far the hazard strays from a straight line in the step from `t`.
    fn sway(&self, _t: usize) -> f64 {
        0.0
    }
    /// How much of the room along a unit vector the robots' arcs take in the step from `t`.
    fn sag(&self, t: usize, normal: [f64; 3]) -> f64;
    /// An upper bound on that in every direction.
    fn rough_sag(&self, t: usize) -> f64;
    /// A lower bound on the robust clearance from step `t` to step `end`, which takes no time.
    #[inline(always)]
    fn rough_margin(&self, t: usize, end: usize) -> f64 {
        let sway = if end > t {
            self.sway(t) + self.rough_sag(t)
        } else {
            0.0
        };
        self.least_gap(t, end) - sway - self.tube_radius(t).max(self.tube_radius(end))
    }
}

/// Records the robust clearance from each of these `steps` to the next.
#[inline(always)]
pub(super) fn prove(
    Scene { problem, me, .. }: Scene<Exact>,
    hazard: &impl Hazard,
    steps: impl Iterator<Item = usize>,
    recorder: &mut Recorder,
) {
    let swept = usize::from(problem.between_steps);
    for t in steps.filter(|t| *t < problem.swept_steps()) {
        let end = t + swept;
        let sway = if end > t { hazard.sway(t) } else { 0.0 };
        let mut margin = hazard.rough_margin(t, end);
        if margin <= recorder.ample(t) {
            let along = |Plane { normal, .. }| {
                let room = |t| hazard.gap(t, normal) - hazard.reach(t, normal);
                least_on_arc([room(t), room(end)], hazard.sag(t, normal)) - sway
            };
            margin = along(hazard.plane(t, end));
            // Any plane is a proof, and where the tube changes fast an end's own can be better.
            for step in [t, end] {
                if margin < 0.0 {
                    margin = margin.max(along(hazard.plane(step, step)));
                }
            }
        }
        let extent = |t| me.place(t).iter().map(|v| v.abs()).sum::<f64>();
        // The hazard may sweep past from afar.
        let travel = if end > t {
            length(hazard.travel(t))
        } else {
            0.0
        };
        recorder.record(t, margin, 1.0 + extent(t) + extent(end) + travel);
    }
}
