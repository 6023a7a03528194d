//! Keeping a moving point away from something convex, at and between steps.
//!
//! For any unit vector n, a point is at least nᵀp − (the thing's support along n) away. That is
//! linear in p, so the tube comes off exactly, and the same n at both ends of a step covers the
//! segment between them.

use std::ops::RangeInclusive;

use super::ledger::Account;
use super::{Key, Rows, Scene, View};
use crate::geometry::{direction, length, shifted};

/// The share of the sliding that a twist counts.
const SLIDING: f64 = 0.4;

/// A plane between the robot and what it avoids, over one step or at one moment.
#[derive(Clone, Copy)]
pub(super) struct Plane {
    /// A unit vector towards the robot.
    pub normal: [f64; 3],
    /// Where in the step the two are closest, from 0 to 1.
    pub share: f64,
    /// The room between the bodies there.
    pub gap: f64,
}

/// What a robot keeps clear of.
pub(super) trait Hazard {
    /// A lower bound on the gap from step `t` to step `end`, which is `t` or `t + 1`.
    fn least_gap(&self, t: usize, end: usize) -> f64;
    /// Whether that is more than `room`.
    #[inline(always)]
    fn is_beyond(&self, t: usize, end: usize, room: f64) -> bool {
        self.least_gap(t, end) > room
    }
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
    /// The radius on which the robot's centre goes round the hazard's corners.
    fn rounding(&self) -> f64;
    /// A bound on the tubes' reach in every direction.
    fn radius(&self, t: usize) -> f64;
    /// How far the hazard strays from a straight line in the step from `t`.
    fn sway(&self, _t: usize) -> f64 {
        0.0
    }
}

fn largest(steps: RangeInclusive<usize>, value: impl Fn(usize) -> f64) -> f64 {
    steps.map(value).fold(0.0, f64::max)
}

/// How one hazard's rows are named and scaled.
pub(super) struct Labels<K> {
    pub key: K,
    pub unit: f64,
    pub partner: Option<usize>,
    /// Rows with more room than this are left out.
    pub reach: f64,
}

/// Appends a row for step `t`, and one for the segment after it where the step's ends are not its
/// closest points. Each takes off the widest tube of the steps that its plane may have to cover.
#[inline(always)]
pub(super) fn rows(
    Scene { problem, me, .. }: Scene,
    hazard: &impl Hazard,
    t: usize,
    labels: &Labels<impl Fn(usize, usize) -> Key>,
    rows: &mut Rows,
) {
    let swept = usize::from(problem.between_steps);
    let (before, after) = (t.saturating_sub(swept), (t + swept).min(problem.steps));
    let radius = hazard
        .radius(before)
        .max(hazard.radius(t))
        .max(hazard.radius(after));
    if hazard.is_beyond(t, after, radius + labels.reach) {
        return;
    }
    let mut add = |side: usize, plane: Plane, covered: RangeInclusive<usize>| {
        let gap = plane.gap - largest(*covered.start()..=t, |t| hazard.sway(t));
        let margin = match gap - largest(covered.clone(), |t| hazard.rough_reach(t, plane.normal)) {
            far if far > labels.reach => return,
            ample if ample > 0.1 * labels.unit => ample,
            _ => gap - largest(covered, |t| hazard.reach(t, plane.normal)),
        };
        let components = me.components(&plane.normal);
        for (step, share) in [(t, 1.0 - plane.share), (t + 1, plane.share)] {
            if share > 0.0 {
                rows.stage_entries(step * me.path.width, &components, share, 0.0);
            }
        }
        rows.close((labels.key)(t, side), margin, labels.unit, labels.partner);
        if plane.share > 0.0 && plane.share < 1.0 {
            let rounding = (hazard.rounding() + gap - margin).max(0.5 * labels.unit);
            twist(me, t, (plane, hazard.travel(t), rounding), rows);
        }
    };
    let now = hazard.plane(t, t);
    if t > 0 {
        add(0, now, before..=after);
    }
    if after > t {
        let plane = hazard.plane(t, after);
        let inside = plane.share > 0.0 && plane.share < 1.0;
        let cuts_through = || plane.gap < 0.0 && now.gap.min(hazard.plane(after, after).gap) > 0.0;
        if inside || cuts_through() {
            add(1, plane, t..=after);
        }
    }
}

/// A segment that turns by φ, while its closest point slides along it by s, loses
/// r (φ + s / r)² / 2 − s² / 2r of its distance r from a corner. The first term is the twist.
/// In full it would be a safe bound, but would also resist a straight path's change of timing.
fn twist(me: View, t: usize, (plane, travel, r): (Plane, [f64; 3], f64), rows: &mut Rows) {
    let Some(along) = direction(travel) else {
        return;
    };
    let turning = r.sqrt() / length(travel).max(0.05 * r);
    for (step, share, sign) in [(t, 1.0 - plane.share, -1.0), (t + 1, plane.share, 1.0)] {
        let slopes = shifted(
            along.map(|a| SLIDING * a * share / r.sqrt()),
            sign * turning,
            plane.normal,
        );
        rows.stage_entries(step * me.path.width, &me.components(&slopes), 1.0, 0.0);
    }
    rows.close_twist();
}

/// Records the robust clearance over the whole horizon.
#[inline(always)]
pub(super) fn prove(Scene { problem, me, .. }: Scene, hazard: &impl Hazard, account: &mut Account) {
    let swept = usize::from(problem.between_steps);
    for t in 0..=problem.steps - swept {
        let end = t + swept;
        let sway = if end > t { hazard.sway(t) } else { 0.0 };
        let mut margin = hazard.least_gap(t, end) - sway - hazard.radius(t).max(hazard.radius(end));
        if margin <= account.bar(t) {
            let along = |Plane { normal, .. }| {
                let room = |t| hazard.gap(t, normal) - hazard.reach(t, normal);
                room(t).min(room(end)) - sway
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
        account.record(t, margin, 1.0 + extent(t) + extent(end) + travel);
    }
}
