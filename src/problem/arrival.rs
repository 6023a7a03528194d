//! Whether a path meets its robot's waypoints and goal.

use super::{Robot, Target};
use crate::dynamics::{Path, wrap_angle};
use crate::geometry::distance;

/// A place is met within the robot's radius, but with a tolerance in this range of metres.
const PLACE_TOLERANCE: [f64; 2] = [0.02, 0.15];
/// In radians.
const HEADING_TOLERANCE: f64 = 0.1;
/// Any other state is met within this much of its own unit, or this share of its target if more.
const STATE_TOLERANCE: f64 = 0.05;
const STATE_SHARE: f64 = 0.02;

/// One thing that a target asks for, and how far off the path is.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Offset {
    /// The index of the waypoint; `None` is the goal.
    pub waypoint: Option<usize>,
    /// The state; `None` is the place.
    pub state: Option<usize>,
    pub size: f64,
    pub tolerance: f64,
}

impl Robot {
    pub fn place_tolerance(&self) -> f64 {
        self.radius.clamp(PLACE_TOLERANCE[0], PLACE_TOLERANCE[1])
    }

    /// The waypoint of that index, or else the goal.
    pub fn target(&self, waypoint: Option<usize>) -> Option<&Target> {
        waypoint.map_or(self.goal.as_ref(), |index| self.waypoints.get(index))
    }

    /// What a path misses, in order of time.
    pub fn misses(&self, path: &Path) -> Vec<Offset> {
        let waypoints = (0..self.waypoints.len()).map(Some).chain([None]);
        let offsets = waypoints.flat_map(|waypoint| self.offsets(waypoint, path));
        let missed = |offset: &Offset| offset.size > offset.tolerance || offset.size.is_nan();
        offsets.filter(missed).collect()
    }

    fn offsets(&self, waypoint: Option<usize>, path: &Path) -> Vec<Offset> {
        let Some(target) = self.target(waypoint) else {
            return Vec::new();
        };
        let (system, state) = (&self.system, path.state(target.step));
        let mut wanted = state.to_vec();
        let mut offsets = Vec::new();
        for &k in &target.judged {
            wanted[k] = target.state[k].unwrap_or(state[k]);
            let (size, tolerance) = match state[k] - wanted[k] {
                _ if system.position.contains(&k) => continue,
                turn if system.heading == Some(k) => (wrap_angle(turn).abs(), HEADING_TOLERANCE),
                offset => (
                    offset.abs(),
                    STATE_TOLERANCE.max(STATE_SHARE * wanted[k].abs()),
                ),
            };
            offsets.push(Offset {
                waypoint,
                state: Some(k),
                size,
                tolerance,
            });
        }
        let place = Offset {
            waypoint,
            state: None,
            size: distance(system.place(state), system.place(&wanted)),
            tolerance: self.place_tolerance(),
        };
        offsets.insert(0, place);
        offsets
    }
}
