//! Reachable sets in the ground plane, for drawing.

use std::array;
use std::f64::consts::TAU;

use crate::dynamics::Path;
use crate::geometry::{bearing_vector, ground, shifted};
use crate::problem::Robot;
use crate::tube::Tube;

/// Sides of an outline. The sets are symmetric, so half as many supports are needed.
const SIDES: usize = 16;

/// For each step, the polygon that the tube's supporting lines enclose.
pub(crate) fn outlines(robot: &Robot, path: &Path, tube: &Tube) -> Vec<Vec<[f64; 2]>> {
    let normals: [_; SIDES] = array::from_fn(|k| bearing_vector(TAU * k as f64 / SIDES as f64));
    let outline = |t: usize| {
        let support = |k: usize| match *robot.system.ground_axes() {
            // Along an axis, it is known.
            [east, _] if k == 0 => tube.bounds.stage(t)[east],
            [_, north] if k == SIDES / 4 => tube.bounds.stage(t)[north],
            [east, north] => tube.support(t, &[(east, normals[k][0]), (north, normals[k][1])]),
            _ => 0.0,
        };
        let supports: [f64; SIDES / 2] = array::from_fn(support);
        let centre = ground(robot.system.place(path.stage(t)));
        let corner = |k: usize| {
            let (a, b) = (normals[k], normals[(k + 1) % SIDES]);
            let (p, q) = (supports[k % (SIDES / 2)], supports[(k + 1) % (SIDES / 2)]);
            let crossing = [p * b[1] - q * a[1], q * a[0] - p * b[0]];
            shifted(centre, 1.0 / (a[0] * b[1] - a[1] * b[0]), crossing)
        };
        (0..SIDES).map(corner).collect()
    };
    (0..=path.steps()).map(outline).collect()
}
