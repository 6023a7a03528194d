//! The leader within a cone about the follower's heading, in the ground plane.
//!
//! A half-plane that turns with the heading has the normal n cos δ + n′ sin δ after a heading error
//! δ, with n′ to the left of n. Dividing by cos δ, the leader at offset p is inside it when
//! nᵀp + tan δ · n′ᵀp ≥ 0: a linear part, and the remainder δ n′ᵀe + (tan δ − δ) n′ᵀp.

use std::f64::consts::{FRAC_PI_2, PI};

use super::{Exact, Margins, Scene, Supports, View};
use crate::Mode;
use crate::dynamics::wrap_angle;
use crate::geometry::{bearing, bearing_vector, difference, dot, length};
use crate::plan::ConstraintKind::Sight;
use crate::tube::UNBOUNDED;

/// Heading errors beyond this, near the tangent's pole, are not bounded.
const WIDEST_HEADING_ERROR: f64 = 1.4;

pub(crate) struct Cone<'a, S> {
    pub subject: usize,
    pub follower: View<'a, S>,
    pub leader: View<'a, S>,
    /// The follower's state that is its heading.
    heading: usize,
    half_angle: f64,
    certified: bool,
}

/// One half-plane at one step.
pub(crate) struct Side {
    pub normal: [f64; 2],
    /// The slopes by the follower's stage; by the leader's position they are the normal.
    pub slopes: [(usize, f64); 3],
    pub margin: f64,
}

pub(crate) fn cones<S: Supports>(scene: Scene<'_, S>) -> impl Iterator<Item = Cone<'_, S>> {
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

impl<S: Supports> Cone<'_, S> {
    pub fn offset(&self, t: usize) -> [f64; 2] {
        difference(self.leader.ground(t), self.follower.ground(t))
    }

    fn heading_error(&self, t: usize) -> f64 {
        self.follower.tube.bounds.stage(t)[self.heading]
    }

    /// A narrow cone is the overlap of two half-planes. A wide one is a union of half-planes, of
    /// which the one that best faces the leader is enough. Margins above `ample` may be mere lower
    /// bounds.
    pub fn sides(&self, t: usize, ample: f64) -> impl Iterator<Item = Side> {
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

pub(super) fn prove(scene: Scene<Exact>, margins: &mut Margins) {
    for cone in cones(scene).filter(|cone| {
        scene
            .problem
            .answers_for(scene.me.robot.index, cone.follower.robot.index)
    }) {
        let mut recorder = margins.open(Sight, cone.subject);
        for t in 0..=scene.problem.steps {
            let turns = 1.0 + cone.follower.path.stage(t)[cone.heading].abs();
            let size = 1.0 + length(scene.me.place(t)) + turns * length(cone.offset(t));
            for side in cone.sides(t, recorder.ample(t)) {
                let bounded = cone.heading_error(t) <= WIDEST_HEADING_ERROR;
                recorder.record(t, if bounded { side.margin } else { -UNBOUNDED }, size);
            }
        }
    }
}
