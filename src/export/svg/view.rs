//! From where a figure sees the scene.

use std::str::FromStr;

use super::frame::Frame;
use crate::Error;
use crate::geometry::{Place, Point, convex, dot};
use crate::input::unknown_name;

/// From where a figure sees the scene. Each is a parallel projection.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum View {
    /// From above, with x and y.
    #[default]
    Top,
    /// From the south, with x and z.
    Side,
    /// From the east, with y and z.
    Front,
    /// From the south-east and above.
    Oblique,
}

const NAMES: [(&str, View); 4] = [
    ("top", View::Top),
    ("side", View::Side),
    ("front", View::Front),
    ("3d", View::Oblique),
];

impl FromStr for View {
    type Err = Error;

    /// `top`, `side`, `front` or `3d`.
    fn from_str(name: &str) -> Result<Self, Error> {
        let found = NAMES.iter().find(|it| it.0.eq_ignore_ascii_case(name));
        found
            .map(|it| it.1)
            .ok_or_else(|| unknown_name("view", "view", name, NAMES.map(|it| it.0)))
    }
}

/// Unit vectors in the world.
#[derive(Clone, Copy)]
pub(super) struct Camera {
    right: Place,
    pub up: Place,
    /// Towards the viewer.
    pub out: Place,
}

impl Camera {
    pub fn new(view: View) -> Self {
        // Degrees from the south towards the east, and above the horizon.
        let (round, above): (f64, f64) = match view {
            View::Top => (0.0, 90.0),
            View::Side => (0.0, 0.0),
            View::Front => (90.0, 0.0),
            View::Oblique => (52.0, 24.0),
        };
        let ((east, south), (high, level)) = (
            libm::sincos(round.to_radians()),
            libm::sincos(above.to_radians()),
        );
        Self {
            right: [south, east, 0.0],
            up: [-east * high, south * high, level],
            out: [east * level, -south * level, high],
        }
    }

    pub fn see(&self, place: Place) -> Point {
        [dot(place, self.right), dot(place, self.up)]
    }
}

/// From the world to the figure.
pub(super) struct Projection {
    pub camera: Camera,
    pub frame: Frame,
}

impl Projection {
    pub fn place(&self, place: Place) -> Point {
        self.frame.place(self.camera.see(place))
    }

    pub fn place_all(&self, places: &[Place]) -> Vec<Point> {
        places.iter().map(|&it| self.place(it)).collect()
    }

    /// The outline of some points.
    pub fn silhouette(&self, places: impl Iterator<Item = Place>) -> Vec<Point> {
        convex::hull(places.map(|it| self.place(it)).collect())
    }

    /// It grows towards the viewer.
    pub fn nearness(&self, place: Place) -> f64 {
        dot(place, self.camera.out)
    }
}
