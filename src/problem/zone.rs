//! Where a robot must be at one step under any noise: within reach of a waypoint, or in a region.

use crate::dynamics::System;
use crate::geometry::{
    Point, bearing_vector, between, convex, difference, direction, distance, dot, length,
    nearest_share, rightward, shifted, turned,
};
use crate::scenario::{Obstacle, Region, signed_distance};

#[derive(Debug, Clone)]
pub(crate) enum Zone {
    /// Round these values of components of the position.
    Ball {
        centre: Vec<(usize, f64)>,
        radius: f64,
    },
    Area(Area),
}

/// A region, for one point of a body.
#[derive(Debug, Clone)]
pub(crate) struct Area {
    /// Outlines and the radius round each; a circle has one corner.
    pub shapes: Vec<(Vec<Point>, f64)>,
    /// In the robot's frame.
    pub point: Point,
    axes: [usize; 2],
    heading: Option<usize>,
}

/// A part of a zone's edge: the room to it, negative outside, and the slopes of that by the state.
pub(crate) struct Side {
    pub room: f64,
    pub slopes: Vec<(usize, f64)>,
}

impl Area {
    pub(super) fn new((region, point): (&Region, Point), system: &System) -> Self {
        Self {
            shapes: region.shapes().iter().map(Obstacle::outline).collect(),
            point,
            axes: [system.position[0], system.position[1]],
            heading: system.heading.filter(|_| point != [0.0; 2]),
        }
    }

    /// The shape that a place is deepest in, and how deep; negative outside.
    fn deepest(&self, at: Point) -> (usize, f64) {
        let depth = |(corners, radius): &(Vec<Point>, f64)| match corners[..] {
            [centre] => radius - distance(at, centre),
            _ => -signed_distance(corners, at),
        };
        let depths = self.shapes.iter().map(depth).enumerate();
        depths
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .unwrap_or((0, f64::MIN))
    }

    pub fn depth_at(&self, at: Point) -> f64 {
        self.deepest(at).1
    }

    /// The room from a place to each edge of its shape, and the way inward. From outside, only to the nearest.
    fn sides_at(&self, at: Point) -> Vec<(f64, Point)> {
        let (index, depth) = self.deepest(at);
        let corners = &self.shapes[index].0;
        if let [centre] = corners[..] {
            return vec![(
                depth,
                direction(difference(centre, at)).unwrap_or([1.0, 0.0]),
            )];
        }
        let winding: f64 = convex::edges(corners)
            .map(|[a, b]| convex::turn(corners[0], a, b))
            .sum();
        let side = |[a, b]: [Point; 2]| {
            let away = difference(at, between(a, b, nearest_share(a, b, at)))
                .map(|it| it * depth.signum());
            let normal = rightward(difference(b, a)).map(|it| -winding.signum() * it);
            (
                length(away).copysign(depth),
                direction(away).or(direction(normal)).unwrap_or([1.0, 0.0]),
            )
        };
        let mut sides: Vec<_> = convex::edges(corners).map(side).collect();
        if depth < 0.0 {
            sides
                .iter_mut()
                .filter(|it| it.0 < depth - 1e-9)
                .for_each(|it| it.0 = f64::INFINITY);
        }
        sides
    }

    /// A place itself if that is inside, or else the nearest that is.
    pub fn nearest(&self, at: Point) -> Point {
        let nearest = self.sides_at(at).into_iter().find(|side| side.0 < 0.0);
        nearest.map_or(at, |(room, inward)| shifted(at, -room, inward))
    }

    /// From the position to the point.
    fn arm(&self, state: &[f64]) -> Point {
        self.heading
            .map_or([0.0; 2], |k| turned(self.point, bearing_vector(state[k])))
    }

    fn place(&self, state: &[f64]) -> Point {
        shifted(self.axes.map(|k| state[k]), 1.0, self.arm(state))
    }
}

fn norm(values: impl Iterator<Item = f64>) -> f64 {
    values.map(|it| it * it).sum::<f64>().sqrt()
}

impl Zone {
    pub fn area(&self) -> Option<&Area> {
        match self {
            Self::Area(area) => Some(area),
            Self::Ball { .. } => None,
        }
    }

    /// How far a state is inside; negative outside.
    pub fn depth(&self, state: &[f64]) -> f64 {
        match self {
            Self::Ball { centre, radius } => {
                radius - norm(centre.iter().map(|&(k, value)| state[k] - value))
            }
            Self::Area(area) => area.depth_at(area.place(state)),
        }
    }

    /// The most that errors within these `bounds` take off that. A chord is shorter than its arc.
    pub fn reach(&self, bounds: &[f64]) -> f64 {
        match self {
            Self::Ball { centre, .. } => norm(centre.iter().map(|&(k, _)| bounds[k])),
            Self::Area(area) => {
                norm(area.axes.iter().map(|&k| bounds[k]))
                    + area.heading.map_or(0.0, |k| length(area.point) * bounds[k])
            }
        }
    }

    /// The size of the numbers that a depth is worked out from.
    pub fn magnitude(&self, state: &[f64]) -> f64 {
        match self {
            Self::Ball { centre, radius } => {
                radius
                    + centre
                        .iter()
                        .map(|&(k, value)| state[k].abs() + value.abs())
                        .sum::<f64>()
            }
            Self::Area(area) => {
                let sizes = area.shapes.iter().flat_map(|(corners, radius)| {
                    corners.iter().map(move |&it| length(it) + radius)
                });
                let turns = area.heading.map_or(0.0, |k| state[k].abs());
                sizes.fold(0.0, f64::max)
                    + length(area.place(state))
                    + length(area.point) * (1.0 + turns)
            }
        }
    }

    /// Always in the same order. One that does not bind has infinite room.
    pub fn sides(&self, state: &[f64]) -> Vec<Side> {
        match self {
            Self::Ball { centre, radius } => {
                let room = self.depth(state);
                let inward = |&(k, value): &(usize, f64)| {
                    (k, (value - state[k]) / (radius - room).max(1e-12))
                };
                vec![Side {
                    room,
                    slopes: centre.iter().map(inward).collect(),
                }]
            }
            Self::Area(area) => {
                let side = |(room, inward): (f64, Point)| {
                    let turning = area
                        .heading
                        .map(|k| (k, dot(area.arm(state), rightward(inward))));
                    Side {
                        room,
                        slopes: area.axes.into_iter().zip(inward).chain(turning).collect(),
                    }
                };
                area.sides_at(area.place(state))
                    .into_iter()
                    .map(side)
                    .collect()
            }
        }
    }
}
