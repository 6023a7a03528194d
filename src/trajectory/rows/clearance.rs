//! Rows that keep a robot clear of obstacles and of other robots.

use std::iter::once;
use std::ops::RangeInclusive;

use super::{Approximate, Key, Lookout, Rows, Scene, View, body};
use crate::constraint::body::Solid;
use crate::constraint::clearance::Hazard;
use crate::constraint::collision::Encounter;
use crate::constraint::flyby::Flyby;
use crate::constraint::mover::moving_steps;
use crate::constraint::obstacle::Passage;
use crate::geometry::volume::Plane;
use crate::geometry::{direction, dot, length, shifted};
use crate::limits::BODY_PIECES;
use crate::plan::ConstraintKind::{self, Collision, Obstacle};
use crate::problem::{Part, Robot};
use crate::tuning::trajectory as tuning;

/// What rows need to know of a hazard, besides its margins.
trait Avoided: Hazard {
    /// Whether the gap from step `t` to step `end` is surely more than `room`.
    #[inline(always)]
    fn is_beyond(&self, t: usize, end: usize, room: f64) -> bool {
        self.least_gap(t, end) > room
    }
    /// The radius on which the robot's centre goes round the hazard's corners.
    fn corner_radius(&self) -> f64;
}

impl Avoided for Passage<'_, Approximate<'_>> {
    fn corner_radius(&self) -> f64 {
        self.me.robot.radius + self.part.radius
    }
}

impl Avoided for Flyby<'_, Approximate<'_>> {
    fn corner_radius(&self) -> f64 {
        self.me.robot.radius + self.part.radius
    }
}

impl Avoided for Encounter<'_, Approximate<'_>> {
    #[inline(always)]
    fn is_beyond(&self, t: usize, end: usize, room: f64) -> bool {
        Encounter::is_beyond(self, t, end, room)
    }

    fn corner_radius(&self) -> f64 {
        self.contact
    }
}

/// The clearance from an obstacle that is ample for a robot.
pub(super) fn unit_of(robot: &Robot) -> f64 {
    (2.0 * robot.girth).max(1e-3)
}

pub(super) fn obstacle_rows(scene: Scene, lookout: Lookout, rows: &mut Rows) {
    let (me, parts, within) = (
        scene.me,
        scene.problem.parts_for(scene.me.robot),
        lookout.trust_radius,
    );
    let unit = unit_of(me.robot);
    let labels = |subject| Labels {
        kind: Obstacle,
        subject,
        unit,
        partner: None,
        within,
    };
    scene.parts_within(within, |subject, part, steps| {
        part_rows(scene, part, steps, labels(subject), rows)
    });
    for (side, (normal, level)) in scene
        .problem
        .walls()
        .enumerate()
        .filter(|_| me.robot.shaped)
    {
        let room = |t| dot(normal, me.ground(t)) - level - me.robot.radius - me.tube.radii[t];
        let near = body::near_steps(scene, 0..=scene.problem.steps, |t, end| {
            room(t).min(room(end)) <= within.min(unit)
        });
        body::rows(
            scene,
            Solid::pieces(me),
            once(Solid::Wall { normal, level }),
            &near,
            labels(parts.len() + me.robot.fence.len() + side),
            rows,
        );
    }
}

/// Only for the steps in which the robot may be moving.
pub(super) fn mover_rows(scene: Scene, lookout: Lookout, rows: &mut Rows) {
    let (me, parts) = (scene.me, &scene.problem.movers.parts);
    if parts.is_empty() {
        return;
    }
    let (moving, unit) = (moving_steps(scene), unit_of(me.robot));
    let within = lookout.trust_radius.min(2.0 * unit);
    for (subject, steps) in me.footprint.visits(&parts.index, within).each() {
        let (part, labels) = (
            &parts[subject],
            Labels {
                kind: ConstraintKind::Mover,
                subject,
                unit,
                partner: None,
                within,
            },
        );
        let counts = |t: usize| moving[t] && part.exists(t);
        // A disc's row at a step also ends the step before.
        part_rows(
            scene,
            part,
            steps.filter(|&t| counts(t) || (!me.robot.shaped && t > 0 && counts(t - 1))),
            labels,
            rows,
        );
    }
}

#[inline(always)]
fn part_rows<'a>(
    scene: Scene<'a>,
    part: &'a Part,
    steps: impl Iterator<Item = usize>,
    labels: Labels,
    rows: &mut Rows,
) {
    let (me, passage) = (scene.me, Passage { me: scene.me, part });
    if let Some(volume) = &part.volume {
        // A row at a step also ends the step before.
        let steps = steps.filter(|&t| part.exists(t) || part.exists(t.saturating_sub(1)));
        steps.for_each(|t| step_rows(scene, &Flyby { me, part, volume }, t, &labels, rows));
    } else if !me.robot.shaped && part.is_plain() {
        steps.for_each(|t| step_rows(scene, &passage, t, &labels, rows));
    } else {
        let near = body::near_steps(scene, steps, |t, end| {
            part.exists(t) && passage.rough_margin(t, end) <= labels.within
        });
        body::rows(
            scene,
            Solid::pieces(me),
            once(Solid::Obstacle(part)),
            &near,
            labels,
            rows,
        );
    }
}

pub(super) fn collision_rows(scene: Scene, lookout: Lookout, rows: &mut Rows) {
    let me = scene.me.robot;
    let unit_with = |other: &Robot| match scene.problem.by_shape(me, other) {
        true => (me.girth + other.girth).max(1e-3),
        false => (me.radius + other.radius).max(1e-3),
    };
    let near = |other: usize| {
        let View {
            robot, footprint, ..
        } = scene.robots[other];
        (other != me.index).then(|| (footprint, unit_with(robot)))
    };
    let widest = (me.radius + scene.problem.largest_radius).max(1e-3);
    let everyone = (scene.census, scene.robots.len());
    for (partner, steps) in scene.me.footprint.meetings(everyone, widest, near).each() {
        let other = scene.robots[partner];
        let (by_shape, unit) = (
            scene.problem.by_shape(me, other.robot),
            unit_with(other.robot),
        );
        let encounter = Encounter::new(scene, other, lookout.keep_right);
        let subject = me.index.min(partner) * scene.robots.len() + me.index.max(partner);
        let labels = Labels {
            kind: Collision,
            subject,
            unit,
            partner: Some(partner),
            within: unit,
        };
        if by_shape {
            // Both robots must find the same rows, so both take the pair in the same order.
            let [first, second] = if me.index < partner {
                [scene.me, other]
            } else {
                [other, scene.me]
            };
            let near = body::near_steps(scene, steps, |t, end| {
                encounter.rough_margin(t, end) <= unit
            });
            body::rows(
                scene,
                Solid::pieces(first),
                Solid::pieces(second),
                &near,
                labels,
                rows,
            );
        } else {
            steps.for_each(|t| step_rows(scene, &encounter, t, &labels, rows));
        }
    }
}

fn largest(steps: RangeInclusive<usize>, value: impl Fn(usize) -> f64) -> f64 {
    steps.map(value).fold(0.0, f64::max)
}

/// How one hazard's rows are named and scaled.
#[derive(Clone, Copy)]
pub(super) struct Labels {
    kind: ConstraintKind,
    subject: usize,
    pub unit: f64,
    pub partner: Option<usize>,
    /// Rows with more room than this are left out.
    pub within: f64,
}

impl Labels {
    /// `pieces` are those of the two bodies, by index.
    #[inline(always)]
    pub fn key(&self, pieces: [usize; 2], t: usize, side: usize) -> Key {
        let subject = (self.subject * BODY_PIECES + pieces[0]) * BODY_PIECES + pieces[1];
        Key::new(self.kind, subject, t, side)
    }
}

/// Appends a row for step `t`, and one for the segment after it where the step's ends are not its
/// closest points. Each takes off the widest tube of the steps that its plane may have to cover.
#[inline(always)]
fn step_rows(
    Scene { problem, me, .. }: Scene,
    hazard: &impl Avoided,
    t: usize,
    labels: &Labels,
    rows: &mut Rows,
) {
    let swept = usize::from(problem.between_steps);
    let (before, after) = (t.saturating_sub(swept), (t + swept).min(problem.steps));
    let radius = hazard
        .tube_radius(before)
        .max(hazard.tube_radius(t))
        .max(hazard.tube_radius(after));
    if hazard.is_beyond(t, after, radius + hazard.rough_sag(t) + labels.within) {
        return;
    }
    let mut add = |side: usize, plane: Plane, covered: RangeInclusive<usize>| {
        let gap = plane.gap
            - largest(*covered.start()..=t, |t| {
                hazard.sway(t) + hazard.sag(t, plane.normal)
            });
        let margin = match gap - largest(covered.clone(), |t| hazard.rough_reach(t, plane.normal)) {
            far if far > labels.within => return,
            ample if ample > 0.1 * labels.unit => ample,
            _ => gap - largest(covered, |t| hazard.reach(t, plane.normal)),
        };
        let components = me.components(&hazard.slopes(plane.normal));
        for (step, share) in [(t, 1.0 - plane.share), (t + 1, plane.share)] {
            if share > 0.0 {
                rows.stage_entries(step * me.path.width, &components, share, 0.0);
            }
        }
        rows.close(
            labels.key([0, 0], t, side),
            margin,
            labels.unit,
            labels.partner,
        );
        if plane.share > 0.0 && plane.share < 1.0 {
            let rounding = (hazard.corner_radius() + gap - margin).max(0.5 * labels.unit);
            twist(
                (me, hazard),
                Passing {
                    t,
                    plane,
                    travel: hazard.travel(t),
                    radius: rounding,
                },
                rows,
            );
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

/// A segment as it goes round a corner.
struct Passing {
    t: usize,
    plane: Plane,
    travel: [f64; 3],
    radius: f64,
}

/// A segment that turns by φ, while its closest point slides along it by s, loses
/// r (φ + s / r)² / 2 − s² / 2r of its distance r from a corner. The first term is the twist.
/// In full it would be a safe bound, but would also resist a straight path's change of timing.
fn twist((me, hazard): (View, &impl Hazard), passing: Passing, rows: &mut Rows) {
    let Passing {
        t,
        plane,
        travel,
        radius: r,
    } = passing;
    let Some(along) = direction(travel) else {
        return;
    };
    let turning = r.sqrt() / length(travel).max(0.05 * r);
    for (step, share, sign) in [(t, 1.0 - plane.share, -1.0), (t + 1, plane.share, 1.0)] {
        let slopes = shifted(
            along.map(|a| tuning::TWIST_SLIDING * a * share / r.sqrt()),
            sign * turning,
            plane.normal,
        );
        rows.stage_entries(
            step * me.path.width,
            &me.components(&hazard.slopes(slopes)),
            1.0,
            0.0,
        );
    }
    rows.close_twist();
}
