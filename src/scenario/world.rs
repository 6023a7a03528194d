//! What surrounds the robots, and what ties them together.

use crate::geometry::{Point, bearing_vector, ground, shifted, turned};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A rectangle of floor, or a room.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Arena {
    /// West and east edge.
    pub x: [f64; 2],
    /// South and north edge.
    pub y: [f64; 2],
    /// Floor and ceiling, for the bodies of flyers; default none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub z: Option<[f64; 2]>,
}

impl Arena {
    /// Its low and high along each axis that it bounds.
    pub(crate) fn ranges(&self) -> impl Iterator<Item = [f64; 2]> {
        [self.x, self.y].into_iter().chain(self.z)
    }
}

/// Something solid. A circle or a polygon with no `z` is a pillar of any height.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "shape", rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Obstacle {
    /// A disc.
    #[non_exhaustive]
    Circle {
        /// Its centre.
        center: [f64; 2],
        /// Its radius in metres.
        radius: f64,
        /// Its bottom and top; default none.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        z: Option<[f64; 2]>,
        /// Its known motion.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        path: Vec<Keyframe>,
        /// The second at which it appears; default always there.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        from: Option<f64>,
        /// The second after which it is gone; default never.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        until: Option<f64>,
    },
    /// An outline that does not cross itself, convex or not.
    #[non_exhaustive]
    Polygon {
        /// Its corners, in either order.
        points: Vec<[f64; 2]>,
        /// Its bottom and top; default none.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        z: Option<[f64; 2]>,
        /// Its known motion.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        path: Vec<Keyframe>,
        /// The second at which it appears; default always there.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        from: Option<f64>,
        /// The second after which it is gone; default never.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        until: Option<f64>,
    },
    /// A ball.
    #[non_exhaustive]
    Sphere {
        /// Its centre.
        center: [f64; 3],
        /// Its radius in metres.
        radius: f64,
        /// Its known motion.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        path: Vec<Keyframe>,
        /// The second at which it appears; default always there.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        from: Option<f64>,
        /// The second after which it is gone; default never.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        until: Option<f64>,
    },
    /// The convex hull of points in space.
    #[non_exhaustive]
    Hull {
        /// At least four, in any order and not all in one plane.
        points: Vec<[f64; 3]>,
        /// Its known motion.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        path: Vec<Keyframe>,
        /// The second at which it appears; default always there.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        from: Option<f64>,
        /// The second after which it is gone; default never.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        until: Option<f64>,
    },
}

/// Matches an obstacle of any shape, by the fields that all have.
macro_rules! any_shape {
    ($($field:ident),*) => {
        Obstacle::Circle { $($field,)* .. }
            | Obstacle::Polygon { $($field,)* .. }
            | Obstacle::Sphere { $($field,)* .. }
            | Obstacle::Hull { $($field,)* .. }
    };
}
pub(super) use any_shape;

impl Obstacle {
    /// Its keyframes; none if it stands still.
    pub fn path(&self) -> &[Keyframe] {
        let (any_shape!(path)) = self;
        path
    }

    /// Convex polygons, and the radius round each, that make up its outline. A circle has one corner.
    pub(crate) fn convex(&self) -> (Vec<Vec<[f64; 2]>>, f64) {
        match self {
            Self::Polygon { points, .. } => (super::convex_parts(points), 0.0),
            _ => {
                let (corners, radius) = self.outline();
                (vec![corners], radius)
            }
        }
    }

    /// The first and the last second at which it exists; infinite where it has no such limit.
    pub fn span(&self) -> [f64; 2] {
        let (any_shape!(from, until)) = self;
        [
            from.unwrap_or(f64::NEG_INFINITY),
            until.unwrap_or(f64::INFINITY),
        ]
    }

    /// Its shift from where it is drawn, at a time in seconds.
    pub fn offset(&self, time: f64) -> [f64; 2] {
        [0, 1].map(|k| self.keyed(time, |key| key.offset[k]))
    }

    /// The radians by which it is turned about the origin at a time, before it is shifted.
    pub fn turn(&self, time: f64) -> f64 {
        self.keyed(time, |key| key.turn)
    }

    fn keyed(&self, time: f64, value: impl Fn(&Keyframe) -> f64) -> f64 {
        let path = self.path();
        let (past, coming) = path.split_at(path.partition_point(|key| key.time <= time));
        match (past.last(), coming.first()) {
            (Some(from), Some(to)) => {
                let share = (time - from.time) / (to.time - from.time);
                value(from) + share * (value(to) - value(from))
            }
            (Some(rest), None) | (None, Some(rest)) => value(rest),
            (None, None) => 0.0,
        }
    }

    /// Where one of its points, as drawn, is at a time.
    pub(crate) fn placed(&self, point: Point, time: f64) -> Point {
        shifted(
            turned(point, bearing_vector(self.turn(time))),
            1.0,
            self.offset(time),
        )
    }

    /// As seen from above at rest: its corners, and the radius round them. A circle or a ball has one.
    pub fn outline(&self) -> (Vec<[f64; 2]>, f64) {
        match self {
            Self::Circle { center, radius, .. } => (vec![*center], *radius),
            Self::Polygon { points, .. } => (points.clone(), 0.0),
            Self::Sphere { center, radius, .. } => (vec![ground(*center)], *radius),
            Self::Hull { points, .. } => (super::height::shadow(points, self.heights()), 0.0),
        }
    }

    /// A point as the obstacle at rest would see it at a time.
    pub(crate) fn seen(&self, point: Point, time: f64) -> Point {
        turned(
            shifted(point, -1.0, self.offset(time)),
            bearing_vector(-self.turn(time)),
        )
    }

    /// Whether it is always where it is drawn.
    pub(crate) fn is_fixed(&self) -> bool {
        self.path().is_empty() && self.span().iter().all(|end| end.is_infinite())
    }
}

/// Where a moving obstacle is at one time. Its offset and turn change steadily between keyframes, and
/// it rests before the first and after the last.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Keyframe {
    /// When, in seconds.
    pub time: f64,
    /// The shift from the place where the obstacle is drawn. Default none.
    #[serde(default)]
    pub offset: [f64; 2],
    /// Radians by which it is turned about the origin of its own points, before the shift. Default 0.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub turn: f64,
}

pub(super) fn is_zero(value: &f64) -> bool {
    *value == 0.0
}

/// A bell of extra noise, added to every diagonal entry of E.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct NoiseZone {
    /// Its centre.
    pub center: [f64; 2],
    /// Its standard deviation in metres.
    pub sigma: f64,
    /// The noise added at the centre, per step.
    pub peak: f64,
}

/// A link in the ground plane that binds both robots.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Follow {
    /// Name of the robot behind.
    pub follower: String,
    /// Name of the robot ahead.
    pub leader: String,
    /// The most distance between their centres, in metres.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_distance: Option<f64>,
    /// The leader stays within this angle of the follower's heading, either side.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub half_angle: Option<f64>,
}

/// An own inequality on two robots.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct PairConstraint {
    /// Name of the robot whose states and inputs are written `a.x`.
    pub a: String,
    /// Name of the robot whose states and inputs are written `b.x`.
    pub b: String,
    /// The inequality, such as `a.x - b.x <= 2`; it may use the time `t`.
    pub constraint: String,
}

/// What two robots pay for each other's states and inputs. The two need not pay alike.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Interaction {
    /// Name of the robot whose states and inputs are written `a.x`.
    pub a: String,
    /// Name of the robot whose states and inputs are written `b.x`.
    pub b: String,
    /// What the first pays.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub a_pays: Option<Payment>,
    /// What the second pays.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub b_pays: Option<Payment>,
}

/// Expressions over two robots, which may use the time `t`, and `a.lane_offset` and `a.lane_progress`
/// of a robot with a lane.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Payment {
    /// Paid at every step but the last.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub running: Option<String>,
    /// Paid at the last step, where there are no inputs.
    #[serde(rename = "final", skip_serializing_if = "Option::is_none")]
    pub last: Option<String>,
}

/// Costs on the ground-plane distance between two robots, summed over the steps.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PairCosts {
    /// Reward for distance from every other robot. Default 0.
    pub spread: f64,
    /// Price of distance between a leader and its follower. Default 0.
    pub cohesion: f64,
    /// The power of the distance: 1, or the default 2.
    pub power: u8,
}

impl Default for PairCosts {
    fn default() -> Self {
        Self {
            spread: 0.0,
            cohesion: 0.0,
            power: 2,
        }
    }
}
