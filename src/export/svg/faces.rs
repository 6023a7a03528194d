//! The surface of a solid, for drawing.

use std::f64::consts::{PI, TAU};

use crate::geometry::{Point, bearing_vector, convex, polyhedron, shifted};
use crate::scenario::Obstacle;

const CIRCLE_CORNERS: u32 = 24;

pub(super) fn ring(centre: Point, radius: f64) -> Vec<Point> {
    let angles = (0..CIRCLE_CORNERS).map(|k| TAU * f64::from(k) / f64::from(CIRCLE_CORNERS));
    angles
        .map(|angle| shifted(centre, radius, bearing_vector(angle)))
        .collect()
}

impl Obstacle {
    /// Flat faces that show it at rest, each counter-clockwise as seen from outside. Those of a round
    /// shape lie just inside it, and a pillar has none.
    pub fn faces(&self) -> Vec<Vec<[f64; 3]>> {
        let ((corners, radius), [bottom, top]) = (self.outline(), self.heights());
        let level = |outline: &[Point], z: f64| -> Vec<_> {
            outline.iter().map(|&[x, y]| [x, y, z]).collect()
        };
        let levels = match self {
            _ if top.is_infinite() => return Vec::new(),
            Self::Hull { points, .. } => {
                return polyhedron::faces(points)
                    .iter()
                    .map(|it| it.corners.to_vec())
                    .collect();
            }
            Self::Sphere { center, .. } => {
                let bands = CIRCLE_CORNERS / 2;
                let parallels =
                    (0..=bands).map(|k| libm::sincos(PI * f64::from(k) / f64::from(bands)));
                parallels
                    .map(|(sin, cos)| {
                        level(&ring(corners[0], radius * sin), center[2] - radius * cos)
                    })
                    .collect()
            }
            _ => {
                let mut outline = if let [centre] = corners[..] {
                    ring(centre, radius)
                } else {
                    corners
                };
                if convex::edges(&outline)
                    .map(|[a, b]| convex::turn(outline[0], a, b))
                    .sum::<f64>()
                    < 0.0
                {
                    outline.reverse();
                }
                vec![level(&outline, bottom), level(&outline, top)]
            }
        };
        let sides = levels.windows(2).flat_map(|pair| {
            let count = pair[0].len();
            (0..count).map(move |k| {
                vec![
                    pair[0][k],
                    pair[0][(k + 1) % count],
                    pair[1][(k + 1) % count],
                    pair[1][k],
                ]
            })
        });
        let mut faces: Vec<_> = sides.collect();
        if let [bottom, top] = &levels[..] {
            faces.extend([bottom.iter().rev().copied().collect(), top.clone()]);
        }
        faces
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{cross, dot};

    #[test]
    fn the_faces_of_each_shape_enclose_its_volume() {
        let corner = [
            [0.0, 0.0],
            [0.0, 2.0],
            [1.0, 2.0],
            [1.0, 1.0],
            [2.0, 1.0],
            [2.0, 0.0],
        ];
        let wedge = [[1, 1, 1], [4, 1, 1], [1, 3, 1], [1, 1, 2]].map(|it| it.map(f64::from));
        for (obstacle, volume) in [
            (Obstacle::polygon(corner).with_z([1.0, 3.0]), 6.0),
            (Obstacle::circle([3.0, 1.0], 1.0).with_z([-1.0, 1.0]), TAU),
            (Obstacle::sphere([1.0, 2.0, 3.0], 1.0), 4.0 * PI / 3.0),
            (Obstacle::hull(wedge), 1.0),
            (Obstacle::circle([0.0; 2], 1.0), 0.0),
        ] {
            let cone = |face: &Vec<[f64; 3]>| {
                face.windows(2)
                    .map(|it| dot(face[0], cross(it[0], it[1])) / 6.0)
                    .sum::<f64>()
            };
            let found: f64 = obstacle.faces().iter().map(cone).sum();
            assert!(
                (found - volume).abs() <= 0.03 * volume,
                "{found} for {volume}"
            );
        }
    }
}
