//! Bodies that are not discs.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::convex_parts;
use crate::geometry::{DISTANCE_ROUNDING, length};

/// One part of a robot's body, in the robot's frame: x is ahead, and y to the left.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "shape", rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum BodyPart {
    /// A disc.
    #[non_exhaustive]
    Circle {
        /// Its centre.
        center: [f64; 2],
        /// Its radius in metres.
        radius: f64,
        /// A state that turns it further, about the robot's position.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        joint: Option<String>,
    },
    /// An outline that does not cross itself, convex or not.
    #[non_exhaustive]
    Polygon {
        /// Its corners, in either order.
        points: Vec<[f64; 2]>,
        /// A state that turns it further, about the robot's position.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        joint: Option<String>,
    },
}

impl BodyPart {
    /// A disc with no joint.
    pub fn circle(center: [f64; 2], radius: f64) -> Self {
        Self::Circle {
            center,
            radius,
            joint: None,
        }
    }

    /// An outline with no joint.
    pub fn polygon(points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Self::Polygon {
            points: points.into_iter().collect(),
            joint: None,
        }
    }

    /// Lets a state turn it further.
    #[must_use]
    pub fn with_joint(mut self, state: impl Into<String>) -> Self {
        *self.joint_mut() = Some(state.into());
        self
    }

    /// The state that turns it further, if any.
    pub fn joint(&self) -> Option<&str> {
        let (Self::Circle { joint, .. } | Self::Polygon { joint, .. }) = self;
        joint.as_deref()
    }

    pub(super) fn joint_mut(&mut self) -> &mut Option<String> {
        let (Self::Circle { joint, .. } | Self::Polygon { joint, .. }) = self;
        joint
    }

    /// Convex polygons, and the radius round each, that make it up. A circle has one corner.
    pub(crate) fn convex(&self) -> (Vec<Vec<[f64; 2]>>, f64) {
        match self {
            Self::Circle { center, radius, .. } => (vec![vec![*center]], *radius),
            Self::Polygon { points, .. } => (convex_parts(points), 0.0),
        }
    }

    /// The radius about the robot's position that holds it, however it is turned.
    pub(super) fn reach(&self) -> f64 {
        let reach = match self {
            Self::Circle { center, radius, .. } => length(*center) + radius,
            Self::Polygon { points, .. } => points.iter().copied().map(length).fold(0.0, f64::max),
        };
        reach * (1.0 + DISTANCE_ROUNDING)
    }
}
