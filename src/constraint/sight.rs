//! The leader within a cone about the follower's heading, in the ground plane.
//!
//! A half-plane that turns with the heading has the normal n cos δ + n′ sin δ after a heading error
//! δ, with n′ to the left of n. Dividing by cos δ, the leader at offset p is inside it when
//! nᵀp + tan δ · n′ᵀp ≥ 0: a linear part, and the remainder δ n′ᵀe + (tan δ − δ) n′ᵀp.

use std::f64::consts::{FRAC_PI_2, PI};

use super::{Key, Ledger, Rows, Scene, View};
use crate::Mode;
use crate::certificate::UNBOUNDED;
use crate::dynamics::wrap_angle;
use crate::geometry::{bearing, bearing_vector, difference, dot, length};
use crate::plan::ConstraintKind::Sight;

/// Heading errors beyond this, near the tangent's pole, are not bounded.
const WIDEST_HEADING_ERROR: f64 = 1.4;

struct Cone<'a> {
    subject: usize,
    follower: View<'a>,
    leader: View<'a>,
    /// The follower's state that is its heading.
    heading: usize,
    half_angle: f64,
    certified: bool,
}

/// One half-plane at one step.
struct Side {
    normal: [f64; 2],
    /// The slopes by the follower's stage; by the leader's position they are the normal.
    slopes: [(usize, f64); 3],
    margin: f64,
}

fn cones(scene: Scene<'_>) -> impl Iterator<Item = Cone<'_>> {
    scene
        .problem
        .links
        .iter()
        .enumerate()
        .filter_map(move |(subject, link)| {
            let [follower, leader] = scene.pair([link.follower, link.leader])?;
            Some(Cone {
                subject,
                follower,
                leader,
                heading: follower.robot.system.heading?,
                half_angle: link.half_angle.filter(|&angle| angle < PI)?,
                certified: scene.problem.mode == Mode::Certified,
            })
        })
}

impl Cone<'_> {
    fn offset(&self, t: usize) -> [f64; 2] {
        difference(self.leader.ground(t), self.follower.ground(t))
    }

    fn heading_error(&self, t: usize) -> f64 {
        self.follower.tube.bounds.stage(t)[self.heading]
    }

    /// A narrow cone is the overlap of two half-planes. A wide one is a union of half-planes, of
    /// which the one that best faces the leader is enough. Margins above `ample` may be mere lower
    /// bounds.
    fn sides(&self, t: usize, ample: f64) -> impl Iterator<Item = Side> {
        let (heading, slack) = (
            self.follower.path.stage(t)[self.heading],
            self.half_angle - FRAC_PI_2,
        );
        let turns = match slack >= 0.0 {
            true => [
                Some(wrap_angle(bearing(self.offset(t)) - heading).clamp(-slack, slack)),
                None,
            ],
            false => [Some(slack), Some(-slack)],
        };
        turns
            .into_iter()
            .flatten()
            .map(move |turn| self.side(t, heading + turn, ample))
    }

    fn side(&self, t: usize, angle: f64, ample: f64) -> Side {
        let (offset, normal) = (self.offset(t), bearing_vector(angle));
        let left = [-normal[1], normal[0]];
        let position = &self.follower.robot.system.position;
        let lever = dot(left, offset);
        let slopes = [
            (position[0], -normal[0]),
            (position[1], -normal[1]),
            (self.heading, lever),
        ];
        let mut room = dot(normal, offset);
        if self.certified {
            let turn = self.heading_error(t).min(WIDEST_HEADING_ERROR);
            let across = self.follower.rough_reach(t, &left) + self.leader.rough_reach(t, &left);
            room -= turn * across + (libm::tan(turn) - turn) * (lever.abs() + across);
        }
        let (follower, leader) = (self.follower.tube, self.leader);
        let margin =
            match room - follower.rough_support(t, &slopes) - leader.rough_reach(t, &normal) {
                rough if rough > ample => rough,
                _ => room - follower.support(t, &slopes) - leader.reach(t, &normal),
            };
        Side {
            normal,
            slopes,
            margin,
        }
    }
}

pub(super) fn rows(scene: Scene, rows: &mut Rows) {
    let me = scene.me;
    for cone in cones(scene) {
        let follows = cone.follower.robot.index == me.robot.index;
        let partner = if follows { cone.leader } else { cone.follower }
            .robot
            .index;
        let unit = (cone.follower.robot.radius + cone.leader.robot.radius).max(1e-3);
        for t in 1..=scene.problem.steps {
            let (first, distance) = (t * me.path.width, length(cone.offset(t)).max(unit));
            for (index, side) in cone.sides(t, 0.1 * unit).enumerate() {
                if follows {
                    // Heading and position curve the margin only together.
                    rows.stage_entries(first, &side.slopes[..2], 1.0, 1.0 / distance);
                    rows.stage_entries(first, &side.slopes[2..], 1.0, distance);
                } else {
                    rows.stage_entries(first, &me.components(&side.normal), 1.0, 0.0);
                }
                let key = Key::new(Sight, cone.subject, t, index);
                rows.close(key, side.margin, unit, Some(partner));
            }
        }
    }
}

pub(super) fn prove(scene: Scene, ledger: &mut Ledger) {
    for cone in cones(scene).filter(|cone| cone.follower.robot.index == scene.me.robot.index) {
        let mut account = ledger.open(Sight, cone.subject);
        for t in 0..=scene.problem.steps {
            let turns = 1.0 + cone.follower.path.stage(t)[cone.heading].abs();
            let size = 1.0 + length(scene.me.place(t)) + turns * length(cone.offset(t));
            for side in cone.sides(t, account.bar(t)) {
                let bounded = cone.heading_error(t) <= WIDEST_HEADING_ERROR;
                account.record(t, if bounded { side.margin } else { -UNBOUNDED }, size);
            }
        }
    }
}
