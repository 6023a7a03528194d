//! Places to end in that are larger than a point.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Obstacle;

/// A part of the floor, written as obstacles that stand still.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Region {
    /// A circle or polygon.
    One(Obstacle),
    /// Any of these will do.
    Any(Vec<Obstacle>),
}

impl Region {
    /// Its circles and polygons.
    pub fn shapes(&self) -> &[Obstacle] {
        match self {
            Self::One(shape) => std::slice::from_ref(shape),
            Self::Any(shapes) => shapes,
        }
    }
}

/// A region for another point of the body than the robot's position.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct BodyGoal {
    /// Metres ahead and to the left of the position.
    pub point: [f64; 2],
    /// Where that point ends, under any noise.
    pub region: Region,
}

impl super::Agent {
    /// The region that it must end in, and the point of its body that must.
    pub(crate) fn final_region(&self) -> Option<(&Region, [f64; 2])> {
        let of_body = self.body_goal.as_ref().map(|it| (&it.region, it.point));
        of_body.or(self.goal_region.as_ref().map(|it| (it, [0.0; 2])))
    }

    /// Leaves out the constraints that a robot must travel to meet.
    pub(crate) fn waive_task(&mut self) {
        if self.has_open_goal() {
            self.goal = None;
        }
        (self.goal_tolerance, self.goal_region, self.body_goal) = (None, None, None);
        self.waypoints
            .iter_mut()
            .flatten()
            .for_each(|it| it.within = None);
    }

    /// Whether a region or laps say where it ends, so that all that its `goal` leaves out is free.
    pub(crate) fn has_open_goal(&self) -> bool {
        self.final_region().is_some() || self.lane.as_ref().is_some_and(|it| it.laps.is_some())
    }
}
