//! A scan in its place on the floor.

use std::f64::consts::SQRT_2;
use std::sync::Arc;

use crate::lab::geometry::{apart, off_segment};
use crate::lab::kinematics::Pose;
use crate::lab::orders::Point;
use crate::lab::scan::Scan;

/// The metres that a stop may reach towards a side on which the lidar is blind, as feedback does at a standstill.
const BLIND_REACH: f64 = 0.03;
/// What is within so many metres of the body may be touching it, and may be a person. A stop may then reach only so far.
const TOUCH: f64 = 0.03;
const TOUCHED_REACH: f64 = 0.01;
/// The metres between the places of a stop that are checked.
const SPACING: f64 = 0.03;

pub(super) struct View {
    pub time: f64,
    /// The lidar's.
    pub pose: Pose,
    pub scan: Arc<Scan>,
    /// The most that a range is off.
    pub range_error: f64,
    /// The same for the lidar's position along an axis, and for its heading.
    pub pose_errors: [f64; 2],
}

impl View {
    fn point(&self, (bearing, range): (f64, f64)) -> Point {
        let (sin, cos) = (self.pose.heading + bearing).sin_cos();
        [self.pose.x + range * cos, self.pose.y + range * sin]
    }

    /// How far off the place of something at this range may be.
    fn doubt(&self, range: f64) -> f64 {
        self.range_error + SQRT_2 * self.pose_errors[0] + range * self.pose_errors[1]
    }

    /// Each echo within a `range`, with its doubt.
    pub fn echoes(&self, range: f64) -> impl Iterator<Item = (Point, f64)> {
        self.scan
            .echoes()
            .filter(move |it| it.1 <= range)
            .map(|ray| (self.point(ray), self.doubt(ray.1)))
    }

    /// Whether there was surely nothing within `radius` of a place.
    pub fn sees_free(&self, [x, y]: Point, radius: f64) -> bool {
        let [east, north] = [x - self.pose.x, y - self.pose.y];
        let range = east.hypot(north);
        self.scan.sees_through(
            north.atan2(east) - self.pose.heading,
            range,
            radius + self.doubt(range),
        )
    }

    /// Whether a body of this `radius` keeps within what was seen to be free, on a `stop` that begins at `from`.
    /// Only the stop's shape counts, so an error of localisation does not. Where the body is too near already, it may come no nearer.
    pub fn holds(&self, from: Point, radius: f64, stop: &[[f64; 3]]) -> bool {
        let Some(&[x, y, _]) = stop.first() else {
            return true;
        };
        let mut discs = Vec::new();
        for pair in stop.windows(2) {
            let [a, b] = [0, 1].map(|k| [from[0] + pair[k][0] - x, from[1] + pair[k][1] - y]);
            let (count, room) = (
                (apart(a, b) / SPACING).ceil().clamp(1.0, 1e3),
                radius + self.range_error + pair[0][2].max(pair[1][2]),
            );
            discs.extend((1..=count as u32).map(|k| {
                (
                    [0, 1].map(|axis| a[axis] + (b[axis] - a[axis]) * f64::from(k) / count),
                    room,
                )
            }));
        }
        let lidar = self.pose.point();
        let reach = radius + self.range_error + TOUCH;
        if self
            .echoes(reach + apart(from, lidar))
            .any(|it| apart(it.0, from) < reach)
            && discs.iter().any(|it| apart(it.0, from) > TOUCHED_REACH)
        {
            return false;
        }
        let farthest = discs
            .iter()
            .map(|&(at, room)| apart(at, lidar) + room)
            .fold(0.0, f64::max);
        let rays: Vec<_> = self.scan.rays().collect();
        rays.iter()
            .zip(rays.iter().cycle().skip(1))
            .all(|(&ray, &next)| match ray.1 {
                0.0 => {
                    let (sin, cos) = (self.pose.heading + ray.0).sin_cos();
                    discs.iter().all(|(at, _)| {
                        (at[0] - from[0]) * cos + (at[1] - from[1]) * sin <= BLIND_REACH
                    })
                }
                range if next.1 > farthest && range > farthest => true,
                _ => {
                    let gap = |at| {
                        off_segment(
                            at,
                            self.point(ray),
                            self.point(if next.1 > 0.0 { next } else { ray }),
                        )
                    };
                    let now = gap(from);
                    discs
                        .iter()
                        .all(|&(at, room)| gap(at) >= room.min(now - 1e-9))
                }
            })
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::lab::scan::Sweep;

    /// At the origin, facing east, with a wall across x = `wall`, and blind in the quarter behind.
    fn facing(wall: f64) -> View {
        let (angle_min, angle_increment) = (-0.75 * PI, PI / 180.0);
        let range = |ray: u32| {
            Some(wall / (angle_min + angle_increment * f64::from(ray)).cos()).filter(|it| *it > 0.0)
        };
        let sweep = Sweep {
            angle_min,
            angle_increment,
            range_min: 0.01,
            range_max: 3.0,
            ranges: (0..=270).map(range).collect(),
        };
        View {
            time: 0.0,
            pose: Pose::default(),
            scan: sweep.checked(false).unwrap().into(),
            range_error: 0.02,
            pose_errors: [0.0; 2],
        }
    }

    #[test]
    fn a_stop_may_not_reach_a_wall_the_end_of_the_rays_or_the_blind_side() {
        // Its own frame has another origin.
        let holds = |wall, [x, y]: Point| {
            facing(wall).holds([0.0; 2], 0.2, &[[7.0, 7.0, 0.01], [7.0 + x, 7.0 + y, 0.03]])
        };
        assert!(holds(1.0, [0.74, 0.0]) && !holds(1.0, [0.76, 0.0]));
        assert!(holds(9.0, [2.7, 0.0]) && !holds(9.0, [2.8, 0.0]));
        assert!(holds(1.0, [-0.02, 0.0]) && !holds(1.0, [-0.1, 0.0]));
        assert!(
            holds(0.21, [-0.005, 0.0]) && !holds(0.21, [0.005, 0.0]) && !holds(0.21, [-0.02, 0.0])
        );
    }
}
