//! A robot's body as convex pieces that turn with it.

use crate::dynamics::System;
use crate::geometry::{bearing_vector, length, turned};
use crate::scenario::{Agent, BodyPart};

/// The points within `radius` of a convex polygon in the robot's frame; a circle has one corner.
#[derive(Debug, Clone)]
pub(crate) struct Piece {
    pub corners: Vec<[f64; 2]>,
    pub radius: f64,
    /// The states whose sum turns it about the robot's position: the heading, and a joint.
    pub angles: Vec<usize>,
    /// The distance of its farthest corner from the robot's position.
    pub lever: f64,
}

impl Piece {
    /// A disc is one piece that does not turn.
    pub(super) fn all(agent: &Agent, system: &System) -> Vec<Self> {
        let Some(body) = &agent.body else {
            let radius = agent.radius.unwrap_or_default();
            return vec![Self {
                corners: vec![[0.0; 2]],
                radius,
                angles: Vec::new(),
                lever: 0.0,
            }];
        };
        let pieces = |part: &BodyPart| {
            let joint = system
                .names
                .iter()
                .position(|name| Some(&**name) == part.joint());
            let (outlines, radius) = part.convex();
            outlines.into_iter().map(move |corners| Self {
                radius,
                angles: system.heading.into_iter().chain(joint).collect(),
                lever: corners.iter().copied().map(length).fold(0.0, f64::max),
                corners,
            })
        };
        body.iter().flat_map(pieces).collect()
    }

    /// Low and high of its corners, along the two axes.
    pub fn extent(&self) -> [[f64; 2]; 2] {
        let span = |axis: usize| {
            self.corners
                .iter()
                .fold([f64::MAX, f64::MIN], |[low, high], at| {
                    [low.min(at[axis]), high.max(at[axis])]
                })
        };
        [span(0), span(1)]
    }

    pub fn half_width(&self) -> f64 {
        let [length, width] = self.extent().map(|[low, high]| high - low);
        0.5 * length.min(width) + self.radius
    }

    /// The sum of its angles in a state, or in the bounds on one.
    pub fn angle(&self, state: &[f64]) -> f64 {
        self.angles.iter().map(|&k| state[k]).sum()
    }

    /// Its corners as offsets from the robot's position, when it is turned by `angle`.
    pub fn arms(&self, angle: f64) -> impl Iterator<Item = [f64; 2]> {
        let facing = bearing_vector(angle);
        self.corners
            .iter()
            .map(move |&corner| turned(corner, facing))
    }
}
